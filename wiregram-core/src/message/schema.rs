//! Joins the shapes of a type and of those inside it into one language.
//!
//! Each place in the grammar captures only what the type at that place asks for, numbered as that type
//! numbers it. The marks of a frame are then the fields of its message, in order.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::shape::{INDEX_BITS, Kind, Shape, Variant};
use super::source::{Source, name_literals};
use super::write::Plans;
use crate::compile::{Sight, View, ViewId};
use crate::grammar::expr::nothing;
use crate::grammar::{Grammar, GrammarError};
use crate::parser::{Error, ErrorKind, Language};

/// The view that captures nothing.
pub(super) const BLIND: ViewId = 1;

/// All that decoding and encoding one type needs.
pub struct Schema {
    pub(super) language: Language,
    /// Why there is no language. Only what the derive cannot know gets here.
    pub(super) fault: Option<Error>,
    pub(super) grammar: Grammar,
    /// The first is the schema's own.
    pub(super) types: Vec<Type>,
    pub(super) views: Vec<Vec<Part>>,
    pub(super) recovers: bool,
    plans: OnceLock<Plans>,
}

pub(super) struct Type {
    pub(super) shape: &'static Shape,
    pub(super) root: Part,
}

/// What a match of a rule is to the type around it.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) rule: &'static str,
    /// For messages.
    pub(super) name: &'static str,
    pub(super) capture: Option<u32>,
    pub(super) variant: Option<usize>,
    pub(super) slot: Option<usize>,
    pub(super) content: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Parts(ViewId),
    Leaf,
    Streamed,
    /// An index into [`Schema::types`].
    Message(usize),
}

impl Schema {
    pub fn new(
        shape: &'static Shape,
        source: Source<'_>,
        given: &[&str],
        recovery: Option<&str>,
    ) -> Self {
        let mut joiner = Joiner::new(shape);
        let root = Part { content: Content::Message(0), ..Part::of(shape.rule, shape.name) };
        // The start rule has no marks, unless they have to show where streaming begins.
        let capture = streams(&joiner.types, root.content).then(|| joiner.first_capture());
        joiner.views[0].push(Part { capture, ..root });
        let (grammar, language, fault) = match joiner.language(source, given, recovery) {
            Ok((grammar, language)) => (grammar, language, None),
            Err(fault) => {
                let message = format!("`{}` cannot be used: {}", shape.name, fault.message());
                (
                    Grammar::new(),
                    refusing_language(),
                    Some(Error::new(ErrorKind::Invalid, 0, message)),
                )
            }
        };
        let Joiner { types, views, .. } = joiner;
        Self {
            language,
            fault,
            grammar,
            types,
            views,
            recovers: recovery.is_some(),
            plans: OnceLock::new(),
        }
    }

    pub(super) fn plans(&self) -> Result<&Plans, Error> {
        self.fault.clone().map_or_else(|| Ok(self.plans.get_or_init(|| Plans::new(self))), Err)
    }

    /// The schema's own fault, if it has one, since that is then the cause.
    #[cold]
    pub(super) fn explain(&self, error: Error) -> Error {
        self.fault.clone().unwrap_or(error)
    }

    pub(super) fn part(&self, capture: usize) -> Option<&Part> {
        self.views.iter().flatten().find(|part| part.capture == Some(capture as u32))
    }

    /// Whether the marks inside `part` are those of a message of this shape.
    pub(super) fn is_message(&self, part: &Part, shape: &'static Shape) -> bool {
        let mut chain = contents(&self.types, part.content);
        chain.any(|content| matches!(content, Content::Message(index) if std::ptr::eq(self.types[index].shape, shape)))
    }
}

impl Part {
    fn of(rule: &'static str, name: &'static str) -> Self {
        Self {
            rule,
            name,
            capture: None,
            variant: None,
            slot: None,
            content: Content::Parts(BLIND),
        }
    }
}

/// `first`, and the messages that it is with no mark between them.
fn contents(types: &[Type], first: Content) -> impl Iterator<Item = Content> {
    let inner = |content: &Content| {
        if let Content::Message(index) = *content { Some(types[index].root.content) } else { None }
    };
    std::iter::successors(Some(first), inner).take(types.len() + 1)
}

fn streams(types: &[Type], content: Content) -> bool {
    contents(types, content).any(|it| it == Content::Streamed)
}

fn refusing_language() -> Language {
    let mut grammar = Grammar::new();
    grammar
        .define("nothing", nothing())
        .and_then(|()| grammar.compile("nothing", []))
        .expect("it is sound")
}

