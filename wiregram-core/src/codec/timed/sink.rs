//! The writing half of [`Timed`].

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_sink::Sink;
use tokio::io::AsyncWrite;
use tokio_util::codec::{Encoder, Framed, FramedRead};

use super::Timed;
use super::stopwatch::Awaited;
use super::watched::Watched;

impl<T: Unpin, C> Timed<Framed<T, C>> {
    /// Polls `write`, which empties the write buffer, under the deadline.
    #[inline]
    fn poll_write<E: From<io::Error>>(
        &mut self,
        cx: &mut Context<'_>,
        write: impl Fn(Pin<&mut Framed<T, Watched<C>>>, &mut Context<'_>) -> Poll<Result<(), E>>,
    ) -> Poll<Result<(), E>> {
        let unwritten = self.write_buffer().len();
        let mut polled = write(Pin::new(&mut self.framed), cx);
        if polled.is_pending() {
            let stopwatch = self.write_stopwatch.get_or_insert_default();
            stopwatch.stop();
            // Polls again to leave the transport a waker that notes when there is room.
            let doorbell = stopwatch.doorbell(cx.waker());
            polled = write(Pin::new(&mut self.framed), &mut Context::from_waker(&doorbell));
            if polled.is_pending() {
                stopwatch.pass(unwritten - self.framed.write_buffer().len());
                let timeout =
                    ready!(stopwatch.poll_wait(cx, Awaited::RoomToWrite, self.deadlines.write));
                return Poll::Ready(Err(timeout.into()));
            }
        }
        if let Some(stopwatch) = &mut self.write_stopwatch {
            stopwatch.clear();
        }
        polled
    }
}

impl<T: AsyncWrite + Unpin, C: Encoder<I>, I> Sink<I> for Timed<Framed<T, C>> {
    type Error = C::Error;

    fn poll_ready(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), C::Error>> {
        // Room in the buffer is no progress of the peer's.
        if self.write_buffer().len() < self.framed.backpressure_boundary() {
            return Poll::Ready(Ok(()));
        }
        self.poll_flush(cx)
    }

    fn start_send(mut self: Pin<&mut Self>, item: I) -> Result<(), C::Error> {
        Pin::new(&mut self.framed).start_send(item)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), C::Error>> {
        self.poll_write(cx, |framed, cx| framed.poll_flush(cx))
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), C::Error>> {
        self.poll_write(cx, |framed, cx| framed.poll_close(cx))
    }
}

/// A transport that is a `Sink` itself has no deadline: its error type may have no room for one.
impl<T: Sink<I> + Unpin, D, I> Sink<I> for Timed<FramedRead<T, D>> {
    type Error = T::Error;

    fn poll_ready(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), T::Error>> {
        Pin::new(self.framed.get_mut()).poll_ready(cx)
    }

    fn start_send(mut self: Pin<&mut Self>, item: I) -> Result<(), T::Error> {
        Pin::new(self.framed.get_mut()).start_send(item)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), T::Error>> {
        Pin::new(self.framed.get_mut()).poll_flush(cx)
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), T::Error>> {
        Pin::new(self.framed.get_mut()).poll_close(cx)
    }
}
