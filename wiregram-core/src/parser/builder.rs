//! The choices that go into a language.

use std::sync::Arc;

use hashbrown::HashMap;

use super::frame::Names;
use super::shared::Shared;
use super::{Language, recovery};
use crate::cache::Cache;
use crate::compile::{Program, Root, View, Vocabulary, compile};
use crate::grammar::expr::rule;
use crate::grammar::{Grammar, GrammarError};

pub(super) const DEFAULT_CACHE_BYTES: usize = 64 << 20;

/// The choices that go into a [`Language`].
#[derive(Clone, Debug)]
#[must_use]
pub struct LanguageBuilder<'g> {
    grammar: &'g Grammar,
    starts: Vec<String>,
    captures: Vec<String>,
    streamed: Vec<String>,
    views: Vec<View>,
    given: Vec<String>,
    recovery: Option<String>,
    is_whole_input: bool,
    takes_shortest: bool,
    cache_bytes: usize,
}

impl Language {
    /// Begins a language with several start rules, streamed rules, recovery, or a cache of another size.
    pub fn builder(grammar: &Grammar) -> LanguageBuilder<'_> {
        let (starts, captures, streamed, given, recovery) = Default::default();
        LanguageBuilder {
            grammar,
            starts,
            captures,
            streamed,
            views: Vec::new(),
            given,
            recovery,
            is_whole_input: false,
            takes_shortest: false,
            cache_bytes: DEFAULT_CACHE_BYTES,
        }
    }
}

