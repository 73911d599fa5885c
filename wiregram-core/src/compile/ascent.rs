//! Left recursion for the cache, which cannot enter a rule before it knows how often.
//!
//! The *corners* of a term are the rules that it calls before any byte, and those that they call. Its
//! *ascent* starts at the bottom, with what a corner matches before any such call, and then climbs from
//! caller to caller for as long as the input goes on (Rosenkrantz and Lewis 1970):
//!
//! ```text
//! sum = sum "-" term / term        becomes        term up,  where  up = "-" term up / ""
//! ```
//!
//! A corner with several callers is entered once, so operators that share an operand share its states.
//! Captures that open before a corner are only known on the way up, and are [hoisted](super::hoist).
//!
//! The tree is the same, but not the order of preference. So each step leaves a *turn*, and the cache
//! chooses between two parses only where their turns were the same.

use hashbrown::{HashMap, HashSet};

use super::program::{Notes, UnderWay};
use super::{Callee, Program, Tag, Term, TermId, fixpoint};

/// Bounds the terms that are added, and those visited to find them.
const BUDGET: usize = 400_000;

pub(super) fn add_ascents(program: &mut Program) {
    let is_wanted = program.has_operators || program.notes.iter().any(|it| it.left_recursive);
    if !is_wanted || program.may_cycle {
        return;
    }
    let called = program.terms.iter().flat_map(Term::callees).chain(program.roots.iter().copied());
    let entries: HashSet<TermId> = called.map(|callee| callee.entry).collect();
    let inputs = |id: usize| program.terms[id].successors().map(|id| id as usize);
    let recurses = fixpoint::least(program.terms.len(), inputs, |id, known: &[bool]| {
        program.notes[id].left_recursive
            || program.terms[id].callees().any(|callee| callee.nests)
            || inputs(id).any(|next| known[next])
    });
    let is_goal = |&id: &TermId| {
        let (notes, is_entry) = (program.notes(id), entries.contains(&id));
        notes.left_recursive && is_entry || program.has_operators && (is_entry || notes.joins)
    };
    let goals: Vec<TermId> = (0..program.end_id()).filter(is_goal).collect();
    let (mut left, mut ascents) = (BUDGET, Vec::new());
    // A stream's head would have to wait for its marks.
    for goal in goals.into_iter().filter(|_| program.vocabulary.streamed.is_empty()) {
        ascents.extend(Corners::of(program, goal, &recurses, &mut left));
    }
    // Without may_cycle, only an entry can be met again and again.
    for (id, notes) in (0..).zip(&mut program.notes) {
        notes.left_recursive &= entries.contains(&id);
    }
    for corners in ascents {
        let goal = corners.0[0].entry as usize;
        program.notes[goal].ascent = Some(corners.write(program));
        program.has_ascents = true;
    }
}

/// The first term after some choices, and the marks on the way there.
struct Opening {
    marks: Vec<Tag>,
    term: TermId,
    /// The index of the corner that it calls.
    calls: Option<usize>,
}

struct Corner {
    entry: TermId,
    openings: Vec<Opening>,
    /// Whether it is climbed to, in place of being called.
    is_climbed: bool,
    /// The most recursive calls between the goal and it.
    nesting: u32,
}

/// The goal comes first.
struct Corners(Vec<Corner>);

fn call_at(program: &Program, term: TermId) -> Option<(Callee, TermId)> {
    if let Term::Call { callee, rest } = *program.term(term) { Some((callee, rest)) } else { None }
}

fn openings(program: &Program, entry: TermId, left: &mut usize) -> Option<Vec<Opening>> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let mut pending = vec![(entry, Vec::new())];
    while let Some((term, mut marks)) = pending.pop() {
        *left = left.checked_sub(4 + marks.len())?;
        match *program.term(term) {
            _ if !seen.insert(term) => {}
            Term::Choice(ref all) => {
                pending.extend(all.iter().rev().map(|&it| (it, marks.clone())))
            }
            Term::Mark { tag, rest } => {
                marks.push(tag);
                pending.push((rest, marks));
            }
            _ => found.push(Opening { marks, term, calls: None }),
        }
    }
    Some(found)
}

