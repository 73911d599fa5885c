use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};
use wiregram::analysis::Generator;
use wiregram::imap::{
    ClientCodec, Command, CommandFrame, FromClient, FromServer, LiteralMode, Refusal, Response,
    ResponseFrame, ServerCodec,
};
use wiregram::{Error, Grammar, Profile};

pub const PROFILES: [Profile; 2] = [Profile::Strict, Profile::Lenient];

pub fn grammar(profile: Profile) -> Grammar {
    let mut grammar = Grammar::from_abnf(include_str!("../../protocols/imap.abnf")).unwrap();
    if profile == Profile::Lenient {
        grammar.overlay(include_str!("../../protocols/imap-lenient.abnf")).unwrap();
    }
    grammar
}

/// Valid inputs of several sizes.
pub fn generated(grammar: &Grammar, rule: &str, count: usize) -> Vec<Vec<u8>> {
    let mut generators =
        [20, 60, 200].map(|size| Generator::new(grammar, rule, size as u64).unwrap().size(size));
    (0..count).map(|index| generators[index % 3].generate().unwrap()).collect()
}

/// As [`generated`], with numbers and dates that are nearly always in range.
pub fn plausible(profile: Profile, rule: &str, count: usize) -> Vec<Vec<u8>> {
    generated(&plausible_grammar(profile, rule), rule, count)
}

pub fn plausible_grammar(profile: Profile, rule: &str) -> Grammar {
    let mut grammar = grammar(profile);
    let in_range = r#"
        number     = 1*6DIGIT
        number64   = 1*12DIGIT
        seq-value  = digit-nz *4DIGIT / "*"
        date-text  = ["1"] digit-nz "-" date-month "-" 4DIGIT
        date-day-fixed = (%x20 / %x30-31) digit-nz
        time       = %x30-31 DIGIT 2(":" %x30-35 DIGIT)
        zone       = ("+" / "-") 2DIGIT %x30-35 DIGIT
    "#;
    grammar.overlay(in_range).unwrap();
    if rule != "command" {
        grammar.overlay("literal = \"{\" literal-size \"}\" CRLF literal-data").unwrap();
        grammar.overlay("literal8 = \"~{\" literal-size \"}\" CRLF literal8-data").unwrap();
    }
    grammar
}

pub fn mutated(input: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    const TELLING: &[u8] = b" ()\"\\{}[]<>+~*:,.01aN\r\n\0\xC3";
    let mut bytes = input.to_vec();
    let (at, byte) = (random.usize(..=bytes.len()), TELLING[random.usize(..TELLING.len())]);
    let end = (at + random.usize(..3)).min(bytes.len());
    bytes.splice(at..end, random.bool().then_some(byte));
    bytes
}

/// Every item, and the error that ended the stream if one did.
pub fn feed<D: Decoder<Error = Error>>(
    mut codec: D,
    input: &[u8],
    chunk: usize,
) -> (Vec<D::Item>, Option<Error>) {
    let (mut buffer, mut items) = (BytesMut::new(), Vec::new());
    for piece in input.chunks(chunk).map(Some).chain([None]) {
        buffer.extend_from_slice(piece.unwrap_or_default());
        loop {
            let step = if piece.is_some() { D::decode } else { D::decode_eof };
            match step(&mut codec, &mut buffer) {
                Ok(Some(item)) => items.push(item),
                Ok(None) => break,
                Err(error) => return (items, Some(error)),
            }
        }
    }
    (items, None)
}

pub trait Summary: std::fmt::Debug {
    fn summary(&self) -> String;
}

impl Summary for Error {
    fn summary(&self) -> String {
        format!(
            "{}@{}",
            self.limit_name().map_or(self.kind().to_string(), Into::into),
            self.offset()
        )
    }
}

impl Summary for Refusal {
    fn summary(&self) -> String {
        format!("{} {}", self.tag().unwrap_or(b"?").escape_ascii(), self.error().summary())
    }
}

impl Summary for FromClient {
    fn summary(&self) -> String {
        match self {
            Self::Command(frame) => {
                format!("{} {}", frame.tag().escape_ascii(), frame.command().body.name())
            }
            Self::Continuation(line) => format!("{line:?}"),
            Self::Refusal(refusal) => refusal.summary(),
            Self::Literal(literal) => format!("{{{}}}", literal.length()),
            other => format!("{other:?}"),
        }
    }
}

