//! Nullability, FIRST and FOLLOW by rule, and where one byte of lookahead is not enough.

use hashbrown::HashMap;

use super::facts::{self, Next};
use super::faults::top_rules;
use super::{Analysis, Finding, FindingKind};
use crate::grammar::ByteSet;
use crate::resolve::{Node, NodeId};

/// What can start a rule, and what can follow it.
#[derive(Clone, Debug)]
pub struct Lookahead {
    rule: String,
    start: Next,
    follow: Next,
}

impl Lookahead {
    /// The rule's name.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// Whether it matches the empty string.
    pub fn is_nullable(&self) -> bool {
        self.start.or_none
    }

    /// The bytes that it can start with.
    pub fn first(&self) -> ByteSet {
        self.start.bytes
    }

    /// The bytes that can come after it.
    pub fn follow(&self) -> ByteSet {
        self.follow.bytes
    }

    /// Whether the input can end after it.
    pub fn may_end_input(&self) -> bool {
        self.follow.or_none
    }
}

impl Analysis<'_> {
    /// Nullability, FIRST and FOLLOW for each rule but the core rules. With no start rule, the input
    /// may end after each rule that no other leads to.
    ///
    /// ```
    /// use wiregram::{Grammar, analysis::Analysis};
    ///
    /// let grammar = Grammar::from_abnf("number = sign 1*DIGIT\nsign = [\"-\"]")?;
    /// let sign = &Analysis::new(&grammar).lookahead()[1];
    /// assert!(sign.is_nullable() && sign.first().contains(b'-') && sign.follow().contains(b'7'));
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    pub fn lookahead(&self) -> Vec<Lookahead> {
        let follows = self.follows();
        let (mut rules, mut places) = (Vec::new(), HashMap::new());
        for instance in self.model.instances.iter().filter(|instance| !instance.rule.is_core) {
            let place = *places.entry(&instance.rule.name).or_insert_with(|| {
                let (start, follow) = Default::default();
                rules.push(Lookahead { rule: instance.rule.name.to_string(), start, follow });
                rules.len() - 1
            });
            rules[place].start = rules[place].start.or(self.starts[instance.node]);
            rules[place].follow = rules[place].follow.or(follows[instance.node]);
        }
        rules
    }

    /// The choices, options and repetitions that the next byte does not decide. Tokens are bytes here,
    /// so two keywords with the same first letter conflict. That is no fault to this crate's parser.
    ///
    /// ```
    /// use wiregram::{Grammar, analysis::Analysis};
    ///
    /// let grammar = Grammar::from_abnf(r#"verb = %s"GET" / %s"PUT" / %s"POST""#)?;
    /// let conflicts = Analysis::new(&grammar).ll1_conflicts();
    /// assert!(conflicts[0].warning().message().contains(r#"alternatives 2 and 3 on %s"P""#));
    /// # Ok::<(), wiregram::GrammarError>(())
    /// ```
    pub fn ll1_conflicts(&self) -> Vec<Finding> {
        let follows = self.follows();
        let in_use = |&id: &NodeId| follows[id] != Next::default();
        let conflicts = (0..self.model.nodes.len()).filter(in_use).filter_map(|id| {
            let rule = &self.model.owner(id)?.label;
            let (ways, shared, place) = self.ll1_conflict(id, follows[id])?;
            let on = match (shared.bytes.is_empty(), shared.or_none) {
                (true, _) => "the end of the input".to_owned(),
                (false, true) => format!("{} or the end of the input", shared.bytes),
                (false, false) => shared.bytes.to_string(),
            };
            let message = format!("LL(1) conflict in `{rule}` between {ways} on {on}");
            Some(Finding::new(FindingKind::Ll1Conflict, rule, message, self.model.span(place)))
        });
        conflicts.collect()
    }

    /// The first two ways on from `node` that look alike, what they share, and the later one's place.
    fn ll1_conflict(&self, node: NodeId, follow: Next) -> Option<(String, Next, NodeId)> {
        let overlap =
            |one: Next, other: Next| Some(one.and(other)).filter(|&both| both != Next::default());
        match self.model.nodes[node] {
            Node::Choice(ref parts) => {
                let predicts = |index: usize| self.starts[parts[index]].then(follow);
                let mut earlier = Next::default();
                let later = (0..parts.len()).find(|&index| {
                    let seen = std::mem::replace(&mut earlier, predicts(index));
                    earlier = earlier.or(seen);
                    overlap(seen, predicts(index)).is_some()
                })?;
                (0..later).find_map(|index| {
                    let ways = format!("alternatives {} and {}", index + 1, later + 1);
                    Some((ways, overlap(predicts(index), predicts(later))?, parts[later]))
                })
            }
            Node::Repeat { body, min, max } if max != Some(min) => {
                let ways = if max == Some(1) {
                    "taking and leaving an option"
                } else {
                    "repeating and stopping"
                };
                Some((ways.to_owned(), overlap(self.starts[body].then(follow), follow)?, node))
            }
            _ => None,
        }
    }

    fn follows(&self) -> Vec<Next> {
        facts::follows(&self.model, &self.costs, &self.starts, &self.tops())
    }

    /// The nodes that stand for a whole input.
    pub(super) fn tops(&self) -> Vec<NodeId> {
        if self.start.is_some() {
            self.model.roots.clone()
        } else {
            top_rules(self.grammar, &self.model)
        }
    }
}
