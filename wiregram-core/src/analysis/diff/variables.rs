//! Which matches of a side's variables can count, and how many values each variable has.
//!
//! Most grammars only ever read the latest match. Then it does not matter in which rule a match lies,
//! and so two grammars can correspond although their rules do not.

use crate::compile::{Facts, Rank, Slots, Variable, fixpoint, tops};
use crate::grammar::Kind;
use crate::grammar::graph::Components;
use crate::resolve::{Node, NodeId, Resolved};

pub(super) struct Variables {
    pub(super) all: Slots,
    /// For each node, the variables that may be read after it.
    pub(super) live_after: Vec<Slots>,
    /// Those of which a match other than the latest may count.
    pub(super) contested: Slots,
    /// Those whose bytes are read, and not only tried against patterns.
    pub(super) spelt: Slots,
    /// For a reference, the variable that it matches, if something can read that.
    matches: Vec<Option<(Variable, Rank)>>,
    values: Vec<Option<u64>>,
}

impl Variables {
    pub(super) fn of(resolved: &Resolved, facts: &Facts, cycles: &Components) -> Self {
        let nodes = &resolved.nodes;
        let (live_after, used_around) = (live_after(nodes, facts), used_around(nodes, facts));
        let matched = |id: NodeId| {
            let rank =
                if facts.writes[id].meets(used_around[id]) { Rank::Direct } else { Rank::Lent };
            Some(((facts.writes[id] & live_after[id]).variable()?, rank))
        };
        let matches = Vec::from_iter((0..nodes.len()).map(matched));
        let (mut all, mut spelt) = (Slots::NONE, Slots::NONE);
        for (id, node) in nodes.iter().enumerate() {
            let read = facts.variables.read_by(resolved, id);
            all |= read;
            spelt |= if let Node::Condition { .. } = node { Slots::NONE } else { read };
        }
        let strings = strings(resolved, cycles);
        let mut values = vec![Some(0); facts.variables.names().len()];
        for (id, &matched) in matches.iter().enumerate() {
            if let Some((variable, _)) = matched.filter(|it| spelt.meets(Slots::matched(it.0))) {
                values[usize::from(variable)] = strings[id];
            }
        }
        let contested = (all.variables())
            .filter(|&variable| is_contested(resolved, facts, &matches, variable))
            .fold(Slots::NONE, |all, variable| all | Slots::matched(variable));
        Self { all, live_after, contested, spelt, matches, values }
    }

    pub(super) fn matched_by(&self, id: NodeId) -> Option<(Variable, Rank)> {
        self.matches[id]
    }

    /// About how many texts a thread may have to keep for it, saturating. `None` if there is no bound.
    pub(super) fn values(&self, variable: Variable) -> Option<u64> {
        self.values[usize::from(variable)]
    }
}

/// The variables that a rule both matches and reads.
pub(super) fn owned_by(facts: &Facts, rule: NodeId) -> Slots {
    facts.flow[rule].uses & facts.flow[rule].mentions
}

fn live_after(nodes: &[Node], facts: &Facts) -> Vec<Slots> {
    let (mut live, mut pending) = (vec![Slots::NONE; nodes.len()], Vec::from_iter(0..nodes.len()));
    while let Some(id) = pending.pop() {
        let mut after = live[id];
        for part in nodes[id].parts().rev() {
            let flow = facts.flow[part];
            let own = match nodes[id] {
                Node::Reference(_) => after & facts.unbound,
                Node::Repeat { max: Some(1), .. } => after,
                Node::Repeat { .. } | Node::Counted { .. } => after | flow.needs,
                _ => after,
            };
            if !(own - live[part]).is_empty() {
                live[part] |= own;
                pending.push(part);
            }
            if let Node::Sequence(_) = nodes[id] {
                after = flow.needs | (after - flow.sure);
            }
        }
    }
    live
}

/// For each node, the variables that the rule or the pattern around it reads.
fn used_around(nodes: &[Node], facts: &Facts) -> Vec<Slots> {
    let mut used = vec![Slots::NONE; nodes.len()];
    for (id, node) in nodes.iter().enumerate() {
        if let Node::Rule { body: top } | Node::Condition { pattern: Some(top), .. } = *node {
            used[top] = facts.flow[if let Node::Rule { .. } = node { id } else { top }].uses;
        }
    }
    for (id, node) in nodes.iter().enumerate().rev() {
        if !matches!(node, Node::Rule { .. } | Node::Reference(_)) {
            node.parts().for_each(|part| used[part] = used[id]);
        }
    }
    used
}

