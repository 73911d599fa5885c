//! An IMAP server with one INBOX in memory, which lets anyone log in.
//!
//! ```text
//! cargo run --example imap_server -- 127.0.0.1:1143
//! curl --user ann:secret --upload-file mail.eml imap://127.0.0.1:1143/INBOX
//! curl --user ann:secret 'imap://127.0.0.1:1143/INBOX;UID=1'
//! ```

use std::time::{Duration, UNIX_EPOCH};

use bytes::{Bytes, BytesMut};
use futures::{SinkExt, TryStreamExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tokio_util::codec::{Encoder, Framed};
use wiregram::imap::{
    Address, AppendMessage, Code, Command, CommandBody, CommandFrame, Content, Continuation, Data,
    DateTime, Envelope, FetchAttribute, FetchItem, Flag, FromClient, Limits, ListEntry, Mailbox,
    Partial, Response, Section, SectionText, SequenceSet, ServerCodec, Status,
};
use wiregram::{Deadlines, Timed};

const CAPABILITIES: [&str; 5] = ["IMAP4rev1", "LITERAL+", "IDLE", "SASL-IR", "AUTH=PLAIN"];
const QUOTA: usize = 256 << 20;
const SEND_TIME: Duration = Duration::from_secs(60);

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
type Inbox = watch::Sender<Vec<Mail>>;

#[tokio::main]
async fn main() -> Result<(), Failure> {
    let address = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:1143".to_owned());
    let listener = TcpListener::bind(address).await?;
    println!("listening on {}", listener.local_addr()?);
    let inbox = Inbox::default();
    loop {
        let Ok((socket, peer)) = listener.accept().await else {
            // Most likely out of file descriptors, which takes time to mend.
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        let mut session = Session::new(socket, inbox.clone());
        tokio::spawn(async move {
            if let Err(error) = session.run().await {
                eprintln!("{peer}: {error}");
            }
        });
    }
}

struct Session {
    client: Timed<Framed<TcpStream, ServerCodec>>,
    inbox: Inbox,
    is_logged_in: bool,
    /// How many mails the client has been told of, once it has selected the INBOX.
    known: Option<usize>,
    is_read_only: bool,
}

impl Session {
    fn new(socket: TcpStream, inbox: Inbox) -> Self {
        socket.set_nodelay(true).ok();
        let before_login = Limits::default().max_line(16 << 10).max_literals(16 << 10);
        let codec = ServerCodec::new().announcing_literals().with_limits(before_login);
        let client = Timed::new(Framed::new(socket, codec), Deadlines::default())
            .idle_when(ServerCodec::is_idle);
        Self { client, inbox, is_logged_in: false, known: None, is_read_only: false }
    }

    async fn send(&mut self, response: impl Into<Response<'_>>) -> Result<(), Failure> {
        Ok(timeout(SEND_TIME, self.client.send(response.into())).await??)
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
                    self.send(bad).await?;
                }
                FromClient::Command(frame) => {
                    let Command { tag, body } = frame.command();
                    let (status, code, text) = self.execute(&body, &frame).await?;
                    self.report_new_mail().await?;
                    self.send(Response::Status { tag: Some(tag), status, code, text: text.into() })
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

    async fn execute(
        &mut self,
        command: &CommandBody<'_>,
        frame: &CommandFrame,
    ) -> Result<Outcome, Failure> {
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
            CommandBody::Append(_, messages) => return Ok(self.append(messages, frame)),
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
        self.client.codec_mut().set_limits(Limits::default());
        // IDLE may last for half an hour, and a large mail takes a while to arrive.
        let patient = Deadlines::default()
            .max_idle_time(Duration::from_secs(31 * 60))
            .max_frame_time(Duration::from_secs(10 * 60));
        self.client.set_deadlines(patient);
    }

    async fn select(&mut self, mailbox: &Mailbox<'_>, read_only: bool) -> Result<Outcome, Failure> {
        self.known = None;
        if !mailbox.is_inbox() {
            return Ok((Status::No, Some(Code::Nonexistent), "there is only the INBOX"));
        }
        let count = self.inbox.borrow().len();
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

    fn append(&self, messages: &[AppendMessage<'_>], frame: &CommandFrame) -> Outcome {
        let [AppendMessage { flags, date, content: Some(Content::Plain(text)), .. }] = messages
        else {
            return (Status::No, Some(Code::Cannot), "send one plain mail at a time");
        };
        if text.is_empty() || text.contains(&0) {
            return (Status::No, Some(Code::Cannot), "a mail is not empty, and holds no NUL");
        }
        if !can_be_sent(Data::Flags(flags.clone())) {
            return (Status::No, Some(Code::Cannot), "a flag has odd characters");
        }
        let flags = flags.iter().cloned().map(Flag::into_owned).collect();
        let now = || DateTime::from_unix_timestamp(UNIX_EPOCH.elapsed().ok()?.as_secs() as i64);
        let mail = Mail { bytes: frame.bytes().slice_ref(text), flags, arrival: date.or_else(now) };
        let fits = self.inbox.send_if_modified(|mails| {
            // Counting a little for each bounds their number too.
            let used: usize = mails.iter().chain([&mail]).map(|mail| mail.bytes.len() + 4096).sum();
            (used <= QUOTA).then(|| mails.push(mail)).is_some()
        });
        if fits { DONE } else { (Status::No, Some(Code::OverQuota), "the INBOX is full") }
    }

    async fn fetch(
        &mut self,
        by_uid: bool,
        set: &SequenceSet,
        attributes: &[FetchAttribute<'_>],
    ) -> Result<Outcome, Failure> {
        if attributes.iter().any(starts_too_far) {
            return Ok((Status::No, Some(Code::Limit), "no mail is that long"));
        }
        let last = self.known.unwrap_or(0) as u32;
        let adds_uid = by_uid && !attributes.contains(&FetchAttribute::Uid);
        let marks_seen = !self.is_read_only && attributes.iter().any(sets_seen);
        for number in (1..=last).filter(|&number| set.contains(number, last)) {
            let mut mail = self.inbox.borrow()[number as usize - 1].clone();
            let becomes_seen = marks_seen && !mail.flags.contains(&Flag::Seen);
            mail.flags.extend(becomes_seen.then_some(Flag::Seen));
            let wanted = attributes.iter().chain(adds_uid.then_some(&FetchAttribute::Uid));
            let Some(items) = wanted.map(|attribute| item(&mail, number, attribute)).collect()
            else {
                return Ok((Status::No, Some(Code::Cannot), "this example does not parse MIME"));
            };
            self.send(Data::Fetch(number, items)).await?;
            if becomes_seen {
                self.inbox.send_modify(|mails| mails[number as usize - 1].flags = mail.flags);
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
        let count = self.inbox.borrow().len();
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

/// `None` for what would take a MIME parser.
fn item<'a>(mail: &'a Mail, uid: u32, attribute: &FetchAttribute<'a>) -> Option<FetchItem<'a>> {
    let content = |bytes: &'a [u8]| Some(Content::Plain(bytes.into()));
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
    let lines = mail.split(|&byte| byte == b'\n').filter_map(|line| str::from_utf8(line).ok());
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
