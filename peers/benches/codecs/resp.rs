//! The grammar of the RESP example, with the generic codec, beside redis-protocol.

use std::hint::black_box;

use redis_protocol::resp2::decode::decode_bytes_mut;
use wiregram::Grammar;

use crate::row::Row;

/// A seeded mix of GET, SET and MGET.
pub fn commands() -> Vec<u8> {
    let (mut random, mut input) = (fastrand::Rng::with_seed(1), String::new());
    for _ in 0..2000 {
        let key = format!("user:{}", random.u32(..100_000));
        let value = "v".repeat(random.usize(1..200));
        let words = match random.u8(..5) {
            0..=1 => vec!["GET", &key],
            2..=3 => vec!["SET", &key, &value],
            _ => vec!["MGET", &key, &key, &key, &key],
        };
        input += &format!("*{}\r\n", words.len());
        input.extend(words.iter().map(|word| format!("${}\r\n{word}\r\n", word.len())));
    }
    input.into_bytes()
}

pub fn rows() -> Vec<Row> {
    let grammar = Grammar::from_abnf(include_str!("../../../protocols/resp.abnf")).unwrap();
    let requests = grammar.compile("request", ["value", "content", "verb", "word"]).unwrap();
    let row = Row::new("RESP commands", commands())
        .target(0.8)
        .ours(move || requests.codec(), |frame| _ = black_box(&frame));
    vec![row.peer("redis-protocol", |buffer| decode_bytes_mut(buffer).unwrap())]
}
