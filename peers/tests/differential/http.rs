//! Against httparse, on generated and mutated heads.
//!
//! When both accept a head, they agree on where it ends and on all that is in it. When only one does,
//! the reason is an [`Intended`] one.

use std::collections::BTreeSet;

use bytes::BytesMut;
use fastrand::Rng;
use tokio_util::codec::Decoder;
use wiregram::analysis::Generator;
use wiregram::http::{ClientCodec, Fields, Part};
use wiregram::{Error, ErrorKind, Grammar, Profile};

use crate::http_support::{PROFILES, captures, mutate, server};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Intended {
    // Only httparse accepts these.
    /// It checks no field's meaning: `Host`, the framing fields.
    FieldRules,
    /// It takes any run of visible bytes as a target, with any method.
    TargetForm,
    /// It always takes a bare LF, and a status code with no space after it.
    LenientOnly,
    /// It always skips empty lines before a response.
    EmptyLineBeforeResponse,

    // Only we accept these.
    /// HTTP/1.2 to HTTP/1.9.
    LaterMinorVersion,
    /// Its target is a `str`.
    TargetNotUtf8,
    /// It has no obs-fold by default.
    Folded,
    /// By default it refuses a response with a control byte in a value, a line that is no field, or
    /// stray white space.
    FlawedResponse,
}

#[derive(Debug, PartialEq)]
struct Head {
    len: usize,
    words: [Vec<u8>; 2],
    version: String,
    fields: Vec<(String, Vec<u8>)>,
}

/// A reason with 8-bit bytes is one that httparse reports as empty.
fn status_words(status: u16, reason: &[u8]) -> [Vec<u8>; 2] {
    [status.to_string().into(), if reason.is_ascii() { reason.into() } else { Vec::new() }]
}

fn theirs(input: &[u8], is_request: bool) -> Option<Head> {
    let mut room = [httparse::EMPTY_HEADER; 256];
    let (status, words, minor, fields) = if is_request {
        let mut head = httparse::Request::new(&mut room);
        (
            head.parse(input).ok()?,
            [head.method?.into(), head.path?.into()],
            head.version?,
            head.headers,
        )
    } else {
        let mut head = httparse::Response::new(&mut room);
        (
            head.parse(input).ok()?,
            status_words(head.code?, head.reason?.as_bytes()),
            head.version?,
            head.headers,
        )
    };
    let httparse::Status::Complete(len) = status else { return None };
    let fields = fields.iter().map(|field| (field.name.into(), field.value.into())).collect();
    Some(Head { len, words, version: format!("1.{minor}"), fields })
}

fn ours(input: &[u8], is_request: bool, profile: Profile) -> Result<Head, Error> {
    let mut buffer = BytesMut::from(input);
    let pairs = |fields: &Fields| {
        fields.iter().map(|field| (field.name().into(), field.value().into())).collect()
    };
    let (words, version, fields) = if is_request {
        let Some(Part::Head(head)) = server(profile).streaming().decode_eof(&mut buffer)? else {
            return Err(Error::new(ErrorKind::Truncated, 0, "only empty lines"));
        };
        ([head.method().into(), head.target().into()], head.version(), pairs(head.headers()))
    } else {
        let mut codec = ClientCodec::new().with_profile(profile).streaming();
        let Some(Part::Head(head)) = codec.decode_eof(&mut buffer)? else { panic!("no head") };
        (status_words(head.status(), head.reason()), head.version(), pairs(head.headers()))
    };
    Ok(Head { len: input.len() - buffer.len(), words, version: version.to_string(), fields })
}

fn why_we_refuse(error: &Error, head: &Head, input: &[u8], is_request: bool) -> Option<Intended> {
    let (at, rule) = (error.offset() as usize, error.rule()?);
    let target = input.iter().position(|&byte| byte == b' ')? + 1;
    let [_, path] = &head.words;
    if ["Host", "Content-Length", "Transfer-Encoding"]
        .iter()
        .any(|name| name.eq_ignore_ascii_case(rule))
    {
        Some(Intended::FieldRules)
    } else if is_request && (target..=target + path.len()).contains(&at) {
        (!path.starts_with(b"/") || head.words[0] == b"CONNECT").then_some(Intended::TargetForm)
    } else {
        (!is_request && at == 0 && b"\r\n".contains(&input[0]))
            .then_some(Intended::EmptyLineBeforeResponse)
    }
}

