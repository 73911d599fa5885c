//! Integers in every format, and ranges of bits in them.

use std::any::type_name;

use bytes::BytesMut;

use super::field::Field;
use super::read::Reader;
use super::shape::Kind;
use super::write::Writer;
use super::write::quick::{Flags, Form, Site};
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;
use crate::parser::Error;

#[diagnostic::on_unimplemented(
    message = "`{Self}` is no integer, so it takes no format and no `bits`"
)]
pub trait Integer: Copy {
    const IS_SIGNED: bool;

    /// Whether it is below zero, and how far from it.
    fn sign_and_size(self) -> (bool, u128);

    fn from_sign_and_size(is_negative: bool, size: u128) -> Option<Self>;

    /// Binary formats are two's complement for a signed type. Text may have a sign.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_as(
        reader: &mut Reader<'_, '_>,
        start: usize,
        format: SizeFormat,
    ) -> Result<Self, Error> {
        let text = reader.slice(start);
        let short = format.read_short(text).filter(|_| !(Self::IS_SIGNED && is_binary(format)));
        match short.and_then(|number| Self::from_sign_and_size(false, number.into())) {
            Some(number) => Ok(number),
            None => read_any(text, format).map_err(|why| reader.invalid(start, &why)),
        }
    }

    #[inline]
    fn write_as(self, writer: &mut Writer<'_>, format: SizeFormat) -> Result<(), Error> {
        let (has_minus, size, form) =
            spelt(self, writer.form(format)).ok_or_else(|| writer.refusal("is below zero"))?;
        writer.bytes(&form.spell(has_minus, size))
    }

    /// As [`Field::put`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_as(self, site: &Site, form: Form, out: &mut BytesMut) -> Option<()> {
        let (has_minus, size, own) = spelt(self, form)?;
        match u64::try_from(size) {
            Ok(size) if !has_minus && own.width == form.width => site.number(size, form, out),
            _ => site.unusual_number(has_minus, size, own, out),
        }
    }

    /// As [`Field::length`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn length_as(self, form: Form) -> Option<u64> {
        let (has_minus, size, form) = spelt(self, form)?;
        Some(match u64::try_from(size) {
            Ok(size) => u64::from(has_minus) + form.length(size),
            Err(_) => form.spell(has_minus, size).len() as u64,
        })
    }
}

/// Whether a minus sign is written, the number after it, and its form. `None` if the format has no sign.
#[cfg_attr(not(debug_assertions), inline(always))]
fn spelt<T: Integer>(number: T, form: Form) -> Option<(bool, u128, Form)> {
    let (is_negative, size) = number.sign_and_size();
    if T::IS_SIGNED && is_binary(form.format) {
        // The sign needs a bit of its own.
        let bits = u128::BITS - (size - u128::from(is_negative)).leading_zeros() + 1;
        let width = form.width.max(bits.div_ceil(8) as u16).min(size_of::<u128>() as u16);
        let complement = size.wrapping_neg() & (u128::MAX >> (128 - 8 * width));
        return Some((false, if is_negative { complement } else { size }, Form { width, ..form }));
    }
    (!is_negative || form.format != SizeFormat::Varint).then_some((is_negative, size, form))
}

#[inline]
pub(super) fn is_binary(format: SizeFormat) -> bool {
    matches!(format, SizeFormat::BigEndian | SizeFormat::LittleEndian)
}

