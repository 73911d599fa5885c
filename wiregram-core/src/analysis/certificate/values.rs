//! Tells whether two threads hold the same sizes and variables.
//!
//! They do if they have passed the same events at the same positions. What depends on those values
//! then happens to both or to neither.

use hashbrown::HashMap;

use crate::compile::{Program, Term, TermId};

/// Something that a thread does to its values, with the term that does it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Event {
    /// A variable begins or ends.
    Binds(TermId),
    /// An end is fixed: that of a region, or of counted or delimited bytes.
    Opens(TermId),
    /// That end is reached.
    Closes(TermId),
    Counts {
        term: TermId,
        is_more: bool,
    },
}

/// The events that a thread has passed since its last byte. Equal lists have equal ids.
pub(super) type EventsId = u32;

pub(super) const NO_EVENTS: EventsId = 0;
/// A list in which some event comes twice, as when nested regions end together. Nothing is known of it.
const REPEATING: EventsId = 1;

pub(super) struct Events {
    lists: Vec<Vec<Event>>,
    longer: HashMap<(EventsId, Event), EventsId>,
}

impl Events {
    pub(super) fn new() -> Self {
        Self { lists: vec![Vec::new(); 2], longer: HashMap::new() }
    }

    pub(super) fn add(&mut self, id: EventsId, event: Event) -> EventsId {
        if id == REPEATING || self.lists[id as usize].contains(&event) {
            return REPEATING;
        }
        *self.longer.entry((id, event)).or_insert_with(|| {
            self.lists.push([&self.lists[id as usize][..], &[event]].concat());
            self.lists.len() as EventsId - 1
        })
    }

    pub(super) fn differ(first: EventsId, second: EventsId) -> bool {
        first != second || first == REPEATING
    }

    /// Whether two threads that held the same values cannot have passed these events.
    pub(super) fn contradict(&self, first: EventsId, second: EventsId) -> bool {
        if first == REPEATING || second == REPEATING {
            return false;
        }
        let [first, second] = [first, second].map(|id| &self.lists[id as usize][..]);
        let same = first.iter().zip(second).take_while(|(one, other)| one == other).count();
        rules_out(&first[same..], &second[same..]) || rules_out(&second[same..], &first[same..])
    }
}

fn rules_out(one: &[Event], other: &[Event]) -> bool {
    let on_old_values = |all: &[Event]| {
        all.iter().position(|it| matches!(it, Event::Opens(_))).unwrap_or(all.len())
    };
    let first_count = |all: &[Event]| {
        all[..on_old_values(all)].iter().copied().find(|it| matches!(it, Event::Counts { .. }))
    };
    let counts_differ = matches!(
        (first_count(one), first_count(other)),
        (Some(Event::Counts { term, is_more }), Some(theirs))
            if theirs == Event::Counts { term, is_more: !is_more }
    );
    let is_missed = |event: &Event| matches!(event, Event::Closes(_)) && !other.contains(event);
    counts_differ || one[..on_old_values(one)].iter().any(is_missed)
}

/// For each term, whether a thread there may hold a value, for itself or for a caller.
pub(super) fn holders(program: &Program) -> Vec<bool> {
    let terms = &program.terms;
    let holds_itself = |id: usize| {
        !program.notes[id].live.is_empty()
            || matches!(terms[id], Term::Counted { .. } | Term::Region { .. })
    };
    let holding_callers = (0..terms.len()).filter(|&id| {
        holds_itself(id) || terms[id].rest().is_some_and(|rest| holds_itself(rest as usize))
    });
    let entries = holding_callers.flat_map(|id| terms[id].callees().map(|it| it.entry));
    let is_called = program.reached_from(entries.collect());
    (0..terms.len()).map(|id| is_called[id] || holds_itself(id)).collect()
}