impl LanguageBuilder<'_> {
    /// Adds a start rule. They are numbered from 0 in this order, and parsing begins with the first.
    pub fn start(mut self, rule: &str) -> Self {
        self.starts.push(rule.to_owned());
        self
    }

    /// Adds rules to capture. They are numbered from 0 in this order: see [`Mark`](crate::Mark). To
    /// capture every rule, pass [`Grammar::rule_names`].
    pub fn captures<'a>(mut self, rules: impl IntoIterator<Item = &'a str>) -> Self {
        self.captures.extend(rules.into_iter().map(str::to_owned));
        self
    }

    /// Adds rules whose bytes come out as they arrive, for those who read [`Event`](crate::Event)s.
    /// Such bytes do not count towards [`max_frame`](crate::Limits::max_frame). A streamed rule is
    /// captured, after all others, and nothing inside it is.
    ///
    /// ```
    /// use wiregram::{Event, Grammar, Language};
    ///
    /// let grammar = Grammar::from_abnf(r#"
    ///     put  = name SP size LF data
    ///     name = 1*ALPHA
    ///     size = 1*DIGIT
    ///     data = <size(OCTET)>
    /// "#)?;
    /// let puts = Language::builder(&grammar).start("put").captures(["name"]).stream(["data"]).build()?;
    /// let mut parser = puts.parser();
    /// parser.feed(b"film 5000000000\nabc");
    /// assert!(matches!(parser.next_event()?, Some(Event::Head(head)) if head.get("name") == Some(b"film")));
    /// assert!(matches!(parser.next_event()?, Some(Event::Piece(piece)) if piece == "abc"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn stream<'a>(mut self, rules: impl IntoIterator<Item = &'a str>) -> Self {
        self.streamed.extend(rules.into_iter().map(str::to_owned));
        self
    }

    /// Makes a refusal one more [`Event`](crate::Event). From the refused byte on, bytes are dropped to
    /// the end of any open region or counted bytes, and then through the shortest match of `rule`.
    ///
    /// ```
    /// use wiregram::{Event, Grammar, Language};
    ///
    /// let grammar = Grammar::from_abnf("line = 1*DIGIT LF\nrest-of-line = *OCTET LF")?;
    /// let mut parser = Language::builder(&grammar).start("line").recover("rest-of-line").build()?.parser();
    /// parser.feed(b"1x2\n3\n");
    /// assert!(matches!(parser.next_event()?, Some(Event::Refusal(error)) if error.offset() == 1));
    /// assert!(matches!(parser.next_event()?, Some(Event::Frame(line)) if line.bytes() == "3\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn recover(mut self, rule: &str) -> Self {
        self.recovery = Some(rule.to_owned());
        self
    }

    /// Adds rules that each connection may [give a value](crate::Parser::set_given) for. It counts
    /// wherever the frame has no earlier match of the rule.
    pub fn given<'a>(mut self, rules: impl IntoIterator<Item = &'a str>) -> Self {
        self.given.extend(rules.into_iter().map(str::to_owned));
        self
    }

    /// For [`Event`](crate::Event)s, takes each stream as one match, which only the end of input ends.
    /// Bytes can then be streamed after a place where the match could have ended.
    pub fn whole_input(mut self) -> Self {
        self.is_whole_input = true;
        self
    }

    /// The most that remembered derivatives may take; 64 MiB by default, used only as needed. With 0,
    /// every byte is derived afresh. It never changes what is accepted or which tree comes out.
    pub fn cache_bytes(mut self, bytes: usize) -> Self {
        self.cache_bytes = bytes;
        self
    }

    pub(crate) fn views(self, views: Vec<View>) -> Self {
        Self { views, ..self }
    }

    /// The rules that views stream, with their captures.
    fn streamed_in_views(&self) -> impl Iterator<Item = (&str, u32)> {
        let sights =
            self.views.iter().flat_map(|view| &view.0).filter(|(_, sight)| sight.is_streamed);
        sights.filter_map(|(rule, sight)| Some((&**rule, sight.capture?)))
    }

    /// Compiles the grammar.
    ///
    /// # Errors
    /// As [`Grammar::compile`], if there is no start rule, or if the bytes of a streamed rule could have
    /// to wait without end for other alternatives to agree on them.
    pub fn build(self) -> Result<Language, GrammarError> {
        if self.starts.is_empty() {
            return Err(GrammarError::new("a language needs a start rule", None));
        }
        let (names, vocabulary) = self.vocabulary()?;
        let streams = !vocabulary.streamed.is_empty();
        let roots: Vec<Root> = self.starts.iter().map(|name| Root::Rule(rule(name))).collect();
        let program = Arc::new(compile(&Arc::new(vocabulary), &roots, 0)?);
        let cache = (self.cache_bytes > 0).then(|| Cache::new(&program, self.cache_bytes));
        let mut shared = Shared::new(program, roots, cache, Arc::new(names));
        shared.streams_cached =
            streams && self.check_streaming(&shared.program, shared.cache.as_ref())?;
        shared.is_whole_input = self.is_whole_input;
        shared.is_plain = !streams && !self.is_whole_input;
        shared.recovery =
            self.recovery.as_deref().map(|rule| self.recovery_rule(rule)).transpose()?;
        Ok(Language(Arc::new(shared)))
    }

    fn vocabulary(&self) -> Result<(Names, Vocabulary), GrammarError> {
        let labels = |names: &[String]| -> Result<Vec<Arc<str>>, GrammarError> {
            names.iter().map(|name| Ok(self.grammar.mentioned(name, None)?.label.clone())).collect()
        };
        let mut names = Names { starts: labels(&self.starts)?, captures: labels(&self.captures)? };
        let mut captures = HashMap::new();
        for (index, label) in (0..).zip(&names.captures) {
            captures.entry(label.to_ascii_lowercase()).or_insert(index);
        }
        let capture = |label: Arc<str>| {
            *captures.entry(label.to_ascii_lowercase()).or_insert_with(|| {
                names.captures.push(label);
                names.captures.len() as u32 - 1
            })
        };
        let in_views = self.streamed_in_views().map(|(_, capture)| capture);
        let streamed = labels(&self.streamed)?.into_iter().map(capture).chain(in_views).collect();
        let given =
            self.given.iter().map(|name| Ok(self.grammar.mentioned(name, None)?.name.clone()));
        let (grammar, given) = (self.grammar.clone(), given.collect::<Result<_, GrammarError>>()?);
        Ok((
            names,
            Vocabulary {
                grammar,
                captures,
                views: self.views.clone(),
                streamed,
                given,
                takes_shortest: self.takes_shortest,
            },
        ))
    }

    /// Whether a frame is sure to stay in the cache, as it must once bytes have been taken out of it.
    fn check_streaming(
        &self,
        program: &Arc<Program>,
        cache: Option<&Cache>,
    ) -> Result<bool, GrammarError> {
        let exploration = Cache::new(program, self.cache_bytes.max(DEFAULT_CACHE_BYTES))
            .explore(!self.is_whole_input);
        let Some((rule, may_have_ended)) = &exploration.endless_hold else {
            return Ok(cache.is_some() && exploration.is_closed());
        };
        let why = match may_have_ended {
            true => "the frame may have ended before them",
            false => "another alternative reads them in another way, or a later part needs them",
        };
        let in_views = self.streamed_in_views().map(|(rule, _)| rule);
        let streamed =
            Vec::from_iter(self.streamed.iter().map(String::as_str).chain(in_views)).join("`, `");
        let message = format!(
            "`{streamed}` cannot be streamed: in `{rule}`, any number of bytes can have to wait, because {why}"
        );
        Err(GrammarError::new(message, self.grammar.find(rule).and_then(|rule| rule.span.as_ref())))
    }

    fn recovery_rule(&self, rule: &str) -> Result<recovery::Rule, GrammarError> {
        let base = Language::builder(self.grammar).start(rule).stream([rule]);
        let language = LanguageBuilder {
            given: self.given.clone(),
            takes_shortest: true,
            cache_bytes: self.cache_bytes,
            ..base
        }
        .build()?;
        Ok(recovery::Rule::of(language))
    }
}
