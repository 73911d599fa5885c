//! `Timed`. Its bound is a trait that users cannot name, so it is pinned for each type that has it.

use std::fmt::Debug;
use std::io;

use bytes::BytesMut;
use futures::{Sink, Stream};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_util::codec::{Decoder, Encoder, Framed, FramedRead};
use wiregram::{Deadlines, Timed};

macro_rules! around {
    ($($framed:ident),*) => {$(
        functions! {
            Timed::new[T, C](framed: $framed<T, C>, deadlines: Deadlines) -> Timed<$framed<T, C>>;
            Timed::idle_when[T, C](this: Timed<$framed<T, C>>, is_idle: fn(&C) -> bool)
                -> Timed<$framed<T, C>>;
            Timed::set_deadlines[T, C](this: &mut Timed<$framed<T, C>>, deadlines: Deadlines);
            Timed::restart[T, C](this: &mut Timed<$framed<T, C>>);
            Timed::codec[T, C](this: &Timed<$framed<T, C>>) -> &C;
            Timed::codec_mut[T, C](this: &mut Timed<$framed<T, C>>) -> &mut C;
            Timed::get_ref[T, C](this: &Timed<$framed<T, C>>) -> &T;
            Timed::get_mut[T, C](this: &mut Timed<$framed<T, C>>) -> &mut T;
            Timed::read_buffer[T, C](this: &Timed<$framed<T, C>>) -> &BytesMut;
            Timed::read_buffer_mut[T, C](this: &mut Timed<$framed<T, C>>) -> &mut BytesMut;
            Timed::into_inner[T, C](this: Timed<$framed<T, C>>) -> $framed<T, C>;
        }

        traits! {
            Timed<$framed<T, C>> where [T: Send, C: Send] => [Send];
            Timed<$framed<T, C>> where [T: Sync, C: Sync] => [Sync];
            Timed<$framed<T, C>> where [T: Unpin, C] => [Unpin];
            Timed<$framed<T, C>> where [T: Debug, C: Debug] => [Debug];
            Timed<$framed<T, C>> where [T: AsyncRead + Unpin, C: Decoder<Error: 'static>]
                => [Stream<Item = Result<C::Item, C::Error>>];
        }
    )*};
}

around!(Framed, FramedRead);

functions! {
    Timed::write_buffer[T, C](this: &Timed<Framed<T, C>>) -> &BytesMut;
    Timed::write_buffer_mut[T, C](this: &mut Timed<Framed<T, C>>) -> &mut BytesMut;
}

traits! {
    Timed<Framed<T, C>> where [T: AsyncWrite + Unpin, C: Encoder<I, Error: From<io::Error>>, I]
        => [Sink<I, Error = C::Error>];
    Timed<FramedRead<T, C>> where [T: Sink<I> + Unpin, C, I] => [Sink<I, Error = T::Error>];
}
