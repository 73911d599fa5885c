//! Programs compiled in mid-frame, for binds and late rule instances.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Exceeded, Stop};
use crate::compile::{Callee, Program, Root, Slots, TermId, compile};
use crate::grammar::{Continuation, Expr, Kind};

/// What one compiled term costs, in steps of work and in bytes.
const WORK_PER_TERM: u64 = 32;
const BYTES_PER_TERM: usize = 256;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Request {
    /// The address of the closure, which the program that holds it keeps alive, and its argument.
    Bind(usize, Box<[u8]>),
    Instance(String, Box<[i64]>),
}

/// Equal requests get the same program, so that recursion through them is memoized like any other.
#[derive(Clone, Default)]
pub(super) struct Programs {
    made: Vec<Arc<Program>>,
    by_request: HashMap<Request, Callee>,
    pub(super) bytes: usize,
    pub(super) opens_in_tail: bool,
}

impl Programs {
    pub(super) fn holding<'a>(&'a self, base: &'a Arc<Program>, term: TermId) -> &'a Arc<Program> {
        let later = self.made.partition_point(|program| program.first_id <= term);
        later.checked_sub(1).map_or(base, |index| &self.made[index])
    }

    pub(super) fn bind(
        &mut self,
        base: &Program,
        then: &Continuation,
        matched: &[u8],
        fuel: &mut u64,
    ) -> Result<Callee, Stop> {
        *fuel = fuel.saturating_sub(matched.len() as u64 / 16);
        let request = Request::Bind(Arc::as_ptr(&then.0).addr(), matched.into());
        self.get(base, request, || Root::Expr(then.0(matched)), fuel)
    }

    pub(super) fn instance(
        &mut self,
        base: &Program,
        reference: &Expr,
        fuel: &mut u64,
    ) -> Result<Callee, Stop> {
        let Kind::Rule { name, arguments } = reference.kind() else {
            unreachable!("only references are compiled late")
        };
        let request = Request::Instance(name.to_ascii_lowercase(), arguments.clone());
        self.get(base, request, || Root::Rule(reference.clone()), fuel)
    }

    fn get(
        &mut self,
        base: &Program,
        request: Request,
        root: impl FnOnce() -> Root,
        fuel: &mut u64,
    ) -> Result<Callee, Stop> {
        if let Some(&callee) = self.by_request.get(&request) {
            return Ok(callee);
        }
        let first_id = self.made.last().map_or(base.end_id(), |last| last.end_id());
        if first_id > TermId::MAX / 2 {
            return Err(Stop::Exceeded(Exceeded::Memory));
        }
        let program =
            compile(&base.vocabulary, &[root()], first_id).map_err(|e| Stop::Fault(e.into()))?;
        // Each program numbers its own variables.
        let callee =
            Callee { nests: true, takes: Slots::NONE, hands_back: Slots::NONE, ..program.roots[0] };
        *fuel = fuel.saturating_sub(program.terms.len() as u64 * WORK_PER_TERM);
        let argument = if let Request::Bind(_, matched) = &request { matched.len() } else { 0 };
        self.bytes += program.terms.len() * BYTES_PER_TERM + argument;
        self.opens_in_tail |= program.opens_in_tail;
        self.made.push(Arc::new(program));
        self.by_request.insert(request, callee);
        Ok(callee)
    }
}
