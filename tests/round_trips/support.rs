//! The properties, for any type of message, and values to try them with.

use std::fmt::Debug;

use bytes::{Bytes, BytesMut};
use fastrand::Rng;
use tokio_util::codec::Decoder;
use wiregram::analysis::Generator;
use wiregram::message::__private::{write_by_machine, write_quickly};
use wiregram::message::Text;
use wiregram::{ErrorKind, Grammar, Message};

const CASES: usize = 500;
const EARLIER: &[u8] = b"an earlier message";

/// Inputs that the generator makes for `rule` of a file in `protocols/` decode, encode, and decode to the
/// same value. A grammar may allow more than a field holds, as with a long number or text that is not
/// UTF-8. Such an input must be `Invalid`, and most must not be such. Most are written the quick way.
#[track_caller]
pub fn generated_inputs_round_trip<T: Message + Debug + PartialEq>(file: &str, rule: &str) {
    let abnf = std::fs::read(format!("{}/protocols/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut generator = Generator::new(&Grammar::from_abnf(abnf).unwrap(), rule, 1).unwrap();
    let (mut decoded, mut quick) = (0, 0);
    for _ in 0..CASES {
        let input = generator.generate().unwrap();
        let shown = input.escape_ascii();
        match T::parse(&input) {
            Ok(value) => {
                let wire = value.to_bytes().unwrap_or_else(|error| panic!("{shown}: {error}"));
                assert_reads_back(&wire, &value);
                (decoded, quick) = (decoded + 1, quick + usize::from(is_quick(&value)));
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Invalid, "{shown}: {error}"),
        }
    }
    assert!(decoded > CASES / 2, "only {decoded} of {CASES} inputs were decoded");
    assert!(quick > decoded / 2, "only {quick} of {decoded} were written the quick way");
}

/// Each value that `arbitrary` makes round-trips, or is refused with the buffer untouched. Both must be
/// common.
#[track_caller]
pub fn arbitrary_values_round_trip_or_are_refused<T: Message + Debug + PartialEq>(
    mut arbitrary: impl FnMut(&mut Rng) -> T,
) {
    let (mut random, mut refused) = (Rng::with_seed(1), 0);
    for _ in 0..CASES {
        let (value, mut buffer) = (arbitrary(&mut random), BytesMut::from(EARLIER));
        is_quick(&value);
        match value.encode(&mut buffer) {
            Ok(()) => assert_reads_back(buffer.strip_prefix(EARLIER).unwrap(), &value),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Invalid, "{value:?}: {error}");
                assert_eq!(buffer, EARLIER, "{value:?}");
                refused += 1;
            }
        }
    }
    assert!(refused.min(CASES - refused) >= CASES / 50, "{refused} of {CASES} were refused");
}

/// Whether the value is written the quick way. If so, the machine must write the same.
#[track_caller]
pub fn is_quick<T: Message + Debug>(value: &T) -> bool {
    let (mut quick, mut slow) = (BytesMut::from(EARLIER), BytesMut::from(EARLIER));
    let is_quick = write_quickly(value, &mut quick);
    if is_quick {
        write_by_machine(value, &mut slow).unwrap_or_else(|error| panic!("{value:?}: {error}"));
    }
    assert_eq!(quick, slow, "{value:?}");
    is_quick
}

/// Alone, and as all that a codec finds in a stream.
#[track_caller]
fn assert_reads_back<T: Message + Debug + PartialEq>(wire: &[u8], value: &T) {
    let shown = wire.escape_ascii();
    assert_eq!(&T::parse(wire).unwrap_or_else(|error| panic!("{shown}: {error}")), value);
    let mut stream = BytesMut::from(wire);
    assert_eq!(T::codec().decode_eof(&mut stream).unwrap().as_ref(), Some(value), "{shown}");
    assert!(stream.is_empty(), "{shown}");
}

/// Mostly `usual`. Otherwise it is empty, long, or has a delimiter of some protocol in it.
pub fn text(random: &mut Rng, usual: &str) -> Text {
    const ODD: [&str; 16] = [
        "\r\n",
        "\n",
        "\r",
        " ",
        "\t",
        "\0",
        "\"",
        "\\",
        "]",
        ">",
        "=",
        ".",
        "-",
        "é",
        "\r\n.\r\n",
        "\" a=\"",
    ];
    let mut text = usual.to_owned();
    match random.u8(..16) {
        0 => text.clear(),
        1 => text = "x".repeat(random.choice([32, 33, 127, 128, 250, 251, 256, 70_000]).unwrap()),
        2 => text = random.choice(ODD).unwrap().into(),
        3..=5 => {
            let places = Vec::from_iter((0..=text.len()).filter(|&at| text.is_char_boundary(at)));
            text.insert_str(random.choice(places).unwrap(), random.choice(ODD).unwrap());
        }
        _ => {}
    }
    text.into()
}

/// As [`text`], or any bytes.
pub fn bytes(random: &mut Rng, usual: &str) -> Bytes {
    match random.u8(..16) {
        0 => (0..random.usize(..20)).map(|_| random.u8(..)).collect(),
        _ => text(random, usual).into(),
    }
}

/// Any number of bits is as likely as any other. Cast it to the field's type.
pub fn number(random: &mut Rng) -> u64 {
    let bits = random.choice([0, 1 << 63, u64::MAX]).filter(|_| random.bool());
    bits.unwrap_or(random.u64(..)) >> random.u32(..64)
}

pub fn maybe<T>(random: &mut Rng, value: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    random.bool().then(|| value(random))
}

/// Up to three.
pub fn several<T>(random: &mut Rng, mut value: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..random.usize(..4)).map(|_| value(random)).collect()
}
