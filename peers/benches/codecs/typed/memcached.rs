//! memcached, beside a plain decoder and encoder of the same types.

use bytes::{BufMut, Bytes, BytesMut};
use memchr::memchr;

use super::messages::memcached::{Request, Response, Verb};
use super::{decoding, encoding, put_decimal, wire};
use crate::row::Row;

fn number<T: std::str::FromStr>(word: Option<&[u8]>) -> T {
    str::from_utf8(word.unwrap()).unwrap().parse().ok().unwrap()
}

/// It checks less than the grammar does: any byte may be in a key.
fn response(buffer: &mut BytesMut) -> Option<Response> {
    let end = memchr(b'\n', buffer)? + 1;
    let mut words = buffer[..end].strip_suffix(b"\r\n").unwrap().split(|&byte| byte == b' ');
    let response = match words.next().unwrap() {
        b"VALUE" => {
            let key = 6..6 + words.next().unwrap().len();
            let (flags, size): (u32, usize) = (number(words.next()), number(words.next()));
            assert_eq!(buffer.get(end + size..end + size + 2)?, b"\r\n");
            let frame = buffer.split_to(end + size + 2).freeze();
            return Some(Response::Value {
                key: frame.slice(key),
                flags,
                data: frame.slice(end..end + size),
            });
        }
        b"END" => Response::End,
        b"STORED" => Response::Stored,
        other => Response::Counter { amount: number(Some(other)) },
    };
    bytes::Buf::advance(buffer, end);
    Some(response)
}

fn put_request(request: &Request, buffer: &mut BytesMut) {
    match request {
        Request::Store { key, flags, exptime, data, .. } => {
            buffer.put_slice(b"set ");
            buffer.put_slice(key);
            for number in [u64::from(*flags), *exptime as u64, data.len() as u64] {
                buffer.put_slice(b" ");
                put_decimal(number, buffer);
            }
            buffer.put_slice(b"\r\n");
            buffer.put_slice(data);
        }
        Request::Get { keys } => {
            buffer.put_slice(b"get");
            for key in keys {
                buffer.put_slice(b" ");
                buffer.put_slice(key);
            }
        }
        _ => unreachable!(),
    }
    buffer.put_slice(b"\r\n");
}

pub fn rows() -> Vec<Row> {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut requests, mut responses) = (Vec::new(), Vec::new());
    for _ in 0..1000 {
        let key = Bytes::from(format!("user:{}", random.u32(..100_000)));
        let (flags, data) = (random.u32(..100), Bytes::from(vec![b'v'; random.usize(1..200)]));
        if random.bool() {
            requests.push(Request::Get { keys: vec![key.clone()] });
            responses.extend([Response::Value { key, flags, data }, Response::End]);
        } else {
            requests.push(Request::Store {
                verb: Verb::Set,
                key,
                flags,
                exptime: 60,
                noreply: false,
                data,
            });
            responses.push(Response::Stored);
        }
    }
    let values =
        Vec::from_iter(responses.iter().filter(|it| matches!(it, Response::Value { .. })).cloned());
    vec![
        decoding::<Response>("memcached responses", wire(&responses), 1.2).peer("memchr", response),
        decoding::<Response>("memcached values", wire(&values), 1.2).peer("memchr", response),
        encoding("memcached requests", requests, put_request),
    ]
}
