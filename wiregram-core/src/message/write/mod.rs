//! Writes a message by its grammar: with the `quick` code of its type where that is proved right, and
//! otherwise with a machine, reading it back.
//!
//! - `facts` and `plan` turn each variant's rule into a small program, once.
//! - `machine` runs that. It takes the first alternative that uses up all of the message's values,
//!   and goes back where one does not.
//! - `variables` works out sizes and flags once what they measure has been written.
//!
//! None of that has to be right for the result to be: what does not read back with the same marks
//! is refused.

mod facts;
mod machine;
mod plan;
pub(super) mod quick;
mod variables;

use std::cell::Cell;
use std::fmt::Display;

use bytes::BytesMut;
use smallvec::SmallVec;

use super::Message;
use super::field::Encode;
use super::integer::{Bits, is_binary};
use super::read::Depth;
use super::schema::Schema;
use crate::compile::{Mark, Tag};
use crate::derive::Given;
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;
use crate::parser::{Error, ErrorKind, Limits};
use machine::Stacks;
use plan::Item;
pub(super) use plan::Plans;
use quick::{Form, write_quickly};
use variables::Variables;

/// A message, as its variant and the values in each slot of that.
pub trait Value {
    fn counts(&self) -> Counts;

    fn write(&self, slot: usize, index: usize, writer: &mut Writer<'_>) -> Result<(), Error>;
}

/// A message's variant, and for each slot of that the values taken and all that there are.
pub struct Counts {
    variant: usize,
    slots: SmallVec<[(usize, usize); 8]>,
}

impl Counts {
    pub fn new(variant: usize, values: &[usize]) -> Self {
        Self { variant, slots: values.iter().map(|&count| (0, count)).collect() }
    }
}

/// Two values of a user's type. Method resolution takes [`Comparable`] if the type allows it.
pub struct Pair<'a, T>(pub &'a T, pub &'a T);

pub trait Comparable {
    fn __differs(&self) -> bool;
}

impl<T: PartialEq> Comparable for Pair<'_, T> {
    fn __differs(&self) -> bool {
        self.0 != self.1
    }
}

pub trait Incomparable {
    fn __differs(&self) -> bool {
        false
    }
}

impl<T> Incomparable for &Pair<'_, T> {}

/// What a writer keeps for the next message of its thread.
#[derive(Default)]
struct Scratch {
    /// Those that the message must read back with.
    marks: Vec<Mark>,
    stacks: Stacks,
    variables: Variables,
}

thread_local! {
    static SPARE: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

pub struct Writer<'a> {
    schema: &'a Schema,
    plans: &'a Plans,
    given: &'a [Given],
    out: &'a mut BytesMut,
    /// Where the message begins in `out`.
    base: usize,
    scratch: &'a mut Scratch,
    /// What is being written.
    item: &'a Item,
    /// The bytes that the latest item may yet become, if it gave only some of the bits.
    open_bits: Option<ByteSet>,
    depth: Depth,
    steps_left: usize,
}

#[inline]
pub(super) fn encode<M: Encode>(
    message: &M,
    given: &[Given],
    out: &mut BytesMut,
) -> Result<(), Error> {
    if write_quickly(message, out) {
        Ok(())
    } else {
        run(M::wiregram_schema(), message.wiregram_value(), given, out)
    }
}

/// Leaves out the quick way, so that tests can compare the two.
pub fn write_by_machine<M: Encode>(message: &M, out: &mut BytesMut) -> Result<(), Error> {
    run(M::wiregram_schema(), message.wiregram_value(), &[], out)
}

#[cold]
fn run(
    schema: &Schema,
    value: &dyn Value,
    given: &[Given],
    out: &mut BytesMut,
) -> Result<(), Error> {
    const MAX_KEPT: usize = 4096;
    let plans = schema.plans()?;
    let (mut scratch, base) =
        (SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default(), out.len());
    scratch.variables.begin(plans.matchers.len());
    let depth = Depth::new(Limits::default());
    let mut writer = Writer {
        schema,
        plans,
        given,
        out,
        base,
        scratch: &mut scratch,
        item: &plans.root,
        open_bits: None,
        depth,
        steps_left: machine::FIRST_STEPS,
    };
    let own = schema.views[0][0].capture;
    writer.scratch.marks.extend(own.map(|capture| Mark::new(Tag::open(capture), 0)));
    let outcome = writer.message(value).and_then(|()| {
        let end = writer.position();
        writer
            .scratch
            .marks
            .extend(own.map(|capture| Mark::new(Tag::close(capture), 0).shifted(end)));
        writer.read_back()
    });
    if outcome.is_err() {
        out.truncate(base);
    }
    if scratch.marks.capacity().max(scratch.stacks.capacity()).max(scratch.variables.capacity())
        <= MAX_KEPT
    {
        scratch.marks.clear();
        scratch.stacks.clear();
        SPARE.try_with(|spare| spare.set(Some(scratch))).ok();
    }
    outcome
}

