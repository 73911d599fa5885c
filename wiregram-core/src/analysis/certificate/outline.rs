//! A program as a graph in which only some calls, mostly the recursive ones, need a stack.
//!
//! The graph allows more than the program does: counts, conditions and lookahead are left out, and a
//! rule that does not recurse returns to any of its callers. To keep a rule such as white space from
//! leading out of a comment and into a string, a rule that leads to no recursion is copied for
//! each call from one that does.

use hashbrown::HashMap;

use super::calls::Calls;
use super::values::{Event, holders};
use crate::compile::{Callee, Element, Pattern, Program, Term, TermId};
use crate::grammar::ByteSet;

pub(super) type NodeId = u32;

const MAX_NODES: usize = 400_000;
/// Calls that get a copy of their own. Later ones share.
const MAX_SITES: usize = 256;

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
    /// The innermost call that has a copy of its own.
    site: Option<NodeId>,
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
    pub(super) calls: Calls,
    /// The copies made for single calls: in other rules, and in recursive ones.
    sites: [usize; 2],
    holds_values: Vec<bool>,
}

impl<'p> Outline<'p> {
    pub(super) fn of(program: &'p Program) -> Result<Self, Gap> {
        let mut outline = Self {
            program,
            nodes: Vec::new(),
            ids: HashMap::new(),
            starts: Vec::new(),
            backs: HashMap::new(),
            calls: Calls::of(program),
            sites: [0; 2],
            holds_values: holders(program),
        };
        for root in &program.roots {
            let start =
                outline.id(root.entry, Setting { recursion: None, owner: root.entry, site: None });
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

    fn setting_of_call(&mut self, at: usize, callee: Callee) -> Setting {
        let Node { term, setting: outer, .. } = self.nodes[at];
        if self.calls.leads_to_push(callee.entry) {
            return Setting { owner: callee.entry, ..outer };
        }
        let is_recursive = self.calls.is_pushed(outer.owner);
        let sites = &mut self.sites[usize::from(is_recursive)];
        if self.calls.is_left_recursive(term)
            || *sites == MAX_SITES
            || outer.site.is_some() && !is_recursive
        {
            return outer;
        }
        *sites += 1;
        Setting { site: Some(at as NodeId), ..outer }
    }

    fn call(&mut self, at: usize, callee: Callee, back: NodeId) -> Move {
        let Node { term, setting: outer, .. } = self.nodes[at];
        if !self.calls.pushes(term) {
            let setting = self.setting_of_call(at, callee);
            let done = self.id(callee.done, setting);
            self.nodes[done as usize].moves.push(Move::Go(back));
            return Move::Go(self.id(callee.entry, setting));
        }
        let setting = Setting { recursion: Some(callee.entry), owner: callee.entry, site: None };
        let backs = self.backs.entry(callee.entry).or_default();
        backs.push(back);
        if backs.len() == 1 {
            let done = self.id(callee.done, setting);
            // Apart from `done`, from which left recursion goes on inside the call.
            let exit = self.beside(done as usize, None, vec![Move::Return]);
            self.nodes[done as usize].moves.push(Move::Go(exit));
        }
        let is_exact = callee.nests && outer.recursion.is_none_or(|entry| entry == outer.owner);
        Move::Call(Call { entry: self.id(callee.entry, setting), back, is_exact })
    }
}
