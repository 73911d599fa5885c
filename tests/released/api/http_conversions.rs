//! What the feature `http` adds.

use bytes::Bytes;
use wiregram::Error;
use wiregram::http::{Fields, Request, Response, Version};

traits! {
    http::HeaderMap => [for<'x> TryFrom<&'x Fields, Error = Error>];
    Fields => [for<'x> From<&'x http::HeaderMap>];
    http::Request<Bytes> => [TryFrom<Request, Error = Error>];
    Request where [B: Into<Bytes>] => [From<http::Request<B>>];
    http::Response<Bytes> => [TryFrom<Response, Error = Error>];
    Response where [B: Into<Bytes>] => [From<http::Response<B>>];
    http::Version => [From<Version>];
    Version => [From<http::Version>];
}
