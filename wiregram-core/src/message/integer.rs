//! Integers in every format, and ranges of bits in them.

use std::any::type_name;

use super::field::Field;
use super::read::Reader;
use super::write::Writer;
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
    fn read_as(reader: &mut Reader<'_>, start: usize, format: SizeFormat) -> Result<Self, Error> {
        let text = reader.slice(start);
        let short = format.read_short(text).filter(|_| !(Self::IS_SIGNED && is_binary(format)));
        match short.and_then(|number| Self::from_sign_and_size(false, number.into())) {
            Some(number) => Ok(number),
            None => read_any(text, format).map_err(|why| reader.invalid(start, &why)),
        }
    }

    #[inline]
    fn write_as(self, writer: &mut Writer<'_>, format: SizeFormat) -> Result<(), Error> {
        let (is_negative, mut size) = self.sign_and_size();
        let mut width = writer.least_width();
        if Self::IS_SIGNED && is_binary(format) {
            // The sign needs a bit of its own.
            let bits = u128::BITS - (size - u128::from(is_negative)).leading_zeros() + 1;
            width = width.max(bits.div_ceil(8) as usize).min(size_of::<u128>());
            size = if is_negative {
                size.wrapping_neg() & (u128::MAX >> (128 - 8 * width))
            } else {
                size
            };
        } else if is_negative && format == SizeFormat::Varint {
            return Err(writer.refusal("is below zero"));
        } else if is_negative {
            writer.bytes(b"-")?;
        }
        writer.number(size, format, width);
        Ok(())
    }
}

fn is_binary(format: SizeFormat) -> bool {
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
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read(reader: &mut Reader<'_>, start: usize) -> Result<Self, Error> {
                Self::read_as(reader, start, SizeFormat::Decimal)
            }

            #[inline]
            fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
                self.write_as(writer, SizeFormat::Decimal)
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
}

impl Bits {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read(reader: &mut Reader<'_>, start: usize, format: SizeFormat) -> Result<Self, Error> {
        Ok(Self { value: u64::read_as(reader, start, format)?, mask: u64::MAX })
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
        reader: &Reader<'_>,
        start: usize,
    ) -> Result<T, Error> {
        let number =
            T::from_sign_and_size(false, (self.value >> lowest & u64::MAX >> (64 - count)).into());
        number.ok_or_else(|| {
            reader.invalid(start, &format_args!("the number does not fit {}", type_name::<T>()))
        })
    }

    #[inline]
    pub fn put(
        &mut self,
        number: impl Integer,
        lowest: u32,
        count: u32,
        writer: &Writer<'_>,
    ) -> Result<(), Error> {
        let ((is_negative, size), largest) = (number.sign_and_size(), u64::MAX >> (64 - count));
        if is_negative || size > largest.into() {
            return Err(writer.refusal("does not fit its bits"));
        }
        (self.value, self.mask) =
            (self.value | (size as u64) << lowest, self.mask | largest << lowest);
        Ok(())
    }
}
