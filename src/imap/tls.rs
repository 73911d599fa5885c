//! Handing a connection over to TLS.

use tokio_util::codec::Framed;

use crate::{Error, ErrorKind};

pub(super) const PLAIN_TEXT_BEHIND: &str = "nothing may follow STARTTLS in plain text";

/// Gives up the transport for a TLS handshake, once STARTTLS has been answered with `OK`. Go on with
/// a new codec.
///
/// # Errors
/// If bytes are buffered in either direction. Anyone on the path could have added those that were
/// read, to have them taken for part of the protected session.
pub fn into_tls_transport<T, C>(framed: Framed<T, C>) -> Result<T, Error> {
    let parts = framed.into_parts();
    if !parts.read_buf.is_empty() || !parts.write_buf.is_empty() {
        return Err(Error::new(ErrorKind::Invalid, 0, PLAIN_TEXT_BEHIND));
    }
    Ok(parts.io)
}
