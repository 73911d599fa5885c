//! Turns a variant's plan into a template: the same steps, with no going back.
//!
//! The machine takes the first way that leads to the end. A template passes over a way only where that is
//! sure to fail, and gives up where the way that it took does. So what it writes, the machine would too.

use std::hash::{DefaultHasher, Hasher};

use super::number::Form;
use super::steps::{Amount, Measure, Place, Step, Way, settle};
use crate::compile::{Slots, Variable};
use crate::grammar::expr::SizeFormat;
use crate::grammar::{ByteSet, Grammar};
use crate::message::schema::joined;
use crate::message::shape::Shape;
use crate::message::write::facts::Facts;
use crate::message::write::plan::{self, Blank, Matcher, Op};
use crate::resolve::NodeId;

/// Each step is code in the user's crate.
const MAX_OPS: usize = 1000;
/// A repetition with a larger maximum than this is written only so far, since its proof has to count.
const MAX_COUNTED: u64 = 64;

/// How one variant is written.
pub struct Template {
    pub steps: Vec<Step>,
    pub places: Vec<Place>,
    /// For each place, its rule, and the index of its type if it is a message.
    pub(super) origins: Vec<(NodeId, Option<usize>)>,
}

impl Template {
    /// For the derive, which knows no type but this one. `None` for a variant that has no template.
    pub fn of_variants(grammar: &Grammar, shape: &'static Shape) -> Vec<Option<Self>> {
        let (facts, (types, views)) = (Facts::new(grammar, shape.rule), joined(shape));
        let template = |variant: usize| {
            let plan = plan::plan(grammar, &facts, &views, &types[0].root, variant);
            Self::new(&plan, &facts, shape.variants[variant].slots.len())
        };
        (0..shape.variants.len()).map(template).collect()
    }

    pub(super) fn new(plan: &[Op], facts: &Facts, slots: usize) -> Option<Self> {
        let mut reader = PlanReader {
            plan,
            facts,
            places: Vec::new(),
            origins: Vec::new(),
            matches: Vec::new(),
            calls: Vec::new(),
            depth: 0,
            measures: 0,
            ops_left: MAX_OPS,
        };
        let end = plan.iter().position(|op| matches!(op, Op::End))?;
        let mut steps = reader.way(0, end)?.steps;
        (reader.ops_left > 0).then_some(())?;
        settle(&mut steps, &vec![Amount::NONE; slots]);
        let PlanReader { places, origins, .. } = reader;
        (!matches!(steps[..], [Step::GiveUp { .. }])).then_some(Self { steps, places, origins })
    }

    /// A hash of all that derived code goes by, and never 0. Inside another type a rule may have to be
    /// written in another way, which this shows.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        // As text, it is the same for the compiler and for the target.
        hasher.write(format!("{:?}", (self.unmarked(), &self.places)).as_bytes());
        hasher.finish().max(1)
    }

    /// The steps with no marks, and with the texts that those kept apart joined.
    pub fn unmarked(&self) -> Vec<Step> {
        unmarked(&self.steps)
    }
}

fn unmarked(steps: &[Step]) -> Vec<Step> {
    let way = |way: &Way| Way { steps: unmarked(&way.steps), ..way.clone() };
    let mut kept = Vec::new();
    for step in steps {
        match (step, kept.last_mut()) {
            (Step::Mark(_), _) => {}
            (Step::Text(text), Some(Step::Text(before))) => before.extend(text),
            (Step::Either(ways), _) => kept.push(Step::Either(ways.iter().map(way).collect())),
            (&Step::Repeat { ref body, min, max, most, counted_by }, _) => {
                kept.push(Step::Repeat { body: way(body), min, max, most, counted_by })
            }
            _ => kept.push(step.clone()),
        }
    }
    kept
}

/// A match of a variable that is in scope.
struct Match {
    variable: Variable,
    /// `None` if it is no one place, or may not be there.
    place: Option<usize>,
    /// Of the way that it lies in.
    depth: usize,
    /// If nothing has said what it is yet.
    blank: Option<(usize, Option<ByteSet>)>,
}

/// Where an [`Op::Enter`] was, in the steps and in the matches.
#[derive(Clone, Copy)]
struct Entered {
    step: usize,
    matches: usize,
}

struct PlanReader<'a> {
    plan: &'a [Op],
    facts: &'a Facts,
    places: Vec<Place>,
    origins: Vec<(NodeId, Option<usize>)>,
    matches: Vec<Match>,
    /// The addresses of the rules under way.
    calls: Vec<usize>,
    depth: usize,
    measures: usize,
    ops_left: usize,
}

