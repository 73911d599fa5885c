//! The examples' typed codecs agree however their input is split, and read back what they write. What
//! their quick code writes, the machine does too.
//!
//! The types name their grammars relative to the manifest, so `.crate/protocols` links to them.
#![no_main]

use std::fmt::Debug;

use bytes::{Bytes, BytesMut};
use tokio_util::codec::Encoder;
use wiregram::message::__private::{write_by_machine, write_quickly};
use wiregram::message::{Codec, Incoming, Text};
use wiregram::{Error, ErrorKind, Limits, Message};
use wiregram_fuzz::{choices, decode};

macro_rules! examples {
    ($($name:ident = $path:literal,)*) => {$(
        #[allow(dead_code, reason = "only the types at the top are named here")]
        #[path = $path]
        mod $name;
    )*};
}

examples! {
    memcached = "../../../examples/memcached_client/messages.rs",
    mqtt = "../../../examples/mqtt_broker/messages.rs",
    postgres = "../../../examples/postgres_server/messages.rs",
    resp = "../../../examples/resp_server/messages.rs",
    smtp = "../../../examples/smtp_server/messages.rs",
    syslog = "../../../examples/syslog_receiver/messages.rs",
    upload = "../../../examples/upload_server/messages.rs",
    websocket = "../../../examples/websocket_echo/messages.rs",
}

/// In the order of their seeds in `seed.py`.
const CHECKS: [fn(&[u8], u8); 16] = [
    plain::<memcached::Request>,
    plain::<memcached::Response>,
    plain::<mqtt::Packet>,
    plain::<postgres::Opening>,
    plain::<postgres::Frontend>,
    plain::<postgres::Backend>,
    plain::<resp::Command>,
    plain::<resp::Value>,
    plain::<smtp::Command>,
    plain::<smtp::MailText>,
    plain::<smtp::Reply>,
    plain::<syslog::Record>,
    plain::<upload::FormType>,
    form,
    plain::<websocket::ClientFrame>,
    plain::<websocket::ServerFrame>,
];

fn plain<T: Message + Debug + PartialEq>(input: &[u8], choices: u8) {
    check(T::codec(), input, choices);
}

fn form(input: &[u8], choices: u8) {
    let mut codec = upload::Form::codec();
    codec.set_given("boundary", "b");
    check(codec, input, choices);
}

fn check<T: Message + Debug + PartialEq>(codec: Codec<T>, input: &[u8], choices: u8) {
    let (chunk, tight) =
        (1 + usize::from(choices >> 1), Limits::default().max_frame(40).max_depth(3));
    let limited = if choices & 1 == 0 { codec.clone() } else { codec.clone().with_limits(tight) };
    let (whole, split) =
        (decode(limited.clone(), input, usize::MAX), decode(limited.clone(), input, chunk));
    assert_eq!(format!("{whole:?}"), format!("{split:?}"));
    assert_eq!(events(&limited, input, usize::MAX), events(&limited, input, chunk));
    whole.0.iter().for_each(|value| reads_back(value, codec.clone()));
    whole.0.iter().for_each(writers_agree);
}

/// What streaming and recovery give, with pieces joined, since the reads decide where those end.
fn events<T: Message + Debug>(codec: &Codec<T>, input: &[u8], chunk: usize) -> String {
    let (items, error) = decode(codec.clone().incoming(), input, chunk);
    let (mut shown, mut streamed) = (String::new(), Vec::new());
    for item in items {
        match item {
            Incoming::Piece(piece) => streamed.extend(piece),
            // How much of a refused message came out depends on the reads too.
            Incoming::Refusal(_) => {
                streamed.clear();
                shown += &format!("{item:?}");
            }
            _ => shown += &format!("{:?}{item:?}", std::mem::take(&mut streamed)),
        }
    }
    format!("{shown}{error:?}")
}

fn reads_back<T: Message + Debug + PartialEq>(value: &T, mut codec: Codec<T>) {
    const EARLIER: &[u8] = b"earlier";
    let mut buffer = BytesMut::from(EARLIER);
    match codec.encode(value, &mut buffer).as_ref().map_err(Error::kind) {
        Ok(()) => {
            let (values, error) = decode(codec, buffer.strip_prefix(EARLIER).unwrap(), usize::MAX);
            assert!(error.is_none(), "{error:?}");
            assert_eq!(values, std::slice::from_ref(value));
        }
        Err(kind) => assert_eq!((kind, &*buffer), (ErrorKind::Invalid, EARLIER)),
    }
}

fn writers_agree<T: Message>(value: &T) {
    let (mut quick, mut slow) = (BytesMut::new(), BytesMut::new());
    if write_quickly(value, &mut quick) {
        write_by_machine(value, &mut slow).unwrap();
    }
    assert_eq!(quick, slow);
}

/// No decoder gives the values that a check has to stop, so these are cut from the input.
fn raw_values(input: &[u8]) {
    let mut words = input.split(|&byte| byte == 0xFE).map(Bytes::copy_from_slice);
    let mut text = || words.next().map(|word| Text::from(&*String::from_utf8_lossy(&word)));
    let (first, second, third) = (text(), text(), text());
    writers_agree(&smtp::Command::Mail { mailbox: first.clone(), mail_parameters: second.clone() });
    writers_agree(&syslog::Record {
        priority: input.len() as u8,
        version: 1,
        time: None,
        host: first.clone(),
        app: None,
        process: None,
        kind: None,
        elements: Vec::from_iter(second.zip(third).map(|(name, value)| syslog::Element {
            id: name.clone(),
            parameters: vec![syslog::Parameter { name, value }],
        })),
        msg: None,
    });
    let (verb, words) = (first.map(Bytes::from), Vec::from_iter(words));
    writers_agree(&memcached::Request::Get { keys: words.clone() });
    writers_agree(&resp::Command::MultiBulk { words: Vec::new(), misfits: words.clone() });
    writers_agree(&resp::Command::Inline { verb, words });
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (which, data) = choices(data);
    let (choices, input) = choices(data);
    CHECKS[usize::from(which) % CHECKS.len()](input, choices);
    raw_values(input);
});
