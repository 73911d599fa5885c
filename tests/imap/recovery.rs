//! After a bad message decoding goes on, and no literal's content comes out as a message.

use bytes::BytesMut;
use tokio_util::codec::Decoder;
use wiregram::Profile;
use wiregram::imap::{ClientCodec, Limits, ServerCodec};

use crate::support::{PROFILES, mutated, plausible, summaries};

fn strict_client() -> ClientCodec {
    ClientCodec::new().with_profile(Profile::Strict)
}

#[test]
fn a_refusal_carries_its_tag() {
    let input = "a1 SELECT\r\n+ NOOP\r\na2 FETCH 4294967296 UID\r\na3 SEARCH ON 30-Feb-2024\r\n";
    let wanted = ["a1 syntax@9", "? syntax@11", "a2 invalid@28", "a3 invalid@57"];
    assert_eq!(summaries(ServerCodec::new, input), wanted);
    assert_eq!(summaries(ClientCodec::new, "a1 MAYBE\r\n"), ["a1 syntax@3"]);
}

#[test]
fn only_a_whole_announcement_at_the_line_end_counts() {
    let zeros = "0".repeat(40_000);
    for (end, is_literal) in [
        ("{8+}\r\n", true),
        ("{8+}\n", true),
        ("{{1+}{8+}\r\n", true),
        ("\"~{8+}\r\n", true),
        (&format!("{{{zeros}8+}}\r\n"), true),
        ("{8}\r\n", false),
        ("{+}\r\n", false),
        ("{8+\r\n", false),
        ("{8++}\r\n", false),
        ("{8+}8+}\r\n", false),
        ("{8x8+}\r\n", false),
        ("{8+}\r\r\n", false),
        ("8+}\r\n", false),
    ] {
        let input = format!("a NOOP {end}b NOOP\r\n\r\nc NOOP\r\n");
        let wanted = ["a syntax@7", "b NOOP", "c NOOP"].into_iter();
        let wanted: Vec<_> = wanted.filter(|line| !is_literal || *line != "b NOOP").collect();
        assert_eq!(summaries(ServerCodec::new, input), wanted, "{end:.20?}");
    }
}

#[test]
fn a_bad_status_announces_no_literal() {
    for line in
        ["a NO \u{0} {9}", "*  OK {9}", "a BYE {9}", "+\u{0} {9}", "(a ok[X] {9}", "*OK {9}"]
    {
        let got = summaries(strict_client, format!("{line}\r\n* 1 EXISTS\r\n"));
        assert_eq!(got[1..], ["EXISTS"], "{line}");
    }
    let short = || ClientCodec::new().with_limits(Limits::default().max_line(12));
    assert_eq!(
        summaries(short, "* OK far too long {9}\r\n* 1 EXISTS\r\n"),
        ["? max_line@12", "EXISTS"]
    );
}

#[test]
fn what_follows_a_literal_is_never_taken_for_a_status() {
    let input = "* 1 FETCH (RFC822 {1}\r\nx* OK {12}\r\n* 2 EXISTS\r\n)\r\n* OKAY {5}\r\nx\r\n\r\n\r\n* 1 RECENT\r\n";
    assert_eq!(summaries(strict_client, input), ["? syntax@24", "? syntax@54", "RECENT"]);
}

#[test]
fn damaged_streams_give_the_same_items_for_any_chunking() {
    let (mut random, mut refusals) = (fastrand::Rng::with_seed(3), 0);
    let limits = Limits::default().max_line(150).max_literals(8).max_depth(3);
    for profile in PROFILES {
        for rule in ["command", "server-message"] {
            for group in plausible(profile, rule, 900).chunks(3) {
                let input = mutated(&mutated(&group.concat(), &mut random), &mut random);
                let server = || ServerCodec::new().with_profile(profile).with_limits(limits);
                let client = || ClientCodec::new().with_profile(profile).with_limits(limits);
                let got = match rule {
                    "command" => summaries(|| server().announcing_literals(), input),
                    _ => summaries(client, input),
                };
                refusals += got.iter().filter(|line| line.contains('@')).count();
            }
        }
    }
    assert!(refusals > 1000, "{refusals}");
}

#[test]
fn the_fold_of_a_refused_response_is_no_response() {
    let input = "* 1 FETCH (UID x ENVELOPE (NIL \"a\r\n A1 OK done\r\n\tA2 OK\" NIL))\r\nA3 NO\r\n";
    assert_eq!(summaries(ClientCodec::new, input), ["? syntax@15", "NO"]);
}

#[test]
fn a_folded_line_is_no_response_and_an_open_quote_costs_no_other() {
    let folded = "* 1 FETCH (X (\"a\r\n * 2 EXPUNGE\r\n b\")))\r\n* 3 EXISTS\r\n";
    assert_eq!(summaries(ClientCodec::new, folded), ["? syntax@37", "EXISTS"]);
    let open = "* 1 FETCH (X (\"a))\r\n* 3 EXISTS\r\n";
    assert_eq!(summaries(ClientCodec::new, open), ["? syntax@20", "EXISTS"]);
    assert_eq!(summaries(ServerCodec::new, "a X (\"b\r\n"), ["a syntax@8"]);
}

/// Gives how many items there were, each read in full.
fn decode_with_meddling<D>(mut codec: D, input: &[u8], random: &mut fastrand::Rng) -> usize
where
    D: Decoder<Item: std::fmt::Debug>,
{
    let (mut buffer, mut items) = (BytesMut::new(), Vec::new());
    for piece in input.chunks(random.usize(1..40)) {
        match random.usize(..12) {
            0 => buffer.clear(),
            1 => buffer.truncate(random.usize(..=buffer.len())),
            2 => drop(buffer.split_to(random.usize(..=buffer.len()))),
            3 => buffer = input[random.usize(..input.len())..].into(),
            _ => {}
        }
        buffer.extend_from_slice(piece);
        while let Ok(Some(item)) = codec.decode(&mut buffer) {
            items.push(format!("{item:?}"));
        }
    }
    buffer.truncate(random.usize(..=buffer.len()));
    items.extend(codec.decode_eof(&mut buffer).ok().flatten().map(|item| format!("{item:?}")));
    items.len()
}

#[test]
fn a_read_buffer_that_is_changed_in_mid_message_causes_no_panic() {
    let (mut random, mut items) = (fastrand::Rng::with_seed(4), 0);
    let mail = [
        "a APPEND {1}\r\nx (a) {5}\r\nhello {1+}\r\nx ~{3+}\r\nabc\r\n",
        "* 1 FETCH (BODY[] {5}\r\nhello X {3}\r\nabc RFC822 {3}\r\nabc UID 4)\r\n",
    ];
    for profile in PROFILES {
        for (rule, mail) in ["command", "server-message"].into_iter().zip(mail) {
            for group in plausible(profile, rule, 150).chunks(3).cycle().take(1000) {
                let input = [mail.as_bytes(), &group.concat(), mail.as_bytes()].concat();
                let over = if random.bool() { 2 } else { u64::MAX };
                items += if rule == "command" {
                    let server = ServerCodec::new().with_profile(profile).announcing_literals();
                    decode_with_meddling(server.streaming_over(over), &input, &mut random)
                } else {
                    let client = ClientCodec::new().with_profile(profile);
                    decode_with_meddling(client.streaming_over(over), &input, &mut random)
                };
            }
        }
    }
    assert!(items > 4000, "{items}");
}
