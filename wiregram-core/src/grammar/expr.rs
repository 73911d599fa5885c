//! Combinators: the right-hand side of a rule, built in Rust.
//!
//! `a + b` is a sequence, `a | b` a choice, `a & b` an intersection, `a - b` a difference and `!a`
//! a complement. Rules refer to each other by name, so recursion needs nothing special, and
//! expressions mix freely with rules loaded from ABNF.
//!
//! ```
//! use wiregram::Grammar;
//! use wiregram::expr::{literal, rule};
//!
//! let mut grammar = Grammar::from_abnf("number = 1*DIGIT")?;
//! let items = rule("value") + (literal(",") + rule("value")).star();
//! grammar.define("value", rule("number") | (literal("[") + items.optional() + literal("]")))?;
//!
//! let values = grammar.compile("value", ["number"])?;
//! assert_eq!(values.parse("[1,[22,[]]]")?.find_all("number").count(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::ops::{Add, BitAnd, BitOr, Bound, Not, RangeBounds, RangeInclusive, Sub};
use std::sync::Arc;

pub use super::framing::{bits, counted, followed_by, not_followed_by, same, until};
pub use super::size::{Size, SizeFormat};
use super::{ByteSet, SizeField, Span};

/// How deep one expression may nest. Everything that walks an expression recurses, and relies on it.
pub(crate) const MAX_NESTING: u32 = 128;

/// The right-hand side of a rule. Cloning is cheap. See [the combinators](crate::expr).
#[derive(Clone, Debug)]
pub struct Expr {
    kind: Arc<Kind>,
    nesting: u32,
    span: Option<Span>,
}

/// Picks what follows from the bytes just matched.
#[derive(Clone)]
pub(crate) struct Continuation(pub(crate) Arc<PickRest>);

type PickRest = dyn Fn(&[u8]) -> Expr + Send + Sync;

impl std::fmt::Debug for Continuation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("<closure>")
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Set(ByteSet),
    Literal {
        bytes: Box<[u8]>,
        ignore_case: bool,
    },
    /// One code point, as UTF-8. Surrogates never match.
    CodePoints(RangeInclusive<u32>),
    /// With no parts, the empty string.
    Sequence(Vec<Expr>),
    /// With no parts, nothing.
    Choice(Vec<Expr>),
    Repeat {
        body: Expr,
        min: u64,
        max: Option<u64>,
    },
    Rule {
        name: Arc<str>,
        arguments: Box<[i64]>,
    },
    Counted {
        size: Size,
        element: Expr,
    },
    Region {
        size: Size,
        body: Expr,
    },
    /// `body` if there is (or, if `negated`, is not) an `earlier` that fits the pattern, or else the
    /// empty string.
    Condition {
        body: Expr,
        earlier: Arc<str>,
        pattern: Option<Expr>,
        negated: bool,
    },
    Same(Arc<str>),
    Until(Expr),
    /// The empty string, if it `holds` that the next byte is one of `next`.
    Peek {
        next: Expr,
        holds: bool,
    },
    /// What `body` matches and `test` also does (or, if `negated`, does not). `body` gives the tree.
    Filter {
        body: Expr,
        test: Expr,
        negated: bool,
    },
    Bind {
        first: Expr,
        then: Continuation,
    },
    /// A prose value that we do not understand. Reaching one is an error at compilation.
    Prose(Arc<str>),
    /// Stands for an expression past [`MAX_NESTING`]. Reaching one is an error at compilation.
    TooDeep,
}

impl Kind {
    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = &Expr> {
        let (list, second): (&[Expr], _) = match self {
            Kind::Sequence(parts) | Kind::Choice(parts) => (parts, None),
            Kind::Repeat { body: only, .. }
            | Kind::Counted { element: only, .. }
            | Kind::Region { body: only, .. }
            | Kind::Until(only)
            | Kind::Peek { next: only, .. }
            | Kind::Bind { first: only, .. } => (std::slice::from_ref(only), None),
            Kind::Condition { body, pattern, .. } => (std::slice::from_ref(body), pattern.as_ref()),
            Kind::Filter { body, test, .. } => (std::slice::from_ref(body), Some(test)),
            _ => (&[], None),
        };
        list.iter().chain(second)
    }

