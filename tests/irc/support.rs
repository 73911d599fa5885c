//! Inputs and drivers that the tests share.

use bytes::BytesMut;
use fastrand::Rng;
use tokio_util::codec::{Decoder, Encoder};
use wiregram::analysis::Generator;
use wiregram::irc::{Codec, Message};
use wiregram::{Error, ErrorKind, Grammar, Profile};

pub const PROFILES: [Profile; 2] = [Profile::Strict, Profile::Lenient];

/// All that tells one refusal from another, but for its words.
pub type Refusal = (ErrorKind, u64, Option<&'static str>);

pub fn codec(profile: Profile) -> Codec {
    Codec::new().with_profile(profile)
}

/// Every item of a stream that arrives `chunk` bytes at a time, and the error that ends it.
pub fn decode(mut codec: Codec, input: &[u8], chunk: usize) -> Vec<Result<Message, Refusal>> {
    let (mut buffer, mut items) = (BytesMut::new(), Vec::new());
    for piece in input.chunks(chunk) {
        buffer.extend_from_slice(piece);
        items.extend(std::iter::from_fn(|| codec.decode(&mut buffer).unwrap()));
    }
    items.extend(codec.decode_eof(&mut buffer).transpose().map(|last| last.and_then(|it| it)));
    let summary = |error: Error| (error.kind(), error.offset(), error.limit_name());
    items.into_iter().map(|item| item.map_err(summary)).collect()
}

/// The one item of a stream.
pub fn decode_one(profile: Profile, line: &[u8]) -> Result<Message, Refusal> {
    let mut items = decode(codec(profile), line, usize::MAX);
    assert_eq!(items.len(), 1, "{}", line.escape_ascii());
    items.remove(0)
}

pub fn encode(mut codec: Codec, message: &Message) -> Result<BytesMut, Error> {
    let mut buffer = BytesMut::from("earlier");
    let encoded = codec.encode(message, &mut buffer);
    let line = buffer.split_off("earlier".len());
    assert!(buffer == "earlier" && encoded.is_ok() != line.is_empty());
    encoded.map(|()| line)
}

/// Valid lines of the profile, within its lengths.
pub fn generated(profile: Profile, seed: u64) -> impl Iterator<Item = Vec<u8>> {
    let mut grammar = Grammar::from_abnf(include_str!("../../protocols/irc.abnf")).unwrap();
    if profile == Profile::Lenient {
        grammar.overlay(include_str!("../../protocols/irc-lenient.abnf")).unwrap();
    }
    let mut generator = Generator::new(&grammar, "message", seed).unwrap().size(200);
    std::iter::repeat_with(move || generator.generate().unwrap()).filter(|line| line.len() <= 500)
}

/// Lines of real traffic.
pub fn recorded() -> impl Iterator<Item = Vec<u8>> + Clone {
    let captures: [&[u8]; 3] = [
        include_bytes!("../captures/irc/weechat-inspircd.client.bin"),
        include_bytes!("../captures/irc/weechat-inspircd.server.bin"),
        include_bytes!("../captures/irc/irssi-ngircd.server.bin"),
    ];
    let lines = |capture: &'static [u8]| capture.split_inclusive(|&byte| byte == b'\n');
    captures.into_iter().flat_map(lines).map(<[u8]>::to_vec)
}

/// Bytes that mean something in IRC, and a few that do not.
const ALPHABET: &[u8] = b"  ::@@;;==!.\\\\\r\n\0sn1aZ\t\xe9";

pub fn tricky_byte(random: &mut Rng) -> u8 {
    ALPHABET[random.usize(..ALPHABET.len())]
}

/// Inserts, replaces or removes a few bytes.
pub fn mutate(line: &mut Vec<u8>, random: &mut Rng) {
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=line.len());
        let end = line.len().min(start + random.usize(..3));
        line.splice(start..end, random.bool().then(|| tricky_byte(random)));
    }
}
