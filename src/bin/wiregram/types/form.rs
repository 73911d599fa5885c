//! The kind of Rust type that suits a rule.

use wiregram::expr::SizeFormat;
use wiregram::message::__private::{MAX_PARTS, Occurrences, Survey};
use wiregram::{Grammar, GrammarError, Language};

pub enum Form {
    /// One match is as good as another.
    Unit,
    Bytes,
    /// Bytes, though only because fields would lose what has no rule.
    PartlyUnnamed,
    Integer(&'static str, SizeFormat),
    Struct {
        parts: Vec<(String, Occurrences)>,
        /// What no field can hold, as ABNF.
        unnamed: Vec<String>,
    },
    /// The survey has a rule for each string among the variants.
    Enum {
        variants: Vec<String>,
        survey: Box<Survey>,
    },
}

pub struct Forms<'a> {
    pub grammar: &'a Grammar,
    pub survey: Survey,
    start: &'a str,
    given: &'a [&'a str],
}

impl<'a> Forms<'a> {
    pub fn new(
        grammar: &'a Grammar,
        start: &'a str,
        given: &'a [&'a str],
    ) -> Result<Self, GrammarError> {
        // The derive also takes a rule whose sizes lie around it, but that decodes nothing by itself.
        Language::builder(grammar).start(start).given(given.iter().copied()).build()?;
        Ok(Self { grammar, survey: Survey::new(grammar, start, given, None, false)?, start, given })
    }

    /// The rule that `rule` is only another name for, or else itself.
    pub fn meaning<'r>(&'r self, rule: &'r str) -> &'r str {
        let aliases = std::iter::successors(Some(rule), |rule| self.survey.alias(rule));
        // Aliases may run in a circle.
        aliases.take(self.grammar.rule_names().count() + 1).last().unwrap_or(rule)
    }

    pub fn of(&self, rule: &str) -> Form {
        if let Some((name, format)) = self.survey.integer(rule) {
            return Form::Integer(name, format);
        }
        let outline = self.survey.outline(rule);
        let (parts, unnamed) = (outline.parts, outline.unnamed);
        if parts.is_empty() && unnamed.is_empty() {
            return Form::Unit;
        }
        if !outline.has_characters
            && let Some(form) = self.as_enum(rule, &parts)
        {
            return form;
        }
        // A start rule that is only bytes would be no draft at all.
        let is_text = outline.has_characters && rule != self.start;
        if parts.is_empty() || is_text && parts.len() == 1 || parts.len() > MAX_PARTS / 4 {
            return Form::Bytes;
        }
        if is_text || outline.is_unnamed_choice {
            return Form::PartlyUnnamed;
        }
        let names = Vec::from_iter(parts.iter().map(String::as_str));
        let counted = names
            .iter()
            .map(|&part| (part.to_owned(), self.survey.occurrences(rule, &[part], &names)));
        Form::Struct { parts: counted.filter(|(_, count)| count.most > 0).collect(), unnamed }
    }

    /// If each match is just one of `parts`, or of the strings that are alternatives.
    fn as_enum(&self, rule: &str, parts: &[String]) -> Option<Form> {
        let names = Vec::from_iter(parts.iter().map(String::as_str));
        if self.survey.occurrences(rule, &names, &[]).most > 1 {
            return None;
        }
        let survey = Survey::new(self.grammar, rule, self.given, None, true).ok()?;
        let outline = survey.outline(rule);
        let mut variants = outline.parts;
        variants.retain(|variant| string_of(variant).is_some() || parts.contains(variant));
        let names = Vec::from_iter(variants.iter().map(String::as_str));
        let fits = (2..=MAX_PARTS).contains(&names.len())
            && outline.unnamed.is_empty()
            && survey.occurrences(rule, &names, &[]) == Occurrences::ONCE;
        fits.then(|| Form::Enum { variants, survey: Box::new(survey) })
    }
}

/// The string that a variant's rule stands for, if it is no rule of the grammar's own.
pub fn string_of(variant: &str) -> Option<&str> {
    variant.split_once(' ').map(|(_, string)| string)
}
