//! What `wiregram doc` and the playground read of a grammar. It is no part of the API, and changes
//! with them.

use crate::grammar::{Expr, Grammar, Kind};

pub struct Definition<'g> {
    pub name: &'g str,
    pub body: &'g Expr,
    pub is_core: bool,
    pub is_imported: bool,
    /// Only `=/` was seen.
    pub lacks_base: bool,
    /// Where its name stands, and then each of its elements.
    pub places: Vec<Place<'g>>,
}

#[derive(Clone, Copy)]
pub struct Place<'g> {
    pub file: Option<&'g str>,
    /// All of the file.
    pub text: &'g str,
    pub is_unicode: bool,
    /// From 1.
    pub line: usize,
}

/// The grammar's rule of this name, or else the core rule, unless it has parameters.
pub fn definition<'g>(grammar: &'g Grammar, name: &str) -> Option<Definition<'g>> {
    let rule = grammar.find(name)?;
    let body = rule.expr()?;
    let places = rule.span.iter().chain(body.walk().filter_map(Expr::span)).map(|span| Place {
        file: span.source.name.as_deref(),
        text: &span.source.text,
        is_unicode: span.source.is_unicode,
        line: span.line(),
    });
    Some(Definition {
        name: &rule.name,
        body,
        is_core: rule.is_core,
        is_imported: rule.is_imported,
        lacks_base: rule.lacks_base,
        places: places.collect(),
    })
}

/// Each name of a rule in `expr`.
pub fn mentions(expr: &Expr) -> impl Iterator<Item = &str> {
    expr.walk().flat_map(Expr::named_rules)
}

/// The levels of precedence, the loosest first: whether each groups from the right, and its rules.
pub fn levels(grammar: &Grammar) -> impl Iterator<Item = (bool, Vec<&str>)> {
    let levels = grammar.levels().iter();
    levels.map(|level| (level.is_right, level.rules.iter().map(|(name, _)| &**name).collect()))
}

pub enum Shape<'e> {
    Terminal,
    /// Words that cannot be parsed with.
    Prose,
    Rule(&'e str),
    Sequence(&'e [Expr]),
    Choice(&'e [Expr]),
    Repeat {
        body: &'e Expr,
        min: u64,
        max: Option<u64>,
    },
    /// `element`, as many times as `size` says.
    Counted {
        element: &'e Expr,
        size: String,
    },
    /// `body`, under a condition that is given in words.
    Qualified {
        body: &'e Expr,
        words: String,
    },
    /// Bytes that other input decides, in words.
    Dependent(String),
    /// A test that takes no bytes, in words.
    Lookahead(String),
}

pub fn shape(expr: &Expr) -> Shape<'_> {
    let qualified = |body, words| Shape::Qualified { body, words };
    match expr.kind() {
        Kind::Set(_) | Kind::Literal { .. } | Kind::CodePoints(_) => Shape::Terminal,
        Kind::Prose(_) | Kind::TooDeep | Kind::Bind { .. } => Shape::Prose,
        Kind::Rule { name, .. } => Shape::Rule(name),
        Kind::Sequence(parts) => Shape::Sequence(parts),
        Kind::Choice(parts) => Shape::Choice(parts),
        &Kind::Repeat { ref body, min, max } => Shape::Repeat { body, min, max },
        Kind::Counted { size, element } => Shape::Counted { element, size: size.to_string() },
        Kind::Region { size, body } => qualified(body, format!("in {size} octets")),
        Kind::Condition { body, earlier, pattern, negated } => {
            let word = if *negated { "unless" } else { "if" };
            let test = pattern.as_ref().map(|pattern| format!(" is {pattern}"));
            qualified(body, format!("{word} {earlier}{}", test.unwrap_or_default()))
        }
        Kind::Filter { body, test, negated } => {
            qualified(body, format!("{} {test}", if *negated { "except" } else { "that is also" }))
        }
        Kind::Same(earlier) => Shape::Dependent(format!("same {earlier}")),
        Kind::Until(delimiter) => Shape::Dependent(format!("any OCTET until {delimiter}")),
        Kind::Peek { next, holds } => {
            Shape::Lookahead(format!("{}followed by {next}", if *holds { "" } else { "not " }))
        }
    }
}
