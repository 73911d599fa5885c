//! An IMAP server with one INBOX in memory, which lets anyone log in.
//!
//! ```text
//! cargo run --example imap_server -- 127.0.0.1:1143
//! curl --user ann:secret --upload-file mail.eml imap://127.0.0.1:1143/INBOX
//! curl --user ann:secret 'imap://127.0.0.1:1143/INBOX;UID=1'
//! ```

mod support {
    pub mod listener;
    pub mod metered;
}

use std::time::{Duration, UNIX_EPOCH};

use bytes::{Bytes, BytesMut};
use futures::{SinkExt, TryStreamExt};
use tokio::net::TcpStream;
use tokio::sync::{Semaphore, watch};
use tokio_util::codec::Encoder;
use wiregram::Deadlines;
use wiregram::imap::{
    Address, AppendMessage, Code, Command, CommandBody, Content, Continuation, Data, DateTime,
    Envelope, FetchAttribute, FetchItem, Flag, FromClient, Limits, ListEntry, LiteralData, Mailbox,
    Partial, Response, Section, SectionText, SequenceSet, ServerCodec, Status,
};

use support::{listener, metered};

const CAPABILITIES: [&str; 5] = ["IMAP4rev1", "LITERAL+", "IDLE", "SASL-IR", "AUTH=PLAIN"];
const MAX_CONNECTIONS: usize = 500;
const MAX_LINE: usize = 8 << 10;
const MAX_MAIL: usize = 16 << 20;
const QUOTA: usize = 64 << 20;
/// What each mail counts for besides its bytes. It covers the flags, and bounds the number of mails.
const MAIL_OVERHEAD: usize = 4096;
const MAX_FLAGS: usize = 16;
const MAX_FLAG_BYTES: usize = 128;
const MAX_FETCH_ATTRIBUTES: usize = 16;
/// How much of a mail is searched for its envelope, and how much is written at a time.
const PIECE: usize = 8 << 10;

/// The bytes of all large commands that are under way.
static BUDGET: Semaphore = Semaphore::const_new(32 << 20);

type Failure = Box<dyn std::error::Error + Send + Sync>;
/// How a command ends.
type Outcome = (Status, Option<Code<'static>>, &'static str);
const DONE: Outcome = (Status::Ok, None, "done");

#[derive(Clone)]
struct Mail {
    bytes: Bytes,
    flags: Vec<Flag<'static>>,
    arrival: Option<DateTime>,
}

/// Nothing is ever expunged, so a mail's UID is its sequence number.
#[derive(Default)]
struct Store {
    mails: Vec<Mail>,
    used: usize,
}

type Inbox = watch::Sender<Store>;

#[tokio::main]
async fn main() -> Result<(), Failure> {
    let inbox = Inbox::default();
    let serve = |socket| {
        let mut session = Session::new(socket, inbox.clone());
        async move { session.run().await.inspect_err(|error| eprintln!("{error}")) }
    };
    Ok(listener::listen("127.0.0.1:1143", MAX_CONNECTIONS, serve).await?)
}

struct Session {
    client: metered::Connection<ServerCodec>,
    inbox: Inbox,
    is_logged_in: bool,
    /// How many mails the client has been told of, once it has selected the INBOX.
    known: Option<usize>,
    is_read_only: bool,
}

impl Session {
    fn new(socket: TcpStream, inbox: Inbox) -> Self {
        let before_login = Limits::default().max_line(MAX_LINE).max_literals(MAX_LINE);
        let codec = ServerCodec::new().announcing_literals().with_limits(before_login);
        let client = metered::connection(socket, codec, &BUDGET).idle_when(ServerCodec::is_idle);
        Self { client, inbox, is_logged_in: false, known: None, is_read_only: false }
    }

    async fn send(&mut self, response: impl Into<Response<'_>>) -> Result<(), Failure> {
        Ok(self.client.send(response.into()).await?)
    }

    /// Ends a command, and gives back what it took of the budget.
    async fn answer(&mut self, response: Response<'_>) -> Result<(), Failure> {
        metered::feed_answer(&mut self.client, response).await?;
        Ok(SinkExt::<Response>::flush(&mut self.client).await?)
    }

