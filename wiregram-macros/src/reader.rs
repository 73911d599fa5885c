//! Writes the code that reads a type from its marks.

use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;

use crate::attributes::Arity;
use crate::layout::{Holder, Layout, Placed, Slot};
use crate::located::quote_at;
use crate::values::{bit_range, bits_format, fields_of, local, select};

pub fn body(layout: &Layout<'_>, is_enum: bool) -> TokenStream {
    if !is_enum {
        return read_variant(&layout.variants[0]);
    }
    let (rule, read) =
        (&layout.rule, select(quote!(__index), layout.variants.iter().map(read_variant)));
    quote! {
        let __Some((__index, __start)) = __reader.open() else { return __Err(__reader.missing(#rule)) };
        let __message = #read;
        __reader.close();
        __message
    }
}

fn read_variant(placed: &Placed<'_>) -> TokenStream {
    let read = match &placed.slots[..] {
        [whole] if whole.is_whole => declare(whole, &whole.holders[0]),
        slots if placed.is_in_order => {
            let slots = slots.iter().enumerate().map(|(index, slot)| in_order(slot, index));
            quote!(#(#slots)* __reader.close();)
        }
        slots => in_any_order(slots),
    };
    let built = fields_of(placed);
    quote!(#read __Ok(#built))
}

/// Statements that declare the slot's fields.
fn in_order(slot: &Slot<'_>, index: usize) -> TokenStream {
    let read = |holder: &Holder<'_>| {
        let (local, name) = (local(holder), holder.field.name());
        if is_required(slot, holder) {
            let declared = declare(slot, holder);
            return quote! {
                let __Some(__start) = __reader.open_if(#index) else { return __Err(__reader.missing(#name)) };
                #declared
            };
        }
        let (unmatched, store) = (unmatched(slot, holder), store(slot, holder));
        let how_often = if holder.arity == Arity::Optional { quote!(if) } else { quote!(while) };
        quote!(let mut #local = #unmatched; #how_often let __Some(__start) = __reader.open_if(#index) { #store })
    };
    let matches = if slot.is_bits() { 1 } else { slot.holders.len() };
    slot.holders[..matches].iter().map(read).collect()
}

/// The same for all slots, and the closing mark.
fn in_any_order(slots: &[Slot<'_>]) -> TokenStream {
    let (mut declarations, mut checks) = (TokenStream::new(), TokenStream::new());
    for (slot, holder) in
        slots.iter().flat_map(|slot| slot.holders.iter().map(move |holder| (slot, holder)))
    {
        let (local, name, unmatched) =
            (local(holder), holder.field.name(), unmatched(slot, holder));
        declarations.extend(quote!(let mut #local = #unmatched;));
        if is_required(slot, holder) {
            checks.extend(
                quote!(let __Some(#local) = #local else { return __Err(__reader.missing(#name)) };),
            );
        }
    }
    let read = |slot: &Slot<'_>| {
        if slot.is_bits() {
            return read_bits(slot, |local, value| quote!(#local = __Some(#value);));
        }
        let (last, earlier) = slot.holders.split_last().expect("a slot has a field");
        let (locals, last) = (earlier.iter().map(local), store(slot, last));
        let earlier = earlier.iter().map(|holder| store(slot, holder));
        quote!(#(if #locals.is_none() { #earlier } else)* { #last })
    };
    let read = select(quote!(__index), slots.iter().map(read));
    quote! {
        #declarations
        while let __Some((__index, __start)) = __reader.open() { #read }
        #checks
    }
}

fn is_required(slot: &Slot<'_>, holder: &Holder<'_>) -> bool {
    holder.arity == Arity::One || slot.is_bits()
}

fn unmatched(slot: &Slot<'_>, holder: &Holder<'_>) -> TokenStream {
    match holder.arity {
        Arity::Many => quote!(::std::vec::Vec::new()),
        Arity::Flag if !slot.is_bits() => quote!(false),
        _ => quote!(__None),
    }
}

/// Statements that read a match that must be there, and declare its field or all fields of its bits.
fn declare(slot: &Slot<'_>, holder: &Holder<'_>) -> TokenStream {
    let declare = |local, value| quote!(let #local = #value;);
    if slot.is_bits() {
        read_bits(slot, declare)
    } else {
        declare(local(holder), read_element(slot, holder))
    }
}

/// Statements that read one match into a field that has been declared.
fn store(slot: &Slot<'_>, holder: &Holder<'_>) -> TokenStream {
    let (local, value) = (local(holder), read_element(slot, holder));
    match holder.arity {
        Arity::Flag => quote!(#local = true; __reader.close();),
        Arity::Many => quote! {
            let (__marks, __element) = (__reader.marks_left(), #value);
            __reader.push(&mut #local, __element, __marks);
        },
        Arity::One | Arity::Optional => quote!(#local = __Some(#value);),
    }
}

fn read_bits(
    slot: &Slot<'_>,
    keep: impl Fn(syn::Ident, TokenStream) -> TokenStream,
) -> TokenStream {
    let fields = slot.holders.iter().map(|holder| {
        let (ty, (lowest, count)) = (holder.element, bit_range(holder));
        let value = match holder.arity {
            Arity::Flag => quote!(__bits.flag(#lowest)),
            _ => blamed(
                slot,
                quote_at!(ty.span()=> __bits.get::<#ty>(#lowest, #count, __reader, __start)),
            ),
        };
        keep(local(holder), value)
    });
    let format = bits_format(slot);
    let bits = blamed(slot, quote!(__wiregram::Bits::read(__reader, __start, #format)));
    quote!(let __bits = #bits; #(#fields)*)
}

fn read_element(slot: &Slot<'_>, &Holder { field, element, .. }: &Holder<'_>) -> TokenStream {
    let rule = &slot.rule;
    let read = match (&field.decode, &field.format) {
        (Some(decode), _) => {
            quote_at!(decode.span()=> __reader.convert::<#element, _>(__start, #decode))
        }
        (_, Some(format)) => {
            quote_at!(element.span()=> <#element as __wiregram::Integer>::read_as(__reader, __start, __wiregram::SizeFormat::#format))
        }
        _ => quote_at! {element.span()=>
            __wiregram::read_field::<#element, __GRAMMAR>(__reader, __start, #rule)
        },
    };
    blamed(slot, read)
}

fn blamed(slot: &Slot<'_>, read: TokenStream) -> TokenStream {
    let rule = &slot.rule;
    quote!(match #read { __Ok(value) => value, __Err(error) => return __Err(__wiregram::Reader::blame(error, #rule)) })
}
