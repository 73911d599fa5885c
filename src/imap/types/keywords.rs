//! One table for each set of keywords, which serves reading, writing and the docs.

/// Defines an enum whose first variants are keywords. Any after the `;` hold data, and make
/// `keyword` optional.
macro_rules! keywords {
    (
        $(#[$meta:meta])*
        pub enum $name:ident { $($variant:ident = $text:literal,)+ }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $text, "`")] $variant,)+
        }

        impl $name {
            /// The word that stands for it.
            pub fn keyword(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }

            keywords!(@lookup $($variant = $text,)+);
        }
    };
    (
        $(#[$meta:meta])*
        pub enum $name:ident<$life:lifetime> { $($variant:ident = $text:literal,)+ ; $($rest:tt)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name<$life> {
            $(#[doc = concat!("`", $text, "`")] $variant,)+
            $($rest)*
        }

        impl $name<'_> {
            /// The word that stands for a variant without data.
            pub fn keyword(&self) -> Option<&'static str> {
                match self {
                    $(Self::$variant => Some($text),)+
                    _ => None,
                }
            }

            keywords!(@lookup $($variant = $text,)+);
        }
    };
    (@lookup $($variant:ident = $text:literal,)+) => {
        #[inline]
        pub(in crate::imap) fn from_keyword(word: &[u8]) -> Option<Self> {
            $(if word.eq_ignore_ascii_case($text.as_bytes()) {
                return Some(Self::$variant);
            })+
            None
        }
    };
}
