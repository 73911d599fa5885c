//! Writes the code that gets at a type's values, for the encoder's machine and for all other code.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Ident;
use syn::spanned::Spanned;

use crate::attributes::Arity;
use crate::layout::{Holder, Layout, Placed, Slot};
use crate::located::quote_at;

/// An expression for the body with this index, which is always that of one of them.
pub fn select(
    index: TokenStream,
    bodies: impl ExactSizeIterator<Item = TokenStream>,
) -> TokenStream {
    let count = bodies.len();
    if count == 1 {
        return quote!({ #(#bodies)* });
    }
    let arms = bodies.enumerate().map(|(index, body)| {
        let literal = Literal::usize_unsuffixed(index);
        if index + 1 == count { quote!(_ => { #body }) } else { quote!(#literal => { #body }) }
    });
    quote!(match #index { #(#arms)* })
}

pub fn local(holder: &Holder<'_>) -> Ident {
    format_ident!("__field_{}", holder.field.name(), span = Span::call_site())
}

/// The variant with a local for each field, as a pattern or as a value.
pub fn fields_of(placed: &Placed<'_>) -> TokenStream {
    let path = placed.variant.ident.map_or(quote!(Self), |ident| quote!(Self::#ident));
    let fields = placed.slots.iter().flat_map(|slot| &slot.holders).map(|holder| {
        let (member, local) = (&holder.field.member, local(holder));
        quote!(#member: #local)
    });
    quote!(#path { #(#fields),* })
}

/// An arm of a match on `self`. The `body` has a slice for each `Option` and `Vec`, which the compiler then
/// need not load again after each write.
pub fn arm(placed: &Placed<'_>, body: TokenStream) -> TokenStream {
    let holders = placed.slots.iter().flat_map(|slot| &slot.holders);
    let lists = holders.filter(|it| matches!(it.arity, Arity::Optional | Arity::Many)).map(local);
    let (pattern, slices) = (fields_of(placed), lists.map(|it| quote!(let #it = #it.as_slice();)));
    quote!(#pattern => { #(#slices)* #body })
}

pub fn bits_format(slot: &Slot<'_>) -> TokenStream {
    slot.format().map_or(
        quote!(__wiregram::SizeFormat::BigEndian),
        |format| quote!(__wiregram::SizeFormat::#format),
    )
}

pub fn bit_range(holder: &Holder<'_>) -> (u32, u32) {
    holder.field.bits.as_ref().map_or((0, 0), |bits| (bits.start, bits.end - bits.start))
}

pub fn value(layout: &Layout<'_>) -> TokenStream {
    let counts = layout.variants.iter().enumerate().map(|(index, placed)| {
        let counts = placed.slots.iter().map(count_slot);
        arm(placed, quote!(__wiregram::Counts::new(#index, &[#(#counts),*])))
    });
    let writes = layout.variants.iter().map(|placed| match &placed.slots[..] {
        [] => arm(placed, quote!(::core::unreachable!())),
        slots => arm(placed, select(quote!(__slot), slots.iter().map(write_slot))),
    });
    quote! {
        #[inline]
        fn counts(&self) -> __wiregram::Counts {
            match self { #(#counts)* }
        }

        #[inline]
        fn write(&self, __slot: usize, __index: usize, __writer: &mut __wiregram::Writer<'_>) -> __Result<()> {
            match self { #(#writes)* }
        }
    }
}

pub fn count_slot(slot: &Slot<'_>) -> TokenStream {
    let counts = slot.holders.iter().map(|holder| {
        let local = local(holder);
        match holder.arity {
            Arity::One => quote!(1),
            Arity::Flag => quote!(*#local as usize),
            Arity::Optional | Arity::Many => quote!(#local.len()),
        }
    });
    if slot.is_bits() { quote!(1) } else { quote!(#(#counts)+*) }
}

/// The `Bits` that the fields of a slot make.
pub fn bits_of(slot: &Slot<'_>) -> TokenStream {
    let fields = slot.holders.iter().map(|holder| {
        let (local, (lowest, count)) = (local(holder), bit_range(holder));
        let number =
            if holder.arity == Arity::Flag { quote!(*#local as u8) } else { quote!(*#local) };
        quote_at!(holder.element.span()=> .with(#number, #lowest, #count))
    });
    quote!(__wiregram::Bits::default() #(#fields)*)
}

/// An expression that does something with the slot's `__value` at `__index`.
pub fn each_value(slot: &Slot<'_>, act: impl Fn(&Holder<'_>) -> TokenStream) -> TokenStream {
    let body = |(index, holder): (usize, &Holder<'_>)| {
        let (local, act) = (local(holder), act(holder));
        let earlier = (index > 0).then(|| quote!(- #index));
        match holder.arity {
            Arity::One | Arity::Flag => quote!(let __value = #local; #act),
            Arity::Optional | Arity::Many => quote!(let __value = &#local[__index #earlier]; #act),
        }
    };
    select(quote!(__index), slot.holders.iter().enumerate().map(body))
}

fn write_slot(slot: &Slot<'_>) -> TokenStream {
    if slot.is_bits() {
        let (bits, format) = (bits_of(slot), bits_format(slot));
        quote!(__writer.bits(#bits, #format))
    } else if slot.holders[0].arity == Arity::Flag {
        quote!(__Ok(()))
    } else {
        each_value(slot, write_element)
    }
}

fn write_element(&Holder { field, element, .. }: &Holder<'_>) -> TokenStream {
    match (&field.decode, &field.encode, &field.format) {
        (Some(decode), Some(encode), _) => {
            let bytes = quote_at!(encode.span()=> (#encode)(__value));
            quote!(__writer.convert::<#element, _>(#bytes, #decode, |read| (&__wiregram::Pair(read, __value)).__differs()))
        }
        (Some(_), None, _) => quote!(__Err(__writer.refusal("has no function to `encode` with"))),
        (_, _, Some(format)) => {
            quote_at!(element.span()=> __wiregram::Integer::write_as(*__value, __writer, __wiregram::SizeFormat::#format))
        }
        _ => {
            quote_at!(element.span()=> __wiregram::write_field::<#element, __GRAMMAR>(__value, __writer))
        }
    }
}
