//! A small IRC server: registration, channels, messages and pings.
//!
//! Usage: `irc_server [ADDRESS]`, by default `127.0.0.1:6667`.

mod support {
    pub mod listener;
}

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::{SinkExt, StreamExt};
use tokio::net::TcpStream;
use tokio::sync::{Semaphore, SemaphorePermit, mpsc};
use tokio_util::codec::{Framed, FramedRead};
use wiregram::irc::{Codec, Limits, Message, MessageBuilder};
use wiregram::{Deadlines, Error, Grammar, Language, Timed};

const SERVER: &str = "irc.localhost";
const MAX_CONNECTIONS: usize = 1000;
const MAX_CHANNELS: usize = 50;
/// A client that falls this many messages behind is dropped, so that it holds up nobody.
const MAILBOX: usize = 4096;
const BATCH: usize = 64;

/// The messages that all clients together may be behind, beyond one batch each.
static BACKLOG: Semaphore = Semaphore::const_new(64 << 10);

const NAMES: &str = r##"
    nickname = ( ALPHA / special ) *29( ALPHA / DIGIT / special / "-" )
    username = 1*30<any VCHAR except "@" and "!">
    channel  = ( "#" / "&" ) 1*49( %x21-2B / %x2D-39 / %x3B-FF )
    special  = %x5B-60 / %x7B-7D
"##;
const NICKNAME: usize = 0;
const USERNAME: usize = 1;
const CHANNEL: usize = 2;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar = Grammar::from_abnf(NAMES)?;
    let names = Language::builder(&grammar).start("nickname").start("username").start("channel");
    let hub = Hub { names: names.build()?, users: HashMap::new(), channels: HashMap::new() };
    let hub = Arc::new(Mutex::new(hub));

    let serve = |socket| serve(socket, hub.clone());
    Ok(support::listener::listen("127.0.0.1:6667", MAX_CONNECTIONS, serve).await?)
}

async fn serve(mut socket: TcpStream, hub: Arc<Mutex<Hub>>) {
    let Ok(peer) = socket.peer_addr() else { return };
    let (reader, writer) = socket.split();
    let codec = Codec::new().with_limits(Limits::default().max_tags(4096).max_untagged(512));
    let deadlines = Deadlines::default().max_idle_time(Duration::from_secs(120));
    let mut lines = Timed::new(FramedRead::new(reader, codec), deadlines).idle_when(Codec::is_idle);
    // Relayed lines grow by their source, so they are not held to what a client may send.
    let mut sink = Timed::new(Framed::new(writer, Codec::new()), deadlines);
    let (sender, mut mailbox) = mpsc::channel(MAILBOX);
    let mut client =
        Client::new(peer.ip().to_string(), Outbox { sender, has_overflowed: Arc::default() });
    let (mut batch, mut was_pinged) = (Vec::new(), false);

    let reason = loop {
        tokio::select! {
            biased;
            _ = mailbox.recv_many(&mut batch, BATCH) => {
                let has_overflowed = client.outbox.has_overflowed.load(Ordering::Relaxed);
                if has_overflowed || !deliver(&mut sink, &mut batch).await {
                    break "Not reading".to_owned();
                }
            }
            line = lines.next() => match line {
                Some(Ok(Ok(message))) if message.is("QUIT") => {
                    break format!("Quit: {}", message.param_text(0).unwrap_or_default());
                }
                Some(Ok(Ok(message))) => {
                    was_pinged = false;
                    client.handle(&message, &mut hub.lock().unwrap());
                }
                Some(Ok(Err(refusal))) => {
                    let numeric = refusal.status().unwrap_or(400).to_string();
                    client.reply(&numeric, &[], &refusal.message());
                }
                Some(Err(error)) if is_idle(&error) && !was_pinged => {
                    client.send(Message::builder("PING").trailing(SERVER));
                    was_pinged = true;
                    lines.restart();
                }
                Some(Err(error)) => break error.message(),
                None => break "Connection closed".to_owned(),
            }
        }
    };
    client.leave(&reason, &mut hub.lock().unwrap());
    batch.extend(std::iter::from_fn(|| mailbox.try_recv().ok()));
    batch.extend(Message::builder("ERROR").trailing(reason).build().map(|it| (it, None)));
    deliver(&mut sink, &mut batch).await;
}

fn is_idle(error: &Error) -> bool {
    error.limit_name() == Some("max_idle_time")
}

