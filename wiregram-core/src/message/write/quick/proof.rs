//! Proves that what a variant's template writes is read back with its marks.
//!
//! The template, with those of the messages inside it, becomes a script for the cache to rehearse. Where
//! that finds a misreading, some place is made to do without the bytes that seem to be its cause, and the
//! rehearsal begins again. A bad guess there costs only speed.

use std::rc::Rc;

use hashbrown::HashMap;

use super::check::Check;
use super::number::Form;
use super::site::{Site, Sites};
use super::spelling::{Ban, Spelling};
use super::steps::{Place, Step, Way};
use super::template::Template;
use crate::cache::{Cue, Doubt, Edge, Formula, Line, Script, Stage};
use crate::compile::{Mark, Tag};
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;
use crate::message::schema::Schema;
use crate::message::shape::Kind;
use crate::message::write::plan::Plans;
use crate::parser::Limits;
use crate::resolve::NodeId;

/// How deep messages may nest. Each is tried if the one before makes too large a proof.
const DEPTHS: [usize; 4] = [8, 4, 2, 1];
/// For one depth.
const MAX_STEPS: usize = 60_000;
const MAX_LINES: usize = 20_000;
const MAX_BANS: usize = 32;
/// A delimiter is the likeliest cause, and is in a small class. An empty value ranks as one of this size.
const RANK_OF_EMPTINESS: usize = 16;

/// The sites of a variant of the schema's own type.
pub(super) fn prove(schema: &Schema, plans: &Plans, variant: usize) -> Option<Sites> {
    let mut prover = Prover {
        schema,
        plans,
        stage: Stage::new(schema.language.program()),
        templates: HashMap::new(),
        spellings: HashMap::new(),
        uses: Vec::new(),
        drafts: Vec::new(),
        max_depth: 0,
        script: Script::default(),
        remedies: Vec::new(),
    };
    for depth in DEPTHS {
        // A bound that no message has reached would change nothing.
        if prover.uses.is_empty() || prover.uses.iter().any(|it| it.depth > depth) {
            (prover.uses, prover.drafts, prover.max_depth) = (Vec::new(), Vec::new(), depth);
            let root = prover.add(0, variant, 1)?;
            if prover.settle(root).is_some() {
                return prover.sites(root);
            }
        }
    }
    None
}

/// A variant at one place.
struct Use {
    template: Rc<Template>,
    /// The type and the variant.
    of: (usize, usize),
    depth: usize,
    /// The draft of its first place.
    first: usize,
    is_banned: bool,
}

/// What may be written at a place, as far as the proof has got.
#[derive(Default)]
struct Draft {
    spelling: Option<Rc<Spelling>>,
    /// For a message, the use of each variant that has a template.
    variants: Option<Vec<Option<usize>>>,
    /// Whether the spelling decides between ways, and so must be that of the rule.
    must_be_exact: bool,
}

/// What would keep the writer from a line.
#[derive(Clone, Copy)]
enum Remedy {
    Narrow(usize, Ban),
    /// The line begins a use, or is just part of one.
    Drop {
        used: usize,
        is_start: bool,
    },
}

struct Prover<'a> {
    schema: &'a Schema,
    plans: &'a Plans,
    stage: Stage,
    templates: HashMap<(usize, usize), Option<Rc<Template>>>,
    spellings: HashMap<NodeId, Rc<Spelling>>,
    uses: Vec<Use>,
    drafts: Vec<Draft>,
    max_depth: usize,
    script: Script,
    /// By line.
    remedies: Vec<Remedy>,
}

/// Where in a use some steps lie.
#[derive(Clone, Copy)]
struct Scope<'t> {
    used: usize,
    template: &'t Template,
    first: usize,
    is_chosen_by_size: bool,
}

