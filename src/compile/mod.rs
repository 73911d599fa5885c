//! From a grammar to a [`Program`]: the compacted form that derivatives are taken of.
//!
//! 1. `resolve` follows names from the start rules and gives each rule instance one node.
//! 2. `facts` computes least fixed points over the nodes.
//! 3. `lower` writes each expression as "this, then the rest", and `regular` multiplies out
//!    intersections and differences.
//! 4. `compact` removes what can never finish, so that whatever is alive can still succeed.
//! 5. `lookahead` finds what each term can start with, and where left recursion is.

mod compact;
mod facts;
mod fixpoint;
mod lookahead;
mod lower;
mod mark;
mod program;
mod regular;
mod resolve;

use std::sync::Arc;

pub use mark::Mark;
pub(crate) use mark::{Tag, balance};
pub(crate) use program::{Callee, Element, Filter, Program, SizeMask, Term, TermId, Vocabulary};

use crate::grammar::{Expr, GrammarError};

/// Compiles `roots`. Term ids begin at `first_id`, so a program made while parsing (for a bind or a
/// late rule instance) can be used beside the one that asked for it.
pub(crate) fn compile(
    vocabulary: &Arc<Vocabulary>,
    roots: &[Root],
    first_id: TermId,
) -> Result<Program, GrammarError> {
    let nodes = resolve::resolve(vocabulary, roots)?;
    let facts = facts::Facts::of(&nodes)?;
    let mut program = lower::lower(vocabulary, &nodes, &facts)?;
    compact::compact(&mut program, first_id);
    lookahead::annotate(&mut program);
    Ok(program)
}

/// Where parsing can begin.
pub(crate) enum Root {
    /// A reference to a rule, which is not captured itself: its span is known to the caller.
    Rule(Expr),
    Expr(Expr),
}
