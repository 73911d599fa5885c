//! Reports how the time to parse a rule grows, as JSON.

use serde_json::{Value, json};
use wiregram::analysis::Certificate;

use crate::json;

pub fn to_json(rule: &str, certificate: &Certificate) -> Value {
    let overlap = certificate.overlap().map(|overlap| {
        let part =
            |(bytes, is_repeated)| json!({ "bytes": json::bytes(bytes), "repeated": is_repeated });
        json!({ "rules": overlap.rules(), "input": overlap.parts().map(part).collect::<Value>() })
    });
    let states = certificate.exploration();
    json!({
        "rule": rule,
        "closed": states.is_closed(),
        "count": states.states(),
        "cache_bytes": states.cache_bytes(),
        "obstacle": states.obstacle(),
        "linear": certificate.is_linear(),
        "max_alternatives": certificate.max_alternatives(),
        "overlap": overlap,
        "doubt": certificate.doubt(),
    })
}