impl Writer<'_> {
    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.out.extend_from_slice(bytes);
        Ok(())
    }

    /// Writes a value with a pair of the user's functions. Its bytes must decode, to nothing that `differs`.
    pub fn convert<T, E: Display>(
        &mut self,
        bytes: impl AsRef<[u8]>,
        decode: impl FnOnce(&[u8]) -> Result<T, E>,
        differs: impl FnOnce(&T) -> bool,
    ) -> Result<(), Error> {
        if differs(
            &decode(bytes.as_ref())
                .map_err(|why| self.refusal(&format!("would not decode: {why}")))?,
        ) {
            return Err(self.refusal("would be read back as something else"));
        }
        self.bytes(bytes.as_ref())
    }

    /// Writes a message of another grammar.
    pub fn apart(&mut self, message: &impl Message) -> Result<(), Error> {
        message.encode(self.out)
    }

    /// Bits that no field gives are as the rule fixes them, as a later condition needs them, or 0.
    pub fn bits(&mut self, bits: Bits, format: SizeFormat) -> Result<(), Error> {
        if bits.overflows {
            return Err(self.refusal("does not fit its bits"));
        }
        let Some(set) = self.item.set.filter(|_| is_binary(format)) else {
            return self.bytes(&self.form(format).spell(false, bits.value.into()));
        };
        let fitting = set & ByteSet::with_bits(bits.mask as u8, bits.value as u8);
        let byte = fitting
            .iter()
            .next()
            .filter(|_| bits.value <= 0xFF)
            .ok_or_else(|| self.refusal("does not fit its rule"))?;
        self.open_bits = Some(fitting);
        self.bytes(&[byte])
    }

    /// That of a number in the item being written.
    #[inline]
    pub(super) fn form(&self, format: SizeFormat) -> Form {
        Form { format, width: self.item.least_width, needs_capitals: self.item.needs_capitals }
    }

    /// An error in the item being written.
    #[cold]
    pub fn refusal(&self, why: &str) -> Error {
        self.refusal_of(self.item.name, why)
    }

    #[cold]
    fn refusal_of(&self, name: &str, why: &str) -> Error {
        let message = format!("cannot encode `{}`: `{name}` {why}", self.plans.root.name);
        Error::new(ErrorKind::Invalid, 0, message).with_rule(name)
    }

    fn position(&self) -> usize {
        self.out.len() - self.base
    }

    fn read_back(&mut self) -> Result<(), Error> {
        let Scratch { marks, variables, .. } = &mut *self.scratch;
        variables.fill_in(self.out, self.base, marks);
        let (bytes, marks) = (&self.out[self.base..], &self.scratch.marks);
        let limits = Limits::default().max_frame(usize::MAX).max_memory(usize::MAX);
        match self.schema.language.scan_all(0, bytes, &limits, self.given) {
            Ok(matched) if matched.marks() == marks => Ok(()),
            Ok(matched) => {
                let agreed = marks
                    .iter()
                    .zip(matched.marks())
                    .take_while(|(ours, theirs)| ours == theirs)
                    .count();
                Err(self.misread(&marks[..agreed], "would be read back as something else"))
            }
            Err(error) if error.kind() == ErrorKind::Limit => Err(self
                .refusal_of(self.plans.root.name, &format!("is too large: {}", error.message()))),
            Err(error) => {
                let before = marks.partition_point(|mark| {
                    (mark.offset() as u64) < error.offset() + u64::from(mark.is_start())
                });
                Err(self.misread(
                    &marks[..before],
                    &format!("does not fit the grammar: {}", error.message()),
                ))
            }
        }
    }

    /// Blames the field that the last of `marks` belongs to.
    #[cold]
    fn misread(&self, marks: &[Mark], why: &str) -> Error {
        let part = marks.last().and_then(|mark| self.schema.part(mark.capture()));
        self.refusal_of(part.map_or(self.plans.root.name, |part| part.name), why)
    }
}
