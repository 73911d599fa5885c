//! IMAP beside imap-proto and imap-codec. Both need only a slice, so they parse and then split.

use std::hint::black_box;

use bytes::{Bytes, BytesMut};
use imap_codec::decode::{CommandDecodeError, Decoder};
use imap_codec::{CommandCodec, ResponseCodec};
use wiregram::imap::{ClientCodec, FromClient, FromServer, ServerCodec};

use crate::row::Row;
use crate::support::capture;

/// `parse` gives the bytes that are left after one message.
fn split(buffer: &mut BytesMut, parse: impl Fn(&[u8]) -> Option<usize>) -> Option<Bytes> {
    let left = parse(buffer)?;
    Some(buffer.split_to(buffer.len() - left).freeze())
}

fn left_after<T>(parsed: (&[u8], T)) -> usize {
    black_box(&parsed).0.len()
}

fn imap_proto(buffer: &mut BytesMut) -> Option<Bytes> {
    split(buffer, |bytes| imap_proto::Response::parse(bytes).ok().map(left_after))
}

fn imap_codec_response(buffer: &mut BytesMut) -> Option<Bytes> {
    split(buffer, |bytes| ResponseCodec::default().decode(bytes).ok().map(left_after))
}

fn imap_codec_command(buffer: &mut BytesMut) -> Option<Bytes> {
    split(buffer, |bytes| match CommandCodec::default().decode(bytes) {
        Err(CommandDecodeError::Incomplete) => None,
        parsed => Some(left_after(parsed.unwrap())),
    })
}

fn row(name: &str, is_typed: bool, target: f64) -> Row {
    let suffix = if is_typed { ", every field read" } else { "" };
    let row = Row::new(format!("IMAP {name}{suffix}"), capture(&format!("imap/bench-{name}.bin")));
    let row = if is_typed { row } else { row.target(target) };
    if name == "commands" {
        let consume = move |item| {
            let FromClient::Command(frame) = item else { panic!("{item:?}") };
            black_box((&frame, is_typed.then(|| frame.command())));
        };
        return row.ours(ServerCodec::default, consume).peer("imap-codec", imap_codec_command);
    }
    let consume = move |item| {
        let FromServer::Response(frame) = item else { panic!("{item:?}") };
        black_box((&frame, is_typed.then(|| frame.response())));
    };
    row.ours(ClientCodec::default, consume)
        .peer("imap-proto", imap_proto)
        .peer("imap-codec", imap_codec_response)
}

pub fn rows() -> Vec<Row> {
    let targets = [("flags", 0.17), ("envelope", 0.4), ("bodies", 0.45), ("commands", 0.3)];
    targets
        .into_iter()
        .flat_map(|(name, target)| [false, true].map(|is_typed| row(name, is_typed, target)))
        .collect()
}
