//! Where a state's threads can get without a byte, in order of preference.

mod search;

use hashbrown::HashMap;

use super::continuation::{Stacks, Thread};
use super::graph::{Key, Obstacle};
use super::question::Question;
use super::registers::{Register, RegisterSet};
use crate::compile::{Program, Tag, TermId};
use crate::derive::Flaw;
use crate::grammar::ByteSet;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wants {
    /// The leaf's thread is the one after that byte. An empty set stands for a byte of a variable
    /// that is known not to come.
    Byte(ByteSet),
    Answer(Question),
    RegionEnd,
    /// The leaf's thread has finished its stack, which ends in the hole.
    Tail,
    End,
    /// The leaf's thread waits for the layer that begins at this term.
    Layer {
        entry: TermId,
        nests: bool,
    },
}

/// What is known when the closure is taken for one byte, in [layers](super::layers).
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    /// `None` at the end of the input.
    pub(super) next: Option<u8>,
    /// By term: whether a call that returns there is a layer, if it does not nest and if it does.
    pub(super) ends_layer: &'a [[bool; 2]],
}

#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub(super) wants: Wants,
    pub(super) thread: Thread,
    last_mark: Option<usize>,
}

impl Leaf {
    fn past(&self) -> Past {
        let Thread { history, turn_history, .. } = self.thread;
        Past { history, turn_history, last_mark: self.last_mark }
    }
}

/// What tells apart two parses that have the same future.
#[derive(Clone, Copy)]
struct Past {
    history: u16,
    turn_history: u16,
    last_mark: Option<usize>,
}

#[derive(Default)]
pub(super) struct Closure {
    pub(super) leaves: Vec<Leaf>,
    /// The registers whose position is taken not to have been reached.
    pub(super) deadlines: Vec<Register>,
    /// Those of them that surely have not.
    pub(super) ahead: RegisterSet,
    /// Those that hold the end of an open region, of counted bytes, or of a size just refused.
    pub(super) open_ends: RegisterSet,
    /// The gravest flaw that a thread died of.
    pub(super) flaw: Option<Flaw>,
    /// Whether any path has looked at the next byte.
    pub(super) has_peeked: bool,
    pub(super) steps: usize,
    /// Whether parses with other turns have met, so that no order among the leaves is sure.
    pub(super) has_lost_order: bool,
    /// Each mark passed, with the one before it.
    marks: Vec<(Tag, Option<usize>)>,
}

impl Closure {
    pub(super) fn of(
        program: &Program,
        stacks: &mut Stacks,
        key: Key<'_>,
    ) -> Result<Self, Obstacle> {
        Self::knowing(program, stacks, key, None)
    }

    pub(super) fn knowing(
        program: &Program,
        stacks: &mut Stacks,
        key: Key<'_>,
        known: Option<Known<'_>>,
    ) -> Result<Self, Obstacle> {
        let (mut found, meetings) = search::search(program, stacks, key, known)?;
        if program.has_ascents {
            found.check_order(meetings)?;
        }
        if let Some(&end) =
            found.first_wanting(Wants::End).filter(|_| program.vocabulary.takes_shortest)
        {
            (found.leaves, found.deadlines) = (vec![end], Vec::new());
        }
        Ok(found)
    }

    /// An ascent keeps the order of preference only among parses with the same turns. Where others
    /// meet, it must not matter which is kept.
    fn check_order(&mut self, mut meetings: Vec<(Past, Past)>) -> Result<(), Obstacle> {
        let mut at_place: HashMap<_, Vec<&Leaf>> = HashMap::new();
        for leaf in &self.leaves {
            let earlier = at_place.entry((leaf.thread.place, leaf.thread.stack)).or_default();
            let meets = |other: &&&Leaf| match (other.wants, leaf.wants) {
                (Wants::Byte(one), Wants::Byte(other)) => !(one & other).is_empty(),
                (one, other) => one == other,
            };
            meetings.extend(earlier.iter().filter(meets).map(|other| (other.past(), leaf.past())));
            earlier.push(leaf);
        }
        let differ = |is_turn: bool| {
            let history = |past: &Past| if is_turn { past.turn_history } else { past.history };
            let tags = |past: &Past| self.tags(past.last_mark, is_turn);
            meetings
                .iter()
                .any(|(one, other)| history(one) != history(other) || tags(one) != tags(other))
        };
        let (in_turns, in_marks) = (differ(true), differ(false));
        self.has_lost_order = in_turns;
        if in_turns && in_marks { Err(Obstacle::AmbiguousAscent) } else { Ok(()) }
    }

    fn tags(&self, last_mark: Option<usize>, is_turn: bool) -> Vec<Tag> {
        let links = std::iter::successors(last_mark, |&link| self.marks[link].1);
        let passed = links.map(|link| self.marks[link].0);
        let mut tags: Vec<Tag> = passed.filter(|tag| tag.is_turn() == is_turn).collect();
        tags.reverse();
        tags
    }

    /// The marks passed on the way to `leaf`.
    pub(super) fn marks(&self, leaf: &Leaf) -> Vec<Tag> {
        self.tags(leaf.last_mark, false)
    }

    pub(super) fn turns(&self, leaf: &Leaf) -> Vec<Tag> {
        self.tags(leaf.last_mark, true)
    }

    pub(super) fn first_wanting(&self, wants: Wants) -> Option<&Leaf> {
        self.leaves.iter().find(|leaf| leaf.wants == wants)
    }

    pub(super) fn questions(&self) -> impl Iterator<Item = Question> {
        self.leaves
            .iter()
            .filter_map(|leaf| if let Wants::Answer(it) = leaf.wants { Some(it) } else { None })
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
