//! Runs every output of a writer through the states at once, to see that each is read as it was meant.
//!
//! The writer is a [`Script`]. The walk does what the slow path does, with symbols in the registers in
//! place of numbers. Where they do not settle a question, every answer must turn out well.

use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::continuation::StackId;
use super::explore::outcomes;
use super::graph::{Effects, Kind, Operand, Query, REFUSED, SizeWork, State, Work};
use super::machine::{Generation, Machine};
use super::question::Outcome;
use super::registers::{NOW, Register};
use crate::compile::{Mark, Pattern, Program, Unit};
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;

/// All that a writer can put out, as a graph. Its last line is the first to run.
#[derive(Default)]
pub(crate) struct Script {
    pub(crate) lines: Vec<Line>,
    pub(crate) formulas: Vec<Formula>,
}

pub(crate) struct Line {
    pub(crate) cue: Cue,
    /// Any of these may follow.
    pub(crate) next: SmallVec<[usize; 2]>,
}

#[derive(Clone, Copy)]
pub(crate) enum Cue {
    Pass,
    Byte(ByteSet),
    Mark(Mark),
    /// An edge of a field that later lines depend on. No such field is empty.
    Edge(Edge),
    /// The field that starts here is one byte, of flags.
    Flags(usize),
    /// The writer comes here only if that field is one of these bytes.
    Guard(usize, ByteSet),
    /// These enclose what a formula measures. They nest, and no field of it lies between them.
    Begin(usize),
    End(usize),
    /// One of the elements that a formula counts begins.
    Element(usize),
    Finish,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Edge {
    Start(usize),
    End(usize),
}

/// A sum that the writer makes equal to the bytes or the elements that it measures.
pub(crate) struct Formula {
    /// Each with its factor.
    pub(crate) fields: Vec<(usize, SizeFormat, i64)>,
    pub(crate) constant: i64,
    pub(crate) counts_elements: bool,
}

pub(crate) enum Doubt {
    /// An output may be misread. These are its lines since the parser was last sure, each with the bytes
    /// that it may have written.
    Misread(Vec<(usize, ByteSet)>),
    TooLarge,
}

/// What is known of the number in a register.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
enum Value {
    #[default]
    Unknown,
    Here,
    /// An earlier position, which is each of these edges as they were last written.
    Behind(SmallVec<[Edge; 2]>),
    Ahead(u32),
    /// Where the bytes that an open formula measures end.
    EndOf(usize),
    Number(u32),
    /// The elements of an open formula that have yet to begin, and so many more.
    LeftOf(usize, u32),
}

/// The writer and the parser, at one position.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Scene {
    line: usize,
    /// The formulas under way, outermost first.
    open: Vec<usize>,
    /// What each field of flags may be.
    flags: Vec<(usize, ByteSet)>,
    state: u32,
    registers: Vec<(Register, Value)>,
    /// Each with the depth up to it.
    tails: Vec<(StackId, u32)>,
    saved: Vec<Value>,
    /// For each history, how many of this position's marks it has, if it has had no others.
    histories: Vec<Option<usize>>,
    is_forked: bool,
}

/// What the writer does between two bytes.
#[derive(Clone, Default)]
struct Passage {
    lines: Vec<usize>,
    marks: Vec<Mark>,
    edges: Vec<Edge>,
    /// The field of flags that the next byte is.
    flags: Option<usize>,
    /// The formulas that begin, each with the value that it has here.
    begun: Vec<(usize, Value)>,
    /// The bytes that may follow. `None` at the end of the output.
    next: Option<ByteSet>,
}

/// How a scene was first reached.
struct Visit {
    scene: Rc<Scene>,
    from: usize,
    lines: Vec<usize>,
    bytes: ByteSet,
}

struct Rehearsal<'a, 'm> {
    machine: &'a Machine<'m>,
    script: &'a Script,
    max_depth: u32,
    steps_left: &'a mut usize,
    seen: HashSet<Rc<Scene>>,
    visits: Vec<Visit>,
    current: usize,
}

/// States to rehearse in. They are not the shared ones, which are kept for what peers send.
pub(crate) struct Stage(Generation);

