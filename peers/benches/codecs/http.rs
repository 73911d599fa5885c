//! HTTP requests beside httparse and picohttpparser.

use std::hint::black_box;
use std::mem::MaybeUninit;

use bytes::{Buf, Bytes, BytesMut};
use wiregram::http::{Request, ServerCodec};

use crate::row::Row;
use crate::support::{browser_requests, capture};

const MAX_FIELDS: usize = 256;

/// A head that owns its bytes, as a codec has to give it.
pub struct Head {
    bytes: Bytes,
    method: [u32; 2],
    target: [u32; 2],
    fields: Vec<[[u32; 2]; 2]>,
    /// Which fields are Content-Length and Transfer-Encoding.
    framing: [Option<usize>; 2],
}

fn with_httparse<T>(
    buffer: &[u8],
    then: impl FnOnce(&httparse::Request<'_, '_>) -> T,
) -> Option<(usize, T)> {
    let mut fields = [const { MaybeUninit::uninit() }; MAX_FIELDS];
    let mut request = httparse::Request::new(&mut []);
    match request.parse_with_uninit_headers(buffer, &mut fields).unwrap() {
        httparse::Status::Complete(len) => Some((len, then(&request))),
        httparse::Status::Partial => None,
    }
}

pub fn httparse_codec(buffer: &mut BytesMut) -> Option<Head> {
    let span = |part: &[u8]| {
        let start = (part.as_ptr().addr() - buffer.as_ptr().addr()) as u32;
        [start, start + part.len() as u32]
    };
    let (len, (method, target, fields, framing)) = with_httparse(buffer, |request| {
        let mut framing = [None; 2];
        let fields = request.headers.iter().enumerate().map(|(index, field)| {
            if field.name.eq_ignore_ascii_case("content-length") {
                framing[0] = Some(index);
            } else if field.name.eq_ignore_ascii_case("transfer-encoding") {
                framing[1] = Some(index);
            }
            [span(field.name.as_bytes()), span(field.value)]
        });
        let fields = fields.collect();
        (
            span(request.method.unwrap().as_bytes()),
            span(request.path.unwrap().as_bytes()),
            fields,
            framing,
        )
    })?;
    Some(Head { bytes: buffer.split_to(len).freeze(), method, target, fields, framing })
}

fn read_their_fields(head: Head) {
    let part = |[start, end]: [u32; 2]| &head.bytes[start as usize..end as usize];
    black_box((part(head.method), part(head.target), head.framing));
    for &[name, value] in &head.fields {
        black_box((part(name), part(value)));
    }
}

fn read_our_fields(request: Request) {
    black_box((request.method(), request.target()));
    for field in request.headers().iter() {
        black_box((field.name_bytes(), field.value()));
    }
}

fn bare_httparse(buffer: &mut BytesMut) -> Option<()> {
    let (len, _) = with_httparse(buffer, |request| black_box(request).headers.len())?;
    buffer.advance(len);
    Some(())
}

#[allow(unsafe_code, reason = "the peer is a C library")]
fn picohttpparser(buffer: &mut BytesMut) -> Option<()> {
    let mut fields =
        [const { MaybeUninit::<picohttpparser_sys::phr_header>::uninit() }; MAX_FIELDS];
    let (mut method, mut target) = ((std::ptr::null(), 0), (std::ptr::null(), 0));
    let (mut version, mut count) = (0, MAX_FIELDS);
    // SAFETY: it reads within the buffer, and writes only the outputs and at most `count` fields.
    let len = unsafe {
        picohttpparser_sys::phr_parse_request(
            buffer.as_ptr().cast(),
            buffer.len(),
            &mut method.0,
            &mut method.1,
            &mut target.0,
            &mut target.1,
            &mut version,
            fields.as_mut_ptr().cast(),
            &mut count,
            0,
        )
    };
    usize::try_from(len).ok().map(|len| buffer.advance(len))
}

pub fn rows() -> Vec<Row> {
    let keep = |request: Request| _ = black_box(&request);
    let versus = |row: Row| row.ours(ServerCodec::default, keep).peer("httparse", httparse_codec);
    let (browser, page) = (browser_requests().repeat(30), capture("http/chromium-page-load.req"));
    let curl = capture("http/curl-get.req");
    let browser_row =
        |name: &str| Row::new(format!("HTTP browser requests, {name}"), browser.clone());
    vec![
        versus(browser_row("pipelined").target(0.6)),
        (browser_row("every field read").ours(ServerCodec::default, read_our_fields))
            .peer("httparse", |buffer| httparse_codec(buffer).map(read_their_fields)),
        browser_row("peer not a codec")
            .ours(ServerCodec::default, keep)
            .peer("bare httparse", bare_httparse),
        browser_row("peer in C")
            .target(1.0)
            .ours(ServerCodec::default, keep)
            .peer("bare picohttpparser", picohttpparser),
        versus(Row::new("HTTP curl's request, pipelined", curl.repeat(1000)).target(0.8)),
        versus(
            Row::new("HTTP curl's request, one a read", curl.repeat(1000)).bytes_a_read(curl.len()),
        ),
        versus(
            Row::new("HTTP browser request, 16 bytes a read", page.repeat(16))
                .bytes_a_read(16)
                .target(0.18),
        ),
        versus(
            Row::new("HTTP browser request, 1 byte a read", page.repeat(4))
                .bytes_a_read(1)
                .target(0.08),
        ),
    ]
}
