//! Bounds what all connections hold together. A codec's limits bound only one, and a thousand times
//! the largest message is more than a daemon has.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::BytesMut;
use futures::SinkExt;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio_util::codec::{Encoder, Framed};
use wiregram::{Deadlines, Timed};

/// The first size of each of a connection's two buffers.
const BUFFER_BYTES: usize = 4096;
/// What a connection may hold without a loan, so that small messages pass whatever others do.
const FREE_BYTES: usize = 2 * BUFFER_BYTES;

pub type Connection<C> = Timed<Framed<Metered, C>>;

/// A socket that borrows from a shared budget for the bytes of a large message.
pub struct Metered {
    pub socket: TcpStream,
    /// A permit for each byte.
    budget: &'static Semaphore,
    loan: Option<SemaphorePermit<'static>>,
    held: usize,
}

pub fn connection<C>(socket: TcpStream, codec: C, budget: &'static Semaphore) -> Connection<C> {
    let metered = Metered { socket, budget, loan: None, held: 0 };
    Timed::new(Framed::with_capacity(metered, codec, BUFFER_BYTES), Deadlines::default())
}

/// Feeds the answer to a complete message, and pays back what that message borrowed.
pub async fn feed_answer<C: Encoder<I, Error = wiregram::Error>, I>(
    connection: &mut Connection<C>,
    answer: I,
) -> Result<(), wiregram::Error> {
    connection.feed(answer).await?;
    if connection.get_ref().loan.is_some() {
        connection.flush().await?;
    }
    pay_back(connection);
    Ok(())
}

/// Pays back what a complete message borrowed. Any answer must have been flushed.
pub fn pay_back<C>(connection: &mut Connection<C>) {
    let unread = connection.read_buffer().len();
    if connection.get_ref().loan.is_some() && unread <= FREE_BYTES {
        // Buffers never shrink by themselves.
        *connection.read_buffer_mut() = connection.read_buffer()[..].into();
        connection.read_buffer_mut().reserve(BUFFER_BYTES);
        *connection.write_buffer_mut() = BytesMut::new();
        connection.get_mut().loan = None;
    }
    connection.get_mut().held = unread;
}

impl Metered {
    /// Counts bytes that are held until the next answer. It fails with `OutOfMemory` and does not
    /// wait: connections that each hold half a message would wait for one another.
    pub fn hold(&mut self, bytes: usize) -> io::Result<()> {
        self.held += bytes;
        let allowed = FREE_BYTES + self.loan.as_ref().map_or(0, SemaphorePermit::num_permits);
        if self.held > allowed {
            let lacking = (self.held - allowed).try_into().unwrap_or(u32::MAX);
            let more = self.budget.try_acquire_many(lacking).or(Err(io::ErrorKind::OutOfMemory))?;
            match &mut self.loan {
                Some(loan) => loan.merge(more),
                None => self.loan = Some(more),
            }
        }
        Ok(())
    }
}

impl AsyncRead for Metered {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        ready!(Pin::new(&mut self.socket).poll_read(cx, buffer))?;
        Poll::Ready(self.hold(buffer.filled().len() - before))
    }
}

/// It offers no vectored write, so `Framed` makes the cheaper plain system call.
impl AsyncWrite for Metered {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.socket).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(cx)
    }
}