/// For each node, a bound on how many strings it matches, saturating. `None` if none is known.
fn strings(resolved: &Resolved, cycles: &Components) -> Vec<Option<u64>> {
    let mut known: Vec<Option<u64>> = vec![None; resolved.nodes.len()];
    let power = |base: u64, times: u64| base.saturating_pow(times.min(u64::BITS.into()) as u32);
    for &id in cycles.order.iter().filter(|&&id| !cycles.cyclic[id]) {
        let node = &resolved.nodes[id];
        let fixed_size = match resolved.sources[id].kind() {
            Kind::Counted { size, .. } | Kind::Region { size, .. } if size.fields.is_empty() => {
                Some(size.constant.unsigned_abs())
            }
            _ => None,
        };
        let mut parts = node.parts().map(|part| known[part]);
        known[id] = match *node {
            Node::Bytes(ref sets) => {
                Some(sets.iter().fold(1, |all: u64, set| all.saturating_mul(set.len() as u64)))
            }
            Node::Choice(_) => parts.try_fold(0, |all: u64, it| Some(all.saturating_add(it?))),
            Node::Condition { body, .. } => known[body].map(|it| it.saturating_add(1)),
            Node::Repeat { body, min, max } => known[body]
                .zip(max)
                .map(|(it, max)| power(it.saturating_add((min < max).into()), max)),
            Node::Counted { element } => known[element].zip(fixed_size).map(|it| power(it.0, it.1)),
            Node::Region { body } => known[body].or(fixed_size.map(|len| power(256, len))),
            Node::Filter { body, test, negated } => {
                known[body].or(known[test].filter(|_| !negated))
            }
            Node::Same | Node::Until { .. } | Node::Bind { .. } | Node::Deferred => None,
            _ => parts.try_fold(1, |all: u64, it| Some(all.saturating_mul(it?))),
        };
    }
    known
}

/// The rank of the match that counts, and whether there has been a later one.
#[derive(Clone, Copy)]
struct Standing {
    rank: Option<Rank>,
    is_stale: bool,
}

/// A set of standings, and [`MISREAD`].
type Standings = u16;

const STANDINGS: usize = 8;
/// A stale match has been read on the way.
const MISREAD: Standings = 1 << STANDINGS;

impl Standing {
    fn at(index: usize) -> Self {
        let ranks = [None, Some(Rank::Spent), Some(Rank::Lent), Some(Rank::Direct)];
        Self { rank: ranks[index / 2], is_stale: index % 2 == 1 }
    }

    fn index(self) -> usize {
        2 * self.rank.map_or(0, |rank| 1 + rank as usize) + usize::from(self.is_stale)
    }

    fn alone(self) -> Standings {
        1 << self.index()
    }
}

fn each(from: Standings, next: impl Fn(Standing) -> Standings) -> Standings {
    let members = (0..STANDINGS).filter(|index| from >> index & 1 == 1);
    members.fold(from & MISREAD, |all, index| all | next(Standing::at(index)))
}

/// Follows the standing of `variable` through every node, to see whether it is ever read when stale.
fn is_contested(
    resolved: &Resolved,
    facts: &Facts,
    matches: &[Option<(Variable, Rank)>],
    variable: Variable,
) -> bool {
    let (nodes, slot) = (&resolved.nodes, Slots::matched(variable));
    let rank_of = |id: NodeId| matches[id].filter(|it| it.0 == variable).map(|it| it.1);
    let parts = |id: usize| nodes[id].parts();
    let may_match = fixpoint::least(nodes.len(), parts, |id, known: &[bool]| {
        rank_of(id).is_some() || parts(id).any(|part| known[part])
    });
    let after = fixpoint::least(nodes.len(), parts, |id, known: &[[Standings; STANDINGS]]| {
        let through = |from, part: NodeId| each(from, |it| known[part][it.index()]);
        let again = |mut all, body| {
            (0..STANDINGS).for_each(|_| all |= through(all, body));
            all
        };
        let call = |before: Standing, rule| {
            let inside = match before.rank {
                Some(Rank::Spent) => Standing { rank: None, is_stale: true },
                _ => before,
            };
            each(through(inside.alone(), rule), |inner| match inner.rank {
                _ if facts.tail_recursion.cyclic[id] => inner.alone(),
                None => before.alone(),
                _ if before.rank > Some(Rank::Spent) => {
                    Standing { is_stale: before.is_stale || may_match[rule], ..before }.alone()
                }
                _ => Standing { rank: Some(Rank::Spent), ..inner }.alone(),
            })
        };
        let reads = match nodes[id] {
            Node::Until { .. } => facts.flow[id].uses,
            _ => facts.variables.read_by(resolved, id),
        };
        std::array::from_fn(|index| {
            let before = Standing::at(index);
            let from =
                before.alone() | if before.is_stale && reads.meets(slot) { MISREAD } else { 0 };
            let to = match nodes[id] {
                Node::Choice(_) => parts(id).fold(0, |all, part| all | through(from, part)),
                Node::Repeat { body, min: 0, max: Some(1) } | Node::Condition { body, .. } => {
                    from | through(from, body)
                }
                Node::Repeat { body, min: 1.., .. } => again(through(from, body), body),
                Node::Repeat { body, .. } | Node::Counted { element: body } => again(from, body),
                Node::Filter { body, test, .. } => {
                    through(from, body) | through(from, test) & MISREAD
                }
                Node::Reference(rule) if owned_by(facts, rule).meets(slot) => call(before, rule),
                _ => parts(id).fold(from, through),
            };
            each(to, |held| match rank_of(id) {
                None => held.alone(),
                rank if held.rank > rank => Standing { is_stale: true, ..held }.alone(),
                rank => Standing { rank, is_stale: false }.alone(),
            })
        })
    });
    tops(resolved).any(|top| after[top][0] & MISREAD != 0)
}
