//! `wiregram::http`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use bytes::Bytes;
use tokio_util::codec::{Decoder, Encoder};
use wiregram::http::{
    Arrival, ClientCodec, Continuing, Field, FieldIter, Fields, Limits, Part, Request, Response,
    ServerCodec, Streaming, TargetForm, Version,
};
use wiregram::{Error, Profile};

use super::Auto;

type StreamingClient = Streaming<ClientCodec>;
type StreamingServer = Streaming<ServerCodec>;

functions! {
    ClientCodec::new() -> ClientCodec;
    ClientCodec::with_profile(this: ClientCodec, profile: Profile) -> ClientCodec;
    ClientCodec::with_limits(this: ClientCodec, limits: Limits) -> ClientCodec;
    ClientCodec::set_limits(this: &mut ClientCodec, limits: Limits);
    ClientCodec::is_upgraded(this: &ClientCodec) -> bool;
    ClientCodec::must_close(this: &ClientCodec) -> bool;
    ClientCodec::unanswered(this: &ClientCodec) -> usize;
    ClientCodec::expect_response(this: &mut ClientCodec, method: &str);
    ClientCodec::streaming(this: ClientCodec) -> Streaming<ClientCodec>;
    Continuing::get_ref(this: &Continuing) -> &ServerCodec;
    Continuing::set_limits(this: &mut Continuing, limits: Limits);
    Continuing::into_inner(this: Continuing) -> ServerCodec;
    Field::name['f](this: Field<'f>) -> &'f str;
    Field::name_bytes['f](this: Field<'f>) -> &'f [u8];
    Field::value['f](this: Field<'f>) -> &'f [u8];
    Field::is['f](this: Field<'f>, name: &str) -> bool;
    Fields::len(this: &Fields) -> usize;
    Fields::is_empty(this: &Fields) -> bool;
    Fields::iter(this: &Fields) -> FieldIter<'_>;
    Fields::get['s](this: &'s Fields, name: &str) -> Option<&'s [u8]>;
    Fields::get_all['f](this: &'f Fields, name: &str)
        -> impl Iterator<Item = &'f [u8]> + Send + Sync;
    Fields::append(this: &mut Fields, name: &str, value: impl AsRef<[u8]>);
    Fields::set(this: &mut Fields, name: &str, value: impl AsRef<[u8]>);
    Fields::remove(this: &mut Fields, name: &str);
    Fields::retain(this: &mut Fields, keep: impl FnMut(Field<'_>) -> bool);
    Fields::remove_hop_by_hop(this: &mut Fields);
    Limits::max_head(this: Limits, bytes: usize) -> Limits;
    Limits::max_fields(this: Limits, lines: usize) -> Limits;
    Limits::max_trailers(this: Limits, bytes: usize) -> Limits;
    Limits::max_chunk_extensions(this: Limits, bytes: usize) -> Limits;
    Limits::max_body(this: Limits, bytes: usize) -> Limits;
    Limits::max_pipeline(this: Limits, changes: usize) -> Limits;
    Request::new(method: &str, target: impl AsRef<[u8]>) -> Request;
    Request::method(this: &Request) -> &str;
    Request::target(this: &Request) -> &[u8];
    Request::target_form(this: &Request) -> Option<TargetForm>;
    Request::scheme(this: &Request) -> Option<&str>;
    Request::host(this: &Request) -> Option<&str>;
    Request::port(this: &Request) -> Option<u16>;
    Request::path(this: &Request) -> &[u8];
    Request::query(this: &Request) -> Option<&[u8]>;
    Request::expects_continue(this: &Request) -> bool;
    Request::with_method(this: Request, method: &str) -> Request;
    Request::with_target(this: Request, target: impl AsRef<[u8]>) -> Request;
    Request::version(this: &Request) -> Version;
    Request::headers(this: &Request) -> &Fields;
    Request::headers_mut(this: &mut Request) -> &mut Fields;
    Request::body(this: &Request) -> &Bytes;
    Request::into_body(this: Request) -> Bytes;
    Request::trailers(this: &Request) -> &Fields;
    Request::trailers_mut(this: &mut Request) -> &mut Fields;
    Request::keep_alive(this: &Request) -> bool;
    Request::upgrades(this: &Request) -> Vec<&str>;
    Request::with_version(this: Request, version: Version) -> Request;
    Request::with_header(this: Request, name: &str, value: impl AsRef<[u8]>) -> Request;
    Request::with_body(this: Request, body: impl Into<Bytes>) -> Request;
    Request::with_trailer(this: Request, name: &str, value: impl AsRef<[u8]>) -> Request;
    Response::new(status: u16) -> Response;
    Response::status(this: &Response) -> u16;
    Response::reason(this: &Response) -> &[u8];
    Response::is_interim(this: &Response) -> bool;
    Response::with_reason(this: Response, reason: impl AsRef<[u8]>) -> Response;
    Response::version(this: &Response) -> Version;
    Response::headers(this: &Response) -> &Fields;
    Response::headers_mut(this: &mut Response) -> &mut Fields;
    Response::body(this: &Response) -> &Bytes;
    Response::into_body(this: Response) -> Bytes;
    Response::trailers(this: &Response) -> &Fields;
    Response::trailers_mut(this: &mut Response) -> &mut Fields;
    Response::keep_alive(this: &Response) -> bool;
    Response::upgrades(this: &Response) -> Vec<&str>;
    Response::with_version(this: Response, version: Version) -> Response;
    Response::with_header(this: Response, name: &str, value: impl AsRef<[u8]>) -> Response;
    Response::with_body(this: Response, body: impl Into<Bytes>) -> Response;
    Response::with_trailer(this: Response, name: &str, value: impl AsRef<[u8]>) -> Response;
    ServerCodec::new() -> ServerCodec;
    ServerCodec::with_profile(this: ServerCodec, profile: Profile) -> ServerCodec;
    ServerCodec::with_limits(this: ServerCodec, limits: Limits) -> ServerCodec;
    ServerCodec::set_limits(this: &mut ServerCodec, limits: Limits);
    ServerCodec::is_upgraded(this: &ServerCodec) -> bool;
    ServerCodec::must_close(this: &ServerCodec) -> bool;
    ServerCodec::unanswered(this: &ServerCodec) -> usize;
    ServerCodec::continuing(this: ServerCodec) -> Continuing;
    ServerCodec::streaming(this: ServerCodec) -> Streaming<ServerCodec>;
    Streaming::get_ref[C](this: &Streaming<C>) -> &C;
    StreamingServer::set_limits(this: &mut Streaming<ServerCodec>, limits: Limits);
    StreamingServer::into_inner(this: Streaming<ServerCodec>) -> ServerCodec;
    StreamingClient::set_limits(this: &mut Streaming<ClientCodec>, limits: Limits);
    StreamingClient::into_inner(this: Streaming<ClientCodec>) -> ClientCodec;
    Streaming::expect_response(this: &mut Streaming<ClientCodec>, method: &str);
}

const_functions! {
    Fields::new() -> Fields;
    Part::end[M]() -> Part<M>;
}

constants! {
    Version::HTTP_10: Version;
    Version::HTTP_11: Version;
}

closed_enums! {
    Arrival {
        Expecting(Request),
        Complete(Request)
    }
    Part[M] {
        Head(M),
        Data(Bytes),
        End(Fields)
    }
}

open_enums! {
    TargetForm {
        Origin, Absolute, Authority, Asterisk
    }
}

traits! {
    Arrival => [Clone + Debug + PartialEq + Eq + Auto];
    ClientCodec => [Send + Sync + Unpin + Clone + Debug + Default +
        Decoder<Item = Response, Error = Error> + Encoder<Request, Error = Error>];
    Continuing => [Send + Sync + Unpin + Clone + Debug + Default +
        Decoder<Item = Arrival, Error = Error> + Encoder<Response, Error = Error>];
    Field<'f> where ['f] => [Clone + Copy + Auto];
    Field<'a> where ['a] => [PartialEq + Eq + Debug];
    FieldIter<'f> where ['f] => [Clone + Iterator<Item = Field<'f>> + Auto];
    FieldIter<'a> where ['a] => [ExactSizeIterator + Debug];
    Fields => [Clone + Default + PartialEq + Eq + Debug + Auto];
    Fields where [N: AsRef<str>, V: AsRef<[u8]>] => [FromIterator<(N, V)>];
    &'f Fields where ['f] => [IntoIterator<Item = Field<'f>, IntoIter = FieldIter<'f>>];
    Limits => [Clone + Copy + Debug + PartialEq + Eq + Default + Auto];
    Part<M> where [M: Send] => [Send];
    Part<M> where [M: Sync] => [Sync];
    Part<M> where [M: Unpin] => [Unpin];
    Part<M> where [M: UnwindSafe] => [UnwindSafe];
    Part<M> where [M: RefUnwindSafe] => [RefUnwindSafe];
    Part<M> where [M: Clone] => [Clone];
    Part<M> where [M: Debug] => [Debug];
    Part<M> where [M: PartialEq] => [PartialEq];
    Part<M> where [M: Eq] => [Eq];
    Request => [Clone + PartialEq + Eq + Debug + Auto];
    Response => [Clone + PartialEq + Eq + Debug + Auto];
    ServerCodec => [Send + Sync + Unpin + Clone + Debug + Default +
        Decoder<Item = Request, Error = Error> + Encoder<Response, Error = Error>];
    Streaming<C> where [C: Send] => [Send];
    Streaming<C> where [C: Sync] => [Sync];
    Streaming<C> where [C: Unpin] => [Unpin];
    Streaming<C> where [C: UnwindSafe] => [UnwindSafe];
    Streaming<C> where [C: RefUnwindSafe] => [RefUnwindSafe];
    Streaming<C> where [C: Clone] => [Clone];
    Streaming<C> where [C: Debug] => [Debug];
    Streaming<C> where [C: Default] => [Default];
    Streaming<ServerCodec> => [Decoder<Item = Part<Request>, Error = Error> +
        Encoder<Part<Response>, Error = Error>];
    Streaming<ClientCodec> => [Decoder<Item = Part<Response>, Error = Error> +
        Encoder<Part<Request>, Error = Error>];
    TargetForm => [Clone + Copy + Debug + PartialEq + Eq + Hash + Auto];
    Version => [Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display + Auto];
}