/// Judged without our parser.
fn is_flawed(response: &[u8]) -> bool {
    let lines = response.trim_ascii_start().split(|&byte| byte == b'\n');
    let mut lines = lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    let status_line = lines.next().unwrap();
    let is_field = |line: &[u8]| {
        let name = line.iter().position(|&byte| byte == b':').map(|colon| &line[..colon]);
        let is_tchar =
            |byte: &u8| byte.is_ascii_graphic() && !br#""(),/;<=>?@[\]{}"#.contains(byte);
        name.is_some_and(|name| !name.is_empty() && name.iter().all(is_tchar))
            && !line.iter().any(|&byte| byte.is_ascii_control() && byte != b'\t')
    };
    status_line[9] == b' '
        || status_line.iter().take(13).any(|&byte| byte == b'\t')
        || !lines.filter(|line| !line.is_empty()).all(is_field)
}

fn why_they_refuse(
    head: &Head,
    input: &[u8],
    is_request: bool,
    profile: Profile,
) -> Option<Intended> {
    let is_folded = input[..head.len].windows(2).any(|pair| matches!(pair, b"\n " | b"\n\t"));
    if head.version.as_str() > "1.1" {
        Some(Intended::LaterMinorVersion)
    } else if is_request && str::from_utf8(&head.words[1]).is_err() {
        Some(Intended::TargetNotUtf8)
    } else if profile == Profile::Strict {
        None
    } else if is_folded {
        Some(Intended::Folded)
    } else {
        (!is_request && is_flawed(&input[..head.len])).then_some(Intended::FlawedResponse)
    }
}

/// The difference, if there is one.
fn compare(input: &[u8], is_request: bool, profile: Profile) -> Option<Intended> {
    let shown = input.escape_ascii();
    let intended = match (ours(input, is_request, profile), theirs(input, is_request)) {
        (Ok(ours), Some(theirs)) => {
            assert_eq!(ours, theirs, "{shown}");
            return None;
        }
        (Err(_), None) => return None,
        (Ok(head), None) => why_they_refuse(&head, input, is_request, profile),
        (Err(error), Some(head)) => why_we_refuse(&error, &head, input, is_request).or_else(|| {
            let is_line_end = error.found() == Some(b'\n') || !is_request && error.offset() == 12;
            (profile == Profile::Strict && is_line_end).then_some(Intended::LenientOnly)
        }),
    };
    Some(intended.unwrap_or_else(|| panic!("{profile:?} differs on {shown}")))
}

/// Captured heads, and heads of the grammar with a version that we go on to read.
fn seeds(extension: &str, start: &str) -> Vec<Vec<u8>> {
    let mut seeds: Vec<_> = captures(extension).into_iter().map(|(_, bytes)| bytes).collect();
    seeds.iter_mut().for_each(|bytes| bytes.truncate(1500));
    let mut grammar = Grammar::from_abnf(include_str!("../../../protocols/http.abnf")).unwrap();
    for overlay in [
        r#"HTTP-version = %s"HTTP/1." %x30-32"#,
        include_str!("../../../protocols/http-lenient.abnf"),
    ] {
        grammar.overlay(overlay).unwrap();
        let mut generator = Generator::new(&grammar, start, 7).unwrap();
        seeds.extend((0..150).map(|_| generator.generate().unwrap()));
    }
    seeds
}

#[test]
fn every_difference_is_intended() {
    let (mut rng, mut seen) = (Rng::with_seed(4), BTreeSet::new());
    for (extension, start, is_request) in
        [("req", "request-head", true), ("resp", "response-head", false)]
    {
        for seed in seeds(extension, start) {
            for input in (0..80).map(|_| mutate(&mut rng, &seed)).chain([seed.clone()]) {
                seen.extend(PROFILES.map(|profile| compare(&input, is_request, profile)));
            }
        }
    }
    // Agreement, and each of the differences.
    assert_eq!(seen.len(), 1 + 8, "{seen:?}");
}