impl Stage {
    pub(crate) fn new(program: &Arc<Program>) -> Self {
        Self(Generation::empty(program, 32 << 20))
    }

    /// Whether every output of the script, as all of the input, is accepted with just the script's marks.
    pub(crate) fn rehearse(
        &self,
        script: &Script,
        max_depth: u32,
        steps_left: &mut usize,
    ) -> Result<(), Doubt> {
        self.0.with_dependent(|_, machine| rehearse(machine, script, max_depth, steps_left))
    }
}

fn rehearse(
    machine: &Machine<'_>,
    script: &Script,
    max_depth: u32,
    steps_left: &mut usize,
) -> Result<(), Doubt> {
    let scene = Scene {
        line: script.lines.len() - 1,
        open: Vec::new(),
        flags: Vec::new(),
        state: machine.start(0).ok_or(Doubt::TooLarge)?.id,
        registers: Vec::new(),
        tails: Vec::new(),
        saved: Vec::new(),
        histories: vec![Some(0)],
        is_forked: false,
    };
    let first = Visit { scene: scene.into(), from: 0, lines: Vec::new(), bytes: ByteSet::EMPTY };
    let (seen, visits) = (HashSet::new(), vec![first]);
    let mut walk = Rehearsal { machine, script, max_depth, steps_left, seen, visits, current: 0 };
    while let Some(visit) = walk.visits.get(walk.current) {
        walk.write(Scene::clone(&visit.scene))?;
        walk.current += 1;
    }
    Ok(())
}

