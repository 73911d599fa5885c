//! Writes a type's shape, its reader of marks, and the traits that hold them.

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;
use syn::spanned::Spanned;

use crate::attributes::{Arity, Type};
use crate::layout::{Holder, Layout, Placed, Slot};
use crate::located::quote_at;
use crate::quick;
use crate::source::{File, Files};
use crate::values::{arms, bit_range, bits_format, fields_of, local, value};

pub fn message(declared: &Type<'_>, files: &Files, layout: &Layout<'_>) -> TokenStream {
    let (ident, hash, rule) = (declared.ident, files.hash, &layout.rule);
    let (shape, schema, value) =
        (shape(declared, layout), schema(declared, files, layout), value(layout));
    let read = if declared.is_enum { read_enum(layout) } else { read_variant(&layout.variants[0]) };
    let quick = quick::methods(&layout.variants, &layout.templates, layout.may_be_measured);
    let checks = layout.variants.iter().flat_map(|variant| &variant.slots).map(check_nested);
    quote! {
        #[allow(unused, clippy::all, clippy::pedantic)]
        const _: () = {
            use ::wiregram::message::__private as __wiregram;
            use __wiregram::prelude::*;

            const __GRAMMAR: u64 = #hash;

            // A free constant is evaluated by `cargo check` too, and only an associated one may say `Self`.
            impl #ident {
                const __WIREGRAM_CHECKS: () = { #(#checks)* };
            }
            const _: () = #ident::__WIREGRAM_CHECKS;

            #[automatically_derived]
            impl __wiregram::Field for #ident {
                const KIND: __wiregram::Kind = __wiregram::Kind::Message(<Self as __wiregram::Derived>::shape);
                const GRAMMAR: u64 = __GRAMMAR;
                const RULE: &'static str = #rule;

                #[inline]
                fn read(__reader: &mut __wiregram::Reader<'_>, __start: usize) -> __Result<Self> {
                    #read
                }

                #[inline]
                fn write(&self, writer: &mut __wiregram::Writer<'_>) -> __Result<()> {
                    writer.message(self)
                }

                #[inline]
                fn put(&self, site: &__wiregram::Site, _: __wiregram::Form, out: &mut ::wiregram::message::BytesMut) -> __Option<()> {
                    __wiregram::Quick::put(self, site, out)
                }

                #[inline]
                fn length(&self, site: &__wiregram::Site, _: __wiregram::Form) -> __Option<u64> {
                    __wiregram::Quick::length(self, site)
                }

                #[inline]
                fn read_apart(reader: &mut __wiregram::Reader<'_>, start: usize) -> __Result<Self> {
                    reader.apart(start)
                }

                #[inline]
                fn write_apart(&self, writer: &mut __wiregram::Writer<'_>) -> __Result<()> {
                    writer.apart(self)
                }
            }

            #[automatically_derived]
            impl __wiregram::Derived for #ident {
                fn shape() -> &'static __wiregram::Shape {
                    static SHAPE: ::std::sync::OnceLock<__wiregram::Shape> = ::std::sync::OnceLock::new();
                    SHAPE.get_or_init((|| #shape) as fn() -> _)
                }
            }

            #[automatically_derived]
            impl __wiregram::Encode for #ident {
                #[inline]
                fn schema() -> &'static __wiregram::Schema {
                    static SCHEMA: ::std::sync::OnceLock<__wiregram::Schema> = ::std::sync::OnceLock::new();
                    SCHEMA.get_or_init((|| #schema) as fn() -> _)
                }

                #[inline]
                fn value(&self) -> &impl __wiregram::Quick {
                    self
                }
            }

            #[automatically_derived]
            impl __wiregram::Value for #ident {
                #value
            }

            #[automatically_derived]
            impl __wiregram::Quick for #ident {
                #quick
            }

            #[automatically_derived]
            impl ::wiregram::message::Message for #ident {}
        };
    }
}

