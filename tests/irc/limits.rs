//! Lengths, and what is dropped.

use bytes::BytesMut;
use fastrand::Rng;
use tokio_util::codec::Decoder;
use wiregram::ErrorKind;
use wiregram::Profile::{Lenient, Strict};
use wiregram::irc::{Codec, Limits};

use crate::support::{PROFILES, codec, decode, generated, mutate, recorded};

/// A line with this many bytes of tags, and this many after them.
fn line(tags: usize, untagged: usize) -> String {
    let tags = tags.checked_sub(2).map(|key| format!("@{} ", "k".repeat(key))).unwrap_or_default();
    format!("{tags}X :{}\r\n", "x".repeat(untagged - 5))
}

#[test]
fn each_limit_holds_to_the_byte_and_the_next_line_survives() {
    let own =
        Codec::new().with_limits(Limits::default().max_tags(10).max_untagged(20).max_line(28));
    let roomy = codec(Strict).with_limits(Limits::default().max_untagged(600));
    for (codec, fits, too_long, name, offset) in [
        (codec(Strict), (0, 512), (0, 513), "max_untagged", 512),
        (codec(Strict), (8191, 512), (8191, 513), "max_untagged", 8703),
        (codec(Strict), (8191, 5), (8192, 5), "max_tags", 8191),
        (codec(Strict), (3, 512), (3, 20_000), "max_untagged", 515),
        (codec(Lenient), (0, 16_384), (0, 16_385), "max_line", 16_384),
        (codec(Lenient), (16_379, 5), (20_000, 5), "max_line", 16_384),
        (roomy, (0, 600), (0, 601), "max_untagged", 600),
        (own.clone(), (10, 18), (11, 30), "max_tags", 10),
        (own.clone(), (10, 18), (10, 30), "max_line", 28),
        (own, (7, 20), (7, 30), "max_untagged", 27),
    ] {
        let (fits, too_long) = (line(fits.0, fits.1), line(too_long.0, too_long.1));
        let input = format!("{fits}{too_long}{fits}");
        let refusal = (ErrorKind::Limit, fits.len() as u64 + offset, Some(name));
        let expected = [Ok(fits.parse().unwrap()), Err(refusal), Ok(fits.parse().unwrap())];
        for chunk in [1, 2, 7, 512, usize::MAX] {
            assert_eq!(decode(codec.clone(), input.as_bytes(), chunk), expected);
        }
    }
}

#[test]
fn items_do_not_depend_on_chunking_and_no_line_has_two() {
    let mut random = Rng::with_seed(3);
    let lines: Vec<_> = recorded().chain(generated(Strict, 3).take(200)).collect();
    for round in 0..2000 {
        let mut input = Vec::new();
        for _ in 0..4 {
            let mut line = lines[random.usize(..lines.len())].clone();
            mutate(&mut line, &mut random);
            input.extend(line);
        }
        let mut size = || random.usize(..1 << (1 + round / 2 % 9));
        let limits = Limits::default().max_line(2 * size()).max_tags(size()).max_untagged(size());
        let codec = codec(PROFILES[round % 2]).with_limits(limits);
        let whole = decode(codec.clone(), &input, usize::MAX);
        for chunk in [1, random.usize(2..60)] {
            assert_eq!(decode(codec.clone(), &input, chunk), whole, "{}", input.escape_ascii());
        }
        let alone = input.split_inclusive(|&byte| byte == b'\n').filter_map(|line| {
            let mut items = decode(codec.clone(), line, usize::MAX);
            assert!(items.len() <= 1, "{}", line.escape_ascii());
            items.pop().map(Result::ok)
        });
        assert!(alone.eq(whole.into_iter().map(Result::ok)), "{}", input.escape_ascii());
    }
}

#[test]
fn an_endless_line_is_refused_at_once_and_not_kept() {
    let (mut codec, mut buffer) = (Codec::new(), BytesMut::from(&line(0, 16_387)[..16_384]));
    assert!(codec.decode(&mut buffer).unwrap().is_none());
    buffer.extend_from_slice(b"x");
    assert_eq!(codec.decode(&mut buffer).unwrap().unwrap().unwrap_err().status(), Some(417));
    // More in one piece than the engine would take as a frame.
    for size in [0, 1, 4096, 17 << 20] {
        buffer.resize(size, b'\0');
        assert!(codec.decode(&mut buffer).unwrap().is_none());
        assert!(buffer.is_empty() && !codec.is_idle());
    }
    buffer.extend_from_slice(b"\n!");
    let refusal = codec.decode(&mut buffer).unwrap().unwrap().unwrap_err();
    assert_eq!(refusal.offset(), 16_385 + 1 + 4096 + (17 << 20) + 1);
}

#[test]
fn any_run_of_blanks_is_dropped_and_counted() {
    for (profile, blank) in [(Strict, "\r\n"), (Lenient, " \n\r\n\n")] {
        for (count, chunk) in [(1, 1), (9, 3), (9, usize::MAX), (600_000, usize::MAX)] {
            let blanks = blank.repeat(count);
            let items = decode(codec(profile), format!("{blanks}\rX\r\nY\r\n").as_bytes(), chunk);
            let refusal = (ErrorKind::Syntax, blanks.len() as u64 + 1, None);
            assert_eq!(items, [Err(refusal), Ok("Y".parse().unwrap())]);
        }
    }
}

#[test]
fn raised_limits_allow_long_fields() {
    let codec = Codec::new().with_limits(Limits::default().max_line(usize::MAX));
    for untagged in [65_535, 65_536, 70_000] {
        let message = decode(codec.clone(), line(0, untagged).as_bytes(), 5000).remove(0).unwrap();
        assert_eq!(message.param(0).unwrap().len(), untagged - 5);
    }
    let items = decode(codec, line(0, 17 << 20).as_bytes(), usize::MAX);
    assert_eq!(items, [Err((ErrorKind::Limit, 8 << 20, Some("max_line")))]);
}

#[test]
fn an_idle_codec_is_small_and_can_move_between_threads() {
    fn size_of_sendable<T: Send + Default + 'static>() -> usize {
        size_of::<T>()
    }
    assert!(size_of_sendable::<Codec>() <= 256);
}

#[test]
fn the_tags_of_a_huge_parsed_line_can_be_read() {
    let line = [&b"@"[..], &vec![b';'; 9 << 20], b"a=b X"].concat();
    assert_eq!(wiregram::irc::Message::parse(line).unwrap().tag("a").unwrap(), &b"b"[..]);
}
