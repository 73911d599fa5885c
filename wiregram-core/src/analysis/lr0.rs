//! The LR(0) automaton of a grammar over bytes, built only to find its conflicts.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use hashbrown::HashSet;

use super::facts::ENDLESS;
use super::model::Model;
use super::{Analysis, Finding, FindingKind};
use crate::grammar::ByteSet;
use crate::resolve::{Node, NodeId};

/// How many items all states together may have, and about how many symbols all productions.
const MAX_ITEMS: usize = 4_000_000;
/// Larger repeat counts are taken to be this one, or no bound.
const MAX_COPIES: u64 = 32;

/// The outcome of [`Analysis::lr0_conflicts`].
#[derive(Clone, Debug)]
pub struct Lr0Report {
    conflicts: Vec<Finding>,
    is_complete: bool,
}

impl Lr0Report {
    /// The conflicts, one of each kind for a place.
    pub fn conflicts(&self) -> &[Finding] {
        &self.conflicts
    }

    /// Whether the report is exact and whole. It is not if the automaton was too large, a repeat count
    /// is above 32, or the grammar is more than plain ABNF.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

impl Analysis<'_> {
    /// Where a bottom-up parser over bytes with no lookahead could not decide. Groups, options and
    /// repetitions count as rules of their own, the last as left-recursive ones; core rules
    /// are written out, and the input ends with a marker.
    ///
    /// ```
    /// use wiregram::{Grammar, analysis::Analysis};
    ///
    /// let left = Grammar::from_abnf(r#"sum = sum "+" DIGIT / DIGIT"#)?;
    /// assert!(Analysis::new(&left).lr0_conflicts().conflicts().is_empty());
    /// let right = Grammar::from_abnf(r#"sum = DIGIT "+" sum / DIGIT"#)?;
    /// assert_eq!(Analysis::new(&right).lr0_conflicts().conflicts().len(), 1);
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    pub fn lr0_conflicts(&self) -> Lr0Report {
        let tops = self.tops();
        let bnf = Bnf::new(&self.model, &self.costs, &tops);
        let starts = (0..tops.len()).map(|production| vec![(production, 0)]);
        let mut pending: VecDeque<Vec<Item>> = starts.collect();
        let (mut known, mut reported, mut conflicts) = (HashSet::new(), HashSet::new(), Vec::new());
        let mut work = 0;
        while let Some(kernel) = pending.pop_front().filter(|_| work < MAX_ITEMS) {
            let items = bnf.closure(kernel);
            let (finished, shifted) = bnf.actions(&items);
            for (kind, node, rival) in contenders(&finished, shifted) {
                if reported.insert((kind, node)) {
                    conflicts.extend(self.lr0_conflict(kind, node, rival));
                }
            }
            work += items.len();
            for kernel in bnf.successors(&items) {
                work += kernel.len();
                if known.insert(kernel.clone()) {
                    pending.push_back(kernel);
                }
            }
        }
        Lr0Report { conflicts, is_complete: bnf.is_exact && work < MAX_ITEMS }
    }

    fn lr0_conflict(&self, kind: FindingKind, node: NodeId, rival: Rival) -> Option<Finding> {
        let ending = |node: NodeId| {
            let rule = &self.model.owner(node)?.label;
            let is_whole = matches!(self.model.nodes[node], Node::Rule { .. });
            Some(format!("ending {}`{rule}`", if is_whole { "" } else { "a part of " }))
        };
        let other = match rival {
            Rival::Shift(bytes) if bytes.is_empty() => "ending the input".to_owned(),
            Rival::Shift(bytes) => format!("reading {bytes}"),
            Rival::Reduce(other) if other == node => "ending it another way".to_owned(),
            Rival::Reduce(other) if ending(other) == ending(node) => {
                "ending another part".to_owned()
            }
            Rival::Reduce(other) => ending(other)?,
        };
        let message = format!("LR(0) conflict between {} and {other}", ending(node)?);
        Some(Finding::new(kind, &self.model.owner(node)?.label, message, self.model.span(node)))
    }
}

#[derive(Clone, Copy)]
enum Rival {
    Shift(ByteSet),
    Reduce(NodeId),
}

fn contenders(finished: &[NodeId], shifted: Option<ByteSet>) -> Vec<(FindingKind, NodeId, Rival)> {
    let shifts = finished
        .iter()
        .filter_map(|&node| Some((FindingKind::ShiftReduce, node, Rival::Shift(shifted?))));
    let others = finished.iter().skip(1);
    shifts
        .chain(others.map(|&node| (FindingKind::ReduceReduce, node, Rival::Reduce(finished[0]))))
        .collect()
}

#[derive(Clone, Copy)]
enum Symbol {
    Byte(ByteSet),
    Node(NodeId),
}

/// A production, and how much of it has been read.
type Item = (usize, usize);

struct Bnf {
    /// The first ones, with no left side, are the whole inputs.
    productions: Vec<(Option<NodeId>, Vec<Symbol>)>,
    of_node: Vec<std::ops::Range<usize>>,
    symbols: usize,
    is_exact: bool,
}

impl Bnf {
    fn new(model: &Model, costs: &[u64], tops: &[NodeId]) -> Self {
        let productions = tops.iter().map(|&top| (None, symbols(model, top))).collect();
        let mut bnf = Self { productions, of_node: Vec::new(), symbols: 0, is_exact: true };
        for id in 0..model.nodes.len() {
            let first = bnf.productions.len();
            let sides = bnf.right_sides(model, costs, id);
            bnf.productions.extend(sides.into_iter().map(|side| (Some(id), side)));
            bnf.of_node.push(first..bnf.productions.len());
        }
        bnf
    }

