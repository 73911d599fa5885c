//! Bytes in JSON.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

/// A string where the bytes are UTF-8, otherwise `{"base64": "..."}`.
pub fn bytes(bytes: impl AsRef<[u8]>) -> Value {
    let bytes = bytes.as_ref();
    str::from_utf8(bytes)
        .map_or_else(|_| json!({ "base64": BASE64_STANDARD.encode(bytes) }), Value::from)
}
