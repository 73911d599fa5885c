//! What real programs sent.

use std::fmt::Debug;

use fastrand::Rng;
use tokio_util::codec::Decoder;
use wiregram::Error;

use crate::support::{PROFILES, Whole, captures, client, decode, feed, join, mutate, server};

fn check_splits<D, S>(name: &str, bytes: &[u8], codec: D, streaming: S)
where
    D: Decoder<Error = Error, Item: Debug + PartialEq + Whole> + Clone,
    S: Decoder<Error = Error, Item = wiregram::http::Part<D::Item>> + Clone,
{
    let whole = feed(codec.clone(), [bytes]);
    assert!(!whole.items.is_empty(), "{name}");
    assert!(whole.refusal.is_none() || name.contains("101"), "{name}: {:?}", whole.refusal);
    assert_eq!(feed(codec.clone(), bytes.chunks(1)), whole, "{name}");
    for cut in 0..bytes.len() {
        let pieces = [&bytes[..cut], &bytes[cut..]];
        assert_eq!(feed(codec.clone(), pieces), whole, "{name} cut at {cut}");
        assert_eq!(join(feed(streaming.clone(), pieces)), whole, "{name} streamed, cut at {cut}");
    }
}

#[test]
fn every_request_decodes_the_same_split_at_any_byte() {
    for (name, bytes) in captures("req") {
        for codec in PROFILES.map(server) {
            check_splits(&name, &bytes, codec.clone(), codec.streaming());
        }
    }
}

#[test]
fn every_response_decodes_the_same_split_at_any_byte() {
    for (name, bytes) in captures("resp") {
        let codec = client(match name.as_str() {
            "nginx-pipelined" => &["GET", "HEAD", "GET"],
            _ if name.ends_with("head") => &["HEAD"],
            _ => &[],
        });
        check_splits(&name, &bytes, codec.clone(), codec.streaming());
    }
}

#[test]
fn mutated_requests_decode_the_same_for_any_chunking_and_lenient_only_adds() {
    let (mut rng, mut accepted) = (Rng::with_seed(5), 0);
    for (_, bytes) in captures("req").into_iter().filter(|(_, bytes)| bytes.len() < 1500) {
        for _ in 0..100 {
            let input = mutate(&mut rng, &bytes);
            let [strict, lenient] = PROFILES.map(|profile| decode(server(profile), &input));
            assert!(lenient.items.starts_with(&strict.items), "{}", input.escape_ascii());
            accepted += strict.items.len();
        }
    }
    assert!(accepted > 100);
}
