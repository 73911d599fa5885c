// A first draft, from `wiregram types`. Paths are relative to the crate's manifest.
// Left as bytes by --max-types: `host-rest`, `field-rest`, `hier-part`, `uri-host`.

use wiregram::Message;
use wiregram::message::Bytes;

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/http.abnf")]
pub struct RequestHead {
    pub request_line: RequestLine,
    pub host_line: Vec<HostLine>,
    pub request_field: Vec<RequestField>,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/http.abnf")]
pub struct RequestLine {
    pub method: Bytes,
    pub request_target: RequestTarget,
    pub http_version: Bytes,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/http.abnf")]
pub struct HostLine {
    pub host_rest: Bytes,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/http.abnf")]
pub struct RequestField {
    pub field_name: Bytes,
    pub field_rest: Bytes,
}

#[derive(Clone, Debug, PartialEq, Message)]
#[abnf(file = "protocols/http.abnf")]
pub enum RequestTarget {
    OriginForm(Bytes),
    AbsoluteForm { scheme: Bytes, hier_part: Bytes, query: Option<Bytes> },
    AuthorityForm { uri_host: Bytes, port: Bytes },
    AsteriskForm,
}
