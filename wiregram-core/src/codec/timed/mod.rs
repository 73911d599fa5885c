//! Deadlines for slow peers, around any codec.

mod deadlines;
mod sink;
mod stopwatch;
mod watched;

use std::pin::Pin;
use std::task::{Context, Poll};
use std::{fmt, io};

use bytes::BytesMut;
use futures_core::Stream;
use tokio_util::codec::Framed;

pub use deadlines::Deadlines;
use stopwatch::{Awaited, Stopwatch};
use watched::Framing;

/// A `Framed` or a `FramedRead`, with any decoder, whose peer is held to [`Deadlines`].
///
/// ```
/// use futures::StreamExt;
/// use tokio::io::AsyncWriteExt;
/// use tokio_util::codec::FramedRead;
/// use wiregram::{Deadlines, Grammar, Timed};
///
/// # #[tokio::main(flavor = "current_thread", start_paused = true)]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let (mut peer, socket) = tokio::io::duplex(64);
/// let lines = Grammar::from_abnf("line = *VCHAR LF")?.compile("line", [])?;
/// let mut frames = Timed::new(FramedRead::new(socket, lines.codec()), Deadlines::default());
///
/// peer.write_all(b"never-finished").await?;
/// let refusal = frames.next().await.unwrap().unwrap_err();
/// assert_eq!(refusal.limit_name(), Some("max_frame_time"));
/// # Ok(())
/// # }
/// ```
///
/// A passed deadline ends the stream with an [`Error`](crate::Error) of the kind
/// [`Limit`](crate::ErrorKind::Limit), or fails the write with one.
/// If the codec has another error type, it is inside an `io::Error` of the kind `TimedOut`.
///
/// Only the peer's time counts: from a poll that finds nothing to read until more arrives. The time
/// that you take over a frame, or to come back for bytes that have arrived, does not. A frame that is
/// already buffered costs no clock read and no timer.
///
/// The `Sink` of a `Framed` is held to [`Deadlines::max_write_time`]. A write that finishes at once
/// costs no timer either.
///
/// # Panics
/// When polled outside a tokio runtime with timers.
pub struct Timed<F: Framing> {
    framed: F::Watching,
    deadlines: Deadlines,
    stopwatch: Stopwatch,
    /// Made by the first write that has to wait.
    write_stopwatch: Option<Box<Stopwatch>>,
    is_idle: Option<fn(&F::Codec) -> bool>,
    frames_this_turn: u32,
    has_expired: bool,
}

impl<F: Framing> Timed<F> {
    /// Wraps a `Framed` or a `FramedRead`. Buffered bytes and the backpressure boundary are kept.
    pub fn new(framed: F, deadlines: Deadlines) -> Self {
        Self {
            framed: framed.watch(),
            deadlines,
            stopwatch: Stopwatch::default(),
            write_stopwatch: None,
            is_idle: None,
            frames_this_turn: 0,
            has_expired: false,
        }
    }

    /// Lets the decoder say whether it is between messages, as the `is_idle` of each built-in protocol
    /// does. Without this, any byte begins a frame and any item ends it.
    ///
    /// While `is_idle` is false, a message is under way and the frame deadline runs, also from one item
    /// to the next: use it for streamed bodies and literals. While it is true and the read buffer is
    /// empty, the idle deadline runs. So dropped bytes, such as empty lines, extend neither.
    #[must_use]
    pub fn idle_when(mut self, is_idle: fn(&F::Codec) -> bool) -> Self {
        self.is_idle = Some(is_idle);
        self
    }

    /// Changes the deadlines, as after a login. Time already waited still counts.
    pub fn set_deadlines(&mut self, deadlines: Deadlines) {
        self.deadlines = deadlines;
    }

    /// Forgets the time waited so far. A stream that a deadline ended goes on, with no byte lost: use
    /// it to give an idle peer time to answer a ping.
    pub fn restart(&mut self) {
        self.stopwatch.clear();
        self.write_stopwatch = None;
        self.has_expired = false;
    }

    /// The codec.
    pub fn codec(&self) -> &F::Codec {
        &F::watched(&self.framed).codec
    }

    /// The codec, to change it between frames.
    pub fn codec_mut(&mut self) -> &mut F::Codec {
        &mut F::watched_mut(&mut self.framed).codec
    }

    /// The transport.
    pub fn get_ref(&self) -> &F::Transport {
        F::transport(&self.framed)
    }

