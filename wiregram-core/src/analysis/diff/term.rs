//! What the search takes derivatives of.
//!
//! A term matches *words*: bytes, with forms between them. `n <n(e)>` is written
//! `Begin(n) ... End(n) Count(n) *(Element e) Counted`. Each word stands for the inputs that obey its
//! forms, so terms with the same words accept the same inputs.

use crate::compile::{Field, Rank, Slots, Variable};
use crate::grammar::ByteSet;

pub(super) type Id = u32;

pub(super) const NOTHING: Id = 0;
pub(super) const EMPTY: Id = 1;
pub(super) const OCTET: Id = 2;
/// Any bytes.
pub(super) const ANYTHING: Id = 3;

/// A count that is dear to go through.
pub(super) const LARGE_COUNT: u64 = 64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Empty,
    Byte(ByteSet),
    /// A byte of a variable, which need be in no set of the grammar.
    Copied(u8),
    /// One letter that is no byte: it stands for a class of recursive rules.
    Symbol(u32),
    /// Likewise for a filter that holds symbols or forms, whose operands may match alike for different
    /// words. If nothing in it is shown, threads carry it out.
    Opaque(Id),
    /// A form as a letter of the search.
    Shown(Box<Form>),
    /// A form that threads carry out.
    Hidden(Box<Form>),
    /// Only ever a whole alternative of a whole derivative.
    Thread(Box<Thread>),
    /// A recursive rule, to be unfolded.
    Rule {
        index: u32,
        is_nullable: bool,
    },
    /// The derivative of that rule, while it is being taken.
    Hole(u32),
    Then(Id, Id),
    /// In order of their ids. With none, nothing.
    Either(Box<[Id]>),
    Repeat(Repeat),
    Filter {
        body: Id,
        test: Id,
        negated: bool,
    },
}

impl Term {
    pub(super) fn for_each_child(&self, mut visit: impl FnMut(Id)) {
        match *self {
            Term::Either(ref all) => all.iter().copied().for_each(visit),
            Term::Then(a, b) | Term::Filter { body: a, test: b, .. } => {
                [a, b].into_iter().for_each(visit)
            }
            Term::Repeat(Repeat { body: only, .. }) | Term::Opaque(only) => visit(only),
            Term::Hidden(ref form) => {
                if let Form::Guard { pattern: Some(pattern), .. } = **form {
                    visit(pattern)
                }
            }
            Term::Thread(ref thread) => {
                for frame in &thread.frames {
                    match *frame {
                        Frame::Region { ahead: id, .. } | Frame::Filter { test: id, .. } => {
                            visit(id)
                        }
                        Frame::Match(ref value) => value.fits.iter().for_each(|it| visit(it.1)),
                        Frame::Scope(_) | Frame::Count(_) => {}
                    }
                }
                [thread.rest, thread.ahead].into_iter().for_each(visit)
            }
            _ => {}
        }
    }