#[cold]
fn read_any<T: Integer>(text: &[u8], format: SizeFormat) -> Result<T, String> {
    let (is_negative, digits) = match text {
        [sign @ (b'-' | b'+'), digits @ ..]
            if matches!(format, SizeFormat::Decimal | SizeFormat::Hex) =>
        {
            (*sign == b'-', digits)
        }
        _ => (false, text),
    };
    let mut values: Vec<u8> = match format {
        SizeFormat::Decimal | SizeFormat::Hex => {
            let value =
                |&digit: &u8| char::from(digit).to_digit(format.base().into()).map(|it| it as u8);
            digits.iter().map(value).collect::<Option<_>>().unwrap_or_default()
        }
        SizeFormat::BigEndian => digits.to_vec(),
        SizeFormat::LittleEndian => digits.iter().rev().copied().collect(),
        SizeFormat::Varint => digits.iter().rev().map(|byte| byte & 0x7F).collect(),
    };
    let &first = values.first().ok_or("there is no number")?;
    let is_complement = T::IS_SIGNED && is_binary(format) && first >= 0x80;
    values.iter_mut().filter(|_| is_complement).for_each(|byte| *byte = !*byte);
    let size = values.iter().try_fold(0u128, |size, &digit| {
        size.checked_mul(format.base().into())?.checked_add(digit.into())
    });
    let number = size.and_then(|size| {
        T::from_sign_and_size(is_negative || is_complement, size.checked_add(is_complement.into())?)
    });
    number.ok_or_else(|| format!("the number does not fit {}", type_name::<T>()))
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Integer for $integer {
            const IS_SIGNED: bool = <$integer>::MIN != 0;

            #[inline]
            fn sign_and_size(self) -> (bool, u128) {
                (Self::IS_SIGNED && (self as i128) < 0, self.abs_diff(0) as u128)
            }

            #[inline]
            fn from_sign_and_size(is_negative: bool, size: u128) -> Option<Self> {
                if is_negative { 0i128.checked_sub_unsigned(size)?.try_into().ok() } else { size.try_into().ok() }
            }
        }

        impl Field for $integer {
            const KIND: Kind = Kind::Number(SizeFormat::Decimal);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read(reader: &mut Reader<'_, '_>, start: usize) -> Result<Self, Error> {
                Self::read_as(reader, start, SizeFormat::Decimal)
            }

            #[inline]
            fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
                self.write_as(writer, SizeFormat::Decimal)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn put(&self, site: &Site, width: u16, out: &mut BytesMut) -> Option<()> {
                self.put_as(site, Form::decimal(width), out)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn length(&self, _: &Site, width: u16) -> Option<u64> {
                self.length_as(Form::decimal(width))
            }
        }
    )*};
}

integers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

/// One number, of which several fields each have some bits. Bit 0 is the lowest.
#[derive(Clone, Copy, Default)]
pub struct Bits {
    pub(super) value: u64,
    /// The bits that fields have given.
    pub(super) mask: u64,
    /// Whether one of them does not fit its bits.
    pub(super) overflows: bool,
}

impl Bits {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read(
        reader: &mut Reader<'_, '_>,
        start: usize,
        format: SizeFormat,
    ) -> Result<Self, Error> {
        Ok(Self { value: u64::read_as(reader, start, format)?, mask: u64::MAX, overflows: false })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn flag(self, bit: u32) -> bool {
        self.value >> bit & 1 == 1
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get<T: Integer>(
        self,
        lowest: u32,
        count: u32,
        reader: &Reader<'_, '_>,
        start: usize,
    ) -> Result<T, Error> {
        let number =
            T::from_sign_and_size(false, (self.value >> lowest & u64::MAX >> (64 - count)).into());
        number.ok_or_else(|| {
            reader.invalid(start, &format_args!("the number does not fit {}", type_name::<T>()))
        })
    }

    /// The same, with `count` bits from the `lowest` on given by a field.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn with(self, number: impl Integer, lowest: u32, count: u32) -> Self {
        let ((is_negative, size), largest) = (number.sign_and_size(), u64::MAX >> (64 - count));
        Self {
            value: self.value | (size as u64) << lowest,
            mask: self.mask | largest << lowest,
            overflows: self.overflows | is_negative | (size > largest.into()),
        }
    }

    /// For a rule of more than one byte.
    #[inline]
    pub fn number(self) -> Option<u64> {
        (!self.overflows).then_some(self.value)
    }

    /// For a rule that is one of the `allowed` bytes: see [`Flags::new`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn flags(self, shared: (u8, u8), allowed: ByteSet) -> Option<Flags> {
        Flags::new(self.number()?.try_into().ok()?, self.mask as u8, shared, allowed)
    }
}
