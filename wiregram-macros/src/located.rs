//! Code whose errors point at a token of the user's.

use proc_macro2::{Group, Span, TokenStream, TokenTree};

/// As `quote_spanned!`. That token may come from the caller of a `macro_rules!`, where the derive's own
/// variables cannot be seen, so those keep the derive's scope.
macro_rules! quote_at {
    ($span:expr=> $($code:tt)*) => {
        $crate::located::with_own_variables(quote::quote_spanned!($span=> $($code)*))
    };
}

pub(crate) use quote_at;

pub(crate) fn with_own_variables(code: TokenStream) -> TokenStream {
    let is_variable = |name: &str| {
        name.strip_prefix("__").is_some_and(|rest| {
            rest.starts_with(|first: char| first.is_lowercase()) && rest != "wiregram"
        })
    };
    let token = |token| match token {
        TokenTree::Ident(mut ident) if is_variable(&ident.to_string()) => {
            ident.set_span(ident.span().resolved_at(Span::call_site()));
            ident.into()
        }
        TokenTree::Group(old) => {
            let mut group = Group::new(old.delimiter(), with_own_variables(old.stream()));
            group.set_span(old.span());
            TokenTree::Group(group)
        }
        other => other,
    };
    code.into_iter().map(token).collect()
}
