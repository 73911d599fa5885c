//! Earley's algorithm over an excerpt. If that is not the whole frame, it may begin anywhere in the
//! grammar, so the chart holds every place where the parse stood and perhaps some more.

use hashbrown::{HashMap, HashSet};

use super::outline::{Form, Outline};
use super::{Excerpt, Quote};
use crate::resolve::NodeId;

/// For one try. A peer chooses the excerpt, and so must not choose what a message costs.
const MAX_STEPS: usize = 4000;
/// How much of the excerpt a second try reads.
const SHORT_LEN: usize = 8;
/// For a repetition that began before the excerpt.
const UNCOUNTED: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    form: NodeId,
    /// How many bytes, parts or iterations are done.
    done: usize,
    /// `None` if it began before the excerpt.
    origin: Option<u8>,
}

/// Something that may come next: a form, less the bytes that it has taken.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Next {
    pub(super) form: NodeId,
    pub(super) taken: usize,
}

pub(super) struct Chart<'a> {
    outline: &'a Outline,
    bytes: &'a [u8],
    root: Option<NodeId>,
    position: u8,
    /// The items at the position, in the order in which they were found.
    items: Vec<Item>,
    seen: HashSet<Item>,
    /// The items that wait for a form, by where it begins.
    waiting: HashMap<(NodeId, u8), Vec<Item>>,
    steps: usize,
    /// Whether the parse stood at every place in the chart.
    pub(super) is_exact: bool,
}

impl<'a> Chart<'a> {
    /// `None` if it takes too long.
    pub(super) fn read(outline: &'a Outline, start: usize, excerpt: &'a Excerpt) -> Option<Self> {
        let bytes = excerpt.bytes();
        let root = outline.resolved.roots.get(start).copied().filter(|_| excerpt.is_whole);
        Self::over(outline, root, bytes)
            .or_else(|| Self::over(outline, None, bytes.last_chunk::<SHORT_LEN>()?))
    }

    /// `root` is the start rule, if `bytes` begin the frame.
    fn over(outline: &'a Outline, root: Option<NodeId>, bytes: &'a [u8]) -> Option<Self> {
        let mut chart = Self {
            outline,
            bytes,
            root,
            position: 0,
            items: Vec::new(),
            seen: HashSet::new(),
            waiting: HashMap::new(),
            steps: 0,
            is_exact: root.is_some(),
        };
        match chart.root {
            Some(form) => chart.add(Item { form, done: 0, origin: Some(0) }),
            None => chart.begin_anywhere(),
        }
        chart.close()?;
        for &byte in chart.bytes {
            chart.position += 1;
            chart.seen.clear();
            for item in std::mem::take(&mut chart.items) {
                if let Form::Bytes(sets) = &outline.forms[item.form]
                    && sets.get(item.done).is_some_and(|set| set.contains(byte))
                {
                    chart.add(Item { done: item.done + 1, ..item });
                }
            }
            chart.close()?;
        }
        Some(chart)
    }

    fn begin_anywhere(&mut self) {
        let outline = self.outline;
        for (form, parents) in outline.parents.iter().enumerate() {
            if let (Form::Bytes(sets), [_, ..]) = (&outline.forms[form], &parents[..]) {
                let fits =
                    |&done: &usize| self.bytes.first().is_none_or(|&it| sets[done].contains(it));
                for done in Vec::from_iter((0..sets.len()).filter(fits)) {
                    self.add(Item { form, done, origin: None });
                }
            }
        }
    }

    fn add(&mut self, item: Item) {
        self.steps += 1;
        if self.seen.insert(item) {
            self.items.push(item);
        }
    }

    /// The children that `item` waits for, and whether it may be complete.
    fn prospects(&self, item: Item) -> (&'a [NodeId], bool) {
        let form = &self.outline.forms[item.form];
        match *form {
            Form::Bytes(ref sets) => (&[], item.done == sets.len()),
            Form::Sequence(ref parts) => {
                (parts.get(item.done..=item.done).unwrap_or_default(), item.done == parts.len())
            }
            Form::Choice(ref parts) if item.done == 0 => (parts, false),
            Form::Choice(_) => (&[], true),
            Form::Repeat { body, min, max } => {
                let done = if item.done == UNCOUNTED { 1 } else { item.done as u64 };
                let goes_on = max.is_none_or(|max| done < max);
                let is_enough = item.done as u64 >= min || self.outline.facts[body].is_nullable;
                (if goes_on { form.children() } else { &[] }, is_enough || item.done == UNCOUNTED)
            }
        }
    }

