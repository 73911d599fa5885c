//! From a grammar to a [`Program`]: the compacted form that derivatives are taken of.
//!
//! 1. [`resolve`](crate::resolve) follows names from the start rules, and splits rules by the
//!    precedence of their operators.
//! 2. `variables` finds the rules whose bytes a later part depends on, and `facts` computes least
//!    fixed points over the nodes. `check` refuses what has no meaning.
//! 3. `lower` writes each expression as "this, then the rest", and `regular` multiplies out
//!    intersections and differences.
//! 4. `liveness` removes the variables that nothing reads, and `streaming` finds which bytes can be
//!    given away.
//! 5. `compact` removes what can never finish, so that whatever is alive can still succeed.
//! 6. `lookahead` finds what each term can start with, and where left recursion is. For the cache,
//!    `counters` says which repetitions get a register, and `ascent` turns left recursion into loops.

mod ascent;
mod check;
mod compact;
mod counters;
mod delimiter;
mod facts;
mod liveness;
mod lookahead;
mod lower;
mod mark;
mod program;
mod regular;
mod size;
mod streaming;
mod term;
mod variables;
mod view;

use std::sync::Arc;

pub(crate) use counters::MAX_COUNT_IN_STATES;
pub(crate) use delimiter::{Delimiter, DelimiterId, DelimiterPart};
pub(crate) use facts::{Facts, tops};
pub use mark::Mark;
pub(crate) use mark::{Tag, balance, hoist};
pub(crate) use program::{Origin, Program, UnderWay, Vocabulary};
pub(crate) use size::{Extent, Field, Size, SizeId, Unit};
pub(crate) use streaming::Streaming;
pub(crate) use term::{Callee, Element, Filter, Pattern, Term, TermId};
pub(crate) use variables::{Rank, Slots, Variable, Variables};
pub(crate) use view::{Sight, View, ViewId};

pub(crate) use crate::grammar::fixpoint;
use crate::grammar::{Expr, GrammarError};
use crate::resolve::{Reach, Resolved, Wanted};

/// Instances of rules with parameters beyond this are compiled when the input reaches them.
pub(crate) const EARLY: Reach = Reach { instances: 1024, distance: 32 };

/// Compiles `roots`. Term ids begin at `first_id`, so a program made while parsing (for a bind or a
/// late rule instance) can be used beside the one that asked for it.
pub(crate) fn compile(
    vocabulary: &Arc<Vocabulary>,
    roots: &[Root],
    first_id: TermId,
) -> Result<Program, GrammarError> {
    // A program made while parsing may be part of a forest.
    let wanted = if first_id == 0 { Wanted::Preferred } else { Wanted::All };
    compile_for(wanted, vocabulary, roots, first_id)
}

/// For forests: as [`compile`], but it keeps the parses that can never be the preferred one.
pub(crate) fn compile_unpruned(
    vocabulary: &Arc<Vocabulary>,
    roots: &[Root],
) -> Result<Program, GrammarError> {
    compile_for(Wanted::All, vocabulary, roots, 0)
}

fn compile_for(
    wanted: Wanted,
    vocabulary: &Arc<Vocabulary>,
    roots: &[Root],
    first_id: TermId,
) -> Result<Program, GrammarError> {
    let mut resolved = Resolved::new(&vocabulary.grammar, roots.iter().map(Root::expr), EARLY);
    resolved.check(&vocabulary.grammar)?;
    let split = resolved.split(&vocabulary.grammar, wanted)?;
    let facts = Facts::of(vocabulary, &resolved, split, roots)?;
    check::check(vocabulary, &resolved, &facts)?;
    let (mut program, streamed) = lower::lower(vocabulary, &resolved, &facts)?;
    liveness::remove_dead_variables(&mut program);
    streaming::annotate(&mut program, streamed);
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

impl Root {
    fn expr(&self) -> &Expr {
        let (Root::Rule(expr) | Root::Expr(expr)) = self;
        expr
    }
}
