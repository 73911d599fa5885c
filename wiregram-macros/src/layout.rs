//! Finds the rule of each variant and field, and checks that the type can hold whatever matches.

use quote::ToTokens;
use syn::{Error, Result};
use wiregram_core::message::__private::{
    self as shapes, Kind, MAX_PARTS, Occurrences, Shape, Survey, Template,
};

use crate::attributes::{Arity, Field, Name, Type, Variant};
use crate::source::Files;

pub struct Layout<'a> {
    pub rule: String,
    pub given: Vec<String>,
    pub recovery: Option<String>,
    pub variants: Vec<Placed<'a>>,
    /// By variant.
    pub templates: Vec<Option<Template>>,
    /// Whether a size may have to count its bytes.
    pub may_be_measured: bool,
}

/// A variant with its rule.
pub struct Placed<'a> {
    pub variant: &'a Variant<'a>,
    pub rule: String,
    pub slots: Vec<Slot<'a>>,
    /// Whether their matches always come in this order.
    pub is_in_order: bool,
}

/// The fields that stand for one rule: ranges of bits in its one match, or else its matches in order.
pub struct Slot<'a> {
    pub rule: String,
    /// Whether that is all of the variant.
    pub is_whole: bool,
    pub holders: Vec<Holder<'a>>,
    /// The rules that a message of the same grammar may stand for here.
    pub once_within: Vec<String>,
}

pub struct Holder<'a> {
    pub field: &'a Field<'a>,
    pub arity: Arity,
    /// The type of one match.
    pub element: &'a syn::Type,
}

impl<'a> Layout<'a> {
    pub fn new(declared: &'a Type<'a>, files: &Files) -> Result<Self> {
        let grammar = files.grammar()?;
        let named = |name: &Name| {
            Survey::rule_named(&grammar, &name.text, name.is_exact).map_err(|why| name.error(why))
        };
        let (rule, recovery) =
            (named(&declared.rule)?, declared.recovery.as_ref().map(named).transpose()?);
        let given = declared.given.iter().map(named).collect::<Result<Vec<_>>>()?;
        let survey = Survey::new(
            &grammar,
            &rule,
            &Vec::from_iter(given.iter().map(String::as_str)),
            recovery.as_deref(),
            declared.is_enum,
        );
        let survey = survey.map_err(|fault| Error::new(declared.origin.literal().span(), fault))?;
        if declared
            .variants
            .iter()
            .map(|variant| variant.fields.len())
            .fold(declared.variants.len(), usize::max)
            > MAX_PARTS
        {
            return Err(Error::new(
                declared.ident.span(),
                format!("a message has at most {MAX_PARTS} variants, of as many fields"),
            ));
        }
        let rules = if declared.is_enum {
            variant_rules(declared, &rule, &survey)?
        } else {
            vec![rule.clone()]
        };
        let place = |(variant, rule): (&'a Variant<'a>, String)| {
            let slots = slots(variant, &rule, &survey)?;
            let names = Vec::from_iter(slots.iter().map(|slot| &*slot.rule));
            let is_in_order = slots.len() < 2 || survey.is_in_order(&rule, &names);
            Ok(Placed { variant, slots, is_in_order, rule })
        };
        let variants = all(declared.variants.iter().zip(rules).map(place))?;
        let templates = templates(&survey, &rule, declared.is_enum, &variants);
        Ok(Self {
            rule,
            given,
            recovery,
            variants,
            templates,
            may_be_measured: survey.has_regions(),
        })
    }
}

/// Any field that is no flag counts as a leaf here. The first use finds out whether that makes a difference.
fn templates(
    survey: &Survey,
    rule: &str,
    is_enum: bool,
    variants: &[Placed<'_>],
) -> Vec<Option<Template>> {
    // A shape is static. It is only a few names, like those that the compiler interns.
    let keep = |name: &str| &*name.to_owned().leak();
    let slot = |slot: &Slot<'_>| shapes::Slot {
        name: "",
        rule: (!slot.is_whole).then(|| keep(&slot.rule)),
        kind: match slot.holders[0].arity {
            Arity::Flag if !slot.is_bits() => Kind::Flag,
            _ => Kind::Leaf,
        },
    };
    let variant = |placed: &Placed<'_>| shapes::Variant {
        rule: keep(&placed.rule),
        slots: Vec::from_iter(placed.slots.iter().map(slot)).leak(),
        fingerprint: 0,
    };
    let variants = Vec::from_iter(variants.iter().map(variant)).leak();
    let shape = Shape { name: "", grammar: 1, rule: keep(rule), is_enum, variants };
    Template::of_variants(survey.grammar(), Box::leak(Box::new(shape)))
}

