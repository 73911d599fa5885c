//! `Timed`, with paused time.

use std::time::Duration;

use bytes::{Buf, BytesMut};
use futures::{SinkExt, Stream, StreamExt, poll};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream, duplex};
use tokio::time::{Instant, sleep};
use tokio_util::codec::{Decoder, Framed, FramedRead, LinesCodec, LinesCodecError};
use wiregram::http::{Response, ServerCodec};
use wiregram::{Deadlines, Error, ErrorKind, Timed, imap};

const FRAME: u64 = 10;
const IDLE: u64 = 60;
const WRITE: u64 = 20;

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

fn deadlines() -> Deadlines {
    Deadlines::default()
        .max_frame_time(seconds(FRAME))
        .max_idle_time(seconds(IDLE))
        .max_write_time(seconds(WRITE))
}

/// Gives the length of each line that is not empty, and leaves nothing of a partial one in the buffer.
#[derive(Debug, Default)]
struct Lengths(usize);

impl Decoder for Lengths {
    type Item = usize;
    type Error = Error;

    fn decode(&mut self, buffer: &mut BytesMut) -> Result<Option<usize>, Error> {
        while buffer.has_remaining() {
            match buffer.get_u8() {
                b'\n' if self.0 > 0 => return Ok(Some(std::mem::take(&mut self.0))),
                b'\n' => {}
                _ => self.0 += 1,
            }
        }
        Ok(None)
    }
}

type Lines = Timed<FramedRead<DuplexStream, Lengths>>;

