//! Feeds decoders in pieces, and compares what comes out.

use std::fmt::Debug;
use std::path::Path;

use bytes::BytesMut;
use fastrand::Rng;
use tokio_util::codec::{Decoder, Encoder};
use wiregram::http::{ClientCodec, Part, Request, Response, ServerCodec};
use wiregram::{Error, ErrorKind, Profile};

pub const PROFILES: [Profile; 2] = [Profile::Strict, Profile::Lenient];
pub const GET: &str = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
pub const CHUNKED: &str = "POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n";

#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub kind: ErrorKind,
    pub offset: u64,
    pub rule: String,
    pub status: Option<u16>,
    pub limit: Option<&'static str>,
    pub message: String,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self {
            kind: error.kind(),
            offset: error.offset(),
            rule: error.rule().unwrap_or_default().to_owned(),
            status: error.status(),
            limit: error.limit_name(),
            message: error.message(),
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Outcome<T> {
    pub items: Vec<T>,
    pub refusal: Option<Refusal>,
}

impl<T: Debug> Outcome<T> {
    #[track_caller]
    pub fn accepted(self) -> Vec<T> {
        assert_eq!(self.refusal, None);
        self.items
    }

    #[track_caller]
    pub fn one(self) -> T {
        let [item] = self.accepted().try_into().expect("one item");
        item
    }

    #[track_caller]
    pub fn refused(self) -> Refusal {
        self.refusal.unwrap_or_else(|| panic!("accepted as {:?}", self.items))
    }
}

/// Decodes the pieces as reads, and then the end of input.
pub fn feed<'p, D: Decoder<Error = Error>>(
    mut codec: D,
    pieces: impl IntoIterator<Item = &'p [u8]>,
) -> Outcome<D::Item> {
    let (mut buffer, mut items) = (BytesMut::new(), Vec::new());
    for piece in pieces.into_iter().map(Some).chain([None]) {
        buffer.extend_from_slice(piece.unwrap_or_default());
        let decode = if piece.is_some() { D::decode } else { D::decode_eof };
        loop {
            match decode(&mut codec, &mut buffer) {
                Ok(Some(item)) => items.push(item),
                Ok(None) => break,
                Err(error) => {
                    let refusal = Some(Refusal::from(error));
                    assert_eq!(codec.decode(&mut buffer).err().map(Refusal::from), refusal);
                    return Outcome { items, refusal };
                }
            }
        }
    }
    Outcome { items, refusal: None }
}

/// Decodes `input` whole, after checking that smaller reads give the same.
#[track_caller]
pub fn decode<D>(codec: D, input: impl AsRef<[u8]>) -> Outcome<D::Item>
where
    D: Decoder<Error = Error, Item: Debug + PartialEq> + Clone,
{
    let input = input.as_ref();
    let whole = feed(codec.clone(), [input]);
    for size in [1, 2, 7, 61] {
        let split = feed(codec.clone(), input.chunks(size));
        assert_eq!(split, whole, "{size} at a time: {}", input.escape_ascii());
    }
    whole
}

pub fn server(profile: Profile) -> ServerCodec {
    ServerCodec::new().with_profile(profile)
}

/// A client that has sent requests with these methods.
pub fn client(methods: &[&str]) -> ClientCodec {
    let mut codec = ClientCodec::new();
    methods.iter().for_each(|method| codec.expect_response(method));
    codec
}

/// A server that has read these requests.
pub fn server_after(requests: &str) -> ServerCodec {
    let (mut codec, mut buffer) = (ServerCodec::new(), BytesMut::from(requests));
    while codec.decode(&mut buffer).unwrap().is_some() {}
    codec
}

/// A request with these field lines after its `Host`.
pub fn post(lines: &str, body: &str) -> String {
    format!("POST / HTTP/1.1\r\nHost: a\r\n{lines}\r\n\r\n{body}")
}

#[track_caller]
pub fn encode<I, E: Encoder<I, Error = Error>>(
    codec: &mut E,
    items: impl IntoIterator<Item = I>,
) -> BytesMut {
    let mut sent = BytesMut::new();
    for item in items {
        codec.encode(item, &mut sent).unwrap();
    }
    sent
}

/// Requests and responses, for putting their parts together.
pub trait Whole: Sized {
    fn complete(self, body: Vec<u8>, trailers: wiregram::http::Fields) -> Self;
}

macro_rules! whole {
    ($($message:ty),*) => {$(
        impl Whole for $message {
            fn complete(mut self, body: Vec<u8>, trailers: wiregram::http::Fields) -> Self {
                *self.trailers_mut() = trailers;
                self.with_body(body)
            }
        }
    )*};
}

whole!(Request, Response);

/// The complete messages among the parts, which must come in order.
pub fn join<M: Whole>(parts: Outcome<Part<M>>) -> Outcome<M> {
    let (mut items, mut current) = (Vec::new(), None);
    for part in parts.items {
        match part {
            Part::Head(head) => assert!(current.replace((head, Vec::new())).is_none()),
            Part::Data(data) => {
                assert!(!data.is_empty());
                current.as_mut().unwrap().1.extend(data);
            }
            Part::End(trailers) => {
                let (head, body) = current.take().unwrap();
                items.push(head.complete(body, trailers));
            }
        }
    }
    assert!(current.is_none() || parts.refusal.is_some(), "a message has no end");
    Outcome { items, refusal: parts.refusal }
}

/// The name and the bytes of each capture with this extension.
pub fn captures(extension: &str) -> Vec<(String, Vec<u8>)> {
    // `peers` uses this file too, from one folder down.
    let packages = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    let folder = packages.map(|root| root.join("tests/captures/http")).find(|it| it.is_dir());
    let mut found: Vec<_> = std::fs::read_dir(folder.unwrap())
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|known| known == extension))
        .map(|path| (path.file_stem().unwrap().display().to_string(), std::fs::read(path).unwrap()))
        .collect();
    found.sort();
    assert!(!found.is_empty());
    found
}

/// Replaces, inserts or removes a few bytes, often near the start.
pub fn mutate(rng: &mut Rng, input: &[u8]) -> Vec<u8> {
    let mut mutant = input.to_vec();
    for _ in 0..rng.usize(1..4) {
        let reach = if rng.bool() { mutant.len() } else { mutant.len().min(40) };
        let at = rng.usize(..reach);
        let byte = if rng.bool() { rng.u8(..) } else { *rng.choice(b"\r\n\n \t:,/012").unwrap() };
        match rng.u8(..3) {
            0 => mutant[at] = byte,
            1 => mutant.insert(at, byte),
            _ => _ = mutant.remove(at),
        }
    }
    mutant
}