    fn right_sides(&mut self, model: &Model, costs: &[u64], id: NodeId) -> Vec<Vec<Symbol>> {
        let productive = |&&node: &&NodeId| costs[node] != ENDLESS;
        let sides = |nodes: &[NodeId]| {
            nodes.iter().filter(productive).map(|&node| symbols(model, node)).collect()
        };
        let room = MAX_ITEMS.saturating_sub(self.symbols);
        let repeat = |body: NodeId, min: u64, max: Option<u64>| {
            let once = symbols(model, body);
            let most =
                if once.len() * (MAX_COPIES * MAX_COPIES) as usize > room { 1 } else { MAX_COPIES };
            let copies = |count: u64| once.repeat(count.min(most) as usize);
            let sides = match max.filter(|&max| max <= most) {
                _ if costs[body] == ENDLESS => vec![Vec::new()],
                Some(max) => (min..=max).map(copies).collect(),
                None => vec![copies(min), [&[Symbol::Node(id)], &once[..]].concat()],
            };
            (sides, max.unwrap_or(min) <= most)
        };
        let (sides, is_exact) = match model.nodes[id] {
            Node::Bytes(_) | Node::Sequence(_) | Node::Reference(_) => (Vec::new(), true),
            Node::Choice(ref parts) => (sides(parts), true),
            Node::Rule { body } => match &model.nodes[body] {
                Node::Choice(parts) => (sides(parts), true),
                _ => (sides(&[body]), true),
            },
            Node::Repeat { body, min, max } => repeat(body, min, max),
            Node::Counted { element } => (repeat(element, 0, None).0, false),
            Node::Condition { body, .. } => (repeat(body, 0, Some(1)).0, false),
            Node::Filter { body, .. } | Node::Region { body } | Node::Bind { first: body } => {
                (sides(&[body]), false)
            }
            Node::Peek { .. } => (vec![Vec::new()], false),
            Node::Same | Node::Until { .. } | Node::Deferred | Node::Unknown => (Vec::new(), false),
        };
        self.is_exact &= is_exact;
        self.symbols += sides.iter().map(Vec::len).sum::<usize>();
        sides
    }

    fn next(&self, (production, read): Item) -> Option<Symbol> {
        self.productions[production].1.get(read).copied()
    }

    fn closure(&self, mut items: Vec<Item>) -> Vec<Item> {
        let (mut predicted, mut done) = (HashSet::new(), 0);
        while let Some(&item) = items.get(done) {
            if let Some(Symbol::Node(node)) = self.next(item)
                && predicted.insert(node)
            {
                items.extend(self.of_node[node].clone().map(|production| (production, 0)));
            }
            done += 1;
        }
        items
    }

    /// What the state could end, and what it could read: no bytes, if only the end marker.
    fn actions(&self, items: &[Item]) -> (Vec<NodeId>, Option<ByteSet>) {
        let (mut finished, mut shifted) = (Vec::new(), None);
        for &item in items {
            match (self.next(item), self.productions[item.0].0) {
                (Some(Symbol::Byte(set)), _) => *shifted.get_or_insert_default() |= set,
                (Some(Symbol::Node(_)), _) => {}
                (None, Some(node)) => finished.push(node),
                (None, None) => *shifted.get_or_insert_default() |= ByteSet::EMPTY,
            }
        }
        (finished, shifted)
    }

    /// The kernels of the states after one more symbol.
    fn successors(&self, items: &[Item]) -> BTreeSet<Vec<Item>> {
        let mut by_node: BTreeMap<NodeId, Vec<Item>> = BTreeMap::new();
        let mut by_byte = Vec::new();
        for &(production, read) in items {
            match self.next((production, read)) {
                Some(Symbol::Node(node)) => {
                    by_node.entry(node).or_default().push((production, read + 1))
                }
                Some(Symbol::Byte(set)) => by_byte.push((set, (production, read + 1))),
                None => {}
            }
        }
        let sets: HashSet<ByteSet> = by_byte.iter().map(|&(set, _)| set).collect();
        let after = |class: ByteSet| {
            let taking = by_byte.iter().filter(|(set, _)| !(*set & class).is_empty());
            taking.map(|&(_, item)| item).collect::<Vec<Item>>()
        };
        let kernels = ByteSet::partition(sets).into_iter().map(after).chain(by_node.into_values());
        let sorted = kernels.filter(|kernel| !kernel.is_empty()).map(|mut kernel| {
            kernel.sort_unstable();
            kernel
        });
        sorted.collect()
    }
}

/// `node` as part of a right side. Only sequences recurse, and they nest no deeper than an expression.
fn symbols(model: &Model, node: NodeId) -> Vec<Symbol> {
    match model.nodes[node] {
        Node::Bytes(ref sets) => sets.iter().copied().map(Symbol::Byte).collect(),
        Node::Sequence(ref parts) => parts.iter().flat_map(|&part| symbols(model, part)).collect(),
        Node::Reference(rule) => match model.nodes[rule] {
            Node::Rule { body } if model.owner(rule).is_some_and(|rule| rule.is_core) => {
                symbols(model, body)
            }
            _ => vec![Symbol::Node(rule)],
        },
        _ => vec![Symbol::Node(node)],
    }
}