    /// About how much memory a thread takes beside the term.
    pub(super) fn boxed_bytes(&self) -> usize {
        let Term::Thread(thread) = self else { return 0 };
        let framed = thread.frames.iter().filter_map(|frame| match frame {
            Frame::Match(value) | Frame::Scope(Some(Binding { value, .. })) => Some(value),
            _ => None,
        });
        let values = framed.chain(thread.bindings.iter().map(|it| &it.value));
        let inside = |it: &Value| it.text.as_ref().map_or(0, Vec::len) + size_of_val(&it.fits[..]);
        size_of::<Thread>()
            + size_of_val(&thread.frames[..])
            + size_of_val(&thread.bindings[..])
            + values.map(inside).sum::<usize>()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Repeat {
    pub(super) body: Id,
    /// In an [induction](super::counts) on `n`, `min` and `max` are larger by these multiples of `n`.
    /// The first is no more than the second, if there is a `max`.
    pub(super) growth: [u32; 2],
    pub(super) min: u64,
    pub(super) max: Option<u64>,
}

impl Repeat {
    /// The least that a growing count must be, for one less to be above zero whatever `n` is.
    pub(super) const LEAST_GROWING: u64 = 2;

    pub(super) fn new(body: Id, min: u64, max: Option<u64>) -> Self {
        Self { body, growth: [0, 0], min, max }
    }

    pub(super) fn is_large(self) -> bool {
        self.max.unwrap_or(self.min) >= LARGE_COUNT
    }

    pub(super) fn grows(self) -> bool {
        self.growth != [0, 0]
    }

    /// `min` and `max`, which is zero if there is none.
    pub(super) fn counts(self) -> [u64; 2] {
        [self.min, self.max.unwrap_or(0)]
    }

    pub(super) fn with_counts(self, [min, max]: [u64; 2]) -> Self {
        Self { min, max: self.max.and(Some(max)), ..self }
    }

    /// Whether its derivative would depend on whether `n` is zero.
    pub(super) fn is_running_out(self) -> bool {
        (0..2).any(|end| self.growth[end] > 0 && self.counts()[end] < Self::LEAST_GROWING)
    }
}

/// Those that begin something nest properly with those that end it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// A match of the variable begins. If it is hidden, with this one of the blank values.
    Begin(Variable, usize),
    End(Variable, Rank),
    /// A rule is called that both matches and reads the variable.
    Enter(Variable),
    Leave(Variable),
    /// As `Enter`, for right recursion, which is never left.
    Jump(Variable),
    Same(Variable),
    /// It `holds` that the variable has been matched, and fits the pattern.
    Guard {
        variable: Variable,
        pattern: Option<Id>,
        holds: bool,
    },
    /// It `holds` that this comes next, within the region.
    Ahead {
        string: Box<[Part]>,
        holds: bool,
    },
    Count(Size),
    Element,
    Counted,
    Region(Size),
    Filled,
    /// The body of an [`Opaque`](Term::Opaque) filter ends.
    Filtered,
    /// The `letter`, where the rest of the region must match `ahead`.
    Owing {
        ahead: Id,
        letter: Id,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Byte(ByteSet),
    Same(Variable),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Size {
    pub(super) fields: Box<[Field]>,
    pub(super) constant: i64,
}

impl Form {
    /// The variables whose match so far it may depend on.
    pub(super) fn reads(&self) -> Slots {
        let add = |all, variable| all | Slots::matched(variable);
        match *self {
            Form::Enter(variable) | Form::Same(variable) | Form::Guard { variable, .. } => {
                Slots::matched(variable)
            }
            Form::Ahead { ref string, .. } => string.iter().fold(Slots::NONE, |all, part| {
                if let Part::Same(variable) = *part { add(all, variable) } else { all }
            }),
            Form::Count(ref size) | Form::Region(ref size) => {
                size.fields.iter().map(|field| field.variable).fold(Slots::NONE, add)
            }
            _ => Slots::NONE,
        }
    }

    pub(super) fn replaces(&self) -> Slots {
        if let Form::End(it, Rank::Direct) = *self { Slots::matched(it) } else { Slots::NONE }
    }

    pub(super) fn is_of_match(&self) -> bool {
        matches!(self, Form::Begin(..) | Form::End(..))
    }

    /// The sets that it looks ahead for.
    pub(super) fn sets(&self) -> impl Iterator<Item = ByteSet> {
        let string = if let Form::Ahead { string, .. } = self { &string[..] } else { &[] };
        string.iter().filter_map(|part| if let Part::Byte(set) = *part { Some(set) } else { None })
    }
}

/// A term, with what the hidden forms so far have left behind.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    pub(super) rest: Id,
    /// What lookahead demands of the rest of the innermost region, or of the input.
    pub(super) ahead: Id,
    /// What has begun and not ended, outermost first.
    pub(super) frames: Vec<Frame>,
    /// In order of their variables.
    pub(super) bindings: Vec<Binding>,
    /// A pattern holds no other, so its variables need not be tried against any.
    pub(super) is_pattern: bool,
}

impl Thread {
    pub(super) fn keeps_text(&self) -> bool {
        self.frames.iter().any(|it| matches!(it, Frame::Match(Value { text: Some(_), .. })))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Frame {
    Match(Value),
    /// With the caller's binding.
    Scope(Option<Binding>),
    /// With the elements still to begin.
    Count(u64),
    /// With its bytes still to come, and the `ahead` of what lies around it.
    Region {
        left: u64,
        ahead: Id,
    },
    /// With the derivative of the other operand.
    Filter {
        test: Id,
        negated: bool,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Binding {
    pub(super) variable: Variable,
    pub(super) rank: Rank,
    pub(super) value: Value,
}

/// As much of a match as later forms ask for.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub(super) text: Option<Vec<u8>>,
    /// Each pattern, and its derivative by the match.
    pub(super) fits: Vec<(Id, Id)>,
}