impl Prover<'_> {
    /// A new use, if derived code writes the variant as it has to be written here.
    fn add(&mut self, message: usize, variant: usize, depth: usize) -> Option<usize> {
        let (schema, plans) = (self.schema, self.plans);
        let shape = &schema.types[message].shape.variants[variant];
        (shape.fingerprint != 0 && depth <= self.max_depth).then_some(())?;
        let template = self.templates.entry((message, variant)).or_insert_with(|| {
            Template::new(plans.get(schema, message, variant), &plans.facts, shape.slots.len())
                .filter(|template| template.fingerprint() == shape.fingerprint)
                .map(Rc::new)
        });
        let (template, first) = (template.clone()?, self.drafts.len());
        self.drafts.resize_with(first + template.places.len(), Draft::default);
        self.uses.push(Use { template, of: (message, variant), depth, first, is_banned: false });
        Some(self.uses.len() - 1)
    }

    /// Bans what it must until the rehearsal goes well. `None` if that is too much work.
    fn settle(&mut self, root: usize) -> Option<()> {
        let mut steps_left = MAX_STEPS;
        for _ in 0..=MAX_BANS {
            self.write_script(root)?;
            match self.stage.rehearse(&self.script, Limits::default().depth(), &mut steps_left) {
                Ok(()) => return Some(()),
                Err(Doubt::Misread(trail)) => self.ban_cause(&trail)?,
                Err(Doubt::TooLarge) => return None,
            }
        }
        None
    }

    fn ban_cause(&mut self, trail: &[(usize, ByteSet)]) -> Option<()> {
        let rank = |&&(line, bytes): &&(usize, ByteSet)| match self.remedies[line] {
            Remedy::Narrow(_, Ban::Emptiness) => RANK_OF_EMPTINESS,
            Remedy::Narrow(..) => bytes.len(),
            Remedy::Drop { is_start, .. } => usize::MAX - usize::from(is_start),
        };
        let &(line, bytes) = trail.iter().rev().min_by_key(rank)?;
        match self.remedies[line] {
            Remedy::Narrow(draft, ban) => {
                Rc::make_mut(self.drafts[draft].spelling.as_mut()?).ban(ban, bytes)
            }
            Remedy::Drop { used, .. } => self.uses[used].is_banned = true,
        }
        Some(())
    }

    fn write_script(&mut self, root: usize) -> Option<()> {
        (self.script, self.remedies) = Default::default();
        let (own, remedy) =
            (self.schema.views[0][0].capture, Remedy::Drop { used: root, is_start: false });
        let mark =
            |tag: fn(u32) -> Tag| own.map_or(Cue::Pass, |it| Cue::Mark(Mark::new(tag(it), 0)));
        let finish = self.line(Cue::Finish, [], remedy)?;
        let close = self.line(mark(Tag::close), [finish], remedy)?;
        let start = self.variant(root, close)?;
        self.line(mark(Tag::open), [start], remedy).map(drop)
    }

    fn line(
        &mut self,
        cue: Cue,
        next: impl IntoIterator<Item = usize>,
        remedy: Remedy,
    ) -> Option<usize> {
        self.script.lines.push(Line { cue, next: next.into_iter().collect() });
        self.remedies.push(remedy);
        Some(self.remedies.len() - 1).filter(|&line| line < MAX_LINES)
    }

    /// This and those below add the lines that come before `next`, and give the first.
    fn variant(&mut self, used: usize, next: usize) -> Option<usize> {
        let Use { ref template, first, is_banned, .. } = self.uses[used];
        let template = &template.clone();
        let scope = Scope { used, template, first, is_chosen_by_size: false };
        let start =
            if is_banned { None } else { Some(self.steps(scope, &template.steps, next)?) };
        self.line(Cue::Pass, start, Remedy::Drop { used, is_start: true })
    }

    fn cue(&mut self, scope: Scope<'_>, cue: Cue, next: usize) -> Option<usize> {
        self.line(cue, [next], Remedy::Drop { used: scope.used, is_start: false })
    }

    fn fork(&mut self, scope: Scope<'_>, next: Vec<usize>) -> Option<usize> {
        self.line(Cue::Pass, next, Remedy::Drop { used: scope.used, is_start: false })
    }

    fn steps(&mut self, scope: Scope<'_>, steps: &[Step], mut next: usize) -> Option<usize> {
        let mut formulas = HashMap::new();
        for step in steps.iter().rev() {
            next = match *step {
                Step::Text(ref text) => (text.iter())
                    .try_rfold(next, |next, &byte| self.cue(scope, Cue::Byte(byte.into()), next))?,
                Step::Mark(mark) => self.cue(scope, Cue::Mark(mark), next)?,
                Step::Take(_) => next,
                Step::Put(place) => self.place(scope, place, next)?,
                Step::Begin(id) => self.cue(scope, Cue::Begin(formulas[&id]), next)?,
                Step::End(ref measure) => {
                    let field = |&(place, factor): &(usize, i64)| match scope.template.places[place]
                    {
                        Place::Size(form) => Some((scope.first + place, form.format, factor)),
                        _ => None,
                    };
                    let fields = measure.fields.iter().map(field).collect::<Option<_>>()?;
                    let (constant, counts_elements) = (measure.constant, measure.counts_elements);
                    formulas.insert(measure.id, self.script.formulas.len());
                    self.script.formulas.push(Formula { fields, constant, counts_elements });
                    self.cue(scope, Cue::End(formulas[&measure.id]), next)?
                }
                Step::Either(ref ways) => {
                    let starts = ways.iter().map(|way| self.way(scope, way, next));
                    let starts = starts.collect::<Option<_>>()?;
                    self.fork(scope, starts)?
                }
                Step::Repeat { ref body, min, most, counted_by, .. } => {
                    let cue = counted_by.map_or(Cue::Pass, |id| Cue::Element(formulas[&id]));
                    self.repeat(scope, body, (min, most), cue, next)?
                }
                Step::GiveUp { .. } => self.fork(scope, Vec::new())?,
            };
        }
        Some(next)
    }

    fn way(&mut self, scope: Scope<'_>, way: &Way, next: usize) -> Option<usize> {
        let scope = Scope { is_chosen_by_size: way.is_chosen_by_size, ..scope };
        let start = self.steps(scope, &way.steps, next)?;
        let guard = way.guard.map(|(place, set)| Cue::Guard(scope.first + place, set));
        self.cue(scope, guard.unwrap_or(Cue::Pass), start)
    }

    fn repeat(
        &mut self,
        scope: Scope<'_>,
        body: &Way,
        (min, most): (u64, u64),
        cue: Cue,
        next: usize,
    ) -> Option<usize> {
        let once = |prover: &mut Self, next| {
            let start = prover.way(scope, body, next)?;
            prover.cue(scope, cue, start)
        };
        let mut start = self.fork(scope, vec![next])?;
        if most == u64::MAX {
            let more = once(self, start)?;
            self.script.lines[start].next.push(more);
        } else {
            for _ in min..most {
                let more = once(self, start)?;
                start = self.fork(scope, vec![next, more])?;
            }
        }
        (0..min).try_fold(start, |next, _| once(self, next))
    }

    fn place(&mut self, scope: Scope<'_>, place: usize, next: usize) -> Option<usize> {
        let (id, (rule, message)) = (scope.first + place, scope.template.origins[place]);
        let is_flags = match scope.template.places[place] {
            Place::Item { is_tested: false, .. } => {
                return match message {
                    Some(message) => self.message(scope, id, message, next),
                    None => self.leaf(scope, id, rule, next),
                };
            }
            Place::Size(_) => false,
            Place::Item { .. } | Place::Flags(_) => true,
        };
        self.drafts[id].must_be_exact |= scope.is_chosen_by_size && !is_flags;
        let spelling = self.spelling(id, rule);
        if spelling.states[0].accepts {
            Rc::make_mut(spelling).ban(Ban::Emptiness, ByteSet::EMPTY);
        }
        let end = self.cue(scope, Cue::Edge(Edge::End(id)), next)?;
        let bytes = self.leaf(scope, id, rule, end)?;
        let flags = self.cue(scope, if is_flags { Cue::Flags(id) } else { Cue::Pass }, bytes)?;
        self.cue(scope, Cue::Edge(Edge::Start(id)), flags)
    }

    fn message(
        &mut self,
        scope: Scope<'_>,
        id: usize,
        message: usize,
        next: usize,
    ) -> Option<usize> {
        if self.drafts[id].variants.is_none() {
            let (count, depth) =
                (self.schema.types[message].shape.variants.len(), self.uses[scope.used].depth + 1);
            self.drafts[id].variants =
                Some((0..count).map(|variant| self.add(message, variant, depth)).collect());
        }
        let uses = self.drafts[id].variants.clone().into_iter().flatten().flatten();
        let starts = uses.map(|used| self.variant(used, next)).collect::<Option<_>>()?;
        self.fork(scope, starts)
    }

    fn spelling(&mut self, id: usize, rule: NodeId) -> &mut Rc<Spelling> {
        self.drafts[id].spelling.get_or_insert_with(|| {
            let new = || Rc::new(Spelling::of(&self.plans.facts, rule));
            self.spellings.entry(rule).or_insert_with(new).clone()
        })
    }

    fn leaf(&mut self, scope: Scope<'_>, id: usize, rule: NodeId, next: usize) -> Option<usize> {
        let (spelling, first) = (self.spelling(id, rule).clone(), self.script.lines.len());
        for _ in &spelling.states {
            self.fork(scope, Vec::new())?;
        }
        for (index, state) in spelling.states.iter().enumerate() {
            let ban = if index == 0 { Ban::FirstBytes } else { Ban::LaterBytes };
            for &(set, target) in &state.edges {
                let edge = self.line(Cue::Byte(set), [first + target], Remedy::Narrow(id, ban))?;
                self.script.lines[first + index].next.push(edge);
            }
            let exit = match (state.accepts, index) {
                (true, 0) => self.line(Cue::Pass, [next], Remedy::Narrow(id, Ban::Emptiness))?,
                (true, _) => next,
                (false, _) => continue,
            };
            self.script.lines[first + index].next.push(exit);
        }
        Some(first)
    }

    fn sites(&self, used: usize) -> Option<Sites> {
        let Use { ref template, of: (message, variant), first, is_banned, .. } = self.uses[used];
        let slots = self.schema.types[message].shape.variants[variant].slots;
        let sites_of =
            |used: &Option<usize>| used.and_then(|it| self.sites(it)).unwrap_or_default();
        let site = |(place, draft): (&Place, &Draft)| {
            let form = match *place {
                Place::Size(form) => Some(form),
                Place::Item { slot, form, .. } => {
                    number_format(slots[slot].kind).map(|format| Form { format, ..form })
                }
                Place::Flags(_) => None,
            };
            let spelling = draft.spelling.as_deref();
            (!draft.must_be_exact || spelling?.is_exact).then_some(())?;
            let check = spelling.map(|spelling| Check::new(spelling, form)).unwrap_or_default();
            Some(Site::new(check, draft.variants.iter().flatten().map(sites_of)))
        };
        let sites = template.places.iter().zip(&self.drafts[first..]).map(site);
        let spare = template.places.is_empty().then(|| Some(Site::default()));
        (!is_banned).then(|| sites.chain(spare).collect())?
    }
}

fn number_format(kind: Kind) -> Option<SizeFormat> {
    if let Kind::Number(format) = kind { Some(format) } else { None }
}
