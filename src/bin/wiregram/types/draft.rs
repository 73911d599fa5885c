//! The types for a rule and for those that it leads to, nearest first.

use wiregram::expr::SizeFormat;
use wiregram::message::__private::{Occurrences, Survey};

use super::form::{Form, Forms, string_of};
use super::names::Names;

/// So many matches of one rule get a field each, and more get a `Vec`.
const MAX_FIELDS_OF_A_RULE: u32 = 3;

#[derive(Default)]
pub struct Draft {
    pub types: Vec<Type>,
    /// The rules that are bytes because there would be too many types.
    pub beyond_limit: Vec<String>,
    /// Those that are bytes because fields would lose what has no rule.
    pub partly_unnamed: Vec<String>,
}

pub struct Type {
    pub name: Name,
    pub is_enum: bool,
    /// A struct has one, of its own name.
    pub variants: Vec<Variant>,
}

#[derive(Clone, Default)]
pub struct Name {
    /// Empty for a field that is all of its variant.
    pub ident: String,
    /// What the attribute must say, if the identifier does not.
    pub rule: Option<String>,
}

#[derive(Default)]
pub struct Variant {
    pub name: Name,
    pub fields: Vec<Field>,
    /// What no field can hold, as ABNF.
    pub unnamed: Vec<String>,
}

