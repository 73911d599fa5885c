//! Writes the code for one value of a template, and for its constants.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::spanned::Spanned;
use wiregram_core::ByteSet;
use wiregram_core::message::__private::Form;

use crate::attributes::Arity;
use crate::layout::{Holder, Slot};
use crate::located::quote_at;
use crate::values::{bits_format, bits_of, each_value, local};

pub fn form(Form { width, needs_capitals, .. }: Form, format: TokenStream) -> TokenStream {
    quote!((__wiregram::Form { format: #format, width: #width, needs_capitals: #needs_capitals }))
}

pub fn byte_set(set: ByteSet) -> TokenStream {
    let mut words = [0u64; 4];
    set.iter().for_each(|byte| words[usize::from(byte / 64)] |= 1 << (byte % 64));
    quote!(const { __wiregram::byte_set([#(#words),*]) })
}

/// The least of `set` that has these bits.
pub fn flags(bits: TokenStream, set: ByteSet) -> TokenStream {
    let (common, any) = set.iter().fold((u8::MAX, 0), |(all, any), byte| (all & byte, any | byte));
    let (varying, set) = (any & !common, byte_set(set));
    quote!(#bits.flags((#common, #varying), #set)?)
}

fn is_binary(format: &Ident) -> bool {
    format == "BigEndian" || format == "LittleEndian"
}

/// The bits of a slot whose one byte a guard tests, if its fields give them as a number.
pub fn tested_bits(slot: &Slot<'_>) -> Option<TokenStream> {
    if slot.is_bits() {
        return slot.format().is_none_or(is_binary).then(|| bits_of(slot));
    }
    let [only @ Holder { arity: Arity::One, element, .. }] = &slot.holders[..] else { return None };
    let (local, is_number) = (local(only), slot.format().is_some_and(is_binary));
    // All eight bits are given, and the highest is the sign of a type that has one.
    let count = quote_at!(element.span()=> 8 - <#element as __wiregram::Integer>::IS_SIGNED as u32);
    (is_number && only.field.decode.is_none())
        .then(|| quote!(__wiregram::Bits::default().with(0u8, 0, 8).with(*#local, 0, #count)))
}

/// A statement that writes or counts the value that was taken last.
pub fn item(
    slot: &Slot<'_>,
    site: &Ident,
    own: Form,
    set: Option<ByteSet>,
    writes: bool,
) -> TokenStream {
    let outcome = match set.filter(|_| slot.format().is_none_or(is_binary)) {
        _ if !slot.is_bits() => each_value(slot, |holder| element(holder, site, own, writes)),
        Some(set) if writes => {
            let flags = flags(bits_of(slot), set);
            quote!(#site.byte(#flags.byte, __out))
        }
        Some(_) => quote!(__Some(1)),
        None => {
            let (bits, form) = (bits_of(slot), form(own, bits_format(slot)));
            if writes {
                quote!(#site.number(#bits.number()?, #form, __out))
            } else {
                quote!(__Some(#form.length(#bits.number()?)))
            }
        }
    };
    // A `?` takes longer to compile.
    if writes {
        return quote!(if let __None = (#outcome) { return __None });
    }
    quote!(let __Some(__done) = (#outcome) else { return __None }; __length += __done;)
}

fn element(holder: &Holder<'_>, site: &Ident, own: Form, writes: bool) -> TokenStream {
    let Holder { field, element, .. } = *holder;
    let format = field.format.as_ref().map_or(quote!(Decimal), |format| quote!(#format));
    let width = own.width;
    let (form, span) = (form(own, quote!(__wiregram::SizeFormat::#format)), element.span());
    match (&field.decode, &field.encode, &field.format) {
        (Some(decode), Some(encode), _) => {
            let bytes = quote_at!(encode.span()=> (#encode)(__value));
            if writes {
                quote!(#site.convert::<#element, _>(#bytes, #decode, |read| (&__wiregram::Pair(read, __value)).__differs(), __out))
            } else {
                quote!(__wiregram::Site::length_of(#bytes))
            }
        }
        (Some(_), None, _) if writes => quote!(__Option::<()>::None),
        (Some(_), None, _) => quote!(__Option::<u64>::None),
        (_, _, Some(_)) if writes => {
            quote_at!(span=> <#element as __wiregram::Integer>::put_as(*__value, #site, #form, __out))
        }
        (_, _, Some(_)) => {
            quote_at!(span=> <#element as __wiregram::Integer>::length_as(*__value, #form))
        }
        _ if writes => {
            quote_at!(span=> <#element as __wiregram::Field>::put(__value, #site, #width, __out))
        }
        _ => quote_at!(span=> <#element as __wiregram::Field>::length(__value, #site, #width)),
    }
}
