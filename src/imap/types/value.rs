//! Data that has no type of its own here.

use super::Text;

/// Any IMAP data, by its shape alone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value<'a> {
    /// `NIL`
    Nil,
    /// Digits that fit, with no leading zero.
    Number(u64),
    /// Any other word without quotes, such as `\Seen`, `1:*` or `-1`.
    Atom(Text<'a>),
    /// A quoted string or a literal.
    String(Text<'a>),
    /// Values in parentheses.
    List(Vec<Value<'a>>),
}

/// A name and what follows it: a command, a response, an attribute or a parameter that has no type
/// here, or that a server sent in a shape that its type cannot hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Extension<'a> {
    /// In the case that it was sent in.
    pub name: Text<'a>,
    /// What follows the name.
    pub values: Vec<Value<'a>>,
}

impl<'a> Extension<'a> {
    /// A name with these values.
    pub fn new(name: impl Into<Text<'a>>, values: impl IntoIterator<Item = Value<'a>>) -> Self {
        Self { name: name.into(), values: values.into_iter().collect() }
    }

    /// Whether it has this name, in any case.
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.as_bytes())
    }
}
