//! Flags of messages.

use super::Text;

keywords! {
    /// A flag of a message.
    pub enum Flag<'a> {
        Seen = "\\Seen",
        Answered = "\\Answered",
        Flagged = "\\Flagged",
        Deleted = "\\Deleted",
        Draft = "\\Draft",
        Recent = "\\Recent",
        AnyKeyword = "\\*",
        ;
        /// A keyword such as `$Junk`, or another name with its backslash.
        Other(Text<'a>),
    }
}

impl<'a> Flag<'a> {
    /// The flag of this name, which for a system flag may be in any case.
    #[inline]
    pub fn new(name: impl Into<Text<'a>>) -> Self {
        let name = name.into();
        Self::from_keyword(&name).unwrap_or(Self::Other(name))
    }

    /// Its name, with any backslash.
    pub fn name(&self) -> &[u8] {
        match self {
            Self::Other(name) => name,
            system => system.keyword().unwrap_or_default().as_bytes(),
        }
    }

    /// A copy that outlives the frame.
    pub fn into_owned(self) -> Flag<'static> {
        Flag::from_keyword(self.name()).unwrap_or_else(|| Flag::Other(self.name().to_vec().into()))
    }
}
