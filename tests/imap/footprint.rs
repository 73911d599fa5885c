//! The memory that codecs and messages take.

use allocation_counter::measure;
use bytes::BytesMut;
use tokio_util::codec::Decoder;
use wiregram::imap::{ClientCodec, Data, FromClient, FromServer, Response, ServerCodec};

/// Allocations for the second of two equal runs of messages, which leave the codec idle.
fn allocations<D: Decoder + Default + Send + 'static>(message: &str) -> u64 {
    assert!(size_of::<D>() <= 256);
    let mut buffer = BytesMut::from(&*message.repeat(200));
    let mut run = || {
        let mut codec = D::default();
        (0..100).for_each(|_| assert!(matches!(codec.decode(&mut buffer), Ok(Some(_)))));
    };
    run();
    measure(run).count_total
}

#[test]
fn a_short_message_and_an_idle_codec_take_no_heap() {
    assert_eq!(allocations::<ClientCodec>("* 1 FETCH (UID 1 FLAGS (\\Seen $Junk))\r\n"), 0);
    assert_eq!(allocations::<ClientCodec>("* 1 FETCH (UID 1 BODY[] {2}\r\nhi)\r\n"), 0);
    assert_eq!(allocations::<ServerCodec>("a UID FETCH 1 (FLAGS BODY.PEEK[])\r\n"), 0);
}

/// The most bytes that were held at once, for each byte of `input`: to decode it, and to read it.
fn cost<D: Decoder + Default>(input: &str, read: fn(&D::Item)) -> (u64, u64) {
    let decode = |mut buffer| D::default().decode(&mut buffer).ok().flatten().unwrap();
    let (item, buffer) = (decode(BytesMut::from(input)), BytesMut::from(input));
    let peaks = [measure(|| drop(decode(buffer))), measure(|| read(&item))];
    peaks.map(|peak| peak.bytes_max / input.len() as u64).into()
}

#[test]
fn the_densest_messages_stay_within_the_documented_memory() {
    let deep = format!("{}1{}", "(".repeat(200), ")".repeat(200));
    let many = |unit: &str| unit.repeat(33_000 / unit.len());
    let mut costs = Vec::new();
    for unit in ["()", "(1)", "a()", "(a 1)", "(a)a", &deep] {
        for (start, end) in [("BODY (", ")"), ("ENVELOPE (a a (", "))"), ("X (", ")"), ("", "(a)")]
        {
            let unit = if start.is_empty() { &unit.replace(")a", ")") } else { unit };
            let input = format!("* 1 FETCH ({start}{}{end})\r\n", many(unit));
            costs.push(cost::<ClientCodec>(&input, |item| {
                let FromServer::Response(frame) = item else { panic!("{item:?}") };
                drop(frame.response());
            }));
        }
    }
    for (start, unit) in [("SEARCH", " 1"), ("SEARCH", &*format!(" {deep}")), ("APPEND x", " a 1")]
    {
        costs.push(cost::<ServerCodec>(&format!("a {start}{}\r\n", many(unit)), |item| {
            let FromClient::Command(frame) = item else { panic!("{item:?}") };
            drop(frame.command());
        }));
    }
    assert!(costs.iter().all(|&(decoding, reading)| decoding <= 64 && reading <= 256), "{costs:?}");
}

#[test]
fn a_million_search_results_take_memory_in_proportion() {
    let numbers: String = (1..=1_000_000).map(|number| format!(" {number}")).collect();
    let (decoding, reading) = cost::<ClientCodec>(&format!("* SEARCH{numbers}\r\n"), |item| {
        let FromServer::Response(frame) = item else { panic!("{item:?}") };
        let Response::Data(Data::Search(found, None)) = frame.response() else { panic!() };
        assert!(found.into_iter().eq(1..=1_000_000));
    });
    println!("{decoding} and {reading} bytes for each byte");
    assert!(decoding <= 8 && reading <= 1, "{decoding}, {reading}");
}

/// The bytes that were allocated in all, for each byte of `input`.
fn turnover(codec: impl Fn() -> ServerCodec, input: &str) -> u64 {
    let decode = |mut buffer| {
        let mut codec = codec();
        while codec.decode(&mut buffer).unwrap().is_some() {}
        assert!(buffer.is_empty());
    };
    decode(BytesMut::from(input));
    let buffer = BytesMut::from(input);
    measure(|| decode(buffer)).bytes_total / input.len() as u64
}

#[test]
fn nothing_long_is_copied_for_each_literal_or_refusal() {
    let announcing = || ServerCodec::new().announcing_literals();
    let long_tag = format!("{} X{}\r\n", "a".repeat(50_000), " {0}\r\n".repeat(8000));
    assert!(turnover(announcing, &long_tag) < 64);
    let refused = "a APPEND x {3+}\r\none ?\r\n";
    let cost = |count| turnover(|| ServerCodec::new().streaming_over(2), &refused.repeat(count));
    assert!(cost(4000) < 2 * cost(400));
}