impl Summary for FromServer {
    fn summary(&self) -> String {
        match self {
            Self::Response(frame) => match frame.response() {
                Response::Data(data) => data.name().into_owned(),
                Response::Status { status, .. } => status.keyword().to_owned(),
                Response::Continue { .. } => "+".to_owned(),
            },
            Self::Refusal(refusal) => refusal.summary(),
            Self::Literal(literal) => format!("{{{}}}", literal.length()),
            other => format!("{other:?}"),
        }
    }
}

/// What comes out, which has to be the same in full for any chunking.
#[track_caller]
pub fn summaries<D>(codec: impl Fn() -> D, input: impl AsRef<[u8]>) -> Vec<String>
where
    D: Decoder<Error = Error, Item: Summary>,
{
    let input = input.as_ref();
    let whole = feed(codec(), input, usize::MAX);
    for chunk in [1, 2, 7, 1000] {
        let (got, shown) = (feed(codec(), input, chunk), input.escape_ascii());
        assert_eq!(format!("{got:?}"), format!("{whole:?}"), "{chunk} at a time: {shown}");
    }
    whole.0.iter().map(Summary::summary).chain(whole.1.as_ref().map(Summary::summary)).collect()
}

/// The command, if `input` is exactly one.
pub fn command(profile: Profile, input: impl AsRef<[u8]>) -> Result<CommandFrame, String> {
    let (items, error) = feed(ServerCodec::new().with_profile(profile), input.as_ref(), usize::MAX);
    match (&items[..], error) {
        ([FromClient::Command(frame)], None) => Ok(frame.clone()),
        other => Err(format!("{} gave {other:?}", input.as_ref().escape_ascii())),
    }
}

/// The response, if `input` is exactly one.
pub fn response(profile: Profile, input: impl AsRef<[u8]>) -> Result<ResponseFrame, String> {
    let (items, error) = feed(ClientCodec::new().with_profile(profile), input.as_ref(), usize::MAX);
    match (&items[..], error) {
        ([FromServer::Response(frame)], None) => Ok(frame.clone()),
        other => Err(format!("{} gave {other:?}", input.as_ref().escape_ascii())),
    }
}

/// What one call writes. After an error the buffer has to be as it was.
pub fn encode<T>(codec: &mut impl Encoder<T, Error = Error>, item: T) -> Result<Vec<u8>, Error> {
    let mut buffer = BytesMut::from("earlier");
    let outcome = codec.encode(item, &mut buffer);
    assert!(buffer.starts_with(b"earlier") && (outcome.is_ok() || buffer == "earlier"));
    outcome.map(|()| buffer["earlier".len()..].to_vec())
}

pub fn command_bytes(command: &Command<'_>) -> Result<Vec<u8>, Error> {
    let mut codec = ClientCodec::new();
    codec.set_literal_mode(LiteralMode::Plus);
    encode(&mut codec, command)
}

pub fn response_bytes(response: &Response<'_>) -> Result<Vec<u8>, Error> {
    encode(&mut ServerCodec::new(), response)
}

/// A codec with its read buffer, to be driven a step at a time.
pub struct Side<D> {
    pub codec: D,
    pub buffer: BytesMut,
}

impl<D: Decoder<Error = Error, Item: Summary>> Side<D> {
    pub fn new(codec: D) -> Self {
        Self { codec, buffer: BytesMut::new() }
    }

    /// The next item, once these bytes have arrived.
    pub fn item(&mut self, bytes: impl AsRef<[u8]>) -> Option<D::Item> {
        self.buffer.extend_from_slice(bytes.as_ref());
        self.codec.decode(&mut self.buffer).unwrap()
    }

    /// Its summary, or `-` if there is none yet.
    pub fn hear(&mut self, bytes: impl AsRef<[u8]>) -> String {
        self.buffer.extend_from_slice(bytes.as_ref());
        match self.codec.decode(&mut self.buffer) {
            Ok(item) => item.map_or("-".to_owned(), |item| item.summary()),
            Err(error) => format!("fatal {}", error.summary()),
        }
    }

    pub fn say<T>(&mut self, item: T) -> String
    where
        D: Encoder<T, Error = Error>,
    {
        encode(&mut self.codec, item)
            .map_or("invalid".into(), |sent| String::from_utf8(sent).unwrap())
    }
}