/// Every value, or every error.
fn all<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut errors = Vec::new();
    let values =
        results.filter_map(|result| result.map_err(|error| errors.push(error)).ok()).collect();
    let combined = errors.into_iter().reduce(|mut all, error| {
        all.combine(error);
        all
    });
    combined.map_or(Ok(values), Err)
}

fn find(name: &Name, parent: &str, survey: &Survey) -> Result<String> {
    survey.find(parent, &name.text, name.is_exact).map_err(|why| name.error(why))
}

fn variant_rules(declared: &Type<'_>, parent: &str, survey: &Survey) -> Result<Vec<String>> {
    let rules = all(declared.variants.iter().map(|variant| find(&variant.rule, parent, survey)))?;
    let names = Vec::from_iter(rules.iter().map(String::as_str));
    let check = |(index, variant): (usize, &Variant<'_>)| {
        let rule = names[index];
        if names[..index].contains(&rule) {
            Err(variant.rule.error(format!("an earlier variant stands for rule `{rule}`")))
        } else if !survey.is_outside(parent, rule, &names) {
            Err(variant.rule.error(format!(
                "rule `{parent}` does not lead to rule `{rule}`, outside the other variants"
            )))
        } else {
            Ok(())
        }
    };
    all(declared.variants.iter().enumerate().map(check))?;
    let fault = match survey.uncovered(parent, &names) {
        Some(alternative) => format!("no variant covers `{alternative}` in rule `{parent}`"),
        None if survey.occurrences(parent, &names, &[]).most > 1 => {
            format!("one match of rule `{parent}` may hold several variants: use a struct")
        }
        None => return Ok(rules),
    };
    Err(Error::new(declared.ident.span(), fault))
}

fn slots<'a>(variant: &'a Variant<'a>, parent: &str, survey: &Survey) -> Result<Vec<Slot<'a>>> {
    let mut slots: Vec<Slot<'a>> = Vec::new();
    let rules = all(variant.fields.iter().map(|field| field_rule(field, variant, parent, survey)))?;
    for (field, rule) in variant.fields.iter().zip(rules) {
        let (arity, element) = field.arity();
        let (holder, is_whole, rule) = (
            Holder { field, arity, element },
            rule.is_none(),
            rule.unwrap_or_else(|| parent.to_owned()),
        );
        match slots.iter_mut().find(|slot| slot.rule == rule && slot.is_whole == is_whole) {
            Some(slot) => slot.holders.push(holder),
            None => {
                slots.push(Slot { rule, is_whole, holders: vec![holder], once_within: Vec::new() })
            }
        }
    }
    let rules: Vec<String> = slots.iter().map(|slot| slot.rule.clone()).collect();
    let rules = Vec::from_iter(rules.iter().map(String::as_str));
    all(slots.iter_mut().map(|slot| slot.settle(parent, &rules, survey)))?;
    Ok(slots)
}