/// The error, and a stand-in for the traits, so that no use of the type adds errors of its own.
pub fn failure(input: &DeriveInput, error: syn::Error) -> TokenStream {
    let (ident, error) = (&input.ident, error.into_compile_error());
    let quick = quick::methods(&[], &[], false);
    let (parameters, arguments, bounds) = input.generics.split_for_impl();
    quote! {
        #error
        const _: () = {
            use ::wiregram::message::__private as __wiregram;
            use __wiregram::prelude::*;

            impl #parameters __wiregram::Field for #ident #arguments #bounds {
                fn read(_: &mut __wiregram::Reader<'_>, _: usize) -> __Result<Self> { ::core::unreachable!() }
                fn write(&self, _: &mut __wiregram::Writer<'_>) -> __Result<()> { ::core::unreachable!() }
            }
            impl #parameters __wiregram::Encode for #ident #arguments #bounds {
                fn schema() -> &'static __wiregram::Schema { ::core::unreachable!() }
                fn value(&self) -> &impl __wiregram::Quick { self }
            }
            impl #parameters __wiregram::Value for #ident #arguments #bounds {
                fn variant(&self) -> usize { 0 }
                fn count(&self, _: &mut [(usize, usize)]) {}
                fn write(&self, _: usize, _: usize, _: &mut __wiregram::Writer<'_>) -> __Result<()> { ::core::unreachable!() }
            }
            impl #parameters __wiregram::Quick for #ident #arguments #bounds { #quick }
            impl #parameters ::wiregram::message::Message for #ident #arguments #bounds {}
        };
    }
}