    /// The names that [`Expr::named_rules`] gives, to change them.
    pub(super) fn names_mut(&mut self) -> Vec<&mut Arc<str>> {
        match self {
            Kind::Rule { name, .. } | Kind::Condition { earlier: name, .. } | Kind::Same(name) => {
                vec![name]
            }
            Kind::Counted { size, .. } | Kind::Region { size, .. } => {
                size.fields.iter_mut().map(|field| &mut field.rule).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Expr {
    pub(crate) fn new(kind: Kind) -> Self {
        let nesting = 1 + kind.children().map(|child| child.nesting).max().unwrap_or(0);
        if nesting > MAX_NESTING {
            return Self { kind: Arc::new(Kind::TooDeep), nesting: MAX_NESTING, span: None };
        }
        Self { kind: Arc::new(kind), nesting, span: None }
    }

    pub(crate) fn at(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.kind
    }

    pub(crate) fn span(&self) -> Option<&Span> {
        self.span.as_ref()
    }

    /// This expression and all those inside it, in source order.
    pub(crate) fn walk(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.kind.children().rev());
            Some(next)
        })
    }

    /// Appends in place where `self` is already such a list, so that `a + b + c` stays flat.
    fn append(mut self, last: Expr, wrap: fn(Vec<Expr>) -> Kind) -> Self {
        let same_kind =
            std::mem::discriminant(self.kind()) == std::mem::discriminant(&wrap(vec![]));
        if same_kind
            && last.nesting < MAX_NESTING
            && let Kind::Sequence(parts) | Kind::Choice(parts) = Arc::make_mut(&mut self.kind)
        {
            self.nesting = self.nesting.max(last.nesting + 1);
            parts.push(last);
            return self;
        }
        Self::new(wrap(vec![self, last]))
    }

    /// Whether the expression is so deep that it, or any other around it, is [`Kind::TooDeep`].
    pub(crate) fn is_at_nesting_limit(&self) -> bool {
        self.nesting >= MAX_NESTING
    }

    /// The rules that this part itself refers to, for its body or for their earlier matches.
    pub(crate) fn named_rules(&self) -> impl Iterator<Item = &str> {
        let own = if let Kind::Rule { name, .. } = self.kind() { Some(&**name) } else { None };
        own.into_iter().chain(self.earlier_rules())
    }

    /// The rules whose earlier matches this part itself depends on.
    pub(crate) fn earlier_rules(&self) -> impl Iterator<Item = &str> {
        let (fields, other): (&[SizeField], _) = match self.kind() {
            Kind::Counted { size, .. } | Kind::Region { size, .. } => (&size.fields, None),
            Kind::Condition { earlier, .. } | Kind::Same(earlier) => (&[], Some(&**earlier)),
            _ => (&[], None),
        };
        fields.iter().map(|field| &*field.rule).chain(other)
    }

    /// The parts of a choice, or else the expression itself.
    pub(crate) fn alternatives(&self) -> &[Expr] {
        match self.kind() {
            Kind::Choice(alternatives) => alternatives,
            _ => std::slice::from_ref(self),
        }
    }

    /// `self | more`, as one flat choice.
    pub(super) fn or_each(self, more: &Expr) -> Self {
        more.alternatives().iter().cloned().fold(self, BitOr::bitor)
    }

    /// `[self]`
    pub fn optional(self) -> Self {
        self.repeat(0..=1)
    }

    /// `*self`
    pub fn star(self) -> Self {
        self.repeat(0..)
    }

    /// `1*self`
    pub fn plus(self) -> Self {
        self.repeat(1..)
    }

    /// Exactly `count` times.
    pub fn times(self, count: u64) -> Self {
        self.repeat(count..=count)
    }

    /// Any number of times in `counts`. Large bounds cost nothing: they are counted, not copied.
    pub fn repeat(self, counts: impl RangeBounds<u64>) -> Self {
        let min = match counts.start_bound() {
            Bound::Included(&min) => min,
            Bound::Excluded(&below) => below.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let max = match counts.end_bound() {
            Bound::Included(&max) if max >= min => Some(max),
            Bound::Excluded(&above) if above > min => Some(above - 1),
            Bound::Unbounded => None,
            _ => return nothing(),
        };
        Self::new(Kind::Repeat { body: self, min, max })
    }

    /// Matches `self`, then whatever `then` returns for the bytes that `self` matched.
    ///
    /// `then` must be pure: it may be called more than once, and for matches that lead nowhere. It
    /// may name any rule of the grammar. A frame that reaches a bind leaves the cached path, so
    /// prefer [`counted`] for plain length fields.
    ///
    /// ```
    /// use wiregram::Grammar;
    /// use wiregram::expr::{literal, rule};
    ///
    /// // A here-document ends with the word that opened it.
    /// let mut grammar = Grammar::from_abnf("word = 1*ALPHA\nline = *VCHAR LF")?;
    /// let document = rule("word").bind(|word| {
    ///     literal("\n") + (rule("line") - (literal(word) + literal("\n"))).star() + literal(word)
    /// });
    /// grammar.define("document", document)?;
    ///
    /// let documents = grammar.compile("document", ["line"])?;
    /// assert_eq!(documents.parse("END\none\ntwo\nEND")?.find_all("line").count(), 2);
    /// assert!(documents.parse("END\none\nEOF").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bind(self, then: impl Fn(&[u8]) -> Expr + Send + Sync + 'static) -> Self {
        Self::new(Kind::Bind { first: self, then: Continuation(Arc::new(then)) })
    }
}

/// Matches the empty string.
pub fn empty() -> Expr {
    sequence([])
}

/// Matches no string at all.
pub fn nothing() -> Expr {
    choice([])
}

/// [`empty`] if `condition` holds, otherwise [`nothing`]: switches an alternative of a
/// [rule with parameters](crate::Grammar::define_with) on or off.
pub fn guard(condition: bool) -> Expr {
    if condition { empty() } else { nothing() }
}

/// One byte of a set: `byte(b'x')`, `byte(b'0'..=b'9')` or `byte(ByteSet::ALL)`.
pub fn byte(set: impl Into<ByteSet>) -> Expr {
    Expr::new(Kind::Set(set.into()))
}

/// One character of a range, as UTF-8.
pub fn chars(range: RangeInclusive<char>) -> Expr {
    Expr::new(Kind::CodePoints(u32::from(*range.start())..=u32::from(*range.end())))
}

/// Exactly these bytes: `%s"..."`.
pub fn literal(bytes: impl AsRef<[u8]>) -> Expr {
    Expr::new(Kind::Literal { bytes: bytes.as_ref().into(), ignore_case: false })
}

/// These bytes, with ASCII letters in either case: `"..."`.
pub fn caseless(bytes: impl AsRef<[u8]>) -> Expr {
    Expr::new(Kind::Literal { bytes: bytes.as_ref().into(), ignore_case: true })
}

/// Each of `parts` in turn.
pub fn sequence(parts: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::new(Kind::Sequence(parts.into_iter().collect()))
}

/// Any of `alternatives`. Their order picks the preferred parse, never what is accepted.
pub fn choice(alternatives: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::new(Kind::Choice(alternatives.into_iter().collect()))
}

/// As [`choice`], but a single alternative stands for itself.
pub(crate) fn any_of(mut alternatives: Vec<Expr>) -> Expr {
    if alternatives.len() == 1 { alternatives.remove(0) } else { choice(alternatives) }
}

/// The rule of this name, which may be defined later, or be the one being defined.
pub fn rule(name: &str) -> Expr {
    call(name, [])
}

/// A [rule with parameters](crate::Grammar::define_with), applied to `arguments`.
pub fn call(name: &str, arguments: impl IntoIterator<Item = i64>) -> Expr {
    Expr::new(Kind::Rule { name: name.into(), arguments: arguments.into_iter().collect() })
}

/// Sequence.
impl Add for Expr {
    type Output = Self;
    fn add(self, next: Self) -> Self {
        self.append(next, Kind::Sequence)
    }
}

/// Choice.
impl BitOr for Expr {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.append(other, Kind::Choice)
    }
}

