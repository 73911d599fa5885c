//! Giving away streamed bytes, and proving that they never pile up.

use hashbrown::HashMap;

use super::continuation::Thread;
use super::cursor::Cursor;
use super::graph::State;
use super::machine::Machine;
use crate::compile::{Mark, Streaming};
use crate::grammar::graph::Components;

impl Cursor {
    /// The marks of each history from the certain mark `first` on. None if no streamed rule has begun
    /// or ended since they were last taken.
    pub(super) fn take_ways(
        &mut self,
        machine: &Machine<'_>,
        first: usize,
    ) -> Option<Vec<Vec<Mark>>> {
        let histories =
            self.current(machine)?.key.threads.iter().map(|thread| thread.history + 1).max()?;
        let is_new = std::mem::take(&mut self.rare.has_new_stream_marks);
        let way = |history| {
            let mut marks = self.marks()[first..].to_vec();
            self.rare.forks.read_back(Some(machine), self.rare.forks.len(), history, &mut marks);
            marks
        };
        Some((0..histories).filter(|_| is_new).map(way).collect())
    }

    /// The bytes from `start` to the position have been taken out.
    pub(crate) fn cut(&mut self, start: usize) {
        (self.position, self.rare.released, self.rare.ending) = (start, start, None);
    }
}

/// A link between two states of an exploration.
#[derive(Clone)]
pub(super) struct Arrow {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) takes_byte: bool,
    pub(super) label: String,
}

/// What has happened before a state, as far as streaming cares.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Past {
    Nothing,
    Bytes,
    /// The frame could have ended, and may yet prove to have.
    Ending,
}

/// A state in which bytes that some thread streams can be held back without end, and whether that is
/// because the frame may have ended already.
pub(super) fn endless_hold<'m>(
    machine: &Machine<'m>,
    starts: &[u32],
    arrows: &[Arrow],
    is_framed: bool,
) -> Option<(&'m State<'m>, bool)> {
    let state = |id: u32| machine.states[id as usize];
    let mut arrows_from = vec![Vec::new(); machine.states.count()];
    arrows.iter().for_each(|arrow| arrows_from[arrow.from as usize].push(arrow));
    let mut nodes: Vec<(u32, Past)> = starts.iter().map(|&start| (start, Past::Nothing)).collect();
    let mut ids: HashMap<(u32, Past), usize> = nodes.iter().copied().zip(0..).collect();
    let mut links: Vec<Vec<(usize, bool)>> = Vec::new();
    while let Some(&(from, past)) = nodes.get(links.len()) {
        let link = |arrow: &&Arrow| {
            let past = match past {
                Past::Nothing if !arrow.takes_byte => Past::Nothing,
                _ if !is_framed || state(arrow.to).ending.is_some() => Past::Bytes,
                Past::Nothing => Past::Bytes,
                _ if state(from).ending.is_some() => Past::Ending,
                _ => past,
            };
            let id = *ids.entry((arrow.to, past)).or_insert_with(|| {
                nodes.push((arrow.to, past));
                nodes.len() - 1
            });
            (id, arrow.takes_byte)
        };
        links.push(arrows_from[from as usize].iter().map(link).collect());
    }
    let streaming = |thread: &Thread| machine.program.notes(thread.place.term).streaming;
    // A variable's own bytes are like those of the frame: there is a limit on them.
    let agrees = |id: u32| {
        let flows = |thread: &Thread| {
            matches!(streaming(thread), Streaming::Releases | Streaming::ReadsVariable)
        };
        state(id).key.threads.iter().all(|thread| thread.stream_history == 0 && flows(thread))
    };
    let holding: Vec<bool> =
        nodes.iter().map(|&(id, past)| !agrees(id) || past == Past::Ending).collect();
    let holds = |node: usize| holding[node];
    let held = |node: usize| links[node].iter().filter(move |link| holds(node) && holds(link.0));
    let cycles = Components::of(nodes.len(), |node, out| out.extend(held(node).map(|link| link.0)));
    let is_endless = |&node: &usize| {
        let mut threads = state(nodes[node].0).key.threads.iter();
        threads.any(|thread| streaming(thread) != Streaming::Outside)
            && held(node).any(|&(to, takes_byte)| takes_byte && cycles.together(node, to))
    };
    let (id, _) = nodes[(0..nodes.len()).find(is_endless)?];
    Some((state(id), agrees(id)))
}