fn shape(declared: &Type<'_>, layout: &Layout<'_>) -> TokenStream {
    let slot = |slot: &Slot<'_>| {
        let (first, rule) = (&slot.holders[0], &slot.rule);
        let name = if matches!(first.field.member, syn::Member::Named(_)) && !slot.is_bits() {
            first.field.name()
        } else {
            rule.clone()
        };
        let element = first.element;
        let kind = match first.arity {
            Arity::Flag if !slot.is_bits() => quote!(__wiregram::Kind::Flag),
            _ if first.is_plain() => {
                quote_at!(element.span()=> <#element as __wiregram::Field>::KIND)
            }
            _ if slot.is_bits() || first.field.format.is_some() => {
                let format = bits_format(slot);
                quote!(__wiregram::Kind::Number(#format))
            }
            _ => quote!(__wiregram::Kind::Leaf),
        };
        let rule = if slot.is_whole { quote!(__None) } else { quote!(__Some(#rule)) };
        quote!(__wiregram::Slot { name: #name, rule: #rule, kind: #kind })
    };
    let variants = layout.variants.iter().zip(&layout.templates).map(|(placed, template)| {
        let (rule, slots) = (&placed.rule, placed.slots.iter().map(slot));
        let fingerprint = template.as_ref().map_or(0, |template| template.fingerprint());
        quote!(__wiregram::Variant { rule: #rule, slots: const { &[#(#slots),*] }, fingerprint: #fingerprint })
    });
    let (name, rule, is_enum) = (declared.ident.to_string(), &layout.rule, declared.is_enum);
    quote!(__wiregram::Shape { name: #name, grammar: __GRAMMAR, rule: #rule, is_enum: #is_enum, variants: const { &[#(#variants),*] } })
}

fn schema(declared: &Type<'_>, files: &Files, layout: &Layout<'_>) -> TokenStream {
    // Including a file also has the crate rebuilt when it changes.
    let file = |File { name, path, literal, .. }: &File| match path
        .as_ref()
        .map(|path| path.to_string_lossy())
    {
        Some(path) => quote!((#name, &::core::include_bytes!(#path)[..])),
        None => quote!((#name, #literal.as_bytes())),
    };
    let (main, imports, overlays) =
        (file(&files.main), files.imports.iter().map(file), files.overlays.iter().map(file));
    let rfcs = files.included_rfcs();
    let (unicode, given) = (declared.unicode, &layout.given);
    let recovery = layout.recovery.as_ref().map_or(quote!(__None), |rule| quote!(__Some(#rule)));
    quote! {{
        let source = __wiregram::Source { file: #main, unicode: #unicode, imports: &[#(#imports),*], rfcs: #rfcs, overlays: &[#(#overlays),*] };
        __wiregram::Schema::new(<Self as __wiregram::Derived>::shape(), source, &[#(#given),*], #recovery)
    }}
}

/// A message of the same grammar must stand for the slot's rule, or for one that is there just once.
fn check_nested(slot: &Slot<'_>) -> TokenStream {
    let (element, rule, fitting) = (slot.holders[0].element, &slot.rule, &slot.once_within);
    if fitting.is_empty() {
        return TokenStream::new();
    }
    let message =
        format!("this type stands neither for rule `{rule}` nor for one that it holds just once");
    quote_at! {element.span()=>
        {
            ::core::assert!(<#element as __wiregram::Field>::GRAMMAR != __GRAMMAR || __wiregram::is_among(<#element as __wiregram::Field>::RULE, &[#(#fitting),*]), "{}", #message);
        }
    }
}

fn read_enum(layout: &Layout<'_>) -> TokenStream {
    let (rule, arms) = (&layout.rule, arms(layout.variants.iter().map(read_variant)));
    quote! {
        let __Some((__index, __start)) = __reader.open() else { return __Err(__reader.missing(#rule)) };
        let __message = match __index { #arms };
        __reader.close();
        __message
    }
}

fn read_variant(placed: &Placed<'_>) -> TokenStream {
    let built = fields_of(placed);
    if placed.slots.is_empty() {
        return quote!(__reader.close(); __Ok(#built));
    }
    let (mut declarations, mut checks) = (TokenStream::new(), TokenStream::new());
    for (slot, holder) in
        placed.slots.iter().flat_map(|slot| slot.holders.iter().map(move |holder| (slot, holder)))
    {
        let (local, name) = (local(holder), holder.field.name());
        let first = match holder.arity {
            Arity::Many => quote!(::std::vec::Vec::new()),
            Arity::Flag if !slot.is_bits() => quote!(false),
            _ => quote!(__None),
        };
        declarations.extend(quote!(let mut #local = #first;));
        if holder.arity == Arity::One || slot.is_bits() {
            checks.extend(
                quote!(let __Some(#local) = #local else { return __Err(__reader.missing(#name)) };),
            );
        }
    }
    let read = match &placed.slots[..] {
        [whole] if whole.is_whole => read_slot(whole),
        slots => {
            let arms = arms(slots.iter().map(read_slot));
            quote!(while let __Some((__index, __start)) = __reader.open() { match __index { #arms } })
        }
    };
    quote!(#declarations #read #checks __Ok(#built))
}

/// Statements that read one match of the slot's rule.
fn read_slot(slot: &Slot<'_>) -> TokenStream {
    let rule = &slot.rule;
    let blamed = |read: TokenStream| quote!(match #read { __Ok(value) => value, __Err(error) => return __Err(__wiregram::Reader::blame(error, #rule)) });
    if slot.is_bits() {
        let format = bits_format(slot);
        let fields = slot.holders.iter().map(|holder| {
            let (local, ty, (lowest, count)) = (local(holder), holder.element, bit_range(holder));
            let value = match holder.arity {
                Arity::Flag => quote!(__bits.flag(#lowest)),
                _ => blamed(
                    quote_at!(ty.span()=> __bits.get::<#ty>(#lowest, #count, __reader, __start)),
                ),
            };
            quote!(#local = __Some(#value);)
        });
        let bits = blamed(quote!(__wiregram::Bits::read(__reader, __start, #format)));
        return quote!(let __bits = #bits; #(#fields)*);
    }
    let store = |holder: &Holder<'_>| {
        let (local, value) = (local(holder), blamed(read_element(holder, rule)));
        match holder.arity {
            Arity::Flag => quote!(#local = true; __reader.close();),
            Arity::Many => quote!(#local.push(#value);),
            Arity::One | Arity::Optional => quote!(#local = __Some(#value);),
        }
    };
    let (last, earlier) = slot.holders.split_last().expect("a slot has a field");
    let (locals, earlier, last) =
        (earlier.iter().map(local), earlier.iter().map(store), store(last));
    quote!(#(if #locals.is_none() { #earlier } else)* { #last })
}

fn read_element(&Holder { field, element, .. }: &Holder<'_>, rule: &str) -> TokenStream {
    match (&field.decode, &field.format) {
        (Some(decode), _) => {
            quote_at!(decode.span()=> __reader.convert::<#element, _>(__start, #decode))
        }
        (_, Some(format)) => {
            quote_at!(element.span()=> <#element as __wiregram::Integer>::read_as(__reader, __start, __wiregram::SizeFormat::#format))
        }
        _ => quote_at! {element.span()=>
            __wiregram::read_field::<#element, __GRAMMAR>(__reader, __start, const { __wiregram::is_among(<#element as __wiregram::Field>::RULE, &[#rule]) })
        },
    }
}