/// The types and the views that a schema of the shape has.
pub(super) fn joined(shape: &'static Shape) -> (Vec<Type>, Vec<Vec<Part>>) {
    let Joiner { types, views, .. } = Joiner::new(shape);
    (types, views)
}

struct Joiner {
    grammar: u64,
    types: Vec<Type>,
    views: Vec<Vec<Part>>,
    serial: u32,
}

impl Joiner {
    fn new(shape: &'static Shape) -> Self {
        // The first view is that of the start rule's caller.
        let views = vec![Vec::new(), Vec::new()];
        let mut joiner = Self { grammar: shape.grammar, types: Vec::new(), views, serial: 0 };
        joiner.join(shape);
        joiner
    }

    fn join(&mut self, shape: &'static Shape) -> usize {
        if let Some(known) = self.types.iter().position(|known| std::ptr::eq(known.shape, shape)) {
            return known;
        }
        let (index, own) = (self.types.len(), Part::of(shape.rule, shape.name));
        self.types.push(Type { shape, root: own });
        self.types[index].root = if shape.is_enum {
            let first = self.first_capture();
            let variant = |(index, variant): (usize, &'static Variant)| {
                let own = Part {
                    capture: Some(first + index as u32),
                    variant: Some(index),
                    ..Part::of(variant.rule, variant.rule)
                };
                self.fields(own, variant)
            };
            let variants = shape.variants.iter().enumerate().map(variant).collect();
            Part { content: self.view(variants), ..own }
        } else {
            self.fields(own, &shape.variants[0])
        };
        index
    }

    /// `own`, holding the variant's fields.
    fn fields(&mut self, own: Part, variant: &'static Variant) -> Part {
        if let [whole] = variant.slots
            && whole.rule.is_none()
        {
            return Part { slot: Some(0), content: self.content(own.rule, whole.kind), ..own };
        }
        let first = self.first_capture();
        let slots = variant.slots.iter().enumerate().map(|(index, slot)| {
            let rule = slot.rule.unwrap_or(own.rule);
            let content = self.content(rule, slot.kind);
            Part {
                capture: Some(first + index as u32),
                slot: Some(index),
                content,
                ..Part::of(rule, slot.name)
            }
        });
        let slots = slots.collect();
        Part { content: self.view(slots), ..own }
    }

    fn content(&mut self, rule: &str, kind: Kind) -> Content {
        match kind {
            Kind::Flag => Content::Parts(BLIND),
            Kind::Streamed => Content::Streamed,
            Kind::Message(shape) if shape().grammar == self.grammar => {
                let (shape, content) = (shape(), Content::Message(self.join(shape())));
                if shape.rule == rule {
                    return content;
                }
                let capture = Some(self.first_capture());
                self.view(vec![Part { content, capture, ..Part::of(shape.rule, shape.name) }])
            }
            // A message of another grammar parses the bytes itself.
            Kind::Leaf | Kind::Number(_) | Kind::Message(_) => Content::Leaf,
        }
    }

    fn first_capture(&mut self) -> u32 {
        self.serial += 1;
        self.serial << INDEX_BITS
    }

    fn view(&mut self, parts: Vec<Part>) -> Content {
        self.views.push(parts);
        Content::Parts(self.views.len() as ViewId - 1)
    }

    fn language(
        &self,
        source: Source<'_>,
        given: &[&str],
        recovery: Option<&str>,
    ) -> Result<(Grammar, Language), GrammarError> {
        let mut grammar = source.load()?;
        for Type { shape, .. } in self
            .types
            .iter()
            .filter(|it| it.shape.variants.iter().any(|variant| variant.rule.contains(' ')))
        {
            name_literals(&mut grammar, shape.rule)?;
        }
        let chain = |part: &Part| contents(&self.types, part.content);
        let sight = |part: &Part| {
            let view = chain(part).find_map(|content| {
                if let Content::Parts(view) = content { Some(view) } else { None }
            });
            (
                Arc::from(part.rule),
                Sight {
                    capture: part.capture,
                    view: view.unwrap_or(BLIND),
                    is_streamed: part.capture.is_some() && streams(&self.types, part.content),
                },
            )
        };
        let views = self
            .views
            .iter()
            .map(|parts| View(parts.iter().map(sight).collect::<HashMap<_, _>>()))
            .collect();
        let builder = Language::builder(&grammar)
            .start(self.types[0].shape.rule)
            .given(given.iter().copied())
            .views(views);
        let language =
            recovery.into_iter().fold(builder, |builder, rule| builder.recover(rule)).build()?;
        Ok((grammar, language))
    }
}
