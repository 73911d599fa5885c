//! Conversions to and from the types of the `http` crate.

use bytes::Bytes;
use http::{HeaderMap, HeaderName, HeaderValue, Uri};

use super::message::Message;
use crate::http::{Fields, Request, Response, TargetForm, Version};
use crate::{Error, ErrorKind};

fn unconvertible(rule: &str, cause: impl ToString) -> Error {
    Error::new(ErrorKind::Invalid, 0, cause.to_string()).with_rule(rule)
}

impl From<Version> for http::Version {
    fn from(version: Version) -> Self {
        if version == Version::HTTP_10 { Self::HTTP_10 } else { Self::HTTP_11 }
    }
}

/// Later versions become 1.1, as in a gateway.
impl From<http::Version> for Version {
    fn from(version: http::Version) -> Self {
        if version < http::Version::HTTP_11 { Self::HTTP_10 } else { Self::HTTP_11 }
    }
}

/// Names become lower case, and fields with one name come together.
impl TryFrom<&Fields> for HeaderMap {
    type Error = Error;

    fn try_from(fields: &Fields) -> Result<Self, Error> {
        let mut map = Self::new();
        for field in fields {
            let name = HeaderName::from_bytes(field.name_bytes())
                .map_err(|cause| unconvertible("field-name", cause))?;
            let value = HeaderValue::from_bytes(field.value())
                .map_err(|cause| unconvertible(field.name(), cause))?;
            map.try_append(name, value).map_err(|cause| unconvertible(field.name(), cause))?;
        }
        Ok(map)
    }
}

impl From<&HeaderMap> for Fields {
    fn from(map: &HeaderMap) -> Self {
        map.iter().collect()
    }
}

/// Trailers travel in the extensions, as [`Fields`].
fn extensions(message: &mut Message) -> http::Extensions {
    let mut extensions = http::Extensions::new();
    if let Some(trailers) = message.trailers.take() {
        extensions.insert(*trailers);
    }
    extensions
}

fn fill(message: &mut Message, headers: &HeaderMap, mut extensions: http::Extensions) {
    *message.headers_mut() = headers.into();
    message.trailers = extensions.remove::<Fields>().map(Box::new);
}

/// `http::Uri` reads some targets in another way: it drops all after a `#`, and takes `x:y@z` for an
/// authority.
fn uri(request: &Request) -> Result<Uri, Error> {
    const RULE: &str = "request-target";
    let uri = Uri::try_from(request.target()).map_err(|cause| unconvertible(RULE, cause))?;
    let (host, path) = match (request.target_form(), request.path()) {
        (Some(TargetForm::Origin), path) => (None, path),
        (Some(TargetForm::Asterisk), _) => (None, &b"*"[..]),
        // RFC 9110 section 4.2.3: these are the same.
        (Some(TargetForm::Absolute), b"") => (request.host(), &b"/"[..]),
        (_, path) => (request.host(), path),
    };
    let ours = (host, path, request.query());
    if ours != (uri.host(), uri.path().as_bytes(), uri.query().map(str::as_bytes)) {
        return Err(unconvertible(RULE, "as a URI it would have another host, path or query"));
    }
    Ok(uri)
}

/// Trailers go into the extensions, as [`Fields`]. It fails on a target that `http::Uri` does not
/// take, such as one with a raw `<`, or in which it would find another host, path or query.
impl TryFrom<Request> for http::Request<Bytes> {
    type Error = Error;

    fn try_from(mut request: Request) -> Result<Self, Error> {
        let mut converted = Self::new(request.body().clone());
        *converted.method_mut() =
            request.method().parse().map_err(|cause| unconvertible("method", cause))?;
        *converted.uri_mut() = uri(&request)?;
        *converted.version_mut() = request.version().into();
        *converted.headers_mut() = request.headers().try_into()?;
        *converted.extensions_mut() = extensions(&mut request.0);
        Ok(converted)
    }
}

/// The URI is the target as it stands, and supplies `Host` if that is missing. [`Fields`] in the
/// extensions are the trailers.
impl<B: Into<Bytes>> From<http::Request<B>> for Request {
    fn from(request: http::Request<B>) -> Self {
        let (head, body) = request.into_parts();
        let mut request = Self::new(head.method.as_str(), head.uri.to_string());
        fill(&mut request.0, &head.headers, head.extensions);
        if let (None, Some(host)) = (request.headers().get("Host"), head.uri.host()) {
            let port = head.uri.port().map(|port| format!(":{port}")).unwrap_or_default();
            request.headers_mut().append("host", format!("{host}{port}"));
        }
        request.with_version(head.version.into()).with_body(body)
    }
}

/// Trailers go into the extensions, as [`Fields`]. The reason is lost.
impl TryFrom<Response> for http::Response<Bytes> {
    type Error = Error;

    fn try_from(mut response: Response) -> Result<Self, Error> {
        let mut converted = Self::new(response.body().clone());
        *converted.status_mut() =
            response.status().try_into().map_err(|cause| unconvertible("status-code", cause))?;
        *converted.version_mut() = response.version().into();
        *converted.headers_mut() = response.headers().try_into()?;
        *converted.extensions_mut() = extensions(&mut response.0);
        Ok(converted)
    }
}

/// [`Fields`] in the extensions are the trailers.
impl<B: Into<Bytes>> From<http::Response<B>> for Response {
    fn from(response: http::Response<B>) -> Self {
        let (head, body) = response.into_parts();
        let mut response = Self::new(head.status.as_u16());
        fill(&mut response.0, &head.headers, head.extensions);
        response.with_version(head.version.into()).with_body(body)
    }
}
