//! Building, encoding, and the way back.

use fastrand::Rng;
use wiregram::ErrorKind;
use wiregram::Profile::{Lenient, Strict};
use wiregram::irc::Message;

use crate::support::{PROFILES, codec, decode_one, encode, generated, recorded, tricky_byte};

#[test]
fn decoded_messages_survive_a_round_trip() {
    for profile in PROFILES {
        for line in generated(profile, 4).take(2000) {
            let message = decode_one(profile, &line).unwrap();
            let encoded = encode(codec(profile), &message).unwrap();
            for reader in [profile, Lenient] {
                assert_eq!(decode_one(reader, &encoded).unwrap(), message);
            }
        }
    }
}

#[test]
fn real_traffic_is_relayed_byte_for_byte() {
    for line in recorded().filter(|line| !line.ends_with(b" \r\n")) {
        assert_eq!(encode(codec(Lenient), &Message::parse(&line).unwrap()).unwrap(), line);
    }
}

#[test]
fn odd_spacing_is_not_passed_on() {
    let message = Message::parse("@  :a   B  c   :d  e \n").unwrap();
    assert_eq!(encode(codec(Strict), &message).unwrap(), ":a B c :d  e \r\n");
}

fn field(random: &mut Rng) -> Vec<u8> {
    let len = random.usize(..5);
    (0..len).map(|_| if random.u8(..4) == 0 { tricky_byte(random) } else { b'a' }).collect()
}

#[test]
fn fields_come_back_as_given_or_are_refused_for_a_reason() {
    let mut random = Rng::with_seed(5);
    let holds = |field: &[u8], barred: &[u8]| field.iter().any(|byte| barred.contains(byte));
    let is_word = |field: &[u8]| !field.is_empty() && !holds(field, b" \r\n\0");
    let mut built = 0;
    for _ in 0..10_000 {
        let mut fields = |most| (0..random.usize(..=most)).map(|_| field(&mut random)).collect();
        let [keys, values, sources, params]: [Vec<_>; 4] = [2, 2, 2, 3].map(&mut fields);
        let tags: Vec<_> = keys.iter().zip(&values).collect();
        let builder = Message::builder("Cmd").params(&params);
        let builder = tags.iter().fold(builder, |it, (key, value)| it.tag(key, value));
        let builder = sources.iter().fold(builder, |it, source| it.source(source));

        let is_valid = tags.iter().all(|(k, v)| is_word(k) && !holds(k, b"=;") && !holds(v, b"\0"))
            && sources.iter().all(|source| is_word(source))
            && params.iter().rev().skip(1).all(|middle| is_word(middle) && middle[0] != b':')
            && params.last().is_none_or(|last| !holds(last, b"\r\n\0"));
        match builder.build() {
            Ok(message) => {
                let back = decode_one(Lenient, &encode(codec(Lenient), &message).unwrap()).unwrap();
                assert!(is_valid && back == message, "{message:?}");
                assert!(
                    back.tags().eq(tags.iter().map(|(key, value)| (&key[..], value[..].into())))
                );
                assert_eq!(back.raw_source(), sources.last().map(Vec::as_slice));
                assert!(back.params().eq(&params));
                built += 1;
            }
            Err(error) => assert!(!is_valid && error.kind() == ErrorKind::Invalid, "{error}"),
        }
    }
    assert!((2000..8000).contains(&built), "{built}");
}

#[test]
fn a_fault_names_its_field() {
    let begin = || Message::builder("X");
    for (builder, rule) in [
        (Message::builder("X Y"), "command"),
        (Message::builder(""), "command"),
        (begin().tag("a=b", ""), "key"),
        (begin().tag("a", "\0"), "escaped-value"),
        (begin().source("a b"), "prefix"),
        (begin().param("a b").param("c"), "middle"),
        (begin().trailing("a").param("b"), "middle"),
        (begin().trailing("a\r\nQUIT"), "params"),
    ] {
        assert_eq!(builder.build().unwrap_err().rule(), Some(rule));
    }
}

#[test]
fn the_encoder_refuses_what_its_own_decoder_would_not_give_back() {
    let begin = || Message::builder("X");
    for (builder, is_lenient) in [
        (begin().trailing("x".repeat(508)), true),
        (begin().tag("k", "v".repeat(8188)), true),
        (begin().params(["p"; 16]), true),
        (begin().params(["p"; 15]).trailing(""), true),
        (begin().source("a!b@c/d"), true),
        (begin().tag("k", b"\xff"), true),
        (begin().param("x".repeat(16_381)), false),
    ] {
        let message = builder.build().unwrap();
        assert_eq!(encode(codec(Strict), &message).unwrap_err().kind(), ErrorKind::Invalid);
        assert_eq!(encode(codec(Lenient), &message).is_ok(), is_lenient);
    }
    let largest = begin().tag("k", "v".repeat(8187)).trailing("x".repeat(507)).build().unwrap();
    assert_eq!(encode(codec(Strict), &largest).unwrap().len(), 8191 + 512);
}
