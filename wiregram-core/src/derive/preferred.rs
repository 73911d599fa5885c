//! Picks the preferred parse: the one whose first differing choice is the earlier alternative.
//!
//! With the best way chosen for each node, the trails of one rule form a tree. Two of them differ
//! first where their branches part: at a choice, or at two parses of one sub-rule, which are then
//! compared in turn. Ways are chosen on demand, since most of a forest is never compared.

use hashbrown::HashMap;

use super::forest::{BEGINNING, Forest, NodeId, Parses, Step};
use crate::compile::Mark;
use crate::grammar::graph::Components;

impl Parses {
    /// The marks of the preferred parse, or `None` if finding it takes more than `work` steps beyond
    /// a multiple of those that built the forest. Empty matches are shared, so a tree can be far
    /// larger than its forest.
    pub(crate) fn preferred(&self, work: u64) -> Option<Vec<Mark>> {
        let mut ranking = Ranking {
            forest: &self.forest,
            cycles: self.may_cycle.then(|| self.in_use()),
            chosen: Vec::new(),
            compared: HashMap::new(),
            contests: Vec::new(),
            left: work.saturating_add(16 * self.forest.len() as u64),
        };
        self.marks(|node| ranking.best_way(node))
    }
}

#[derive(Clone, Copy, Default)]
struct Chosen {
    way: NodeId,
    parent: NodeId,
    depth: u32,
    /// An ancestor, spaced so that any other is a logarithmic number of hops away (Myers 1983).
    jump: NodeId,
}

/// A node whose ways are being compared.
#[derive(Clone, Copy)]
struct Contest {
    node: NodeId,
    best: NodeId,
    challenger: Option<NodeId>,
}

/// What keeps a comparison from going on.
enum Lack {
    /// This node's way has to be chosen first.
    Choice(NodeId),
    Work,
}

struct Ranking<'a> {
    forest: &'a Forest,
    cycles: Option<Components>,
    /// Empty until some node has two ways.
    chosen: Vec<Chosen>,
    /// Whether the first of two parses of a sub-rule precedes the second.
    compared: HashMap<(NodeId, NodeId), bool>,
    contests: Vec<Contest>,
    left: u64,
}

impl Ranking<'_> {
    fn best_way(&mut self, node: NodeId) -> Option<NodeId> {
        self.left = self.left.checked_sub(1)?;
        if self.forest.next_way(node).is_none() {
            return Some(node);
        }
        self.chosen.resize(self.forest.len(), Chosen::default());
        self.open(node);
        while let Some(mut contest) = self.contests.pop() {
            match self.decide(&mut contest) {
                Ok(()) => {}
                Err(Lack::Work) => return None,
                Err(Lack::Choice(first)) => {
                    self.contests.push(contest);
                    self.open(first);
                }
            }
        }
        Some(self.at(node).way)
    }

    fn open(&mut self, node: NodeId) {
        if self.require(node).is_err() {
            self.contests.push(Contest {
                node,
                best: node,
                challenger: self.forest.next_way(node),
            });
        }
    }

    fn at(&self, node: NodeId) -> Chosen {
        self.chosen[node as usize]
    }

    fn require(&self, node: NodeId) -> Result<Chosen, Lack> {
        Some(self.at(node))
            .filter(|it| it.way != BEGINNING || node == BEGINNING)
            .ok_or(Lack::Choice(node))
    }

    fn decide(&mut self, contest: &mut Contest) -> Result<(), Lack> {
        while let Some(way) = contest.challenger {
            if self.is_sound(way, contest.node) && self.precedes(way, contest.best)? {
                contest.best = way;
            }
            contest.challenger = self.forest.next_way(way);
        }
        let parent = self.forest.trail(contest.best).before;
        let above = self.require(parent)?;
        let hop = self.at(above.jump);
        let even = above.depth - hop.depth == hop.depth - self.at(hop.jump).depth;
        let jump = if even { hop.jump } else { parent };
        self.chosen[contest.node as usize] =
            Chosen { way: contest.best, parent, depth: above.depth + 1, jump };
        Ok(())
    }

    /// Within a cycle, only ways from older nodes count: no rule derives itself needlessly.
    fn is_sound(&self, way: NodeId, node: NodeId) -> bool {
        self.cycles.as_ref().is_none_or(|cycles| {
            self.forest
                .trail(way)
                .parts()
                .all(|part| part < node || !cycles.together(part as _, node as _))
        })
    }

    fn precedes(&mut self, mut first: NodeId, mut second: NodeId) -> Result<bool, Lack> {
        let mut asked = None;
        let answer = loop {
            self.left = self.left.checked_sub(1).ok_or(Lack::Work)?;
            match self.first_difference(first, second)? {
                (Step::Chose(one), Step::Chose(other)) => break one < other,
                (Step::Completed(one), Step::Completed(other)) if one != other => {
                    if let Some(&known) = self.compared.get(&(one, other)) {
                        break known;
                    }
                    asked.get_or_insert((one, other));
                    (first, second) = (self.require(one)?.way, self.require(other)?.way);
                }
                // One trail is the other and a needless cycle.
                _ => break false,
            }
        };
        self.compared.extend(asked.map(|pair| (pair, answer)));
        Ok(answer)
    }

    /// The steps with which two ways part.
    fn first_difference(&self, first: NodeId, second: NodeId) -> Result<(Step, Step), Lack> {
        let (mut one, mut other) = (self.forest.trail(first), self.forest.trail(second));
        let level = self.require(one.before)?.depth.min(self.require(other.before)?.depth);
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
            return Ok((one.step, other.step));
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
        Ok((self.forest.trail(one.way).step, self.forest.trail(other.way).step))
    }
}
