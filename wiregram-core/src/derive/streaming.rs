//! When the bytes of a streamed rule can be given away: once every thread is inside the same match
//! of it, and no earlier end of the frame is still possible.

use super::driver::Derivative;
use super::forest::{Forest, NodeId, Parses};
use super::pass::Ahead;
use super::state::{ContextId, ROOT, Thread};
use super::{Input, Scratch};
use crate::compile::{self, Mark};

/// With more ways into a streamed rule than this, its bytes are held back.
const MAX_WAYS: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Streaming {
    /// The position up to which bytes have been given away.
    released: u32,
    /// The distance at which the latest match began, and whether all agree on the matches before it.
    latest: Option<(u64, bool)>,
    /// The marks of each way into that match, until the caller has taken them.
    ways: Vec<Vec<Mark>>,
}

impl Derivative {
    /// Where the match of a streamed rule began that all `threads` are inside.
    pub(super) fn shared_match(&self, threads: &[Thread]) -> Option<u64> {
        let start = |thread: &Thread| {
            let releases =
                self.program.notes(thread.place.term).streaming == compile::Streaming::Releases;
            self.state
                .context(thread.place.context)
                .surroundings
                .streamed_from()
                .filter(|_| releases)
        };
        let first = start(threads.first()?)?;
        threads.iter().all(|thread| start(thread) == Some(first)).then_some(first)
    }

    /// The start of the streamed match, if it has bytes to give away.
    #[inline]
    pub(super) fn piece(&mut self, input: &Input<'_>, scratch: &mut Scratch) -> Option<u64> {
        (input.streams && self.state.position > self.streaming.released).then_some(())?;
        let start = self.shared_match(&self.state.threads)?;
        let has_ended = self.accepted.is_some_and(|(end, _)| input.distance(end as usize) > 0);
        if input.is_framed && has_ended {
            self.trial(input, Ahead::End, scratch).ok().and(self.pass.accepted)?;
            self.pass.alike.is_none().then_some(())?;
        }
        if self.streaming.latest.is_none_or(|(known, _)| known != start) {
            self.streaming.ways = self.ways_in().unwrap_or_default();
            self.streaming.latest = Some((start, self.agree(&self.streaming.ways)));
        }
        self.streaming.latest.filter(|&(_, agree)| agree).map(|_| start)
    }

    /// The marks of each live way into the streamed rule. None if they have been taken before.
    pub(crate) fn take_ways(&mut self) -> Vec<Vec<Mark>> {
        std::mem::take(&mut self.streaming.ways)
    }

    /// The bytes from `start` to the position have been taken out.
    pub(crate) fn cut(&mut self, start: usize) {
        (self.state.position, self.streaming.released, self.accepted) =
            (start as u32, start as u32, None);
    }

    fn agree(&self, ways: &[Vec<Mark>]) -> bool {
        let is_streamed = |mark: &&Mark| self.program.vocabulary.is_streamed(mark.capture());
        let same_as = |one: &Vec<Mark>, other: &Vec<Mark>| {
            one.iter().filter(is_streamed).eq(other.iter().filter(is_streamed))
        };
        ways.first().is_some_and(|first| ways.iter().all(|way| same_as(way, first)))
    }

    fn ways_in(&mut self) -> Option<Vec<Vec<Mark>>> {
        let (state, live) = (&self.state, self.state.live_contexts(&self.state.threads));
        let is_inside = |id: ContextId| state.context(id).surroundings.streamed_from().is_some();
        // Each path lists the contexts from the streamed rule outwards, with the trail up to each call.
        let inside = (0..).zip(&live).filter(|&(id, &is_live)| is_live && is_inside(id));
        let mut paths: Vec<Vec<(ContextId, Option<NodeId>)>> =
            inside.map(|(id, _)| vec![(id, None)]).collect();
        let mut complete = Vec::new();
        while let Some(path) = paths.pop() {
            self.fuel = self.fuel.checked_sub(path.len() as u64)?;
            let (outermost, _) = *path.last()?;
            if outermost == ROOT {
                complete.push(path);
                (complete.len() <= MAX_WAYS).then_some(())?;
                continue;
            }
            for caller in state.callers_of(outermost) {
                let outer = caller.place.context;
                if live[outer as usize]
                    && !is_inside(outer)
                    && path.iter().all(|step| step.0 != outer)
                {
                    paths.push([&path[..], &[(outer, Some(caller.before))]].concat());
                }
            }
        }
        let forest = std::mem::replace(&mut self.state.forest, Forest::new());
        let mut parses =
            Parses { forest, root: 0, opens_in_tail: false, may_cycle: self.program.may_cycle };
        let marks_of = |path: Vec<(ContextId, Option<NodeId>)>| {
            let mut marks = Vec::new();
            for root in path.into_iter().rev().filter_map(|step| step.1) {
                self.fuel = self.fuel.checked_sub(parses.forest.len() as u64 / 16)?;
                parses.root = root;
                marks.extend(parses.preferred(self.fuel)?);
            }
            Some(marks)
        };
        let ways = complete.into_iter().map(marks_of).collect();
        self.state.forest = parses.forest;
        ways
    }
}
