//! Redis, syslog and multipart.

use std::convert::Infallible;
use std::hint::black_box;

use bytes::{BufMut, Bytes, BytesMut};
use redis_protocol::resp2::decode::decode_bytes_mut;
use tokio_util::codec::Decoder;
use wiregram::Message;

use super::messages::resp::{Command, Value};
use super::messages::{multipart::Form, syslog::Record};
use super::{decoding, encoding, put_decimal};
use crate::row::Row;

const BOUNDARY: &str = "------------------------d74496d66958873e";
const READ_BYTES: usize = 64 << 10;

fn bulk_strings() -> Row {
    let values = (0..1000).map(|size| Value::BulkString { content: vec![b'v'; size % 200].into() });
    encoding("RESP bulk strings", values.collect(), |value, buffer| {
        let Value::BulkString { content } = value else { unreachable!() };
        buffer.put_slice(b"$");
        put_decimal(content.len() as u64, buffer);
        buffer.put_slice(b"\r\n");
        buffer.put_slice(content);
        buffer.put_slice(b"\r\n");
    })
}

fn syslog() -> Row {
    let record = |index: usize| {
        let data =
            if index.is_multiple_of(2) { r#"[timeQuality tzKnown="1" isSynced="0"]"# } else { "-" };
        let text = format!(
            "<13>1 2026-03-01T12:30:45.123456+01:00 web-{index}.example.org sshd 4{index} - {data} Accepted publickey for ann from 192.0.2.7 port 5{index}"
        );
        format!("{} {text}", text.len()).into_bytes()
    };
    decoding::<Record>("syslog", (0..1000).flat_map(record).collect(), 1.0).peer(
        "syslog_loose",
        |buffer| {
            let space = memchr::memchr(b' ', buffer)?;
            let size: usize = str::from_utf8(&buffer[..space]).unwrap().parse().unwrap();
            let frame = buffer.split_to(space + 1 + size);
            let text = str::from_utf8(&frame[space + 1..]).unwrap();
            black_box(
                syslog_loose::parse_message_with_year_exact(
                    text,
                    |_| 2026,
                    syslog_loose::Variant::RFC5424,
                )
                .unwrap(),
            );
            Some(())
        },
    )
}

/// The rest of the buffer, as it would come from a socket.
fn reads(buffer: &mut BytesMut) -> Option<impl Iterator<Item = Bytes> + use<>> {
    let mut all = Some(buffer.split().freeze()).filter(|all| !all.is_empty())?;
    Some(std::iter::from_fn(move || {
        (!all.is_empty()).then(|| all.split_to(all.len().min(READ_BYTES)))
    }))
}

fn upload() -> Row {
    let mut random = fastrand::Rng::with_seed(1);
    let head = format!(
        "--{BOUNDARY}\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\"\r\n\r\n"
    );
    let content = std::iter::repeat_with(|| random.u8(..)).take(1 << 20);
    let form =
        head.bytes().chain(content).chain(format!("\r\n--{BOUNDARY}--\r\n").bytes()).collect();
    let row =
        Row::new("typed multipart, 1 MiB streamed", form).target(1.0).peer("wiregram", |buffer| {
            let (mut codec, mut window) = (Form::codec().incoming(), BytesMut::new());
            codec.set_given("boundary", BOUNDARY);
            for read in reads(buffer)? {
                window.put_slice(&read);
                while black_box(codec.decode(&mut window).unwrap()).is_some() {}
            }
            codec.decode_eof(&mut window).unwrap()
        });
    row.peer("multer", |buffer| {
        let mut form = multer::Multipart::new(
            futures::stream::iter(reads(buffer)?.map(Ok::<_, Infallible>)),
            BOUNDARY,
        );
        futures::executor::block_on(async {
            while let Some(mut field) = form.next_field().await.unwrap() {
                while black_box(field.chunk().await.unwrap()).is_some() {}
            }
        });
        Some(())
    })
}

pub fn rows() -> Vec<Row> {
    let commands = decoding::<Command>("RESP commands", crate::resp::commands(), 1.0);
    vec![
        commands.peer("redis-protocol", |buffer| decode_bytes_mut(buffer).unwrap()),
        bulk_strings(),
        syslog(),
        upload(),
    ]
}
