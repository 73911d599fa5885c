//! MQTT, PostgreSQL and WebSocket.

use std::hint::black_box;

use bytes::{BufMut, BytesMut};
use fallible_iterator::FallibleIterator;
use postgres_protocol::message::backend;
use tungstenite::protocol::frame::FrameSocket;

use super::messages::mqtt::Packet;
use super::messages::postgres::{Backend, Column};
use super::messages::websocket::{ClientFrame, Head, ServerFrame};
use super::{decoding, encoding, wire};
use crate::row::Row;

/// Like ours, it writes any PUBLISH or refuses it.
fn put_checked_publish(packet: &Packet, buffer: &mut BytesMut) {
    let Packet::Publish { duplicate, qos, retain, topic, packet_id, payload } = packet else {
        unreachable!()
    };
    let mut left = 2 + topic.len() + packet_id.map_or(0, |_| 2) + payload.len();
    assert!(matches!((duplicate, qos, packet_id), (false, 0, None) | (_, 1..=2, Some(1..))));
    assert!((1..1 << 16).contains(&topic.len()) && left < 1 << 28);
    assert!(memchr::memchr3(0, b'#', b'+', topic.as_bytes()).is_none());
    buffer.put_slice(&[0x30 | u8::from(*duplicate) << 3 | qos << 1 | u8::from(*retain)]);
    while left >= 0x80 {
        buffer.put_slice(&[left as u8 | 0x80]);
        left >>= 7;
    }
    buffer.put_slice(&[left as u8]);
    buffer.put_u16(topic.len() as u16);
    buffer.put_slice(topic.as_bytes());
    packet_id.iter().for_each(|&id| buffer.put_u16(id));
    buffer.put_slice(payload);
}

fn mqtt() -> [Row; 3] {
    let publish = |index: usize| Packet::Publish {
        duplicate: false,
        qos: 0,
        retain: false,
        topic: format!("house/room-{index}/temperature").into(),
        packet_id: None,
        payload: vec![b'v'; index % 90].into(),
    };
    let packets = Vec::from_iter((0..1000).map(publish));
    let reading = decoding::<Packet>("MQTT publish", wire(&packets), 1.0);
    let checking =
        encoding("MQTT publish, the peer checking", packets.clone(), put_checked_publish);
    let writing = encoding("MQTT publish", packets, |packet, buffer| {
        let Packet::Publish { topic, payload, .. } = packet else { unreachable!() };
        buffer.put_slice(&[0x30, (2 + topic.len() + payload.len()) as u8]);
        buffer.put_u16(topic.len() as u16);
        buffer.put_slice(topic.as_bytes());
        buffer.put_slice(payload);
    });
    let reading = reading.peer("mqttbytes", |buffer| mqttbytes::v4::read(buffer, 1 << 20).ok());
    [reading, writing, checking]
}

fn peers_row(buffer: &mut BytesMut) -> Option<backend::DataRowBody> {
    let backend::Message::DataRow(row) = backend::Message::parse(buffer).unwrap()? else {
        return None;
    };
    Some(row)
}

fn postgres() -> [Row; 2] {
    let row = Backend::DataRow(vec![Column::Present { value: vec![b'v'; 12].into() }; 10]);
    let rows = wire(&[row]).repeat(1000);
    let ours = |name| {
        decoding::<Backend>(&format!("PostgreSQL row, 10 columns, {name}"), rows.clone(), 1.0)
    };
    let same_type = ours("the peer making the same type").peer("postgres-protocol", |buffer| {
        let row = peers_row(buffer)?;
        let (mut ranges, bytes) = (row.ranges(), row.buffer_bytes());
        let mut columns = Vec::with_capacity(ranges.size_hint().0);
        while let Some(range) = ranges.next().unwrap() {
            columns
                .push(range.map_or(Column::Null, |it| Column::Present { value: bytes.slice(it) }));
        }
        Some(Backend::DataRow(columns))
    });
    // As tokio-postgres keeps a row.
    let ranges = ours("the peer keeping ranges").peer("postgres-protocol", |buffer| {
        let row = peers_row(buffer)?;
        let ranges: Vec<_> = row.ranges().collect().unwrap();
        Some((row, ranges))
    });
    [same_type, ranges]
}

fn websocket() -> Row {
    let frame = |index: usize| ClientFrame::MaskedData {
        head: Head { is_final: true, opcode: 2 },
        key: [1, 2, 3, 4],
        payload: vec![b'v'; index % 250].into(),
    };
    decoding::<ClientFrame>("WebSocket frames", wire(&Vec::from_iter((0..1000).map(frame))), 1.0)
        .side("tungstenite", || {
            let mut reader = None;
            move |buffer: &mut BytesMut| {
                // It has a buffer of its own, which takes this one over with no copy.
                let reader = reader.get_or_insert_with(|| {
                    FrameSocket::from_partially_read(
                        std::io::empty(),
                        std::mem::take(buffer).into(),
                    )
                });
                reader.read(None).unwrap().map(|frame| _ = black_box(&frame))
            }
        })
}

fn put_row(row: &Backend, buffer: &mut BytesMut) {
    let Backend::DataRow(columns) = row else { unreachable!() };
    let start = buffer.len() + 1;
    buffer.put_slice(b"D\0\0\0\0");
    buffer.put_u16(columns.len() as u16);
    for column in columns {
        match column {
            Column::Null => buffer.put_i32(-1),
            Column::Present { value } => {
                buffer.put_u32(value.len() as u32);
                buffer.put_slice(value);
            }
        }
    }
    let length = (buffer.len() - start) as u32;
    buffer[start..start + 4].copy_from_slice(&length.to_be_bytes());
}

fn postgres_encoding() -> Row {
    let column = |index: usize| match index % 7 {
        0 => Column::Null,
        _ => Column::Present { value: vec![b'v'; index % 24].into() },
    };
    let rows = (0..1000).map(|first| Backend::DataRow((first..first + 10).map(column).collect()));
    encoding("PostgreSQL row, 10 columns", rows.collect(), put_row)
}

fn websocket_encoding() -> Row {
    let frames = (0..1000).map(|index| ServerFrame::Data {
        head: Head { is_final: true, opcode: 2 },
        payload: vec![b'v'; index % 250].into(),
    });
    encoding("WebSocket frames", frames.collect(), |frame, buffer| {
        let ServerFrame::Data { head, payload } = frame else { unreachable!() };
        let first = u8::from(head.is_final) << 7 | head.opcode;
        match payload.len() {
            short @ ..126 => buffer.put_slice(&[first, short as u8]),
            medium => buffer.put_slice(&[first, 126, (medium >> 8) as u8, medium as u8]),
        }
        buffer.put_slice(payload);
    })
}

pub fn rows() -> Vec<Row> {
    let others = [postgres_encoding(), websocket(), websocket_encoding()];
    mqtt().into_iter().chain(postgres()).chain(others).collect()
}
