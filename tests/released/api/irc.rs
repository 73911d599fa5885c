//! `wiregram::irc`.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::FusedIterator;
use std::str::FromStr;

use bytes::Bytes;
use tokio_util::codec::{Decoder, Encoder};
use wiregram::irc::{Codec, Limits, Message, MessageBuilder, Params, Source, Tags};
use wiregram::{Error, Profile};

use super::Auto;

functions! {
    Codec::new() -> Codec;
    Codec::with_profile(this: Codec, profile: Profile) -> Codec;
    Codec::with_limits(this: Codec, limits: Limits) -> Codec;
    Codec::set_limits(this: &mut Codec, limits: Limits);
    Codec::is_idle(this: &Codec) -> bool;
    Limits::max_line(this: Limits, bytes: usize) -> Limits;
    Limits::max_tags(this: Limits, bytes: usize) -> Limits;
    Limits::max_untagged(this: Limits, bytes: usize) -> Limits;
    Message::new(command: &str, params: impl IntoIterator<Item = impl AsRef<[u8]>>)
        -> Result<Message, Error>;
    Message::builder(command: &str) -> MessageBuilder;
    Message::parse(line: impl AsRef<[u8]>) -> Result<Message, Error>;
    Message::bytes(this: &Message) -> &Bytes;
    Message::tags(this: &Message) -> Tags<'_>;
    Message::tag(this: &Message, key: impl AsRef<[u8]>) -> Option<Cow<'_, [u8]>>;
    Message::raw_tags(this: &Message) -> Option<&[u8]>;
    Message::source(this: &Message) -> Option<Source<'_>>;
    Message::raw_source(this: &Message) -> Option<&[u8]>;
    Message::command(this: &Message) -> &str;
    Message::is(this: &Message, command: &str) -> bool;
    Message::numeric(this: &Message) -> Option<u16>;
    Message::params(this: &Message) -> Params<'_>;
    Message::param(this: &Message, position: usize) -> Option<&[u8]>;
    Message::param_text(this: &Message, position: usize) -> Option<Cow<'_, str>>;
    Message::has_trailing(this: &Message) -> bool;
    MessageBuilder::tag(this: MessageBuilder, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>)
        -> MessageBuilder;
    MessageBuilder::source(this: MessageBuilder, source: impl AsRef<[u8]>) -> MessageBuilder;
    MessageBuilder::param(this: MessageBuilder, param: impl AsRef<[u8]>) -> MessageBuilder;
    MessageBuilder::params(this: MessageBuilder, params: impl IntoIterator<Item = impl AsRef<[u8]>>)
        -> MessageBuilder;
    MessageBuilder::trailing(this: MessageBuilder, text: impl AsRef<[u8]>) -> MessageBuilder;
    MessageBuilder::build(this: MessageBuilder) -> Result<Message, Error>;
    Source::name['m](this: &Source<'m>) -> &'m [u8];
    Source::nick['m](this: &Source<'m>) -> Option<&'m [u8]>;
    Source::user['m](this: &Source<'m>) -> Option<&'m [u8]>;
    Source::host['m](this: &Source<'m>) -> Option<&'m [u8]>;
}

traits! {
    Codec => [Send + Sync + Unpin + Clone + Debug + Default +
        Decoder<Item = Result<Message, Error>, Error = Error> +
        for<'x> Encoder<&'x Message, Error = Error> + Encoder<Message, Error = Error>];
    Limits => [Clone + Copy + Debug + PartialEq + Eq + Default + Auto];
    Message => [Clone + FromStr<Err = Error> + PartialEq + Eq + Display + Debug + Auto];
    MessageBuilder => [Send + Sync + Unpin + Clone + Debug];
    Params<'m> where ['m] => [Clone + Debug + Iterator<Item = &'m [u8]> + Auto];
    Params<'a> where ['a] => [DoubleEndedIterator + ExactSizeIterator + FusedIterator];
    Source<'m> where ['m] => [Clone + Copy + PartialEq + Eq + Hash + Auto];
    Source<'a> where ['a] => [Debug];
    Tags<'m> where ['m] => [Send + Sync + Unpin + Debug +
        Iterator<Item = (&'m [u8], Cow<'m, [u8]>)>];
    Tags<'a> where ['a] => [FusedIterator];
}