    fn advanced(&self, item: Item) -> Item {
        let done = match self.outline.forms[item.form] {
            Form::Repeat { min, max: None, .. } if item.done as u64 >= min => item.done,
            _ => item.done.saturating_add(1),
        };
        Item { done, ..item }
    }

    /// The items that wait for `item`.
    fn callers(&self, item: Item) -> Vec<Item> {
        let unseen = |&(form, index): &(NodeId, usize)| {
            let done = match self.outline.forms[form] {
                Form::Sequence(_) => index,
                Form::Repeat { .. } => UNCOUNTED,
                _ => 0,
            };
            Item { form, done, origin: None }
        };
        match item.origin {
            Some(origin) => self.waiting.get(&(item.form, origin)).cloned().unwrap_or_default(),
            None => self.outline.parents[item.form].iter().map(unseen).collect(),
        }
    }

    fn close(&mut self) -> Option<()> {
        let (here, ahead) = (Some(self.position), self.bytes.get(usize::from(self.position)));
        let mut index = 0;
        while let Some(&item) = self.items.get(index) {
            index += 1;
            (self.steps < MAX_STEPS).then_some(())?;
            self.is_exact &= !self.outline.is_loose(item.form);
            let (children, is_complete) = self.prospects(item);
            for &form in children {
                let facts = self.outline.facts[form];
                if facts.is_productive && ahead.is_none_or(|&byte| facts.first.contains(byte)) {
                    self.waiting.entry((form, self.position)).or_default().push(item);
                    self.add(Item { form, done: 0, origin: here });
                }
                if facts.is_nullable && matches!(self.outline.forms[item.form], Form::Sequence(_)) {
                    self.is_exact &= !self.outline.is_loose(form);
                    self.add(self.advanced(item));
                }
            }
            let may_follow =
                ahead.is_none_or(|&byte| self.outline.follow[item.form].contains(byte));
            if is_complete && may_follow && item.origin != here {
                self.callers(item).into_iter().for_each(|it| self.add(self.advanced(it)));
            }
        }
        Some(())
    }

    /// What the forms that are under way wait for, innermost first.
    pub(super) fn next(&self) -> Vec<Next> {
        let mut all = Vec::from_iter(self.root.filter(|_| self.position == 0).map(|it| (it, 0)));
        for &item in self.items.iter().filter(|item| item.origin != Some(self.position)) {
            all.extend(self.prospects(item).0.iter().map(|&child| (child, 0)));
            all.extend(self.takes_byte(item).then_some((item.form, item.done)));
        }
        all.into_iter().map(|(form, taken)| Next { form, taken }).collect()
    }

    fn takes_byte(&self, item: Item) -> bool {
        matches!(&self.outline.forms[item.form], Form::Bytes(sets) if item.done < sets.len())
    }

    fn is_rule(&self, item: Item, label: &str) -> bool {
        self.outline.rule(item.form).is_some_and(|rule| *rule.label == *label)
    }

    pub(super) fn may_begin(&self, label: &str) -> bool {
        self.items.iter().any(|&it| it.origin == Some(self.position) && self.is_rule(it, label))
    }

    /// The most that an innermost unfinished match of the rule has taken.
    pub(super) fn quote(&self, label: &str) -> Option<Quote<'a>> {
        let mut pending =
            Vec::from_iter(self.items.iter().copied().filter(|&it| self.takes_byte(it)));
        let (mut seen, mut origins) = (HashSet::new(), Vec::new());
        while let Some(item) = pending.pop() {
            if self.is_rule(item, label) {
                origins.push(item.origin);
            } else if seen.insert((item.form, item.origin)) {
                pending.extend(self.callers(item));
            }
        }
        // Without the frame's start, every origin is only supposed, and only the latest is sure to be inside.
        let (first, last) = (*origins.iter().min()?, *origins.iter().max()?);
        let origin = if self.root.is_some() { first } else { last };
        let is_whole = origin.is_some() && origin == first;
        Some(Quote { bytes: &self.bytes[origin.unwrap_or(0).into()..], is_whole })
    }
}