/// Whether the client took the whole batch in time.
async fn deliver(sink: &mut (impl SinkExt<Message> + Unpin), batch: &mut Vec<Queued>) -> bool {
    for (message, _share) in batch.drain(..) {
        if sink.feed(message).await.is_err() {
            return false;
        }
    }
    sink.flush().await.is_ok()
}

/// A message, with its share of the backlog.
type Queued = (Message, Option<SemaphorePermit<'static>>);

#[derive(Clone)]
struct Outbox {
    sender: mpsc::Sender<Queued>,
    /// Makes the client's own task hang up.
    has_overflowed: Arc<AtomicBool>,
}

impl Outbox {
    fn push(&self, message: Message) {
        let is_behind = MAILBOX - self.sender.capacity() >= BATCH;
        let share = is_behind.then(|| BACKLOG.try_acquire()).transpose();
        if !share.is_ok_and(|share| self.sender.try_send((message, share)).is_ok()) {
            self.has_overflowed.store(true, Ordering::Relaxed);
        }
    }
}

/// A nickname or a channel's name, in lower case.
type Key = Vec<u8>;

struct Hub {
    names: Language,
    users: HashMap<Key, User>,
    channels: HashMap<Key, BTreeSet<Key>>,
}

struct User {
    nick: String,
    outbox: Outbox,
}

impl Hub {
    fn is_valid(&self, rule: usize, name: &[u8]) -> bool {
        self.names.scan_exact(rule, name).is_ok()
    }

    fn members(&self, channel: &Key) -> impl Iterator<Item = &Key> {
        self.channels.get(channel).into_iter().flatten()
    }

    fn send<'k>(&self, to: impl IntoIterator<Item = &'k Key>, message: MessageBuilder) {
        let Ok(message) = message.build() else { return };
        for user in to.into_iter().filter_map(|key| self.users.get(key)) {
            user.outbox.push(message.clone());
        }
    }

    fn remove_member(&mut self, channel: &Key, user: &Key) {
        if self.channels.get_mut(channel).is_some_and(|it| it.remove(user) && it.is_empty()) {
            self.channels.remove(channel);
        }
    }
}

struct Client {
    nick: Option<String>,
    user: Option<String>,
    host: String,
    channels: BTreeSet<Key>,
    outbox: Outbox,
}

impl Client {
    fn new(host: String, outbox: Outbox) -> Self {
        Self { nick: None, user: None, host, channels: BTreeSet::new(), outbox }
    }

    fn handle(&mut self, message: &Message, hub: &mut Hub) {
        let command = message.command().to_ascii_uppercase();
        let params: Vec<&[u8]> = message.params().collect();
        let each = |list| <[u8]>::split(list, |&byte| byte == b',');
        match (command.as_str(), &params[..]) {
            ("PING", [token, ..]) => {
                self.send(Message::builder("PONG").source(SERVER).param(SERVER).trailing(token));
            }
            ("PONG", _) => {}
            ("NICK", [nick, ..]) => self.rename(nick, hub),
            ("NICK", []) => self.reply("431", &[], "No nickname given"),
            ("USER", _) if self.is_registered() => self.reply("462", &[], "Already registered"),
            ("USER", [user, _, _, _, ..]) if hub.is_valid(USERNAME, user) => {
                self.user = Some(String::from_utf8_lossy(user).into());
                self.welcome();
            }
            ("JOIN" | "PART" | "PRIVMSG", _) if !self.is_registered() => {
                self.reply("451", &[], "Register first");
            }
            ("JOIN", [channels, ..]) => each(channels).for_each(|name| self.join(name, hub)),
            ("PART", [channels, ..]) => each(channels).for_each(|name| self.part(name, hub)),
            ("PRIVMSG", [targets, text, ..]) => {
                each(targets).take(4).for_each(|target| self.say(target, text, hub));
            }
            ("PING" | "USER" | "JOIN" | "PART" | "PRIVMSG", _) => {
                self.reply("461", &[command.as_bytes()], "Missing or bad parameters");
            }
            _ => self.reply("421", &[command.as_bytes()], "Unknown command"),
        }
    }

    fn is_registered(&self) -> bool {
        self.nick.is_some() && self.user.is_some()
    }

    fn nick(&self) -> &str {
        self.nick.as_deref().unwrap_or("*")
    }

    fn key(&self) -> Key {
        self.nick().to_ascii_lowercase().into()
    }