    async fn run(&mut self) -> Result<(), Failure> {
        let capabilities = Code::Capability(CAPABILITIES.map(Into::into).into());
        self.send(Response::untagged(Status::Ok, "ready").with_code(capabilities)).await?;
        while let Some(item) = self.client.try_next().await? {
            match item {
                FromClient::Literal(_) => self.send(Response::proceed("go ahead")).await?,
                FromClient::Refusal(refusal) => {
                    let text = refusal.error().message();
                    let bad = match refusal.tag() {
                        Some(tag) => Response::tagged(tag, Status::Bad, text),
                        None => Response::untagged(Status::Bad, text),
                    };
                    self.answer(bad).await?;
                }
                FromClient::Command(frame) => {
                    let Command { tag, body } = frame.command();
                    let (status, code, text) = self.execute(&body).await?;
                    self.report_new_mail().await?;
                    self.answer(Response::Status {
                        tag: Some(tag),
                        status,
                        code,
                        text: text.into(),
                    })
                    .await?;
                    if body == CommandBody::Logout {
                        break;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    async fn execute(&mut self, command: &CommandBody<'_>) -> Result<Outcome, Failure> {
        match command {
            CommandBody::Noop => {}
            CommandBody::Capability => {
                self.send(Data::Capability(CAPABILITIES.map(Into::into).into())).await?;
            }
            CommandBody::Logout => self.send(Response::untagged(Status::Bye, "goodbye")).await?,
            CommandBody::Login { .. } => self.log_in(),
            CommandBody::Authenticate { mechanism, initial_response } => {
                if !mechanism.eq_ignore_ascii_case(b"PLAIN") {
                    return Ok((Status::No, None, "only PLAIN is supported"));
                }
                if initial_response.is_none() {
                    self.send(Response::challenge([])).await?;
                    let answer = self.client.try_next().await?;
                    if !matches!(answer, Some(FromClient::Continuation(Continuation::Sasl(_)))) {
                        return Ok((Status::Bad, None, "authentication was given up"));
                    }
                }
                self.log_in();
            }
            _ if !self.is_logged_in => return Ok((Status::Bad, None, "log in first")),
            CommandBody::List { patterns, .. } => {
                let finds = |name: &Mailbox| name.is_inbox() || **name == "*" || **name == "%";
                if patterns.iter().any(finds) {
                    self.send(Data::List(ListEntry::new(Mailbox::new("INBOX"), Some('/')))).await?;
                }
            }
            CommandBody::Select(mailbox, _) => return self.select(mailbox, false).await,
            CommandBody::Examine(mailbox, _) => return self.select(mailbox, true).await,
            CommandBody::Append(mailbox, _) if !mailbox.is_inbox() => {
                return Ok((Status::No, Some(Code::Nonexistent), "there is only the INBOX"));
            }
            CommandBody::Append(_, messages) => return Ok(self.append(messages)),
            CommandBody::Idle => return self.idle().await,
            CommandBody::Close | CommandBody::Fetch { .. } if self.known.is_none() => {
                return Ok((Status::Bad, None, "select a mailbox first"));
            }
            CommandBody::Close => self.known = None,
            CommandBody::Fetch { uid, set, attributes, .. } => {
                return self.fetch(*uid, set, attributes).await;
            }
            _ => return Ok((Status::Bad, None, "this example does not know that command")),
        }
        Ok(DONE)
    }

    fn log_in(&mut self) {
        self.is_logged_in = true;
        self.client
            .codec_mut()
            .set_limits(Limits::default().max_line(MAX_LINE).max_literals(MAX_MAIL));
        // IDLE may last for half an hour, and a large mail takes a while to arrive.
        let patient = Deadlines::default()
            .max_idle_time(Duration::from_secs(31 * 60))
            .max_frame_time(Duration::from_secs(10 * 60))
            .max_write_time(Duration::from_secs(60));
        self.client.set_deadlines(patient);
    }

    async fn select(&mut self, mailbox: &Mailbox<'_>, read_only: bool) -> Result<Outcome, Failure> {
        self.known = None;
        if !mailbox.is_inbox() {
            return Ok((Status::No, Some(Code::Nonexistent), "there is only the INBOX"));
        }
        let count = self.inbox.borrow().mails.len();
        (self.known, self.is_read_only) = (Some(count), read_only);
        let flags = vec![Flag::Seen, Flag::Answered, Flag::Flagged, Flag::Deleted, Flag::Draft];
        for data in [Data::Flags(flags), Data::Exists(count as u32), Data::Recent(0)] {
            self.send(data).await?;
        }
        for code in [Code::UidValidity(1), Code::UidNext(count as u32 + 1)] {
            self.send(Response::untagged(Status::Ok, "noted").with_code(code)).await?;
        }
        Ok((Status::Ok, Some(if read_only { Code::ReadOnly } else { Code::ReadWrite }), "selected"))
    }

    fn append(&self, messages: &[AppendMessage<'_>]) -> Outcome {
        let [AppendMessage { flags, date, content: Some(Content::Plain(text)), .. }] = messages
        else {
            return (Status::No, Some(Code::Cannot), "send one plain mail at a time");
        };
        if text.is_empty() || text.contains(&0) {
            return (Status::No, Some(Code::Cannot), "a mail is not empty, and holds no NUL");
        }
        if flags.len() > MAX_FLAGS || flags.iter().any(|flag| flag.name().len() > MAX_FLAG_BYTES) {
            return (Status::No, Some(Code::Limit), "the flags are too many or too long");
        }
        if !can_be_sent(Data::Flags(flags.clone())) {
            return (Status::No, Some(Code::Cannot), "a flag has odd characters");
        }
        let flags = flags.iter().cloned().map(Flag::into_owned).collect();
        let now = || DateTime::from_unix_timestamp(UNIX_EPOCH.elapsed().ok()?.as_secs() as i64);
        // A slice of the frame would keep all of the read buffer alive, which the quota cannot see.
        let bytes = Bytes::copy_from_slice(text);
        let mail = Mail { bytes, flags, arrival: date.or_else(now) };
        let fits = self.inbox.send_if_modified(|store| {
            let used = store.used + mail.bytes.len() + MAIL_OVERHEAD;
            if used <= QUOTA {
                store.used = used;
                store.mails.push(mail);
            }
            used <= QUOTA
        });
        if fits { DONE } else { (Status::No, Some(Code::OverQuota), "the INBOX is full") }
    }

    async fn fetch(
        &mut self,
        by_uid: bool,
        set: &SequenceSet,
        attributes: &[FetchAttribute<'_>],
    ) -> Result<Outcome, Failure> {
        if attributes.len() > MAX_FETCH_ATTRIBUTES {
            return Ok((Status::No, Some(Code::Limit), "ask for less at a time"));
        }
        if attributes.iter().any(starts_too_far) {
            return Ok((Status::No, Some(Code::Limit), "no mail is that long"));
        }
        let last = self.known.unwrap_or(0) as u32;
        let adds_uid = by_uid && !attributes.contains(&FetchAttribute::Uid);
        let marks_seen = !self.is_read_only && attributes.iter().any(sets_seen);
        for number in (1..=last).filter(|&number| set.contains(number, last)) {
            let mut mail = self.inbox.borrow().mails[number as usize - 1].clone();
            let becomes_seen = marks_seen && !mail.flags.contains(&Flag::Seen);
            mail.flags.extend(becomes_seen.then_some(Flag::Seen));
            let wanted = attributes.iter().chain(adds_uid.then_some(&FetchAttribute::Uid));
            let mut contents = Vec::new();
            let items = wanted.map(|attribute| item(&mail, number, attribute, &mut contents));
            let Some(items) = items.collect() else {
                return Ok((Status::No, Some(Code::Cannot), "this example does not parse MIME"));
            };
            // A short FETCH can have a long answer, so mail goes out in pieces.
            self.client.feed(Response::from(Data::Fetch(number, items))).await?;
            for piece in contents.iter().flat_map(|content| content.chunks(PIECE)) {
                self.client.feed(LiteralData(mail.bytes.slice_ref(piece))).await?;
            }
            if becomes_seen {
                self.inbox.send_modify(|store| store.mails[number as usize - 1].flags = mail.flags);
            }
        }
        Ok(DONE)
    }

    async fn idle(&mut self) -> Result<Outcome, Failure> {
        let mut changes = self.inbox.subscribe();
        self.send(Response::proceed("idling")).await?;
        loop {
            self.report_new_mail().await?;
            tokio::select! {
                _ = changes.changed() => {}
                item = self.client.try_next() => return Ok(match item? {
                    Some(FromClient::Continuation(Continuation::Done)) => DONE,
                    _ => (Status::Bad, None, "IDLE ends with DONE"),
                }),
            }
        }
    }

    async fn report_new_mail(&mut self) -> Result<(), Failure> {
        let count = self.inbox.borrow().mails.len();
        if self.known.is_some_and(|known| known < count) {
            self.known = Some(count);
            self.send(Data::Exists(count as u32)).await?;
        }
        Ok(())
    }
}

/// The lenient profile reads more than an encoder writes, and what is stored will be fetched.
fn can_be_sent(data: Data<'_>) -> bool {
    ServerCodec::new().encode(Response::from(data), &mut BytesMut::new()).is_ok()
}

/// A request may have 63 bits of offset, but its answer only 32.
fn starts_too_far(attribute: &FetchAttribute<'_>) -> bool {
    matches!(attribute, FetchAttribute::Section { partial: Some(range), .. }
        if range.offset > u32::MAX.into())
}

fn sets_seen(attribute: &FetchAttribute<'_>) -> bool {
    matches!(attribute, FetchAttribute::Rfc822 | FetchAttribute::Section { peek: false, .. })
}

/// `None` for what would take a MIME parser. The bytes to stream for it are added to `contents`.
fn item<'a>(
    mail: &'a Mail,
    uid: u32,
    attribute: &FetchAttribute<'a>,
    contents: &mut Vec<&'a [u8]>,
) -> Option<FetchItem<'a>> {
    let mut content = |bytes: &'a [u8]| {
        contents.push(bytes);
        Some(Content::Streamed { length: bytes.len() as u64, binary: false })
    };
    Some(match attribute {
        FetchAttribute::Uid => FetchItem::Uid(uid),
        FetchAttribute::Flags => FetchItem::Flags(mail.flags.clone()),
        FetchAttribute::InternalDate => FetchItem::InternalDate(mail.arrival?),
        FetchAttribute::Envelope => FetchItem::Envelope(envelope(&mail.bytes).into()),
        FetchAttribute::Rfc822Size => FetchItem::Rfc822Size(mail.bytes.len() as u64),
        FetchAttribute::Rfc822 => FetchItem::Rfc822(content(&mail.bytes)),
        FetchAttribute::Section { section, partial, .. } => FetchItem::Section {
            section: section.clone(),
            origin: partial.map(|range| range.offset),
            content: content(clip(piece(&mail.bytes, section)?, *partial)),
        },
        _ => return None,
    })
}

/// Good enough for fields that are not folded, and for one address in each.
fn envelope(mail: &[u8]) -> Envelope<'_> {
    let start = &mail[..mail.len().min(PIECE)];
    let lines = start.split(|&byte| byte == b'\n').filter_map(|line| str::from_utf8(line).ok());
    let header = lines.take_while(|line| !line.trim().is_empty());
    let field = |wanted: &str| {
        let mut fields = header.clone().filter_map(|line| line.split_once(':'));
        fields.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value.trim())
    };
    let address = |name| {
        let bare = field(name)?.split(['<', '>', ' ', ',']).find(|word| word.contains('@'))?;
        let (mailbox, host) = bare.split_once('@')?;
        Some(Address {
            mailbox: Some(mailbox.into()),
            host: Some(host.into()),
            ..Address::default()
        })
    };
    let mut envelope = Envelope::default();
    envelope.date = field("Date").map(Into::into);
    envelope.subject = field("Subject").map(Into::into);
    envelope.message_id = field("Message-ID").map(Into::into);
    envelope.from.extend(address("From"));
    envelope.to.extend(address("To"));
    envelope
}

fn piece<'a>(mail: &'a [u8], section: &Section<'_>) -> Option<&'a [u8]> {
    let blank_line = || mail.windows(4).position(|four| four == b"\r\n\r\n");
    let header_length = || blank_line().map_or(mail.len(), |at| at + 4);
    match (&section.part[..], &section.text) {
        ([], None) => Some(mail),
        ([], Some(SectionText::Header)) => Some(&mail[..header_length()]),
        ([], Some(SectionText::Text)) => Some(&mail[header_length()..]),
        _ => None,
    }
}

fn clip(bytes: &[u8], partial: Option<Partial>) -> &[u8] {
    let Some(Partial { offset, length }) = partial else { return bytes };
    let rest = &bytes[offset.min(bytes.len() as u64) as usize..];
    &rest[..length.min(rest.len() as u64) as usize]
}
