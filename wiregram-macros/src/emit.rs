//! Writes a type's shape, and the traits that hold it, its reader and its writers.

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;
use syn::spanned::Spanned;

use crate::attributes::{Arity, Type};
use crate::layout::{Layout, Slot};
use crate::located::quote_at;
use crate::source::{File, Files};
use crate::values::{bits_format, value};
use crate::{quick, reader};

pub fn message(declared: &Type<'_>, files: &Files, layout: &Layout<'_>) -> TokenStream {
    let (ident, hash, rule) = (declared.ident, files.hash, &layout.rule);
    let (shape, schema, value) =
        (shape(declared, layout), schema(declared, files, layout), value(layout));
    let read = reader::body(layout, declared.is_enum);
    let quick = quick::methods(&layout.variants, &layout.templates, layout.may_be_measured);
    let checks = layout.variants.iter().flat_map(|variant| &variant.slots).map(check_nested);
    quote! {
        #[allow(unused, clippy::all, clippy::pedantic)]
        const _: () = {
            use ::wiregram::message::__private as __wiregram;
            use __wiregram::prelude::*;

            const __GRAMMAR: u64 = #hash;

            // A static is evaluated by `cargo check` too, and only an associated constant may say `Self`.
            impl #ident {
                const __WIREGRAM_SHAPE: __wiregram::Shape = { #(#checks)* #shape };
            }
            static __SHAPE: __wiregram::Shape = #ident::__WIREGRAM_SHAPE;

            #[automatically_derived]
            impl __wiregram::Field for #ident {
                const KIND: __wiregram::Kind = __wiregram::Kind::Message(<Self as __wiregram::Derived>::wiregram_shape);
                const GRAMMAR: u64 = __GRAMMAR;
                const RULE: &'static str = #rule;

                #[inline]
                fn read(reader: &mut __wiregram::Reader<'_, '_>, start: usize) -> __Result<Self> {
                    <Self as __wiregram::Derived>::wiregram_read(reader, start)
                }

                #[inline]
                fn write(&self, writer: &mut __wiregram::Writer<'_>) -> __Result<()> {
                    writer.message(self)
                }

                #[inline]
                fn put(&self, site: &__wiregram::Site, _: u16, out: &mut ::wiregram::message::BytesMut) -> __Option<()> {
                    __wiregram::Quick::put(self, site, out)
                }

                #[inline]
                fn length(&self, site: &__wiregram::Site, _: u16) -> __Option<u64> {
                    __wiregram::Quick::length(self, site)
                }

                #[inline]
                fn read_apart(reader: &mut __wiregram::Reader<'_, '_>, start: usize) -> __Result<Self> {
                    reader.apart(start)
                }

                #[inline]
                fn write_apart(&self, writer: &mut __wiregram::Writer<'_>) -> __Result<()> {
                    writer.apart(self)
                }
            }

            #[automatically_derived]
            impl __wiregram::Derived for #ident {
                fn wiregram_shape() -> &'static __wiregram::Shape {
                    &__SHAPE
                }

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn wiregram_read(__reader: &mut __wiregram::Reader<'_, '_>, __start: usize) -> __Result<Self> {
                    #read
                }
            }

            #[automatically_derived]
            impl __wiregram::Encode for #ident {
                #[inline]
                fn wiregram_schema() -> &'static __wiregram::Schema {
                    static SCHEMA: ::std::sync::OnceLock<__wiregram::Schema> = ::std::sync::OnceLock::new();
                    SCHEMA.get_or_init((|| #schema) as fn() -> _)
                }

                #[inline]
                fn wiregram_value(&self) -> &impl __wiregram::Quick {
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
                fn read(_: &mut __wiregram::Reader<'_, '_>, _: usize) -> __Result<Self> { ::core::unreachable!() }
                fn write(&self, _: &mut __wiregram::Writer<'_>) -> __Result<()> { ::core::unreachable!() }
            }
            impl #parameters __wiregram::Derived for #ident #arguments #bounds {
                fn wiregram_shape() -> &'static __wiregram::Shape { ::core::unreachable!() }
                fn wiregram_read(_: &mut __wiregram::Reader<'_, '_>, _: usize) -> __Result<Self> { ::core::unreachable!() }
            }
            impl #parameters __wiregram::Encode for #ident #arguments #bounds {
                fn wiregram_schema() -> &'static __wiregram::Schema { ::core::unreachable!() }
                fn wiregram_value(&self) -> &impl __wiregram::Quick { self }
            }
            impl #parameters __wiregram::Value for #ident #arguments #bounds {
                fn counts(&self) -> __wiregram::Counts { ::core::unreachable!() }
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
        quote!(__wiregram::Variant { rule: #rule, slots: &[#(#slots),*], fingerprint: #fingerprint })
    });
    let (name, rule, is_enum) = (declared.ident.to_string(), &layout.rule, declared.is_enum);
    quote!(__wiregram::Shape { name: #name, grammar: __GRAMMAR, rule: #rule, is_enum: #is_enum, variants: &[#(#variants),*] })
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
        __wiregram::Schema::new(&__SHAPE, source, &[#(#given),*], #recovery)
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
        __wiregram::require_rule::<#element>(__GRAMMAR, &[#(#fitting),*], #message);
    }
}
