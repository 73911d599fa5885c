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
//! - `equations` takes one step. It derives each rule once at each position, which ties left
//!   recursion into a cycle, and runs until nothing new appears, which is the least fixed point.
//! - `collect` drops what no thread leads to. The rest of compaction is done ahead, in `compile`.
//! - `forest` records the parses, apart from the state; `preferred`, `count` and `trees` read it.

mod collect;
mod count;
mod driver;
mod equations;
mod forest;
mod outcome;
mod preferred;
mod programs;
mod remaining;
mod sizes;
mod state;
mod trees;

pub use count::ParseCount;
pub(crate) use driver::Derivative;
pub(crate) use forest::Parses;
pub(crate) use outcome::{Bounds, Exceeded, Expectation, Pauses, Stop};
pub(crate) use trees::Trees;