pub struct Field {
    pub name: Name,
    pub element: Element,
    pub arity: Arity,
    pub is_boxed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Element {
    Flag,
    Bytes,
    Integer(&'static str, SizeFormat),
    /// An index into [`Draft::types`].
    Type(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Arity {
    One,
    Optional,
    Many,
}

struct Drafter<'a> {
    forms: &'a Forms<'a>,
    max_types: usize,
    /// The rule of each type, drafted or not.
    rules: Vec<String>,
    draft: Draft,
}

impl Draft {
    pub fn new(forms: &Forms<'_>, start: &str, max_types: usize) -> Self {
        let mut drafter =
            Drafter { forms, max_types, rules: vec![start.to_owned()], draft: Self::default() };
        let mut names = Names::of_types();
        while let Some(rule) = drafter.rules.get(drafter.draft.types.len()).cloned() {
            let ident = names.camel(&rule);
            let name = Name::new(ident, &rule, |name, exact| {
                Survey::rule_named(forms.grammar, name, exact)
            });
            let drafted = drafter.draft_type(name, &rule);
            drafter.draft.types.push(drafted);
        }
        drafter.draft.box_cycles(&mut Vec::new(), &mut vec![false; drafter.rules.len()]);
        drafter.draft
    }

    /// Boxes each field that leads back to a type on the `path` to it.
    fn box_cycles(&mut self, path: &mut Vec<usize>, is_done: &mut [bool]) {
        let inside = match path.last() {
            Some(&own) => Vec::from_iter(self.types[own].in_place().map(|(_, inner)| inner)),
            None => Vec::from_iter(0..self.types.len()),
        };
        for inner in inside {
            if !std::mem::replace(&mut is_done[inner], true) {
                path.push(inner);
                self.types[inner]
                    .in_place()
                    .for_each(|(field, it)| field.is_boxed = path.contains(&it));
                self.box_cycles(path, is_done);
                path.pop();
            }
        }
    }
}

impl Type {
    /// The fields that hold another type outside a `Vec`.
    fn in_place(&mut self) -> impl Iterator<Item = (&mut Field, usize)> {
        let fields = self.variants.iter_mut().flat_map(|variant| &mut variant.fields);
        fields.filter_map(|field| match field.element {
            Element::Type(inner) if field.arity != Arity::Many => Some((field, inner)),
            _ => None,
        })
    }
}

impl Name {
    /// `find` looks a name up as the derive will.
    fn new(ident: String, rule: &str, find: impl Fn(&str, bool) -> Result<String, String>) -> Self {
        let means_rule = |name: &str, exact| find(name, exact).is_ok_and(|found| found == rule);
        let spelling = || {
            let mut strings =
                string_of(rule).into_iter().flat_map(|string| [string.trim_end(), string]);
            strings
                .find(|string| !string.is_empty() && means_rule(string, true))
                .unwrap_or(rule)
                .to_owned()
        };
        Self { rule: (!means_rule(ident.trim_start_matches("r#"), false)).then(spelling), ident }
    }
}

impl Drafter<'_> {
    fn draft_type(&mut self, name: Name, rule: &str) -> Type {
        let Form::Enum { variants, survey } = self.forms.of(rule) else {
            return Type { name, is_enum: false, variants: vec![self.contents(rule, true)] };
        };
        let mut names = Names::of_variants();
        let variant = |variant: &String| {
            let string = string_of(variant);
            let ident = names.camel(string.unwrap_or(variant));
            let name = Name::new(ident, variant, |name, exact| survey.find(rule, name, exact));
            match string {
                Some(_) => Variant { name, ..Variant::default() },
                None => Variant {
                    name,
                    ..self.contents(variant, self.forms.survey.has_one_user(variant))
                },
            }
        };
        Type { name, is_enum: true, variants: variants.iter().map(variant).collect() }
    }

    /// The fields for `rule`. Unless it `may_spread`, there is at most one, for all of it.
    fn contents(&mut self, rule: &str, may_spread: bool) -> Variant {
        let is_alias = self.forms.meaning(rule) != rule;
        match self.forms.of(rule) {
            Form::Struct { parts, unnamed } if may_spread && !is_alias => {
                Variant { fields: self.fields(rule, &parts), unnamed, name: Name::default() }
            }
            _ => {
                let element = Some(self.element(rule)).filter(|&element| element != Element::Flag);
                let whole = |element| Field {
                    name: Name::default(),
                    element,
                    arity: Arity::One,
                    is_boxed: false,
                };
                Variant { fields: Vec::from_iter(element.map(whole)), ..Variant::default() }
            }
        }
    }

    fn fields(&mut self, parent: &str, parts: &[(String, Occurrences)]) -> Vec<Field> {
        let (mut names, mut fields) = (Names::of_fields(), Vec::new());
        for &(ref rule, Occurrences { least, most }) in parts {
            let element = match self.element(rule) {
                Element::Flag if least == most => continue,
                Element::Flag if most > 1 => Element::Bytes,
                element => element,
            };
            let arities = if most > MAX_FIELDS_OF_A_RULE || most > least + 1 {
                vec![Arity::Many]
            } else {
                Vec::from_iter(
                    (0..most).map(|it| if it < least { Arity::One } else { Arity::Optional }),
                )
            };
            for arity in arities {
                let name = Name::new(names.snake(rule), rule, |name, exact| {
                    self.forms.survey.find(parent, name, exact)
                });
                fields.push(Field { name, element, arity, is_boxed: false });
            }
        }
        fields
    }

    /// What holds one match of `rule`.
    fn element(&mut self, rule: &str) -> Element {
        let rule = self.forms.meaning(rule);
        let known = self.rules.iter().position(|known| known == rule);
        let left_as_bytes = match (self.forms.of(rule), known) {
            (Form::Unit, _) => return Element::Flag,
            (Form::Bytes, _) => return Element::Bytes,
            (Form::Integer(name, format), _) => return Element::Integer(name, format),
            (Form::PartlyUnnamed, _) => &mut self.draft.partly_unnamed,
            (_, Some(index)) => return Element::Type(index),
            _ if self.rules.len() == self.max_types => &mut self.draft.beyond_limit,
            _ => {
                self.rules.push(rule.to_owned());
                return Element::Type(self.rules.len() - 1);
            }
        };
        if !left_as_bytes.iter().any(|known| known == rule) {
            left_as_bytes.push(rule.to_owned());
        }
        Element::Bytes
    }
}
