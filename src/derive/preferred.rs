//! Picks the preferred parse: the one whose first differing choice is the earlier alternative.
//!
//! With the best way chosen for each node, the trails of one rule form a tree. Two of them differ
//! first where their branches part: at a choice, or at two parses of one sub-rule, which are then
//! compared in turn.

use hashbrown::HashMap;

use super::forest::{BEGINNING, Forest, NodeId, Parses, Step};
use crate::compile::Mark;

impl Parses {
    /// The marks of the preferred parse, or `None` if finding it takes more than `work` steps beyond
    /// a multiple of those that built the forest.
    pub(crate) fn preferred(&self, work: u64) -> Option<Vec<Mark>> {
        let budget = work.saturating_add(16 * self.forest.len() as u64);
        // Empty matches are shared, so a tree can be far larger than its forest.
        let spend = |left: &mut u64| left.checked_sub(1).map(|less| *left = less);
        let mut left = budget;
        let unambiguous = self.marks(|node| {
            spend(&mut left)?;
            self.forest.next_way(node).is_none().then_some(node)
        });
        if unambiguous.is_some() {
            return unambiguous;
        }
        let mut ranking = Ranking {
            forest: &self.forest,
            chosen: vec![Chosen::default(); self.forest.len()],
            compared: HashMap::new(),
            left: budget,
        };
        let in_use = self.in_use();
        for node in in_use.order.chunk_by(|&a, &b| in_use.together(a, b)).flat_map(oldest_first) {
            // Within a cycle, only ways from older nodes count: no rule derives itself needlessly.
            let is_sound = |&way: &NodeId| {
                self.forest
                    .trail(way)
                    .parts()
                    .all(|part| part < node || !in_use.together(part as _, node as _))
            };
            let mut best = node;
            for way in self.forest.ways(node).skip(1).filter(is_sound) {
                if ranking.precedes(way, best)? {
                    best = way;
                }
            }
            ranking.choose(node, best);
        }
        self.marks(|node| spend(&mut ranking.left).map(|()| ranking.chosen[node as usize].way))
    }
}

fn oldest_first(cycle: &[usize]) -> impl Iterator<Item = NodeId> {
    let mut several = if cycle.len() > 1 { cycle.to_vec() } else { Vec::new() };
    several.sort_unstable();
    let single = cycle.first().copied().filter(|_| several.is_empty());
    single.into_iter().chain(several).map(|node| node as NodeId)
}

#[derive(Clone, Copy, Default)]
struct Chosen {
    way: NodeId,
    parent: NodeId,
    depth: u32,
    /// An ancestor, spaced so that any other is a logarithmic number of hops away (Myers 1983).
    jump: NodeId,
}

struct Ranking<'a> {
    forest: &'a Forest,
    chosen: Vec<Chosen>,
    /// Whether the first of two parses of a sub-rule precedes the second.
    compared: HashMap<(NodeId, NodeId), bool>,
    left: u64,
}

impl Ranking<'_> {
    fn at(&self, node: NodeId) -> Chosen {
        self.chosen[node as usize]
    }

    fn choose(&mut self, node: NodeId, way: NodeId) {
        if node == BEGINNING {
            return;
        }
        let parent = self.forest.trail(way).before;
        let above = self.at(parent);
        let hop = self.at(above.jump);
        let even = above.depth - hop.depth == hop.depth - self.at(hop.jump).depth;
        let jump = if even { hop.jump } else { parent };
        self.chosen[node as usize] = Chosen { way, parent, depth: above.depth + 1, jump };
    }

    fn precedes(&mut self, mut first: NodeId, mut second: NodeId) -> Option<bool> {
        let mut asked = None;
        let answer = loop {
            self.left = self.left.checked_sub(1)?;
            match self.first_difference(first, second) {
                (Step::Chose(one), Step::Chose(other)) => break one < other,
                (Step::Completed(one), Step::Completed(other)) if one != other => {
                    if let Some(&known) = self.compared.get(&(one, other)) {
                        break known;
                    }
                    asked.get_or_insert((one, other));
                    (first, second) = (self.at(one).way, self.at(other).way);
                }
                // One trail is the other and a needless cycle.
                _ => break false,
            }
        };
        self.compared.extend(asked.map(|pair| (pair, answer)));
        Some(answer)
    }

    /// The steps with which two ways part.
    fn first_difference(&self, first: NodeId, second: NodeId) -> (Step, Step) {
        let (mut one, mut other) = (self.forest.trail(first), self.forest.trail(second));
        let level = self.at(one.before).depth.min(self.at(other.before).depth);
        for trail in [&mut one, &mut other] {
            let mut node = trail.before;
            while self.at(node).depth > level + 1 {
                let Chosen { parent, jump, .. } = self.at(node);
                node = if self.at(jump).depth > level { jump } else { parent };
            }
            if self.at(node).depth > level {
                *trail = self.forest.trail(self.at(node).way);
            }
        }
        if one.before == other.before {
            return (one.step, other.step);
        }
        let (mut one, mut other) = (self.at(one.before), self.at(other.before));
        while one.parent != other.parent {
            let next = if one.jump == other.jump {
                (one.parent, other.parent)
            } else {
                (one.jump, other.jump)
            };
            (one, other) = (self.at(next.0), self.at(next.1));
        }
        (self.forest.trail(one.way).step, self.forest.trail(other.way).step)
    }
}
