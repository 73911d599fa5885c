//! The forms of a request's target, and which of them a method may have.

use crate::http::syntax::{Parsed, Piece, Value, number};

/// The four ways to write a request's target (RFC 9112 section 3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TargetForm {
    /// `/path?query`.
    Origin,
    /// `http://host/path?query`, as sent to a proxy.
    Absolute,
    /// `host:port`, for `CONNECT`.
    Authority,
    /// `*`, for `OPTIONS`.
    Asterisk,
}

/// A rule that refuses allocates its error, so those that cannot match are not tried.
#[inline]
pub(in crate::http) fn parse(target: &[u8]) -> Option<(TargetForm, Parsed<'_>)> {
    let parse_as = |form, rule: Value| Some((form, rule.parse(target)?));
    let absolute = || parse_as(TargetForm::Absolute, Value::AbsoluteForm);
    match target {
        [b'/', ..] => parse_as(TargetForm::Origin, Value::OriginForm),
        b"*" => parse_as(TargetForm::Asterisk, Value::AsteriskForm),
        _ if target.contains(&b'/') => absolute(),
        // `host:80` is also an absolute URI with the scheme `host`, so the order matters.
        _ => parse_as(TargetForm::Authority, Value::AuthorityForm).or_else(absolute),
    }
}

pub(in crate::http) fn port(parts: &Parsed<'_>) -> Option<u16> {
    let digits = parts.first(Piece::Port).filter(|digits| !digits.is_empty())?;
    number(digits, 10)?.try_into().ok()
}

/// Why `method` cannot have `target`, which matches `request-target`.
#[inline]
pub(in crate::http) fn objection(method: &[u8], target: &[u8]) -> Option<&'static str> {
    let is_usual = target.starts_with(b"/") && method != b"CONNECT";
    if is_usual { None } else { examine(method, target) }
}

fn examine(method: &[u8], target: &[u8]) -> Option<&'static str> {
    let Some((form, parts)) = parse(target) else { return Some("the target has no known form") };
    let has_host = parts.first(Piece::Host).is_some_and(|host| !host.is_empty());
    let is_http = parts.first(Piece::Scheme).is_some_and(|scheme| {
        scheme.eq_ignore_ascii_case(b"http") || scheme.eq_ignore_ascii_case(b"https")
    });
    Some(match (method, form) {
        (b"CONNECT", TargetForm::Authority) if has_host && port(&parts) > Some(0) => return None,
        (b"CONNECT", _) => "the target of CONNECT must be a host and a port from 1 to 65535",
        (_, TargetForm::Authority) => "only CONNECT can have a host and a port as its target",
        (b"OPTIONS", TargetForm::Asterisk) => return None,
        (_, TargetForm::Asterisk) => "only OPTIONS can have the target \"*\"",
        // RFC 9110 sections 4.2.1 and 4.2.4.
        _ if is_http && !has_host => "an http target must have a host",
        _ if is_http && parts.first(Piece::Userinfo).is_some() => {
            "an http target cannot have a user name or password"
        }
        _ => return None,
    })
}