    /// The transport. Reading or writing it goes past the buffers and the deadlines.
    pub fn get_mut(&mut self) -> &mut F::Transport {
        F::transport_mut(&mut self.framed)
    }

    /// The bytes that have been read and not yet decoded.
    pub fn read_buffer(&self) -> &BytesMut {
        F::buffer(&self.framed)
    }

    /// The same, to take some. Most decoders allow that only between frames.
    pub fn read_buffer_mut(&mut self) -> &mut BytesMut {
        F::buffer_mut(&mut self.framed)
    }

    /// The `Framed` or `FramedRead` again, with its buffers: for an upgrade or STARTTLS.
    pub fn into_inner(self) -> F {
        F::unwatch(self.framed)
    }

    fn awaited(&self) -> Awaited {
        let watched = F::watched(&self.framed);
        let is_under_way = match self.is_idle {
            Some(is_idle) => {
                !is_idle(&watched.codec) || watched.has_begun && !self.read_buffer().is_empty()
            }
            None => watched.has_begun,
        };
        if is_under_way { Awaited::RestOfFrame } else { Awaited::FirstByte }
    }

    /// The decoder has given an item, which may be only a part of a message.
    #[inline]
    fn note_item(&mut self) {
        let watched = F::watched_mut(&mut self.framed);
        let taken = std::mem::take(&mut watched.taken);
        if self.is_idle.is_none_or(|is_idle| is_idle(&watched.codec)) {
            self.stopwatch.clear();
        } else {
            self.stopwatch.stop();
            self.stopwatch.pass(taken);
        }
    }
}

impl<T, C> Timed<Framed<T, C>> {
    /// Goes on with another codec, with the same deadlines and buffers. Any [`idle_when`](Self::idle_when)
    /// has to be given again.
    pub fn map_codec<D>(self, map: impl FnOnce(C) -> D) -> Timed<Framed<T, D>> {
        let (deadlines, has_expired) = (self.deadlines, self.has_expired);
        Timed { has_expired, ..Timed::new(self.into_inner().map_codec(map), deadlines) }
    }

    /// The bytes that have been encoded and not yet written.
    pub fn write_buffer(&self) -> &BytesMut {
        self.framed.write_buffer()
    }

    /// The same, to add bytes that the encoder does not make.
    pub fn write_buffer_mut(&mut self) -> &mut BytesMut {
        self.framed.write_buffer_mut()
    }
}

impl<F, I, E> Timed<F>
where
    F: Framing<Watching: Stream<Item = Result<I, E>> + Unpin>,
    E: From<io::Error>,
{
    /// The transport had nothing to give.
    fn poll_wait(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<I, E>>> {
        self.frames_this_turn = 0;
        self.stopwatch.stop();
        if let Awaited::RestOfFrame = self.awaited() {
            // Polls again to leave the transport a waker that notes when the next bytes arrive.
            let doorbell = self.stopwatch.doorbell(cx.waker());
            let polled = Pin::new(&mut self.framed).poll_next(&mut Context::from_waker(&doorbell));
            if polled.is_ready() {
                self.note_item();
                return polled;
            }
        }
        let awaited = self.awaited();
        let is_idle = matches!(awaited, Awaited::FirstByte);
        let allowed = if is_idle { self.deadlines.idle } else { self.deadlines.frame };
        self.stopwatch.poll_wait(cx, awaited, allowed).map(|timeout| {
            self.has_expired = true;
            Some(Err(timeout.into()))
        })
    }
}

impl<F, I, E> Stream for Timed<F>
where
    F: Framing<Watching: Stream<Item = Result<I, E>> + Unpin>,
    E: From<io::Error>,
{
    type Item = Result<I, E>;

    #[inline]
    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let this = Pin::into_inner(self);
        if this.has_expired {
            return Poll::Ready(None);
        }
        if this.frames_this_turn >= this.deadlines.frames_per_turn {
            this.frames_this_turn = 0;
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        let polled = Pin::new(&mut this.framed).poll_next(cx);
        if polled.is_pending() {
            return this.poll_wait(cx);
        }
        this.frames_this_turn += 1;
        this.note_item();
        polled
    }
}

impl<F: Framing<Watching: fmt::Debug>> fmt::Debug for Timed<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Timed")
            .field("framed", &self.framed)
            .field("deadlines", &self.deadlines)
            .finish_non_exhaustive()
    }
}
