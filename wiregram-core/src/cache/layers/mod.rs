//! Derivatives that do not repeat as a whole, remembered part by part.
//!
//! A state lists its threads with their whole stacks. Where alternatives share a recursive call, as in
//! `p k / p l`, that list doubles with each level of nesting. Here a derivative is a *node*: a list, in
//! order of preference, of *entries* `p k`. `k` is a *local* stack, which holds no recursion, and `p` is
//! the node of the *layer* inside it, or is missing. Equal nodes are one, so both alternatives point to
//! the same `p`, and its derivative is taken once:
//!
//! ```text
//! D(p k) = D(p before its end) k / null(p) D(k) / D(p after its end) k
//! ```
//!
//! A parse is never recorded. The nodes of a finished frame are read backwards, from the first thread
//! that accepts to the first that leads to it, and so on. That costs nothing for all other parses.
//!
//! | file | job |
//! | --- | --- |
//! | `plan` | which grammars can be taken this way, and where their layers begin |
//! | `nodes`, `memo` | the nodes, and all that is known of them |
//! | `derive`, `cover` | the equation, and dropping a thread whose future a preferred one has too |
//! | `retrace` | one step backwards |
//! | `walk` | one frame, from the state in which it left the cache |

mod cover;
mod derive;
mod memo;
mod nodes;
mod plan;
mod retrace;
mod walk;

pub(super) use memo::Memo;
pub(crate) use plan::Plan;
pub(super) use walk::Walk;
