//! An MQTT 3.1.1 broker for QoS 0. It keeps no session, will or retained message, and asks for no password.
//!
//! Usage: `mqtt_broker [ADDRESS]`, by default `127.0.0.1:1883`.

#[path = "../support/listener.rs"]
mod listener;
mod messages;

use std::collections::HashSet;
use std::time::Duration;

use futures::{SinkExt, TryStreamExt};
use tokio::net::TcpStream;
use tokio::sync::broadcast::Sender;
use tokio_util::codec::Framed;
use wiregram::{Deadlines, Error, Limits, Message, Timed};

use messages::Packet;

const MAX_FILTERS: usize = 32;
const MAX_FILTER_BYTES: usize = 1024;
/// A subscriber that falls further behind loses messages, as QoS 0 allows.
const BACKLOG: usize = 1024;

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let everyone = Sender::new(BACKLOG);
    listener::listen("127.0.0.1:1883", 1000, |socket| serve(socket, everyone.clone())).await
}

async fn serve(socket: TcpStream, everyone: Sender<Packet>) -> Result<(), Error> {
    let codec = Packet::codec().with_limits(Limits::default().max_frame(64 << 10));
    let mut client = Timed::new(Framed::new(socket, codec), Deadlines::default());
    let Some(Packet::Connect(connect)) = client.try_next().await? else { return Ok(()) };
    client.send(Packet::Connack { session_present: false, return_code: 0 }).await?;
    if connect.keep_alive > 0 {
        let patience = Duration::from_millis(1500) * connect.keep_alive.into();
        client.set_deadlines(Deadlines::default().max_idle_time(patience));
    }
    let (mut published, mut filters) = (everyone.subscribe(), HashSet::new());
    loop {
        let answer = tokio::select! {
            packet = client.try_next() => match packet? {
                Some(Packet::Publish { qos: 0, topic, payload, .. }) => {
                    let (duplicate, qos, retain, packet_id) = (false, 0, false, None);
                    everyone.send(Packet::Publish { duplicate, qos, retain, topic, packet_id, payload }).ok();
                    continue;
                }
                Some(Packet::Subscribe { packet_id, subscription }) => {
                    let granted = subscription.iter().map(|wish| {
                        let fits = filters.len() < MAX_FILTERS && wish.filter.len() <= MAX_FILTER_BYTES;
                        // A copy, or each filter would keep a read buffer alive.
                        fits.then(|| filters.insert(wish.filter.to_string())).map_or(0x80, |_| 0)
                    });
                    Packet::Suback { packet_id, granted: granted.collect() }
                }
                Some(Packet::Unsubscribe { packet_id, filter }) => {
                    filter.iter().for_each(|unwanted| _ = filters.remove(&**unwanted));
                    Packet::Unsuback { packet_id }
                }
                Some(Packet::Pingreq) => Packet::Pingresp,
                _ => return Ok(()),
            },
            packet = published.recv() => match packet {
                Ok(ref publish @ Packet::Publish { ref topic, .. })
                    if filters.iter().any(|filter| covers(filter, topic)) => publish.clone(),
                _ => continue,
            },
        };
        client.send(answer).await?;
    }
}

fn covers(filter: &str, topic: &str) -> bool {
    if topic.starts_with('$') && !filter.starts_with('$') {
        return false;
    }
    let mut levels = topic.split('/');
    let agrees =
        |wanted| wanted == "#" || levels.next().is_some_and(|it| wanted == "+" || wanted == it);
    filter.split('/').all(agrees) && (filter.ends_with('#') || levels.next().is_none())
}
