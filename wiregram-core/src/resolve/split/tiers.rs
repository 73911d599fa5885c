//! Works out which operators may stand as the operands of which.
//!
//! A *tier* is an operator rule as it is in some place: the alternatives allowed there, each with
//! the tiers of its operands.

use std::hash::Hash;

use hashbrown::HashMap;

use crate::resolve::operators::Alternative;

/// An alternative, with what its operands may be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Variant<T = usize> {
    pub(super) alternative: usize,
    pub(super) left: Option<T>,
    pub(super) right: Option<T>,
}

impl<T> Variant<T> {
    fn map<U>(self, mut change: impl FnMut(T) -> U) -> Variant<U> {
        let (left, right) = (self.left.map(&mut change), self.right.map(change));
        Variant { alternative: self.alternative, left, right }
    }
}

/// In order of preference.
pub(super) type Tier = Vec<Variant>;

/// A place that an operator rule stands in. The default is any that is no operand.
pub(super) trait Place: Copy + Default + Eq + Hash {
    /// The ways in which the alternative may stand here, with the places of its two ends.
    fn admit(self, index: usize, alternative: &Alternative) -> impl Iterator<Item = (Self, Self)>;
}

/// Declared precedence, as yacc applies it: the least levels of the operators along the left edge,
/// which follow an operator, and of those along the right edge, which an operator follows.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Declared {
    left: usize,
    right: usize,
}

impl Place for Declared {
    fn admit(self, _: usize, alternative: &Alternative) -> impl Iterator<Item = (Self, Self)> {
        let ends = alternative.precedence.map_or(Some(Default::default()), |own| {
            let fits = (alternative.left.is_none() || own.level >= self.left)
                && (alternative.right.is_none() || own.level >= self.right);
            fits.then_some((
                Self { right: own.level + usize::from(own.is_right), ..self },
                Self { left: own.level + usize::from(!own.is_right), ..self },
            ))
        });
        ends.into_iter()
    }
}

/// With no declaration, leaves out the trees of which a rotation is preferred: one that brings an
/// earlier alternative to the top.
///
/// Where the operator `b` meets itself, `x b (y b z)` is preferred to `(x b y) b z` just if the
/// leftmost operand is an earlier alternative than `b`. So `b` has an early form and a late one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Preferred {
    #[default]
    Anywhere,
    BeforePostfix(usize),
    BeforeEarly(usize),
    BeforeLate(usize),
    /// Of the alternatives with a left operand, it takes those from this one on.
    After(usize),
}

impl Place for Preferred {
    fn admit(self, index: usize, alternative: &Alternative) -> impl Iterator<Item = (Self, Self)> {
        let (has_left, has_right) = (alternative.left.is_some(), alternative.right.is_some());
        let fits = |is_late: bool| match self {
            Self::Anywhere => true,
            Self::BeforePostfix(parent) => index >= parent || !has_right,
            Self::BeforeEarly(parent) => index < parent && !has_right,
            Self::BeforeLate(parent) => index > parent || index == parent && is_late,
            Self::After(first) => index >= first || !has_left,
        };
        let before = if has_right { Self::BeforeEarly(index) } else { Self::BeforePostfix(index) };
        let early = fits(false).then_some((before, Self::After(index)));
        let late = (has_left && has_right && fits(true))
            .then_some((Self::BeforeLate(index), Self::After(index + 1)));
        early.into_iter().chain(late)
    }
}

/// No two are alike, and the first is the rule as others see it. `None` once the `allowance` of
/// variants is used up.
pub(super) fn tiers<P: Place>(
    alternatives: &[Alternative],
    allowance: &mut usize,
) -> Option<Vec<Tier>> {
    let (mut places, mut tiers) = (vec![P::default()], Vec::new());
    let mut numbers: HashMap<P, usize> = HashMap::from([(P::default(), 0)]);
    while let Some(&place) = places.get(tiers.len()) {
        *allowance = allowance.checked_sub(alternatives.len())?;
        let mut number = |place: P| {
            *numbers.entry(place).or_insert_with(|| {
                places.push(place);
                places.len() - 1
            })
        };
        let mut tier = Tier::new();
        for (index, alternative) in alternatives.iter().enumerate() {
            tier.extend(place.admit(index, alternative).map(|(left, right)| {
                let left = alternative.left.as_ref().and(Some(left));
                let right = alternative.right.as_ref().and(Some(right));
                Variant { alternative: index, left, right }.map(&mut number)
            }));
        }
        tiers.push(tier);
    }
    drop_endless(&mut tiers);
    Some(merged(&tiers))
}

/// Removes the variants with an operand that nothing can stand as.
fn drop_endless(tiers: &mut [Tier]) {
    let ends = |variant: &Variant, known: &[bool]| {
        variant.left.into_iter().chain(variant.right).all(|tier| known[tier])
    };
    let mut known = vec![false; tiers.len()];
    loop {
        let next = Vec::from_iter(tiers.iter().map(|tier| tier.iter().any(|it| ends(it, &known))));
        if next == known {
            return tiers.iter_mut().for_each(|tier| tier.retain(|it| ends(it, &known)));
        }
        known = next;
    }
}

/// Starts with all in one class, and divides classes until the members of each look alike.
fn merged(tiers: &[Tier]) -> Vec<Tier> {
    let mut classes = vec![0; tiers.len()];
    loop {
        let (mut distinct, mut numbers) = (Vec::new(), HashMap::new());
        let classify = |tier: &Tier| {
            let look: Tier = tier.iter().map(|it| it.map(|operand| classes[operand])).collect();
            *numbers.entry(look).or_insert_with_key(|look| {
                distinct.push(look.clone());
                distinct.len() - 1
            })
        };
        let finer: Vec<usize> = tiers.iter().map(classify).collect();
        if finer == classes {
            return distinct;
        }
        classes = finer;
    }
}
