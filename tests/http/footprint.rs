//! What a codec and its messages hold on to.

use bytes::{Bytes, BytesMut};
use tokio_util::codec::{Decoder, Encoder};
use wiregram::http::{ClientCodec, Part, Request, ServerCodec};

use crate::support::{CHUNKED, captures, feed, post};

#[test]
fn codecs_are_small_and_can_move_between_threads() {
    fn size<C: Default + Send + 'static>() -> usize {
        size_of::<C>()
    }
    assert!(size::<ServerCodec>() <= 256, "{}", size::<ServerCodec>());
    assert!(size::<ClientCodec>() <= 256);
}

#[test]
fn a_head_and_a_single_run_of_content_are_slices_of_the_read_buffer() {
    for input in [post("Content-Length: 5", "hello"), format!("{CHUNKED}5\r\nhello\r\n0\r\n\r\n")] {
        let mut read = BytesMut::from(input.as_str());
        let start = read.as_ptr();
        let request = ServerCodec::new().decode(&mut read).unwrap().unwrap();
        assert_eq!(request.target().as_ptr(), start.wrapping_add(5));
        assert_eq!(request.body().as_ptr(), start.wrapping_add(input.find("hello").unwrap()));
    }
}

#[test]
fn a_warm_codec_allocates_at_most_once_for_a_head_and_keeps_nothing() {
    for (name, bytes) in
        captures("req").into_iter().filter(|(name, _)| !name.contains("keep-alive"))
    {
        let mut read = BytesMut::from(&bytes.repeat(41)[..]);
        let mut decode = || {
            let mut codec = ServerCodec::new();
            let request = codec.decode(&mut read).unwrap().unwrap();
            (request.headers().get("Transfer-Encoding").is_some(), codec)
        };
        let is_chunked = (0..40).map(|_| decode().0).last().unwrap();
        // Forgetting the codec leaves whatever it holds in the count.
        let used = allocation_counter::measure(|| std::mem::forget(decode()));
        assert!(is_chunked || used.count_total <= 1, "{name}: {used:?}");
        assert!(used.bytes_current <= 0, "{name}: {used:?}");
    }
}

#[test]
fn many_tiny_chunks_make_one_body() {
    let input = format!("{CHUNKED}{}0\r\n\r\n", "1\r\nx\r\n".repeat(200_000));
    assert_eq!(feed(ServerCodec::new(), [input.as_bytes()]).one().body(), &"x".repeat(200_000));
}

#[test]
fn ten_gigabytes_stream_through_one_small_buffer() {
    const TOTAL: u64 = 10 << 30;
    let block = Bytes::from(vec![b'x'; 1 << 16]);
    let (mut client, mut server) = (ClientCodec::new().streaming(), ServerCodec::new().streaming());
    let head = Request::new("PUT", "/")
        .with_header("Host", "a")
        .with_header("Content-Length", TOTAL.to_string());
    let data = (0..TOTAL / block.len() as u64).map(|_| Part::Data(block.clone()));
    let (mut wire, mut received, mut ends) = (BytesMut::new(), 0, 0);
    for part in [Part::Head(head)].into_iter().chain(data).chain([Part::end()]) {
        client.encode(part, &mut wire).unwrap();
        assert!(wire.capacity() <= 4 * block.len());
        while let Some(part) = server.decode(&mut wire).unwrap() {
            match part {
                Part::Head(_) => {}
                Part::Data(data) => received += data.len() as u64,
                Part::End(_) => ends += 1,
            }
        }
    }
    assert_eq!((received, ends), (TOTAL, 1));
}