impl Corners {
    /// `None` if the goal needs no ascent, or can have none.
    fn of(program: &Program, goal: TermId, recurses: &[bool], left: &mut usize) -> Option<Self> {
        recurses[goal as usize].then_some(())?;
        let (mut entries, mut callers) = (vec![goal], vec![1]);
        let (mut index_of, mut all) = (HashMap::<_, _>::from([(goal, 0)]), Vec::new());
        while let Some(&entry) = entries.get(all.len()) {
            let mut openings = openings(program, entry, left)?;
            for opening in openings.iter_mut().filter(|_| recurses[entry as usize]) {
                opening.calls = call_at(program, opening.term).map(|(callee, _)| {
                    let index = *index_of.entry(callee.entry).or_insert_with(|| {
                        entries.push(callee.entry);
                        callers.push(0);
                        entries.len() - 1
                    });
                    callers[index] += 1;
                    index
                });
            }
            all.push(Corner { entry, openings, is_climbed: false, nesting: 0 });
        }
        let is_shared = |index: usize| callers[index] > 1;
        (0..all.len()).find(|&it| is_shared(it) && recurses[entries[it] as usize])?;
        let called = |index: usize| all[index].openings.iter().filter_map(|it| it.calls);
        let is_climbed = fixpoint::least(all.len(), called, |index, known: &[bool]| {
            is_shared(index) || called(index).any(|callee| known[callee])
        });
        // With one way down, the ascent of that corner will do.
        (is_shared(0) || called(0).filter(|&it| is_climbed[it]).count() > 1).then_some(())?;
        for (index, corner) in all.iter_mut().enumerate() {
            corner.is_climbed = is_climbed[index];
            corner
                .openings
                .iter_mut()
                .for_each(|it| it.calls = it.calls.filter(|&it| is_climbed[it]));
        }
        let mut corners = Self(all);
        corners.is_plain(program).then(|| {
            corners.count_nesting(program);
            corners
        })
    }

    fn climbed(&self) -> impl Iterator<Item = (usize, &Corner)> {
        self.0.iter().enumerate().filter(|(_, corner)| corner.is_climbed)
    }

    /// Each call of a corner: the caller, the opening and the callee.
    fn calls(&self) -> impl Iterator<Item = (usize, &Opening, usize)> {
        self.climbed().flat_map(|(caller, corner)| {
            corner.openings.iter().filter_map(move |it| Some((caller, it, it.calls?)))
        })
    }

    /// Whether only choices and marks stand before the corners, and no variable passes them.
    fn is_plain(&self, program: &Program) -> bool {
        let is_plain = |opening: &Opening| match opening.calls.and(call_at(program, opening.term)) {
            Some((callee, _)) => {
                (program.notes(opening.term).live | callee.takes | callee.hands_back).is_empty()
            }
            None => !program.notes(opening.term).left_recursive,
        };
        self.climbed().all(|(_, corner)| {
            program.notes(corner.entry).live.is_empty() && corner.openings.iter().all(is_plain)
        })
    }

    /// No call on a cycle nests, so this ends.
    fn count_nesting(&mut self, program: &Program) {
        loop {
            let deeper = |(caller, opening, callee): (usize, &Opening, usize)| {
                let nests = call_at(program, opening.term)?.0.nests;
                let nesting = self.0[caller].nesting + u32::from(nests);
                (nesting > self.0[callee].nesting).then_some((callee, nesting))
            };
            let raised: Vec<_> = self.calls().filter_map(deeper).collect();
            if raised.is_empty() {
                return;
            }
            for (callee, nesting) in raised {
                self.0[callee].nesting = self.0[callee].nesting.max(nesting);
            }
        }
    }