    /// Begins a message from this client to others.
    fn relay(&self, command: &str) -> MessageBuilder {
        let user = self.user.as_deref().unwrap_or("*");
        Message::builder(command).source(format!("{}!{user}@{}", self.nick(), self.host))
    }

    fn send(&self, message: MessageBuilder) {
        if let Ok(message) = message.build() {
            self.outbox.push(message);
        }
    }

    fn reply(&self, numeric: &str, params: &[&[u8]], text: &str) {
        let begin = || Message::builder(numeric).source(SERVER).param(self.nick());
        // A name that the client gave may not fit in a middle parameter.
        let reply = begin().params(params).trailing(text).build();
        if let Ok(reply) = reply.or_else(|_| begin().param("*").trailing(text).build()) {
            self.outbox.push(reply);
        }
    }

    fn welcome(&self) {
        if self.is_registered() {
            self.reply("001", &[], &format!("Welcome, {}", self.nick()));
            self.reply("422", &[], "There is no message of the day");
        }
    }

    /// All who share a channel with this client, once each.
    fn neighbours<'h>(&self, hub: &'h Hub) -> BTreeSet<&'h Key> {
        let mut all = BTreeSet::new();
        self.channels.iter().for_each(|channel| all.extend(hub.members(channel)));
        all.remove(&self.key());
        all
    }

    fn rename(&mut self, nick: &[u8], hub: &mut Hub) {
        let (old, new, was_registered) =
            (self.key(), nick.to_ascii_lowercase(), self.is_registered());
        if !hub.is_valid(NICKNAME, nick) {
            return self.reply("432", &[nick], "Not a nickname");
        }
        if new != old && hub.users.contains_key(&new) {
            return self.reply("433", &[nick], "Nickname is in use");
        }
        if was_registered {
            hub.send(
                self.neighbours(hub).into_iter().chain([&old]),
                self.relay("NICK").trailing(nick),
            );
        }
        for channel in &self.channels {
            hub.remove_member(channel, &old);
            hub.channels.entry(channel.clone()).or_default().insert(new.clone());
        }
        let nick = self.nick.insert(String::from_utf8_lossy(nick).into()).clone();
        hub.users.remove(&old);
        hub.users.insert(new, User { nick, outbox: self.outbox.clone() });
        if !was_registered {
            self.welcome();
        }
    }

    fn join(&mut self, name: &[u8], hub: &mut Hub) {
        let channel = name.to_ascii_lowercase();
        if !hub.is_valid(CHANNEL, name) {
            return self.reply("403", &[name], "No such channel");
        }
        if self.channels.len() >= MAX_CHANNELS {
            return self.reply("405", &[name], "Too many channels");
        }
        if !self.channels.insert(channel.clone()) {
            return;
        }
        hub.channels.entry(channel.clone()).or_default().insert(self.key());
        hub.send(hub.members(&channel), self.relay("JOIN").param(name));
        let nicks: Vec<_> = hub.members(&channel).map(|key| &*hub.users[key].nick).collect();
        for some in nicks.chunks(12) {
            self.reply("353", &[b"=", name], &some.join(" "));
        }
        self.reply("366", &[name], "End of names");
    }

    fn part(&mut self, name: &[u8], hub: &mut Hub) {
        let channel = name.to_ascii_lowercase();
        if !self.channels.remove(&channel) {
            return self.reply("442", &[name], "Not on that channel");
        }
        hub.send(hub.members(&channel), self.relay("PART").param(name));
        hub.remove_member(&channel, &self.key());
    }

    fn say(&self, target: &[u8], text: &[u8], hub: &Hub) {
        let (key, own) = (target.to_ascii_lowercase(), self.key());
        let message = self.relay("PRIVMSG").param(target).trailing(text);
        if self.channels.contains(&key) {
            hub.send(hub.members(&key).filter(|member| **member != own), message);
        } else if hub.channels.contains_key(&key) {
            self.reply("404", &[target], "Join the channel first");
        } else if hub.users.contains_key(&key) {
            hub.send([&key], message);
        } else {
            self.reply("401", &[target], "No such nick or channel");
        }
    }

    fn leave(&self, reason: &str, hub: &mut Hub) {
        hub.send(self.neighbours(hub), self.relay("QUIT").trailing(reason));
        self.channels.iter().for_each(|channel| hub.remove_member(channel, &self.key()));
        hub.users.remove(&self.key());
    }
}
