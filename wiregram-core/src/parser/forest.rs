//! Every parse of one input.

use std::fmt;

use super::Frame;
use crate::derive::{ParseCount, Parses, Trees};

/// All parses of one input, shared, in at most cubic space.
///
/// ```
/// use wiregram::Grammar;
///
/// let sums = Grammar::from_abnf(r#"e = e "+" e / DIGIT"#)?.compile("e", ["e"])?;
/// let forest = sums.forest("1+2+3+4")?;
/// assert_eq!(forest.count().to_string(), "5");
/// assert_eq!(forest.trees().count(), 5);
/// assert_eq!(forest.preferred().get("e"), Some(&b"1+2+3"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Forest {
    parses: Parses,
    preferred: Frame,
}

impl Forest {
    pub(super) fn new(parses: Parses, preferred: Frame) -> Self {
        Self { parses, preferred }
    }

    /// How many parses there are, without listing them.
    pub fn count(&self) -> ParseCount {
        self.parses.count()
    }

    /// The parse that takes the earlier alternative and the longer repetition, leftmost choice first.
    pub fn preferred(&self) -> &Frame {
        &self.preferred
    }

    /// The tree of each parse, made as it is asked for, in no set order and perhaps without end.
    /// Parses that differ only in what is not captured give equal trees.
    pub fn trees(&self) -> impl Iterator<Item = Frame> {
        Trees::new(&self.parses).map(|marks| self.preferred.with_marks(&marks))
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest").field("preferred", &self.preferred).finish_non_exhaustive()
    }
}
