//! The derive of wiregram's typed messages. Use it as `wiregram::Message`.
//!
//! `attributes` reads the user's type, `source` loads its grammar, `layout` finds and checks the rule
//! of each variant and field, and `emit` writes the code, with `values` and `quick` for the encoder.
//! `located` points errors at the user's tokens. No state of the parser is explored here.

mod attributes;
mod emit;
mod layout;
mod located;
mod quick;
mod reader;
mod source;
mod values;

use syn::{DeriveInput, parse_macro_input};

/// Implements `Message` for a struct or an enum that stands for a rule of a grammar.
///
/// | on | `#[abnf(..)]` | meaning |
/// | --- | --- | --- |
/// | the type | `file = "path"`, or `text = "ABNF"` | the grammar; a path is relative to the crate's manifest |
/// | | `with = "path"`, `overlay = "path"` | a grammar to import from, or to lay over it; any number |
/// | | `rfcs = "folder"` | a folder of `rfcN.txt` files, for the rules that the grammar takes from RFCs |
/// | | `unicode` | values above `%x7F` are code points |
/// | | `given = "rule"` | a rule that each connection may give a value for; any number |
/// | | `recover = "rule"` | what to drop after a refusal |
/// | the type, a variant or a field | `rule = "rule"` | its rule, if its name does not say |
/// | a field | `be`, `le`, `hex` or `varint` | an integer's format; decimal otherwise |
/// | | `bits = 7`, `bits = 0..4` | some bits of a number, counted from the lowest |
/// | | `decode = f`, `encode = g` | `fn(&[u8]) -> Result<T, impl Display>` and `fn(&T) -> impl AsRef<[u8]>` |
#[proc_macro_derive(Message, attributes(abnf))]
pub fn derive_message(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    derive(&input).unwrap_or_else(|error| emit::failure(&input, error)).into()
}

fn derive(input: &DeriveInput) -> syn::Result<proc_macro2::TokenStream> {
    let declared = attributes::Type::parse(input)?;
    let source = source::Files::read(&declared)?;
    let layout = layout::Layout::new(&declared, &source)?;
    Ok(emit::message(&declared, &source, &layout))
}
