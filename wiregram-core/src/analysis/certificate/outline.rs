//! A program as a graph in which only recursive calls need a stack.
//!
//! The graph allows more than the program does: counts, conditions and lookahead are left out, and a
//! rule that does not recurse returns to any of its callers. To keep a rule such as white space from
//! leading out of a comment and into a string, each rule that leads to recursion has its own copy of
//! those that do not.

use hashbrown::HashMap;

use super::values::{Event, holders};
use crate::compile::{Callee, Element, Pattern, Program, Term, TermId, fixpoint};
use crate::grammar::ByteSet;

pub(super) type NodeId = u32;

const MAX_NODES: usize = 400_000;

/// Why there is no outline.
pub(super) enum Gap {
    /// A form whose cost the outline cannot tell, in words, and the term.
    Form(&'static str, TermId),
    TooLarge,
}

/// A way on that takes no byte.
#[derive(Clone, Copy)]
pub(super) enum Move {
    Go(NodeId),
    Note(Event, NodeId),
    Call(Call),
    Return,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Call {
    pub(super) entry: NodeId,
    pub(super) back: NodeId,
    /// Whether `back` says all about the way back to the recursive call below.
    pub(super) is_exact: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Setting {
    /// The entry of the innermost recursive call, if there is one.
    recursion: Option<TermId>,
    /// The entry of the innermost rule that leads to recursion.
    owner: TermId,
}

pub(super) struct Node {
    pub(super) term: TermId,
    setting: Setting,
    pub(super) takes: Option<(ByteSet, NodeId)>,
    pub(super) moves: Vec<Move>,
    /// Whether a thread here may hold a size, a region or the place of a variable.
    pub(super) holds_values: bool,
}

impl Node {
    pub(super) fn recursion(&self) -> Option<TermId> {
        self.setting.recursion
    }
}

pub(super) struct Outline<'p> {
    pub(super) program: &'p Program,
    nodes: Vec<Node>,
    ids: HashMap<(TermId, Setting), NodeId>,
    pub(super) starts: Vec<NodeId>,
    /// Where each recursive call may return to, by its entry.
    pub(super) backs: HashMap<TermId, Vec<NodeId>>,
    /// For each term, whether its calls use the stack.
    pub(super) pushes: Vec<bool>,
    leads_to_recursion: Vec<bool>,
    holds_values: Vec<bool>,
}

impl<'p> Outline<'p> {
    pub(super) fn of(program: &'p Program) -> Result<Self, Gap> {
        let pushes = pushes(program);
        let inputs = |id: usize| successors(&program.terms[id]);
        let leads_to_recursion = fixpoint::least(pushes.len(), inputs, |id, known| {
            pushes[id] || inputs(id).any(|next| known[next])
        });
        let mut outline = Self {
            program,
            nodes: Vec::new(),
            ids: HashMap::new(),
            starts: Vec::new(),
            backs: HashMap::new(),
            pushes,
            leads_to_recursion,
            holds_values: holders(program),
        };
        for root in &program.roots {
            let start = outline.id(root.entry, Setting { recursion: None, owner: root.entry });
            outline.starts.push(start);
        }
        let mut next = 0;
        while next < outline.nodes.len() {
            outline.link(next)?;
            next += 1;
            if next > MAX_NODES {
                return Err(Gap::TooLarge);
            }
        }
        Ok(outline)
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    fn id(&mut self, term: TermId, setting: Setting) -> NodeId {
        *self.ids.entry((term, setting)).or_insert_with(|| {
            let holds_values = self.holds_values[term as usize];
            self.nodes.push(Node { term, setting, takes: None, moves: Vec::new(), holds_values });
            self.nodes.len() as NodeId - 1
        })
    }

    /// A node of its own beside `of`, for a term that needs two.
    fn beside(&mut self, of: usize, takes: Option<(ByteSet, NodeId)>, moves: Vec<Move>) -> NodeId {
        let Node { term, setting, .. } = self.nodes[of];
        self.nodes.push(Node { term, setting, takes, moves, holds_values: true });
        self.nodes.len() as NodeId - 1
    }

    fn link(&mut self, at: usize) -> Result<(), Gap> {
        let Node { term, setting, .. } = self.nodes[at];
        let (program, here) = (self.program, at as NodeId);
        if self.ids[&(term, setting)] != here {
            return Ok(());
        }
        let gap = |form| Err(Gap::Form(form, term));
        let moves = match *program.term(term) {
            Term::Done => Vec::new(),
            Term::Byte { set, rest } => {
                self.nodes[at].takes = Some((set, self.id(rest, setting)));
                Vec::new()
            }
            Term::Choice(ref all) => all.iter().map(|&it| Move::Go(self.id(it, setting))).collect(),
            Term::Call { callee, rest } | Term::Region { body: callee, rest } => {
                let back = self.id(rest, setting);
                vec![self.call(at, callee, back)]
            }
            Term::Repeat { body, min, again, rest, .. } => {
                let [again, rest] = [again, rest].map(|it| self.id(it, setting));
                self.nodes[again as usize].moves.push(Move::Go(rest));
                let skip = (min == 0).then_some(Move::Go(rest));
                [self.call(at, body, again)].into_iter().chain(skip).collect()
            }
            Term::Begin { rest, .. } | Term::End { rest, .. } => {
                vec![Move::Note(Event::Binds(term), self.id(rest, setting))]
            }
            Term::Size { rest, .. } => vec![Move::Note(Event::Opens(term), self.id(rest, setting))],
            Term::Filled { rest } => vec![Move::Note(Event::Closes(term), self.id(rest, setting))],
            Term::Counted { element: Element::Byte(set), rest } => {
                self.nodes[at].takes = Some((set, here));
                vec![Move::Note(Event::Closes(term), self.id(rest, setting))]
            }
            Term::Counted { element: Element::Rule(callee), .. }
                if program.notes(callee.entry).nullable =>
            {
                return gap("a counted element that may be empty");
            }
            Term::Counted { element: Element::Rule(callee), rest } => {
                let call = self.call(at, callee, here);
                let element = self.beside(at, None, vec![call]);
                let counts = |is_more| Event::Counts { term, is_more };
                vec![
                    Move::Note(counts(true), element),
                    Move::Note(counts(false), self.id(rest, setting)),
                ]
            }
            Term::Same { rest, .. } | Term::Until { rest, .. } => {
                let closes = Move::Note(Event::Closes(term), self.id(rest, setting));
                let itself = self.nodes.len() as NodeId;
                let run = self.beside(at, Some((ByteSet::ALL, itself)), vec![closes]);
                vec![Move::Note(Event::Opens(term), run)]
            }
            Term::Guard { pattern: Pattern::Root { is_regular: false, .. }, .. } => {
                return gap("a rule after `is` that recurses or counts");
            }
            Term::Mark { rest, .. }
            | Term::Iterate { rest }
            | Term::Progressed { rest }
            | Term::Spend { rest, .. }
            | Term::Forget { rest, .. }
            | Term::Guard { rest, .. }
            | Term::Peek { rest, .. } => vec![Move::Go(self.id(rest, setting))],
            Term::Filter(_) => {
                return gap("an intersection or difference of recursive or very large operands");
            }
            _ => return gap("a bind, or a rule with no end of arguments"),
        };
        self.nodes[at].moves.extend(moves);
        Ok(())
    }

    fn call(&mut self, at: usize, callee: Callee, back: NodeId) -> Move {
        let Node { term, setting: outer, .. } = self.nodes[at];
        if !self.pushes[term as usize] {
            let is_owner = self.leads_to_recursion[callee.entry as usize];
            let setting = if is_owner { Setting { owner: callee.entry, ..outer } } else { outer };
            let done = self.id(callee.done, setting);
            self.nodes[done as usize].moves.push(Move::Go(back));
            return Move::Go(self.id(callee.entry, setting));
        }
        let setting = Setting { recursion: Some(callee.entry), owner: callee.entry };
        let backs = self.backs.entry(callee.entry).or_default();
        backs.push(back);
        if backs.len() == 1 {
            let done = self.id(callee.done, setting);
            self.nodes[done as usize].moves.push(Move::Return);
        }
        let is_exact = callee.nests && outer.recursion.is_none_or(|entry| entry == outer.owner);
        Move::Call(Call { entry: self.id(callee.entry, setting), back, is_exact })
    }
}

/// The terms that can come next in the same call.
pub(super) fn next_in_rule(term: &Term) -> impl Iterator<Item = usize> {
    let listed: &[TermId] = match term {
        Term::Choice(alternatives) => alternatives,
        Term::Repeat { again, .. } => std::slice::from_ref(again),
        _ => &[],
    };
    listed.iter().copied().chain(term.rest()).map(|id| id as usize)
}

/// Those, and the entries of what the term calls.
pub(super) fn successors(term: &Term) -> impl Iterator<Item = usize> {
    next_in_rule(term).chain(term.callees().map(|callee| callee.entry as usize))
}

/// Which of `terms` terms can be reached from `seeds`, themselves included.
pub(super) fn reached<I: Iterator<Item = usize>>(
    terms: usize,
    seeds: impl Iterator<Item = usize>,
    next: impl Fn(usize) -> I,
) -> Vec<bool> {
    let (mut is_reached, mut pending) = (vec![false; terms], Vec::from_iter(seeds));
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.extend(next(id));
        }
    }
    is_reached
}

/// Left recursion is a loop, and needs no stack, unless its rule can also take bytes before the call.
fn pushes(program: &Program) -> Vec<bool> {
    let terms = &program.terms;
    let after_bytes = terms.iter().enumerate().filter_map(|(id, term)| match term {
        Term::Choice(_) | Term::Mark { .. } | Term::Peek { .. } => None,
        Term::Counted { .. } | Term::Repeat { .. } => Some(id),
        _ => term.rest().map(|rest| rest as usize),
    });
    let is_late = reached(terms.len(), after_bytes, |id| next_in_rule(&terms[id]));
    let pushes = |(id, term): (usize, &Term)| {
        let hides_recursion = program.notes[id].left_recursive && is_late[id];
        let recurses = |callee: Callee| {
            callee.nests || hides_recursion && program.notes(callee.entry).left_recursive
        };
        term.callees().any(recurses)
    };
    terms.iter().enumerate().map(pushes).collect()
}
