//! The examples' typed messages, beside crates and beside code written by hand.

mod binary;
mod memcached;
mod text;

#[allow(dead_code, reason = "an example has types that no row uses")]
#[path = "../../../../examples"]
mod messages {
    #[path = "memcached_client/messages.rs"]
    pub mod memcached;
    #[path = "mqtt_broker/messages.rs"]
    pub mod mqtt;
    #[path = "upload_server/messages.rs"]
    pub mod multipart;
    #[path = "postgres_server/messages.rs"]
    pub mod postgres;
    #[path = "resp_server/messages.rs"]
    pub mod resp;
    #[path = "syslog_receiver/messages.rs"]
    pub mod syslog;
    #[path = "websocket_echo/messages.rs"]
    pub mod websocket;
}

use std::rc::Rc;

use bytes::BytesMut;
use wiregram::Message;

use crate::row::Row;

pub fn rows() -> Vec<Row> {
    [memcached::rows, text::rows, binary::rows].into_iter().flat_map(|rows| rows()).collect()
}

fn wire<T: Message>(messages: &[T]) -> Vec<u8> {
    messages.iter().flat_map(|message| message.to_bytes().unwrap()).collect()
}

/// A row with our side.
fn decoding<T: Message + 'static>(name: &str, input: Vec<u8>, target: f64) -> Row {
    Row::new(format!("typed {name}"), input)
        .target(target)
        .ours(T::codec, |message| _ = std::hint::black_box(&message))
}

fn encoding<T: Message + 'static>(
    name: &str,
    messages: Vec<T>,
    by_hand: impl Fn(&T, &mut BytesMut) + 'static,
) -> Row {
    let messages: Rc<[T]> = messages.into();
    let row = Row::new(format!("typed {name}, encoding"), wire(&messages)).target(1.5);
    row.writer("wiregram", messages.clone(), |message, buffer| message.encode(buffer).unwrap())
        .writer("put_slice", messages, by_hand)
}

fn put_decimal(number: u64, buffer: &mut BytesMut) {
    buffer.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}