impl<'m> Rehearsal<'_, 'm> {
    fn spend(&mut self) -> Result<(), Doubt> {
        *self.steps_left = self.steps_left.checked_sub(1).ok_or(Doubt::TooLarge)?;
        Ok(())
    }

    fn misread(&self, passage: &Passage) -> Doubt {
        let mut trail = vec![(&passage.lines, passage.next.unwrap_or_default())];
        let mut visit = &self.visits[self.current];
        while visit.scene.is_forked {
            trail.push((&visit.lines, visit.bytes));
            visit = &self.visits[visit.from];
        }
        let passages = trail.into_iter().rev();
        Doubt::Misread(
            passages.flat_map(|(lines, bytes)| lines.iter().map(move |&it| (it, bytes))).collect(),
        )
    }

    /// Follows each way that the writer has to its next byte, and has the parser read that.
    fn write(&mut self, scene: Scene) -> Result<(), Doubt> {
        let mut pending = vec![(scene, Passage::default())];
        while let Some((mut scene, mut passage)) = pending.pop() {
            self.spend()?;
            // Elements with no bytes could be any number.
            if passage.lines.contains(&scene.line) {
                return Err(self.misread(&passage));
            }
            passage.lines.push(scene.line);
            let line = &self.script.lines[scene.line];
            match line.cue {
                Cue::Byte(set) => self.read(scene, Passage { next: Some(set), ..passage })?,
                Cue::Finish => self.read(scene, passage)?,
                cue if scene.follow(cue, &mut passage, self.script) => {
                    let ways = std::iter::repeat_n((scene, passage), line.next.len());
                    pending.extend(
                        ways.zip(&line.next).map(|(way, &line)| (Scene { line, ..way.0 }, way.1)),
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Does all that the parser may do at this position.
    fn read(&mut self, mut scene: Scene, passage: Passage) -> Result<(), Doubt> {
        scene.set(NOW, Value::Here);
        let mut pending = vec![(scene, passage)];
        while let Some((mut scene, passage)) = pending.pop() {
            self.spend()?;
            let state = self.machine.states[scene.state as usize];
            match state.kind {
                Kind::Uncached(_) => return Err(self.misread(&passage)),
                Kind::Ask(query) => {
                    for (outcome, value, mut scene, passage) in self.answers(query, scene, passage)
                    {
                        let target = self.machine.answered(state, query, outcome);
                        scene.state = target.ok_or(Doubt::TooLarge)?.id;
                        scene.set(query.result, value);
                        pending.push((scene, passage));
                    }
                }
                Kind::Pop(_) => {
                    let pop = scene.tails.last().and_then(|it| self.machine.pop(state, it.0));
                    let pop = pop.ok_or(Doubt::TooLarge)?;
                    if pop.effects.as_ref().is_some_and(|it| !scene.apply(it, &passage, u32::MAX)) {
                        return Err(self.misread(&passage));
                    }
                    scene.tails.pop();
                    for &register in pop.restored.iter().rev() {
                        let value = scene.saved.pop().unwrap_or_default();
                        scene.set(register, value);
                    }
                    pending.push((Scene { state: pop.target.id, ..scene }, passage));
                }
                Kind::Bytes => {
                    let mut is_reached = false;
                    for deadline in state.deadlines {
                        let value = scene.get(deadline.register);
                        if !is_reached && !matches!(value, Value::Ahead(_) | Value::EndOf(_)) {
                            is_reached = value == Value::Here;
                            let target = self.machine.reached(state, deadline);
                            let state = target.ok_or(Doubt::TooLarge)?.id;
                            pending.push((Scene { state, ..scene.clone() }, passage.clone()));
                        }
                    }
                    if !is_reached {
                        self.take_byte(state, scene, passage)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Takes the next byte, or ends the frame if there is none.
    fn take_byte(
        &mut self,
        state: &'m State<'m>,
        mut scene: Scene,
        mut passage: Passage,
    ) -> Result<(), Doubt> {
        let Some(mut left) = passage.next else {
            let is_right = state.ending.is_some_and(|ending| {
                scene.commit(state.undecided.then_some(ending.history), ending.marks, &passage)
                    && scene.histories == [Some(passage.marks.len())]
            });
            return if is_right { Ok(()) } else { Err(self.misread(&passage)) };
        };
        while let Some(byte) = left.iter().next() {
            let class = state.class_of[usize::from(byte)];
            let bytes =
                left.iter().filter(|&it| state.class_of[usize::from(it)] == class).collect();
            (left, passage.next) = (left - bytes, Some(bytes));
            if class == REFUSED {
                return Err(self.misread(&passage));
            }
            let transition = self.machine.transition(state, class).ok_or(Doubt::TooLarge)?;
            let mut scene = Scene { state: transition.target.id, ..scene.clone() };
            if !scene.apply(&transition.effects, &passage, self.max_depth) {
                return Err(self.misread(&passage));
            }
            let live = self.machine.builder().registers_in_use(transition.target.key);
            scene.registers.retain(|it| live.contains(it.0));
            scene.advance(&passage, bytes);
            if scene.histories.iter().all(Option::is_none) {
                return Err(self.misread(&passage));
            }
            for &line in &self.script.lines[scene.line].next {
                let scene = Rc::new(Scene { line, ..scene.clone() });
                if self.seen.insert(scene.clone()) {
                    let lines = passage.lines.clone();
                    self.visits.push(Visit { scene, from: self.current, lines, bytes });
                }
            }
        }
        Ok(())
    }

    /// Each outcome that the query may have, with its result and what it implies.
    fn answers(
        &self,
        query: &Query<'m>,
        scene: Scene,
        passage: Passage,
    ) -> Vec<(Outcome, Value, Scene, Passage)> {
        let yes = |value| Some((Outcome::Yes, value));
        let known = match query.work {
            Work::Size(ref size) => self.size(size, &scene, &passage).and_then(yes),
            Work::Another { counter } => match scene.get(counter) {
                Value::Number(0) => Some((Outcome::No, Value::Number(0))),
                Value::Number(left) => yes(Value::Number(left - 1)),
                Value::LeftOf(formula, more @ 1..) => yes(Value::LeftOf(formula, more - 1)),
                _ => None,
            },
            Work::Count { left, of_bytes: false } => yes(Value::Number(left)),
            Work::Count { left: 0, .. } => yes(Value::Here),
            Work::Count { left, .. } => yes(Value::Ahead(left)),
            Work::Next(lookahead) => match passage.next {
                None => Some((Outcome::of(lookahead.allows(None)), Value::Unknown)),
                Some(next) => {
                    let case = |(outcome, next)| {
                        let passage = Passage { next: Some(next), ..passage.clone() };
                        (outcome, Value::Unknown, scene.clone(), passage)
                    };
                    return split(next, lookahead.bytes).map(case).collect();
                }
            },
            Work::Fits { text, pattern: Pattern::Byte(fitting) } => {
                let is_it = |it: &(usize, _)| scene.spans(text, it.0, &passage);
                if let Some(index) = scene.flags.iter().position(is_it) {
                    let case = |(outcome, bytes)| {
                        let mut scene = scene.clone();
                        scene.flags[index].1 = bytes;
                        (outcome, Value::Unknown, scene, passage.clone())
                    };
                    return split(scene.flags[index].1, fitting).map(case).collect();
                }
                None
            }
            Work::Fits { .. } | Work::Same { .. } | Work::Until { .. } => None,
        };
        let case = |(outcome, value)| (outcome, value, scene.clone(), passage.clone());
        match known {
            Some(known) => vec![case(known)],
            None => {
                outcomes(&query.work).into_iter().map(|it| case((it.0, Value::Unknown))).collect()
            }
        }
    }

    /// What the size says, if it is a formula that begins here and that fits the parser's region.
    fn size(&self, size: &SizeWork<'m>, scene: &Scene, passage: &Passage) -> Option<Value> {
        let (id, value) = passage.begun.iter().find(|(id, _)| {
            let formula = &self.script.formulas[*id];
            formula.counts_elements == matches!(size.extent.unit, Unit::Elements { .. })
                && (formula.constant, formula.fields.len()) == (size.constant, size.fields.len())
                && formula.fields.iter().zip(size.fields).all(|(ours, theirs)| {
                    (ours.1, ours.2) == (theirs.1, theirs.2)
                        && scene.spans(theirs.0, ours.0, passage)
                })
        })?;
        let level = |formula: usize| scene.open.iter().position(|&open| open == formula);
        let fits = match (size.region.map(|end| scene.get(end)), level(*id)) {
            (None, _) | (Some(Value::Here | Value::EndOf(_)), None) => true,
            (Some(Value::EndOf(region)), Some(inner)) => level(region)? <= inner,
            _ => false,
        };
        fits.then(|| value.clone())
    }
}

/// The part of `bytes` that is `fitting` and the part that is not, if they have any.
fn split(bytes: ByteSet, fitting: ByteSet) -> impl Iterator<Item = (Outcome, ByteSet)> {
    let parts = [(Outcome::Yes, bytes & fitting), (Outcome::No, bytes - fitting)];
    parts.into_iter().filter(|part| !part.1.is_empty())
}

impl Scene {
    fn get(&self, register: Register) -> Value {
        self.registers.iter().find(|it| it.0 == register).map(|it| it.1.clone()).unwrap_or_default()
    }

    fn set(&mut self, register: Register, value: Value) {
        match self.registers.binary_search_by_key(&register, |it| it.0) {
            Ok(index) => self.registers[index].1 = value,
            Err(index) => self.registers.insert(index, (register, value)),
        }
    }

    fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        self.registers.iter_mut().map(|it| &mut it.1).chain(&mut self.saved)
    }

    /// Whether the operand is just the bytes of the field.
    fn spans(&self, operand: Operand, field: usize, passage: &Passage) -> bool {
        let is_at = |register, edge| match self.get(register) {
            Value::Behind(edges) => edges.contains(&edge),
            // A field that starts here is not yet the one that was last written.
            Value::Here => edge == Edge::End(field) && passage.edges.contains(&edge),
            _ => false,
        };
        operand.span.is_some_and(|(start, end)| {
            is_at(start, Edge::Start(field)) && is_at(end, Edge::End(field))
        })
    }

    /// Notes a cue that writes no byte, and says whether the writer can pass it.
    fn follow(&mut self, cue: Cue, passage: &mut Passage, script: &Script) -> bool {
        match cue {
            Cue::Pass | Cue::Byte(_) | Cue::Finish => {}
            Cue::Mark(mark) => passage.marks.push(mark),
            Cue::Edge(edge) => passage.edges.push(edge),
            Cue::Flags(field) => passage.flags = Some(field),
            Cue::Guard(field, set) => {
                if let Some((_, bytes)) = self.flags.iter_mut().find(|it| it.0 == field) {
                    *bytes = *bytes & set;
                    return !bytes.is_empty();
                }
            }
            Cue::Begin(id) => {
                let counts = script.formulas[id].counts_elements;
                passage
                    .begun
                    .push((id, if counts { Value::LeftOf(id, 0) } else { Value::EndOf(id) }));
                self.open.push(id);
            }
            Cue::Element(id) | Cue::End(id) => {
                let has_ended = matches!(cue, Cue::End(_));
                self.open.retain(|&open| !has_ended || open != id);
                for value in self.values().chain(passage.begun.iter_mut().map(|it| &mut it.1)) {
                    *value = match *value {
                        Value::EndOf(of) if of == id => Value::Here,
                        Value::LeftOf(of, more) if of == id && has_ended => Value::Number(more),
                        Value::LeftOf(of, more) if of == id => Value::LeftOf(id, more + 1),
                        _ => continue,
                    };
                }
            }
        }
        true
    }

    /// As [`Cursor::apply`](super::Cursor::apply).
    fn apply(&mut self, effects: &Effects<'_>, passage: &Passage, max_depth: u32) -> bool {
        let below = self.tails.last().map_or(0, |tail| tail.1);
        for &(register, _) in effects.operations.positions {
            self.set(register, Value::Here);
        }
        if let Some(push) = effects.operations.push {
            self.tails.push((push.tail, below + push.depth));
            let saved = Vec::from_iter(push.saved.iter().map(|register| self.get(register)));
            self.saved.extend(saved);
        }
        let is_known = (effects.resolves.is_none() && effects.marks.is_empty())
            || self.commit(effects.resolves, effects.marks, passage);
        if let Some((_, branches)) = effects.fork {
            let histories = branches.iter().map(|it| self.extended(it.history, it.marks, passage));
            (self.histories, self.is_forked) = (histories.collect(), true);
        }
        is_known && below.saturating_add(effects.depth) <= max_depth
    }

    /// Writes marks that are certain, after those of a history. Says whether no other is left.
    fn commit(&mut self, history: Option<u16>, marks: &[Mark], passage: &Passage) -> bool {
        self.histories = vec![self.extended(history.unwrap_or(0), marks, passage)];
        !std::mem::take(&mut self.is_forked) || history.is_some()
    }

    fn extended(&self, history: u16, marks: &[Mark], passage: &Passage) -> Option<usize> {
        let had = (*self.histories.get(if self.is_forked { history.into() } else { 0 })?)?;
        passage.marks[had..].starts_with(marks).then_some(had + marks.len())
    }

    /// Moves on by one of `bytes`.
    fn advance(&mut self, passage: &Passage, bytes: ByteSet) {
        for history in &mut self.histories {
            *history = (*history == Some(passage.marks.len())).then_some(0);
        }
        let is_restarted = |field| passage.edges.contains(&Edge::Start(field));
        let mut held = Vec::new();
        for value in self.values() {
            let mut edges = match std::mem::take(value) {
                Value::Here => passage.edges[..].into(),
                Value::Behind(mut edges) => {
                    edges.retain(|edge| !passage.edges.contains(edge));
                    edges
                }
                other => {
                    *value = match other {
                        Value::Ahead(1) => Value::Here,
                        Value::Ahead(distance) => Value::Ahead(distance - 1),
                        _ => other,
                    };
                    continue;
                }
            };
            edges.retain(|edge| !matches!(*edge, Edge::End(field) if is_restarted(field)));
            held.extend(edges.iter().copied());
            if !edges.is_empty() {
                *value = Value::Behind(edges);
            }
        }
        self.registers.retain(|it| it.1 != Value::Unknown);
        self.flags.retain(|it| !is_restarted(it.0) && held.contains(&Edge::Start(it.0)));
        self.flags.extend(passage.flags.map(|field| (field, bytes)));
    }
}
