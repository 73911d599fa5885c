//! The typed messages: what the decoders read and the encoders take.

#[macro_use]
mod keywords;

mod body;
mod code;
mod command;
mod date;
mod fetch;
mod flag;
mod mailbox;
mod response;
mod search;
mod sequence;
mod text;
mod value;

pub use body::{Address, Body, BodyKind, Disposition, Envelope, Part};
pub use code::Code;
pub use command::{
    AppendMessage, Command, CommandBody, Continuation, ListOption, Modifier, Qresync, StoreAction,
    StoreData,
};
pub use date::{Date, DateTime};
pub use fetch::{FetchAttribute, FetchItem, Partial, Section, SectionText};
pub use flag::Flag;
pub use mailbox::{ListEntry, Mailbox, Namespace, StatusAttribute, StatusItem};
pub use response::{Data, Esearch, Response, Status};
pub use search::{DateTest, ModSeqEntry, SearchField, SearchKey};
pub use sequence::{SeqNumber, Sequence, SequenceSet};
pub use text::{Content, Secret, Text};
pub use value::{Extension, Value};

pub(super) use date::MONTHS;
