//! Accepts a bounded number of connections. The others wait in the kernel's backlog.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpSocket, TcpStream, lookup_host};
use tokio::sync::Semaphore;

/// Listens on the program's argument, or else on `usual_address`, and gives each connection a task.
pub async fn listen<F: Future<Output: Send> + Send + 'static>(
    usual_address: &str,
    max_connections: usize,
    serve: impl Fn(TcpStream) -> F,
) -> io::Result<()> {
    let address = std::env::args().nth(1).unwrap_or(usual_address.into());
    let address = lookup_host(address).await?.next().ok_or(io::ErrorKind::AddrNotAvailable)?;
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    let listener = socket.listen(4096)?;
    println!("listening on {}", listener.local_addr()?);

    let seats = Arc::new(Semaphore::new(max_connections));
    while let Ok(seat) = seats.clone().acquire_owned().await {
        match listener.accept().await {
            Ok((socket, _)) => {
                socket.set_nodelay(true).ok();
                // Boxed, or the task would have room for it twice.
                let session = Box::pin(serve(socket));
                tokio::spawn(async move {
                    session.await;
                    drop(seat);
                });
            }
            // Most likely out of file descriptors, until some connection closes.
            Err(error) => {
                tracing::error!(%error, "cannot accept");
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
    Ok(())
}
