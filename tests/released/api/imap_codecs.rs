//! The codecs of `wiregram::imap`, and their items.

use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use bytes::Bytes;
use tokio_util::codec::{Decoder, Encoder, Framed};
use wiregram::imap::{
    ClientCodec, Command, CommandFrame, Continuation, Dialect, FromClient, FromServer, Limits,
    Literal, LiteralData, LiteralMode, Refusal, Response, ResponseFrame, Resume, ServerCodec,
    into_tls_transport,
};
use wiregram::{Error, GrammarError, Language, Profile};

use super::Auto;

functions! {
    ClientCodec::new() -> ClientCodec;
    ClientCodec::with_profile(this: ClientCodec, profile: Profile) -> ClientCodec;
    ClientCodec::with_dialect(this: ClientCodec, dialect: &Dialect) -> ClientCodec;
    ClientCodec::with_limits(this: ClientCodec, limits: Limits) -> ClientCodec;
    ClientCodec::streaming_over(this: ClientCodec, bytes: u64) -> ClientCodec;
    ClientCodec::set_limits(this: &mut ClientCodec, limits: Limits);
    ClientCodec::set_literal_mode(this: &mut ClientCodec, mode: LiteralMode);
    ClientCodec::is_idle(this: &ClientCodec) -> bool;
    ClientCodec::is_sending(this: &ClientCodec) -> bool;
    ClientCodec::can_resume(this: &ClientCodec) -> bool;
    CommandFrame::command(this: &CommandFrame) -> Command<'_>;
    CommandFrame::tag(this: &CommandFrame) -> &[u8];
    CommandFrame::bytes(this: &CommandFrame) -> &Bytes;
    Dialect::new(profile: Profile, abnf: &str) -> Result<Dialect, GrammarError>;
    Dialect::commands(this: &Dialect) -> &Language;
    Dialect::responses(this: &Dialect) -> &Language;
    Limits::max_line(this: Limits, bytes: usize) -> Limits;
    Limits::max_literals(this: Limits, bytes: usize) -> Limits;
    Limits::max_depth(this: Limits, levels: usize) -> Limits;
    Literal::tag[M](this: &Literal<M>) -> Option<&[u8]>;
    Literal::length[M](this: &Literal<M>) -> u64;
    Literal::is_synchronizing[M](this: &Literal<M>) -> bool;
    Literal::is_streamed[M](this: &Literal<M>) -> bool;
    Literal::so_far[M](this: &Literal<M>) -> Option<&M>;
    LiteralData(field: Bytes) -> LiteralData;
    Refusal::tag(this: &Refusal) -> Option<&[u8]>;
    Refusal::error(this: &Refusal) -> &Error;
    ResponseFrame::response(this: &ResponseFrame) -> Response<'_>;
    ResponseFrame::tag(this: &ResponseFrame) -> Option<&[u8]>;
    ResponseFrame::bytes(this: &ResponseFrame) -> &Bytes;
    ServerCodec::new() -> ServerCodec;
    ServerCodec::with_profile(this: ServerCodec, profile: Profile) -> ServerCodec;
    ServerCodec::with_dialect(this: ServerCodec, dialect: &Dialect) -> ServerCodec;
    ServerCodec::with_limits(this: ServerCodec, limits: Limits) -> ServerCodec;
    ServerCodec::announcing_literals(this: ServerCodec) -> ServerCodec;
    ServerCodec::streaming_over(this: ServerCodec, bytes: u64) -> ServerCodec;
    ServerCodec::set_limits(this: &mut ServerCodec, limits: Limits);
    ServerCodec::is_idle(this: &ServerCodec) -> bool;
    ServerCodec::end_command(this: &mut ServerCodec);
    into_tls_transport[T, C](framed: Framed<T, C>) -> Result<T, Error>;
}

constants! {
    Resume: Resume;
}

open_enums! {
    FromClient {
        Command(CommandFrame),
        Continuation(Continuation<'static>),
        Refusal(Refusal),
        Literal(Literal<CommandFrame>),
        LiteralData(LiteralData)
    }
    FromServer {
        Response(ResponseFrame),
        Refusal(Refusal),
        Literal(Literal<ResponseFrame>),
        LiteralData(LiteralData)
    }
    LiteralMode {
        Synchronizing, Minus, Plus
    }
}

traits! {
    ClientCodec => [Send + Sync + Unpin + Debug + Default +
        Decoder<Item = FromServer, Error = Error> +
        for<'x, 'y> Encoder<&'x Command<'y>, Error = Error> +
        for<'x> Encoder<Command<'x>, Error = Error> +
        for<'x> Encoder<Continuation<'x>, Error = Error> + Encoder<Resume, Error = Error> +
        Encoder<LiteralData, Error = Error>];
    CommandFrame => [Clone + Debug + Auto];
    Dialect => [Send + Sync + Unpin + Clone + Debug + From<Profile>];
    FromClient => [Send + Sync + Unpin + Clone + Debug];
    FromServer => [Send + Sync + Unpin + Clone + Debug];
    Limits => [Clone + Copy + Debug + PartialEq + Eq + Default + Auto];
    Literal<M> where [M: Send] => [Send];
    Literal<M> where [M: Sync] => [Sync];
    Literal<M> where [M] => [Unpin];
    Literal<M> where [M: UnwindSafe] => [UnwindSafe];
    Literal<M> where [M: RefUnwindSafe] => [RefUnwindSafe];
    Literal<M> where [M: Clone] => [Clone];
    Literal<M> where [M: Debug] => [Debug];
    LiteralData => [Clone + Debug + PartialEq + Eq + Auto];
    LiteralMode => [Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Auto];
    Refusal => [Send + Sync + Unpin + Clone + Debug];
    ResponseFrame => [Clone + Debug + Auto];
    Resume => [Clone + Copy + Debug + Auto];
    ServerCodec => [Send + Sync + Unpin + Debug + Default +
        Decoder<Item = FromClient, Error = Error> +
        for<'x, 'y> Encoder<&'x Response<'y>, Error = Error> +
        for<'x> Encoder<Response<'x>, Error = Error> + Encoder<LiteralData, Error = Error>];
}
