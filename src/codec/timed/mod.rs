//! Deadlines for slow peers, around any codec.

mod deadlines;
mod stopwatch;
mod watched;

use std::any::Any;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;
use std::{fmt, io};

use bytes::BytesMut;
use futures_core::Stream;
use futures_sink::Sink;
use tokio_util::codec::Framed;

use crate::parser::Error;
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
/// A passed deadline ends the stream with an [`Error`] of the kind [`Limit`](crate::ErrorKind::Limit).
/// If the decoder has another error type, it is inside an `io::Error` of the kind `TimedOut`.
///
/// Only the peer's time counts: from a poll that finds nothing to read until more arrives. The time
/// that you take over a frame, or to come back for bytes that have arrived, does not. A frame that is
/// already buffered costs no clock read and no timer.
///
/// Writing is passed through as it is. Put a timeout on a send if the peer may stop reading.
///
/// # Panics
/// When polled outside a tokio runtime with timers.
pub struct Timed<F: Framing> {
    framed: F::Watching,
    deadlines: Deadlines,
    stopwatch: Stopwatch,
    is_idle: fn(&F::Codec) -> bool,
    frames_this_turn: u32,
    has_expired: bool,
}

impl<F: Framing> Timed<F> {
    /// Wraps a `Framed` or a `FramedRead`. Buffered bytes are kept.
    pub fn new(framed: F, deadlines: Deadlines) -> Self {
        Self {
            framed: framed.watch(),
            deadlines,
            stopwatch: Stopwatch::default(),
            is_idle: |_| false,
            frames_this_turn: 0,
            has_expired: false,
        }
    }

    /// For a decoder that drops bytes between frames, such as empty lines. Any byte is taken to begin
    /// a frame, unless the read buffer is empty again and `is_idle` says that none is under way.
    /// Dropped bytes extend neither deadline.
    #[must_use]
    pub fn idle_when(mut self, is_idle: fn(&F::Codec) -> bool) -> Self {
        self.is_idle = is_idle;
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

    /// The transport. Reading or writing it goes past the buffers.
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
        if watched.has_begun && !(self.read_buffer().is_empty() && (self.is_idle)(&watched.codec)) {
            Awaited::RestOfFrame
        } else {
            Awaited::FirstByte
        }
    }
}

impl<T, C> Timed<Framed<T, C>> {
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
    E: From<io::Error> + 'static,
{
    /// The transport had nothing to give.
    fn poll_wait(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<I, E>>> {
        self.frames_this_turn = 0;
        let arrival = self.stopwatch.take_arrival();
        if let Awaited::RestOfFrame = self.awaited() {
            // Polls again to leave the transport a waker that notes when the next bytes arrive.
            let doorbell = self.stopwatch.doorbell(cx.waker());
            let polled = Pin::new(&mut self.framed).poll_next(&mut Context::from_waker(&doorbell));
            if polled.is_ready() {
                self.stopwatch.clear();
                return polled;
            }
        }
        let awaited = self.awaited();
        let allowed = match awaited {
            Awaited::FirstByte => self.deadlines.idle,
            Awaited::RestOfFrame => self.deadlines.frame,
        };
        self.stopwatch.poll_wait(cx, arrival, awaited, allowed).map(|()| {
            self.has_expired = true;
            Some(Err(timeout(awaited, allowed)))
        })
    }
}

#[cold]
fn timeout<E: From<io::Error> + 'static>(awaited: Awaited, allowed: Duration) -> E {
    let (name, message) = match awaited {
        Awaited::FirstByte => ("max_idle_time", format!("no frame began within {allowed:?}")),
        Awaited::RestOfFrame => ("max_frame_time", format!("the frame took more than {allowed:?}")),
    };
    tracing::debug!(limit = name, "deadline");
    let error = Error::limit(name, 0, message);
    // All that `Decoder` promises of its error type is that it can hold an `io::Error`.
    match (Box::new(error.clone()) as Box<dyn Any>).downcast() {
        Ok(ours) => *ours,
        Err(_) => io::Error::new(io::ErrorKind::TimedOut, error).into(),
    }
}

impl<F, I, E> Stream for Timed<F>
where
    F: Framing<Watching: Stream<Item = Result<I, E>> + Unpin>,
    E: From<io::Error> + 'static,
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
        this.stopwatch.clear();
        polled
    }
}

impl<F: Framing<Watching: Sink<I> + Unpin>, I> Sink<I> for Timed<F> {
    type Error = <F::Watching as Sink<I>>::Error;

    fn poll_ready(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Pin::new(&mut self.framed).poll_ready(cx)
    }

    fn start_send(mut self: Pin<&mut Self>, item: I) -> Result<(), Self::Error> {
        Pin::new(&mut self.framed).start_send(item)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Pin::new(&mut self.framed).poll_flush(cx)
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Pin::new(&mut self.framed).poll_close(cx)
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