/// Intersection: what both sides match. The tree is that of the left side.
///
/// ```
/// use wiregram::{Grammar, expr::rule};
///
/// let mut grammar = Grammar::from_abnf(r#"
///     equal-ab = ab *"c"
///     equal-bc = *"a" bc
///     ab = ["a" ab "b"]
///     bc = ["b" bc "c"]
/// "#)?;
/// grammar.define("abc", rule("equal-ab") & rule("equal-bc"))?;
///
/// let abc = grammar.compile("abc", [])?;
/// assert!(abc.parse("aabbcc").is_ok());
/// assert!(abc.parse("aabbc").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl BitAnd for Expr {
    type Output = Self;
    fn bitand(self, test: Self) -> Self {
        Self::new(Kind::Filter { body: self, test, negated: false })
    }
}

/// Difference: what the left side matches and the right side does not. The right side must not
/// lead back to the rule that holds the difference.
impl Sub for Expr {
    type Output = Self;
    fn sub(self, test: Self) -> Self {
        Self::new(Kind::Filter { body: self, test, negated: true })
    }
}

/// Complement: every string of bytes that the operand does not match.
///
/// ```
/// use wiregram::{Grammar, expr::{literal, rule}};
///
/// let anything = rule("OCTET").star();
/// let inside = !(anything.clone() + literal("*/") + anything);
/// let mut grammar = Grammar::new();
/// grammar.define("comment", literal("/*") + inside + literal("*/"))?;
///
/// let comments = grammar.compile("comment", [])?;
/// assert!(comments.parse("/* a * b */").is_ok());
/// assert_eq!(comments.parse("/* a */ b */").unwrap_err().offset(), 7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl Not for Expr {
    type Output = Self;
    fn not(self) -> Self {
        byte(ByteSet::ALL).star() - self
    }
}