/// A peer that sends each piece after its pause in seconds, and then stays silent.
fn peer(script: &[(u64, &'static str)]) -> DuplexStream {
    let ((mut peer, socket), script) = (duplex(4096), script.to_vec());
    tokio::spawn(async move {
        for (pause, piece) in script {
            sleep(seconds(pause)).await;
            peer.write_all(piece.as_bytes()).await.ok();
        }
        std::future::pending::<()>().await;
    });
    socket
}

fn lines(script: &[(u64, &'static str)]) -> Lines {
    Timed::new(FramedRead::new(peer(script), Lengths::default()), deadlines())
}

/// The deadline that comes next, and after how many seconds.
async fn expiry(lines: &mut Lines) -> (&'static str, u64) {
    let start = Instant::now();
    let error = lines.next().await.unwrap().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(lines.next().await.is_none());
    (error.limit_name().unwrap(), start.elapsed().as_secs())
}

#[tokio::test(start_paused = true)]
async fn silence_passes_the_idle_deadline() {
    assert_eq!(expiry(&mut lines(&[])).await, ("max_idle_time", IDLE));
}

#[tokio::test(start_paused = true)]
async fn trickling_does_not_extend_the_frame_deadline() {
    assert_eq!(expiry(&mut lines(&[(3, "a"); 20])).await, ("max_frame_time", 3 + FRAME));
}

#[tokio::test(start_paused = true)]
async fn each_frame_gets_both_deadlines_anew() {
    let mut lines = lines(&[(IDLE - 1, "a"), (FRAME - 1, "b\n")].repeat(4));
    for _ in 0..4 {
        assert_eq!(lines.next().await.unwrap().unwrap(), 2);
    }
    assert_eq!(expiry(&mut lines).await, ("max_idle_time", IDLE));
}

#[tokio::test(start_paused = true)]
async fn time_spent_on_a_frame_does_not_count_against_the_next() {
    let mut lines = lines(&[(0, "a\nb")]);
    lines.next().await.unwrap().unwrap();
    sleep(seconds(1000)).await;
    assert_eq!(expiry(&mut lines).await, ("max_frame_time", FRAME));
}

#[tokio::test(start_paused = true)]
async fn time_that_arrived_bytes_lie_unread_does_not_count() {
    let mut lines = lines(&[(0, "a"), (4, "b")]);
    sleep(seconds(1)).await;
    assert!(poll!(lines.next()).is_pending());
    sleep(seconds(1000)).await;
    assert_eq!(expiry(&mut lines).await, ("max_frame_time", FRAME - 3));
}

#[tokio::test(start_paused = true)]
async fn polls_for_other_reasons_do_not_extend_a_deadline() {
    for (script, allowed) in [(&[][..], IDLE), (&[(0, "a")], FRAME)] {
        let (mut lines, start) = (lines(script), Instant::now());
        while tokio::time::timeout(seconds(3), lines.next()).await.is_err() {}
        assert_eq!(start.elapsed().as_secs(), allowed);
    }
}

#[tokio::test(start_paused = true)]
async fn dropped_bytes_neither_begin_a_frame_nor_end_idleness() {
    let mut lines = lines(&[(7, "\n"); 20]).idle_when(|codec| codec.0 == 0);
    assert_eq!(expiry(&mut lines).await, ("max_idle_time", IDLE));
}

#[tokio::test(start_paused = true)]
async fn a_restart_goes_on_with_no_byte_lost() {
    let mut lines = lines(&[(0, "ab"), (FRAME + 1, "c\n")]);
    assert_eq!(expiry(&mut lines).await, ("max_frame_time", FRAME));
    lines.restart();
    assert_eq!(lines.next().await.unwrap().unwrap(), 3);
}

#[tokio::test(start_paused = true)]
async fn deadlines_can_be_lifted_and_shortened() {
    let mut lines = lines(&[(100_000_000, "a\n")]);
    lines.set_deadlines(deadlines().max_idle_time(Duration::MAX));
    assert_eq!(lines.next().await.unwrap().unwrap(), 1);
    assert!(poll!(lines.next()).is_pending());
    lines.set_deadlines(deadlines().max_idle_time(seconds(2)));
    assert_eq!(expiry(&mut lines).await, ("max_idle_time", 2));
}

#[test]
fn a_full_buffer_yields_and_needs_no_timer() {
    let input = "a\n".repeat(10);
    let framed = FramedRead::new(input.as_bytes(), Lengths::default());
    let mut task = tokio_test::task::spawn(Timed::new(framed, deadlines().max_frames_per_turn(4)));
    for turn in 1..=12 {
        let polled = task.enter(|cx, lines| lines.poll_next(cx));
        assert_eq!((polled.is_pending(), task.is_woken()), (turn % 5 == 0, turn % 5 == 0));
    }
}

#[tokio::test(start_paused = true)]
async fn another_error_type_holds_the_refusal() {
    let mut lines = Timed::new(FramedRead::new(peer(&[(0, "a")]), LinesCodec::new()), deadlines());
    let Some(Err(LinesCodecError::Io(error))) = lines.next().await else { panic!() };
    assert_eq!(error.kind(), std::io::ErrorKind::TimedOut);
    assert_eq!(error.downcast::<Error>().unwrap().limit_name(), Some("max_frame_time"));
}

#[tokio::test(start_paused = true)]
async fn writes_pass_through_and_an_upgrade_keeps_the_buffer() {
    let (mut peer, socket) = duplex(64);
    let mut lines = Timed::new(Framed::new(socket, LinesCodec::new()), deadlines());
    peer.write_all(b"upgrade\nearly").await.unwrap();
    assert_eq!(lines.next().await.unwrap().unwrap(), "upgrade");
    lines.write_buffer_mut().extend_from_slice(b"+");
    lines.send("go").await.unwrap();
    assert_eq!(lines.read_buffer().as_ref(), b"early");
    assert_eq!(lines.into_inner().into_parts().read_buf, "early");
    let mut answer = String::new();
    peer.read_to_string(&mut answer).await.unwrap();
    assert_eq!(answer, "+go\n");
}

/// Reads items up to the deadline that ends them. Gives its name, and after how many seconds.
async fn last_deadline<T>(
    mut items: impl Stream<Item = Result<T, Error>> + Unpin,
) -> (&'static str, u64) {
    let start = Instant::now();
    loop {
        if let Err(error) = items.next().await.unwrap() {
            return (error.limit_name().unwrap(), start.elapsed().as_secs());
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_streamed_literal_is_held_to_the_frame_deadline() {
    let begin = [(0, "a APPEND x {100+}\r\nabc")];
    for script in [begin.to_vec(), [&begin[..], &[(3, "d"); 20]].concat()] {
        let framed = Framed::new(peer(&script), imap::ServerCodec::new().streaming_over(4));
        let timed = Timed::new(framed, deadlines()).idle_when(imap::ServerCodec::is_idle);
        assert_eq!(last_deadline(timed).await, ("max_frame_time", FRAME));
    }
}

/// A server whose peer reads so many bytes every three seconds.
fn read_at(bytes: usize) -> Timed<Framed<DuplexStream, ServerCodec>> {
    let (mut peer, socket) = duplex(bytes.max(64));
    tokio::spawn(async move {
        while peer.read_exact(&mut vec![0; bytes]).await.is_ok() {
            sleep(seconds(3)).await;
        }
    });
    Timed::new(Framed::new(socket, ServerCodec::new()), deadlines())
}

fn response(bytes: usize) -> Response {
    Response::new(200).with_body(vec![b'x'; bytes])
}

#[tokio::test(start_paused = true)]
async fn a_peer_that_stalls_or_sips_passes_the_write_deadline() {
    for bytes in [0, 1, 1000] {
        let (mut server, start) = (read_at(bytes), Instant::now());
        server.feed(response(1 << 20)).await.unwrap();
        let errors = [server.feed(response(0)).await, server.flush().await, server.close().await];
        for error in errors.map(Result::unwrap_err) {
            assert_eq!(
                (error.kind(), error.limit_name()),
                (ErrorKind::Limit, Some("max_write_time"))
            );
        }
        assert_eq!(start.elapsed().as_secs(), WRITE);
    }
}

#[tokio::test(start_paused = true)]
async fn a_steady_reader_takes_any_amount_and_each_flush_gets_the_deadline_anew() {
    for (rate, size, count) in [(32 << 10, 1 << 20, 1), (64, 200, 10)] {
        let (mut server, start) = (read_at(rate), Instant::now());
        for _ in 0..count {
            server.send(response(size)).await.unwrap();
        }
        assert!(start.elapsed().as_secs() > 3 * WRITE);
    }
}

#[tokio::test(start_paused = true)]
async fn time_that_room_to_write_lies_unused_does_not_count() {
    let mut server = read_at(64);
    assert!(poll!(server.send(response(200))).is_pending());
    sleep(seconds(1000)).await;
    server.flush().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn the_backpressure_boundary_is_kept() {
    let (_peer, socket) = duplex(64);
    let mut framed = Framed::new(socket, ServerCodec::new());
    framed.set_backpressure_boundary(usize::MAX);
    let mut timed = Timed::new(framed, deadlines());
    timed.feed(response(9000)).await.unwrap();
    timed.feed(response(0)).await.unwrap();
    assert_eq!(timed.into_inner().backpressure_boundary(), usize::MAX);
}

const PUT: &str =
    "PUT / HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Length: 1000000\r\n\r\n";

#[tokio::test(start_paused = true)]
async fn an_http_body_is_held_to_the_frame_deadline() {
    for trickle in [&[][..], &[(3, "a"); 20]] {
        let script = [&[(0, PUT)], trickle].concat();
        let parts =
            Timed::new(Framed::new(peer(&script), ServerCodec::new().streaming()), deadlines());
        let parts = parts.idle_when(|codec| codec.get_ref().is_idle());
        assert_eq!(last_deadline(parts).await, ("max_frame_time", FRAME));

        let whole =
            Timed::new(Framed::new(peer(&script), ServerCodec::new().continuing()), deadlines());
        let whole = whole.idle_when(|codec| codec.get_ref().is_idle());
        assert_eq!(last_deadline(whole).await, ("max_frame_time", FRAME));
    }
}

#[tokio::test(start_paused = true)]
async fn a_steady_stream_may_take_any_time() {
    let script = [vec![(0, PUT)], vec![(3, &*"a".repeat(40_000).leak()); 25]].concat();
    let parts = Timed::new(Framed::new(peer(&script), ServerCodec::new().streaming()), deadlines());
    let parts = parts.idle_when(|codec| codec.get_ref().is_idle());
    assert_eq!(last_deadline(parts).await, ("max_idle_time", 3 * 25 + IDLE));
}

#[tokio::test(start_paused = true)]
async fn empty_lines_after_a_request_leave_the_connection_idle() {
    let post = [(0, "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\n\r\nx\r\n")];
    for more in [&[][..], &[(7, "\r\n"); 20]] {
        let framed = Framed::new(peer(&[&post, more].concat()), ServerCodec::new());
        let requests = Timed::new(framed, deadlines()).idle_when(ServerCodec::is_idle);
        assert_eq!(last_deadline(requests).await, ("max_idle_time", IDLE));
    }
}

#[tokio::test]
async fn generic_code_can_send_whatever_its_encoders_error_is() {
    async fn send<C: tokio_util::codec::Encoder<Response>>(codec: C) -> Result<(), C::Error> {
        Timed::new(Framed::new(tokio::io::sink(), codec), deadlines()).send(response(0)).await
    }
    assert!(send(ServerCodec::new()).await.is_ok());
}
