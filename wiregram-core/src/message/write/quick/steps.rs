//! What a template is made of, and how many values each way through it needs.

use super::number::Form;
use crate::compile::Mark;
use crate::grammar::ByteSet;

#[derive(Clone, Debug)]
pub enum Step {
    Text(Vec<u8>),
    Mark(Mark),
    /// Takes the next value of a slot.
    Take(usize),
    /// Writes one of the template's places.
    Put(usize),
    /// These enclose what a size measures.
    Begin(usize),
    End(Measure),
    /// The first way whose tests hold.
    Either(Vec<Way>),
    /// The body, while its tests hold and up to `max` times. It gives up after the `most`.
    Repeat {
        body: Way,
        min: u64,
        max: u64,
        most: u64,
        counted_by: Option<usize>,
    },
    /// Only the machine knows how to go on.
    GiveUp {
        may_take: bool,
    },
}

impl Step {
    /// Those directly inside it.
    pub fn ways(&self) -> &[Way] {
        match self {
            Self::Either(ways) => ways,
            Self::Repeat { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }
}

/// Bytes that differ from one message to the next.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// The value that was taken last. If its rule is one byte, there is a `set`, and a guard may test it.
    Item {
        slot: usize,
        form: Form,
        set: Option<ByteSet>,
        is_tested: bool,
    },
    Size(Form),
    /// One of these bytes, as the guards need it.
    Flags(ByteSet),
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub id: usize,
    /// The places of the sizes, each with its factor.
    pub fields: Vec<(usize, i64)>,
    /// The one that it gives a value.
    pub solves: Option<usize>,
    pub constant: i64,
    pub counts_elements: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Way {
    /// How many values these slots must have left.
    pub tests: Vec<(usize, Amount)>,
    /// If it must take a value and need not: these slots, of which one must have more left than that.
    pub spare: Vec<(usize, u32)>,
    /// A place, and the bytes that it must be one of.
    pub guard: Option<(usize, ByteSet)>,
    /// Whether the next way is to be taken if a size in it does not fit.
    pub is_chosen_by_size: bool,
    pub steps: Vec<Step>,
    pub(super) must_take: bool,
}

/// A number of values. `u32::MAX` is no bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amount {
    pub least: u32,
    pub most: u32,
}

impl Amount {
    pub(super) const NONE: Self = Self { least: 0, most: 0 };

    fn plus(self, more: Self) -> Self {
        let (least, most) = (self.least, self.most);
        Self { least: least.saturating_add(more.least), most: most.saturating_add(more.most) }
    }

    fn times(self, min: u64, max: u64) -> Self {
        let times =
            |each: u32, count: u64| each.saturating_mul(count.try_into().unwrap_or(u32::MAX));
        Self { least: times(self.least, min), most: times(self.most, max) }
    }

    /// How many values of the slot the steps take.
    fn of(steps: &[Step], slot: usize) -> Self {
        let either = |one: Self, other: Self| Self {
            least: one.least.min(other.least),
            most: one.most.max(other.most),
        };
        let of_step = |step: &Step| match *step {
            Step::Take(taken) if taken == slot => Self { least: 1, most: 1 },
            Step::Either(ref ways) => {
                ways.iter().map(|it| Self::of(&it.steps, slot)).reduce(either).unwrap_or(Self::NONE)
            }
            Step::Repeat { ref body, min, max, .. } => Self::of(&body.steps, slot).times(min, max),
            Step::GiveUp { may_take: true } => Self { least: 0, most: u32::MAX },
            _ => Self::NONE,
        };
        steps.iter().map(of_step).fold(Self::NONE, Self::plus)
    }
}

/// For each slot, what the steps take.
fn amounts(steps: &[Step], slots: usize) -> Vec<Amount> {
    (0..slots).map(|slot| Amount::of(steps, slot)).collect()
}

/// Gives each way among the steps its tests, and drops what is never reached. For each slot, `later` is
/// what is taken after them.
pub(super) fn settle(steps: &mut Vec<Step>, later: &[Amount]) {
    if steps.iter().any(|step| matches!(step, Step::GiveUp { .. })) {
        *steps = vec![Step::GiveUp { may_take: true }];
    }
    let mut later = later.to_vec();
    for step in steps.iter_mut().rev() {
        let taken = amounts(std::slice::from_ref(step), later.len());
        match step {
            Step::Either(ways) => {
                ways.retain_mut(|way| way.settle(&taken, &later));
                let open = ways.iter().position(Way::is_always_taken);
                ways.truncate(open.map_or(usize::MAX, |index| index + 1));
                ways.iter_mut().rev().take(1).for_each(|last| last.is_chosen_by_size = false);
            }
            Step::Repeat { body, max, .. } => {
                let again = |(slot, later): (usize, &Amount)| {
                    later.plus(Amount::of(&body.steps, slot).times(0, max.saturating_sub(1)))
                };
                let after = Vec::from_iter(later.iter().enumerate().map(again));
                if !body.settle(&taken, &after) {
                    body.steps = vec![Step::GiveUp { may_take: true }];
                }
            }
            _ => {}
        }
        later.iter_mut().zip(taken).for_each(|(later, taken)| *later = later.plus(taken));
    }
}

impl Way {
    /// It is tested by the slots that it or its rivals take from. Says whether it can ever be taken.
    fn settle(&mut self, by_any: &[Amount], later: &[Amount]) -> bool {
        let own = amounts(&self.steps, later.len());
        let slots = (0..own.len()).filter(|&slot| by_any[slot].most > 0);
        self.tests = slots.map(|slot| (slot, own[slot].plus(later[slot]))).collect();
        let may_idle = self.must_take && own.iter().all(|it| it.least == 0);
        let slots = (0..own.len()).filter(|&slot| may_idle && own[slot].most > 0);
        self.spare = slots.map(|slot| (slot, later[slot].least)).collect();
        settle(&mut self.steps, later);
        self.is_chosen_by_size &= !matches!(self.steps[..], [Step::GiveUp { .. }]);
        !may_idle || !self.spare.is_empty()
    }

    fn is_always_taken(&self) -> bool {
        self.tests.is_empty() && self.guard.is_none() && !self.is_chosen_by_size
    }
}