/// `None` for all of the variant's rule.
fn field_rule(
    field: &Field<'_>,
    variant: &Variant<'_>,
    parent: &str,
    survey: &Survey,
) -> Result<Option<String>> {
    let (arity, element) = field.arity();
    let name = match &field.rule {
        Some(name) => name.clone(),
        None if field.bits.is_some()
            || variant.fields.len() == 1 && (arity == Arity::One || field.decode.is_some()) =>
        {
            return Ok(None);
        }
        None => Name::of_type(element).ok_or_else(|| {
            Error::new(field.span, "name this field's rule, with `#[abnf(rule = \"..\")]`")
        })?,
    };
    match find(&name, parent, survey) {
        Ok(rule) => Ok(survey.leads_to(parent, &rule).then_some(rule)),
        Err(_) if !name.is_exact && variant.fields.iter().all(|field| field.bits.is_some()) => {
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

impl Slot<'_> {
    pub fn is_bits(&self) -> bool {
        self.holders[0].field.bits.is_some()
    }

    /// `rules` are those of all slots of the variant.
    fn settle(&mut self, parent: &str, rules: &[&str], survey: &Survey) -> Result<()> {
        let rule = &*self.rule;
        let count = if self.is_whole {
            Occurrences::ONCE
        } else {
            survey.occurrences(parent, &[rule], rules)
        };
        if self.is_whole && rules.len() > 1 {
            return Err(self.holders[0].error(format!(
                "stands for all of rule `{parent}`, so there can be no field for a part of it"
            )));
        }
        if count.most == 0 {
            let outer = rules.iter().find(|&&outer| outer != rule && survey.leads_to(outer, rule));
            let place = outer.map_or_else(
                || "is never matched".to_owned(),
                |outer| format!("lies inside `{outer}`, which another field takes whole"),
            );
            return Err(self.holders[0].error(format!("gets nothing: rule `{rule}` {place}")));
        }
        if let [only] = &mut self.holders[..]
            && only.field.decode.is_some()
            && count == Occurrences::ONCE
        {
            (only.arity, only.element) = (Arity::One, only.field.ty);
        }
        if self.holders.iter().any(|holder| holder.field.bits.is_some()) {
            return self.check_bits(parent, count);
        }
        self.check_matches(parent, count)?;
        if self.holders[0].may_be_message() {
            self.once_within = survey.once_within(rule);
        }
        Ok(())
    }

    fn check_bits(&self, parent: &str, count: Occurrences) -> Result<()> {
        let (rule, mut taken) = (&self.rule, 0u64);
        for holder in &self.holders {
            let bits = holder.field.bits.clone().ok_or_else(|| {
                holder.error(format!("needs `bits`, as the other fields of rule `{rule}` have"))
            })?;
            let mask = u64::MAX >> (64 - bits.len()) << bits.start;
            let fault = match holder.arity {
                _ if count != Occurrences::ONCE => format!(
                    "needs rule `{rule}` to match just once in `{parent}`: put its bits into a message of their own"
                ),
                _ if taken & mask != 0 => "shares bits with an earlier field".to_owned(),
                _ if holder
                    .field
                    .format
                    .as_ref()
                    .is_some_and(|format| Some(format) != self.format()) =>
                {
                    "has another format than an earlier field of its rule".to_owned()
                }
                Arity::Flag if bits.len() > 1 => "is a `bool`, which holds one bit".to_owned(),
                Arity::Optional | Arity::Many => {
                    "has `bits`, so it is an integer or a `bool`".to_owned()
                }
                Arity::One | Arity::Flag => {
                    taken |= mask;
                    continue;
                }
            };
            return Err(holder.error(fault));
        }
        Ok(())
    }

    /// The first that a field names.
    pub fn format(&self) -> Option<&syn::Ident> {
        self.holders.iter().find_map(|holder| holder.field.format.as_ref())
    }

    fn check_matches(&self, parent: &str, count: Occurrences) -> Result<()> {
        let (rule, holders) = (&self.rule, &self.holders);
        let (last, earlier) = holders.split_last().expect("a slot has a field");
        if let Some(odd) = earlier.iter().find(|it| it.arity != Arity::One || !it.is_like(last)) {
            return Err(odd.error(format!("shares rule `{rule}`: such fields have one type, and only the last may be an `Option` or a `Vec` of it")));
        }
        let plain = holders.iter().filter(|holder| holder.arity == Arity::One).count();
        let fault = match last.arity {
            Arity::Flag if last.field.format.is_some() => {
                "is a `bool`, which tells whether its rule matched, so it takes no format"
                    .to_owned()
            }
            _ if self.is_whole && last.arity != Arity::One => {
                format!("stands for all of rule `{rule}`, which is there just once")
            }
            Arity::One | Arity::Optional
                if count.most as usize > holders.len() || count.most == Occurrences::MANY =>
            {
                format!(
                    "cannot hold all matches: rule `{rule}` may repeat in `{parent}`; use a `Vec`"
                )
            }
            _ if (count.most as usize) < plain => {
                return Err(holders[count.most as usize].error(format!(
                    "gets nothing: earlier fields take every match of rule `{rule}` in `{parent}`"
                )));
            }
            _ if (count.least as usize) < plain => {
                return Err(holders[count.least as usize].error(format!(
                    "may get nothing: rule `{rule}` may be missing in `{parent}`; use an `Option`"
                )));
            }
            _ => return Ok(()),
        };
        Err(last.error(fault))
    }
}

impl Holder<'_> {
    fn error(&self, fault: String) -> Error {
        Error::new(self.field.span, format!("field `{}` {fault}", self.field.name()))
    }

    fn is_like(&self, other: &Self) -> bool {
        self.element.to_token_stream().to_string() == other.element.to_token_stream().to_string()
            && self.is_plain() == other.is_plain()
    }

    /// Whether its type alone says how it is read.
    pub fn is_plain(&self) -> bool {
        self.arity != Arity::Flag
            && self.field.format.is_none()
            && self.field.bits.is_none()
            && self.field.decode.is_none()
    }

    /// A derive cannot see what a name means, but it can spare itself the work for these.
    fn may_be_message(&self) -> bool {
        const LEAVES: [&str; 9] =
            ["String", "u8", "u16", "u32", "u64", "usize", "i32", "i64", "Bytes"];
        self.is_plain()
            && Name::of_type(self.element).is_some_and(|name| !LEAVES.contains(&&*name.text))
    }
}
