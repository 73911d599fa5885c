//! The types that a field can have.

use bytes::{Bytes, BytesMut};

use super::read::Reader;
use super::schema::Schema;
use super::shape::{Kind, Shape};
use super::write::Writer;
use super::write::quick::{Quick, Site};
use crate::parser::Error;

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a message's field",
    label = "derive `Message` for it, or name a pair of functions with `#[abnf(decode = .., encode = ..)]`"
)]
pub trait Field: Sized {
    const KIND: Kind = Kind::Leaf;
    /// For a message, as in its shape.
    const GRAMMAR: u64 = 0;
    const RULE: &'static str = "";

    fn read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error>;

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error>;

    /// Those that [`write`](Self::write) writes, if it is only that.
    #[inline]
    fn bytes(&self) -> Option<&[u8]> {
        None
    }

    /// As [`Quick::put`]. `width` is the least for a number.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put(&self, site: &Site, _width: u16, out: &mut BytesMut) -> Option<()> {
        site.bytes(self.bytes()?, out)
    }

    /// As [`Quick::length`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn length(&self, _site: &Site, _width: u16) -> Option<u64> {
        Some(self.bytes()?.len() as u64)
    }

    /// For a message inside one of another grammar.
    fn read_apart(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
        Self::read(reader, start)
    }

    fn write_apart(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        self.write(writer)
    }
}

/// The names here and in [`Encode`] are in scope wherever a user writes `T: Message`, so they must be unlike
/// those of any other trait.
pub trait Derived: Sized {
    fn wiregram_shape() -> &'static Shape;

    fn wiregram_read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error>;
}

/// A message, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a message",
    label = "derive `Message` for it"
)]
pub trait Encode {
    fn wiregram_schema() -> &'static Schema;

    fn wiregram_value(&self) -> &impl Quick;
}

impl<T: Encode> Encode for &T {
    #[inline]
    fn wiregram_schema() -> &'static Schema {
        T::wiregram_schema()
    }

    #[inline]
    fn wiregram_value(&self) -> &impl Quick {
        T::wiregram_value(self)
    }
}

/// Reads a match of `rule`, for a message whose grammar has the hash `GRAMMAR`. A message of that grammar that
/// stands for another rule lies inside it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_field<T: Field, const GRAMMAR: u64>(
    reader: &mut Reader<'_, '_>,
    start: usize,
    rule: &str,
) -> Result<T, Error> {
    // Branches that are constant are not compiled for each type.
    if const { T::GRAMMAR == 0 } {
        return T::read(reader, start);
    }
    let is_inside = const { T::GRAMMAR == GRAMMAR } && T::RULE != rule;
    #[expect(clippy::question_mark, reason = "it would be compiled for each type")]
    let start = match reader.enter(start, is_inside.then_some(T::RULE)) {
        Ok(start) => start,
        Err(error) => return Err(error),
    };
    let value = if const { T::GRAMMAR == GRAMMAR } {
        T::read(reader, start)
    } else {
        T::read_apart(reader, start)
    };
    reader.leave(is_inside);
    value
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn write_field<T: Field, const GRAMMAR: u64>(
    field: &T,
    writer: &mut Writer<'_>,
) -> Result<(), Error> {
    if const { T::GRAMMAR == GRAMMAR } { field.write(writer) } else { field.write_apart(writer) }
}

/// Stops the compiler if `T` is a message of this grammar that stands for none of `rules`.
#[track_caller]
pub const fn require_rule<T: Field>(grammar: u64, rules: &[&str], fault: &str) {
    assert!(T::GRAMMAR != grammar || is_among(T::RULE, rules), "{}", fault);
}

const fn is_among(rule: &str, rules: &[&str]) -> bool {
    let [first, others @ ..] = rules else { return false };
    rule.as_bytes().eq_ignore_ascii_case(first.as_bytes()) || is_among(rule, others)
}

impl<T: Field> Field for Box<T> {
    const KIND: Kind = T::KIND;
    const GRAMMAR: u64 = T::GRAMMAR;
    const RULE: &'static str = T::RULE;

    #[inline]
    fn read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
        T::read(reader, start).map(Box::new)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        T::write(self, writer)
    }

    fn read_apart(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
        T::read_apart(reader, start).map(Box::new)
    }

    fn write_apart(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        T::write_apart(self, writer)
    }

    #[inline]
    fn put(&self, site: &Site, width: u16, out: &mut BytesMut) -> Option<()> {
        T::put(self, site, width, out)
    }

    #[inline]
    fn length(&self, site: &Site, width: u16) -> Option<u64> {
        T::length(self, site, width)
    }
}

impl Field for Bytes {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
        Ok(reader.shared(start))
    }

    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        writer.bytes(self)
    }

    #[inline]
    fn bytes(&self) -> Option<&[u8]> {
        Some(self)
    }
}

impl Field for Vec<u8> {
    #[inline]
    fn read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
        Ok(reader.slice(start).to_vec())
    }

    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        writer.bytes(self)
    }

    #[inline]
    fn bytes(&self) -> Option<&[u8]> {
        Some(self)
    }
}

impl<const N: usize> Field for [u8; N] {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
        let bytes = reader.slice(start).try_into();
        bytes.map_err(|_| reader.invalid(start, &format_args!("there are not {N} bytes")))
    }

    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        writer.bytes(self)
    }

    #[inline]
    fn bytes(&self) -> Option<&[u8]> {
        Some(self)
    }
}

impl Field for String {
    #[inline]
    fn read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
        let text = str::from_utf8(reader.slice(start));
        text.map(str::to_owned)
            .map_err(|error| reader.invalid(start + error.valid_up_to(), &"the text is not UTF-8"))
    }

    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        writer.bytes(self.as_bytes())
    }

    #[inline]
    fn bytes(&self) -> Option<&[u8]> {
        Some(self.as_bytes())
    }
}

/// What [`Message::parse`](super::Message::parse) takes.
pub trait IntoBytes {
    fn into_bytes(self) -> Bytes;
}

macro_rules! into_bytes {
    ($convert:expr; $($from:ty),*) => {$(
        impl IntoBytes for $from {
            #[inline]
            fn into_bytes(self) -> Bytes {
                $convert(self)
            }
        }
    )*};
}

into_bytes!(Bytes::from; Bytes, BytesMut, Vec<u8>, String, Box<[u8]>);
into_bytes!(Bytes::clone; &Bytes);
into_bytes!(|bytes| Bytes::copy_from_slice(AsRef::<[u8]>::as_ref(&bytes)); &[u8], &str, &Vec<u8>, &String, &BytesMut);

impl<const N: usize> IntoBytes for [u8; N] {
    fn into_bytes(self) -> Bytes {
        Bytes::copy_from_slice(&self)
    }
}

impl<const N: usize> IntoBytes for &[u8; N] {
    fn into_bytes(self) -> Bytes {
        Bytes::copy_from_slice(self)
    }
}
