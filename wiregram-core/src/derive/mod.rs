//! The derivative of any context-free grammar, taken afresh at each byte. This defines the product:
//! the cache must give the same answers.
//!
//! The derivative is held as a zipper (Darragh and Adams 2020). A *thread* is a place in the grammar
//! where the next byte could go, and a *context* is a rule under way, with all that are waiting for
//! it. For `s = "(" s ")" / "x"` after `((`:
//!
//! ```text
//! thread: s ")"  ->  context  ->  caller: ")"  ->  root          which reads   s ")" ")"
//! ```
//!
//! A step starts at the threads, never at the root, so deep nesting costs nothing extra.
//!
//! - `equations` gives the derivative of each kind of term. Read it first.
//! - `pass` applies them until nothing new appears, which is the least fixed point. `calls`,
//!   `filters`, `peeks` and `variables` hold what the longer equations need, and `pending` and
//!   `junctions` what is still to do and what has been done.
//! - `bindings`, `sizes`, `delimiters`, `input` and `scratch` serve the cache too, so that both paths
//!   read earlier and later bytes in one way.
//! - `driver` runs one pass for each byte, within the limits, and `streaming` says when to stop for a piece.
//! - `collect` drops what no thread leads to. The rest of compaction is done ahead, in `compile`.
//! - `forest` records the parses, apart from the state; `preferred`, `parse_count` and `trees` read it.
//!   One that grows fast is only counted, and `driver` makes it if the frame is ever complete.

mod bindings;
mod calls;
mod collect;
mod delimiters;
mod driver;
mod equations;
mod filters;
mod forest;
mod input;
mod junctions;
mod outcome;
mod parse_count;
mod pass;
mod pauses;
mod peeks;
mod pending;
mod preferred;
mod programs;
mod remaining;
mod scratch;
pub(crate) mod sizes;
mod state;
mod streaming;
mod trees;
mod variables;

pub(crate) use bindings::{Binding, Bindings, BindingsId, NO_BINDINGS};
pub(crate) use delimiters::Found;
pub(crate) use driver::Derivative;
pub(crate) use forest::Parses;
pub(crate) use input::{Given, Input, Text, TextId};
pub(crate) use outcome::{Bounds, Exceeded, Expectation, Flaw, FlawKind, Stop};
pub use parse_count::ParseCount;
pub(crate) use pauses::Pauses;
pub(crate) use scratch::Scratch;
pub(crate) use trees::Trees;
