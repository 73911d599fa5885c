//! Follows a state's threads as far as they go without a byte, in order of preference.

use hashbrown::HashSet;

use super::continuation::{END, Return, Stacks, Thread};
use super::graph::Obstacle;
use crate::compile::{Callee, Program, SizeMask, Tag, Term};
use crate::grammar::ByteSet;

// These bound the time that making one state can take.
const MAX_STEPS: usize = 20_000;
const MAX_LEAVES: usize = 2048;
const MAX_HEIGHT: u32 = 160;
/// Each count is a state of its own, so a long counted repetition would only fill the cache.
const MAX_COUNT: u32 = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wants {
    /// The leaf's thread is the one after that byte.
    Byte(ByteSet),
    /// The leaf's thread is at a counted element.
    Count,
    /// The leaf's thread has finished its stack, which ends in the hole.
    Tail,
    End,
}

/// A thread on its way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Walker {
    pub(super) thread: Thread,
    pub(super) idle: bool,
    /// The sizes that began and that ended on the way.
    pub(super) begun: SizeMask,
    pub(super) ended: SizeMask,
}

#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub(super) wants: Wants,
    pub(super) walker: Walker,
    last_mark: Option<usize>,
}

pub(super) struct Closure {
    pub(super) leaves: Vec<Leaf>,
    /// Each mark passed, with the one before it.
    marks: Vec<(Tag, Option<usize>)>,
}

impl Closure {
    pub(super) fn of(
        program: &Program,
        stacks: &mut Stacks,
        threads: &[Thread],
    ) -> Result<Self, Obstacle> {
        let mut closure = Self { leaves: Vec::new(), marks: Vec::new() };
        let start = |&thread| (Walker { thread, idle: false, begun: 0, ended: 0 }, None);
        let mut pending: Vec<(Walker, Option<usize>)> = threads.iter().rev().map(start).collect();
        let mut seen = HashSet::new();
        while let Some((mut walker, mut last_mark)) = pending.pop() {
            let Thread { term, count, stack, .. } = walker.thread;
            let notes = program.notes(term);
            if notes.left_recursive {
                return Err(Obstacle::LeftRecursion);
            }
            if stacks.height(stack) > MAX_HEIGHT {
                return Err(Obstacle::NoSharedTail);
            }
            // Depth first, so whoever came here earlier is preferred, and has the same future.
            if !seen.insert(Walker { thread: Thread { history: 0, ..walker.thread }, ..walker }) {
                continue;
            }
            if seen.len() > MAX_STEPS || closure.leaves.len() > MAX_LEAVES {
                return Err(Obstacle::TooManyAlternatives);
            }
            let mut leaf = |wants, walker| closure.leaves.push(Leaf { wants, walker, last_mark });
            let next = match *program.term(term) {
                Term::Done => match stacks.top(stack) {
                    Some(top) => {
                        walker.thread.stack = top.below;
                        walker.thread.size_begun &= !top.shadows;
                        walker.thread.size_read &= !top.shadows;
                        walker.at(top.term, top.count)
                    }
                    None => {
                        leaf(if stack == END { Wants::End } else { Wants::Tail }, walker);
                        continue;
                    }
                },
                Term::Byte { set, rest } => {
                    leaf(Wants::Byte(set), walker.at(rest, 0));
                    continue;
                }
                Term::Counted { .. } => {
                    leaf(Wants::Count, walker);
                    continue;
                }
                Term::Choice(ref alternatives) => {
                    pending.extend(
                        alternatives.iter().rev().map(|&term| (walker.at(term, 0), last_mark)),
                    );
                    continue;
                }
                Term::Mark { tag, rest } => {
                    closure.marks.push((tag, last_mark));
                    last_mark = Some(closure.marks.len() - 1);
                    walker.at(rest, 0)
                }
                Term::Call { callee, rest } => walker.at(rest, 0).entering(callee, stacks),
                Term::Repeat { .. } if count > MAX_COUNT => return Err(Obstacle::LargeCount),
                Term::Repeat { body, min, .. } if count < min => {
                    walker.at(term, count + 1).entering(body, stacks)
                }
                Term::Repeat { max, rest, .. } if max == Some(count) => walker.at(rest, 0),
                Term::Repeat { body, max, again, rest, .. } => {
                    pending.push((walker.at(rest, 0), last_mark));
                    walker.idle = true;
                    walker.at(again, count + u32::from(max.is_some())).entering(body, stacks)
                }
                Term::Iterate { rest } => Walker { idle: true, ..walker.at(rest, 0) },
                Term::Progressed { .. } if walker.idle => continue,
                Term::Progressed { rest } => walker.at(rest, count),
                Term::SizeStart { size, rest } => {
                    walker.begun |= 1 << size;
                    walker.thread.size_begun |= 1 << size;
                    walker.thread.size_read &= !(1 << size);
                    walker.at(rest, 0)
                }
                Term::SizeEnd { size, rest } => {
                    walker.ended |= 1 << size;
                    walker.thread.size_read |= walker.thread.size_begun & 1 << size;
                    walker.thread.size_begun &= !(1 << size);
                    walker.at(rest, 0)
                }
                Term::Filter(_) => return Err(Obstacle::Filter),
                Term::Bind { .. } | Term::Late { .. } => return Err(Obstacle::Closure),
            };
            pending.push((next, last_mark));
        }
        Ok(closure)
    }

    /// The marks passed on the way to `leaf`.
    pub(super) fn marks(&self, leaf: &Leaf) -> Vec<Tag> {
        let links = std::iter::successors(leaf.last_mark, |&link| self.marks[link].1);
        let mut tags: Vec<Tag> = links.map(|link| self.marks[link].0).collect();
        tags.reverse();
        tags
    }

    pub(super) fn wanting(&self, wants: Wants) -> impl Iterator<Item = &Leaf> + Clone {
        self.leaves.iter().filter(move |leaf| leaf.wants == wants)
    }

    pub(super) fn taking(&self, byte: u8) -> impl Iterator<Item = &Leaf> + Clone {
        self.leaves
            .iter()
            .filter(move |leaf| matches!(leaf.wants, Wants::Byte(set) if set.contains(byte)))
    }

    pub(super) fn sets(&self) -> impl Iterator<Item = ByteSet> {
        self.leaves
            .iter()
            .filter_map(|leaf| if let Wants::Byte(set) = leaf.wants { Some(set) } else { None })
    }
}

impl Walker {
    pub(super) fn at(self, term: u32, count: u32) -> Self {
        Self { thread: Thread { term, count, ..self.thread }, ..self }
    }

    /// Enters `callee`, to come back to where the walker is.
    pub(super) fn entering(mut self, callee: Callee, stacks: &mut Stacks) -> Self {
        let Thread { term, count, stack: below, .. } = self.thread;
        self.thread.stack = stacks.push(Return {
            term,
            count,
            nests: callee.nests,
            shadows: callee.shadows,
            below,
        });
        self.at(callee.entry, 0)
    }
}
