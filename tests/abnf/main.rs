//! Loading ABNF, alone or inside a document.

mod cases;
mod markup;
mod rfc_imports;
mod rfc_text;
mod syntax;