    /// Gives the term that stands for the goal.
    fn write(&self, program: &mut Program) -> TermId {
        let is_reentered = self.calls().any(|(.., callee)| callee == 0);
        let has_anchor = self.calls().any(|(_, opening, _)| !opening.marks.is_empty());
        program.has_anchors |= has_anchor;
        let rule = program.notes(self.0[0].entry).rule;
        let mut out = Writer { program, rule, anchor_end: has_anchor.then_some(Tag::ANCHOR_END) };
        let ups: Vec<TermId> = self.0.iter().map(|_| out.push(Term::nothing())).collect();
        // A goal that is no corner has nothing above it, and its tail calls stay jumps.
        let up = |corner: usize| (corner > 0 || is_reentered).then_some(ups[corner]);
        let mut ways_up = vec![Vec::new(); self.0.len()];
        for (caller, opening, callee) in self.calls() {
            let (_, rest) = call_at(out.program, opening.term).expect("it calls a corner");
            let rest = out.climb(rest, up(caller), self.0[caller].nesting);
            let hoisted = opening.marks.iter().rev().map(|tag| tag.at_anchor());
            ways_up[callee].push(out.turn(hoisted, rest));
        }
        let done = out.push(Term::Done);
        let exit = out.climb(done, None, 0);
        ways_up[0].push(out.turn([].into_iter(), exit));
        let mut bottoms = Vec::new();
        for (index, corner) in self.climbed() {
            let own = corner.openings.iter().filter(|opening| opening.calls.is_none());
            let own: Box<[TermId]> =
                own.map(|it| out.marks(it.marks.iter().copied(), it.term)).collect();
            if !own.is_empty() {
                let entry = out.push(Term::Choice(own));
                let rest = out.climb(entry, up(index), corner.nesting);
                bottoms.push(out.turn([].into_iter(), rest));
            }
        }
        let under_way = self.under_way(out.program);
        for ((&up, ways), under_way) in ups.iter().zip(ways_up).zip(under_way) {
            out.program.terms[up as usize] = Term::Choice(ways.into());
            out.program.notes[up as usize].under_way = Some(under_way);
        }
        let rest = out.push(Term::Choice(bottoms.into()));
        out.marks(has_anchor.then_some(Tag::ANCHOR).into_iter(), rest)
    }

    /// For each corner, what is under way once it is complete.
    fn under_way(&self, program: &Program) -> Vec<UnderWay> {
        let mut callers = vec![Vec::new(); self.0.len()];
        for (caller, opening, callee) in self.calls() {
            let rest = call_at(program, opening.term).map(|(_, rest)| rest);
            callers[callee].push((caller, rest.and_then(|rest| program.rule_under_way(rest))));
        }
        let inputs = |index: usize| callers[index].iter().map(|it| it.0);
        fixpoint::least(self.0.len(), inputs, |index, known: &[UnderWay]| {
            let own = UnderWay { rule: None, may_be_over: index == 0 };
            callers[index].iter().fold(own, |all, &(caller, rule)| {
                all.or(if rule.is_some() {
                    UnderWay { rule, may_be_over: false }
                } else {
                    known[caller]
                })
            })
        })
    }
}

struct Writer<'a> {
    program: &'a mut Program,
    rule: u32,
    anchor_end: Option<Tag>,
}

impl Writer<'_> {
    fn push(&mut self, term: Term) -> TermId {
        self.program.terms.push(term);
        self.program.notes.push(Notes { rule: self.rule, ..Notes::default() });
        self.program.end_id() - 1
    }

    fn marks(&mut self, tags: impl DoubleEndedIterator<Item = Tag>, rest: TermId) -> TermId {
        tags.rfold(rest, |rest, tag| self.push(Term::Mark { tag, rest }))
    }

    fn turn(&mut self, tags: impl DoubleEndedIterator<Item = Tag>, rest: TermId) -> TermId {
        let turn = self.program.vocabulary.has_captures().then(|| Tag::turn(rest));
        self.marks(turn.into_iter().chain(tags), rest)
    }

    /// The rest of a corner from `entry`, and then the way `up` from it.
    fn climb(&mut self, entry: TermId, up: Option<TermId>, nesting: u32) -> TermId {
        let Some(rest) = up else { return self.marks(self.anchor_end.into_iter(), entry) };
        let (takes, hands_back) = Default::default();
        let callee = Callee { entry, done: rest, nests: false, takes, hands_back };
        let call = self.push(Term::Call { callee, rest });
        self.program.notes[call as usize].nesting = nesting;
        call
    }
}