impl PlanReader<'_> {
    /// The ops from `start` up to `end`. `None` if they are sure to fail.
    fn way(&mut self, start: usize, end: usize) -> Option<Way> {
        let (mut way, first) = (Way::default(), self.matches.len());
        self.depth += 1;
        let may_succeed = self.read(start, end, &mut way).is_some();
        self.depth -= 1;
        for left in &mut self.matches[first..] {
            if left.blank.take().is_some() {
                way.steps.push(Step::GiveUp { may_take: false });
            }
            left.place = None;
        }
        self.matches.truncate(if may_succeed { usize::MAX } else { first });
        way.is_chosen_by_size = way.guard.is_none() && self.is_chosen_by_size(&way.steps);
        may_succeed.then_some(way)
    }

    /// Whether the steps have a size, and are sure to fail if one does not fit.
    fn is_chosen_by_size(&self, steps: &[Step]) -> bool {
        let is_size = |step: &Step| matches!(*step, Step::End(Measure { solves: Some(_), .. }));
        let is_sure = |step: &Step| match *step {
            Step::Either(_) | Step::Repeat { .. } => false,
            // The machine tries both cases of a hexadecimal size, and cannot try lookahead.
            Step::Put(place) => !matches!(self.places[place], Place::Size(form)
                if form.format == SizeFormat::Hex || self.facts.of[self.origins[place].0].peeks),
            _ => true,
        };
        steps.iter().any(is_size) && steps.iter().all(is_sure)
    }

    fn read(&mut self, mut address: usize, end: usize, way: &mut Way) -> Option<()> {
        let (mut entered, mut slot, first_match) = (Vec::new(), 0, self.matches.len());
        while address < end {
            self.ops_left = self.ops_left.checked_sub(1)?;
            let (op, steps, mut is_known) = (&self.plan[address], &mut way.steps, true);
            address += 1;
            match *op {
                Op::Text(ref text) => steps.push(Step::Text(text.to_vec())),
                Op::Mark(mark) => steps.push(Step::Mark(mark)),
                Op::Take(taken) => {
                    slot = taken;
                    steps.push(Step::Take(taken));
                }
                Op::Item(ref item) => {
                    let (width, needs_capitals) = (item.least_width, item.needs_capitals);
                    let form = Form { format: SizeFormat::Decimal, width, needs_capitals };
                    let place = Place::Item { slot, form, set: item.set, is_tested: false };
                    steps.push(self.put(place, item.rule, item.message));
                }
                Op::Blank(Blank { variable, rule, width, set }) => {
                    let (place, blank) = (Some(self.places.len()), Some((width, set)));
                    self.matches.push(Match { variable, place, depth: self.depth, blank });
                    steps.push(self.put(Place::Flags(ByteSet::EMPTY), rule, None));
                }
                Op::Try(next) => address = self.branch(address - 1, next as usize, steps)?,
                Op::Call(rule) => self.call(rule as usize, way)?,
                Op::Return(uses) => {
                    let is_spent =
                        |it: &Match| it.blank.is_none() && uses.meets(Slots::matched(it.variable));
                    while self.matches[first_match..].last().is_some_and(is_spent) {
                        self.matches.pop();
                    }
                    break;
                }
                Op::Enter => {
                    entered.push(Entered { step: steps.len(), matches: self.matches.len() })
                }
                // The body of a condition.
                Op::Iterated { min, max: 1, must_take: true } => way.must_take = min == 0,
                Op::Leave { min } => {
                    entered.pop();
                    is_known = min == 0 || matches!(steps.last(), Some(Step::Repeat { .. }));
                }
                Op::Variable(variable) => {
                    let place = only_place(&steps[entered.pop()?.step..]);
                    self.matches.push(Match { variable, place, depth: self.depth, blank: None });
                }
                Op::Measure(ref measure) => {
                    is_known = self.measure(measure, entered.pop()?, steps).is_some()
                }
                Op::Guard { variable, ref pattern, holds } => {
                    let set = pattern.as_ref().and_then(Matcher::set);
                    way.guard =
                        set.and_then(|it| self.guard(variable, if holds { it } else { !it }));
                    is_known = way.guard.is_some();
                }
                Op::Missing(_) | Op::Fail => return None,
                Op::Check(_) => {
                    entered.pop();
                    is_known = false;
                }
                Op::Same(_) | Op::Iterated { .. } | Op::Jump(_) | Op::End => is_known = false,
            }
            way.steps.extend((!is_known).then_some(Step::GiveUp { may_take: false }));
        }
        Some(())
    }

    fn put(&mut self, place: Place, rule: NodeId, message: Option<usize>) -> Step {
        self.places.push(place);
        self.origins.push((rule, message));
        Step::Put(self.places.len() - 1)
    }

    fn call(&mut self, rule: usize, way: &mut Way) -> Option<()> {
        if self.calls.contains(&rule) {
            way.steps.push(Step::GiveUp { may_take: true });
            return Some(());
        }
        self.calls.push(rule);
        let outcome = self.read(rule, self.plan.len(), way);
        self.calls.pop();
        outcome
    }

    /// Reads the choice or the repetition that begins with the `Try` at `start`, and gives its end.
    fn branch(&mut self, start: usize, next: usize, steps: &mut Vec<Step>) -> Option<usize> {
        let (last, min, max) = match self.plan[start..next] {
            [.., Op::Iterated { min, max, .. }] => (next - 1, min, max),
            [.., Op::Iterated { min, max, .. }, Op::Jump(_)] => (next - 2, min, max),
            [.., Op::Jump(end)] => return self.choice(start, end as usize, steps),
            _ => unreachable!("the planner makes no other"),
        };
        match self.way(start + 1, last) {
            Some(body) => {
                let most = if max == u64::MAX { max } else { max.min(MAX_COUNTED) };
                let body = Way { must_take: true, is_chosen_by_size: false, ..body };
                steps.push(Step::Repeat { body, min, max, most, counted_by: None });
            }
            None if min > 0 => return None,
            None => {}
        }
        Some(next)
    }

    fn choice(&mut self, mut start: usize, end: usize, steps: &mut Vec<Step>) -> Option<usize> {
        let plan = self.plan;
        let is_condition = |at: usize| matches!(plan[at + 1], Op::Guard { .. });
        let (mut ways, first) = (Vec::new(), start);
        while let Some(&Op::Try(next)) = self.plan[start..end].first()
            && matches!(self.plan[next as usize - 1], Op::Jump(exit) if exit as usize == end)
            && is_condition(start) == is_condition(first)
        {
            ways.extend(self.way(start + 1, next as usize - 1));
            start = next as usize;
        }
        ways.extend(self.way(start, end));
        (!ways.is_empty()).then(|| steps.push(Step::Either(ways))).map(|()| end)
    }

    /// The latest of the first `count` matches that is of the variable, and its place.
    fn find(&self, variable: Variable, count: usize) -> Option<(usize, usize)> {
        let index = self.matches[..count].iter().rposition(|it| it.variable == variable)?;
        Some((index, self.matches[index].place?))
    }

    fn guard(&mut self, variable: Variable, fitting: ByteSet) -> Option<(usize, ByteSet)> {
        let (index, place) = self.find(variable, self.matches.len())?;
        let found = &mut self.matches[index];
        match (&mut self.places[place], found.blank) {
            // A condition further inside may not be reached, and the flags would then be missing.
            (flags, Some((_, set))) => {
                *flags = Place::Flags(set.filter(|_| found.depth + 1 == self.depth)?);
                found.blank = None;
            }
            (Place::Item { set: Some(_), is_tested, .. }, _) => *is_tested = true,
            (Place::Flags(_), _) => {}
            _ => return None,
        }
        Some((place, fitting))
    }

    fn measure(
        &mut self,
        measure: &plan::Measure,
        start: Entered,
        steps: &mut Vec<Step>,
    ) -> Option<()> {
        // The width of a size that is still blank would be part of this one.
        self.matches[start.matches..].iter().all(|it| it.blank.is_none()).then_some(())?;
        let (id, mut fields, mut solves) = (self.measures, Vec::new(), None);
        self.measures += 1;
        for field in &measure.fields {
            let (index, place) = self.find(field.variable, start.matches)?;
            let found = &mut self.matches[index];
            if let Some((width, _)) = found.blank {
                (found.depth == self.depth && solves.is_none() && field.factor != 0)
                    .then_some(())?;
                let alphabet = self.facts.of[self.origins[place].0].alphabet;
                let needs_capitals = (alphabet & ByteSet::from(b'a'..=b'f')).is_empty();
                self.places[place] =
                    Place::Size(Form { format: field.format, width: width as u16, needs_capitals });
                (found.blank, solves) = (None, Some(place));
            } else if solves == Some(place) {
                return None;
            }
            matches!(self.places[place], Place::Size(form) if form.format == field.format)
                .then(|| fields.push((place, field.factor)))?;
        }
        match (measure.bytes, &mut steps[start.step..]) {
            (None, [Step::Repeat { counted_by, .. }]) => *counted_by = Some(id),
            (Some((0, 1)), _) => {}
            _ => return None,
        }
        let (constant, counts_elements) = (measure.constant, measure.bytes.is_none());
        steps.insert(start.step, Step::Begin(id));
        steps.push(Step::End(Measure { id, fields, solves, constant, counts_elements }));
        Some(())
    }
}

/// The place that is all that the steps write.
fn only_place(steps: &[Step]) -> Option<usize> {
    let mut writing = steps.iter().filter(|step| !matches!(step, Step::Take(_) | Step::Mark(_)));
    match (writing.next(), writing.next()) {
        (Some(&Step::Put(place)), None) => Some(place),
        _ => None,
    }
}
