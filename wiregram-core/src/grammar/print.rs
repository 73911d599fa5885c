//! Expressions and grammars as ABNF.

use std::fmt;
use std::ops::RangeInclusive;

use hashbrown::HashSet;

use super::expr::{any_of, rule, until};
use super::{Body, ByteSet, Expr, Grammar, Kind};

/// How loosely a piece of ABNF binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    /// A name or a terminal with no `>` in it, which may also stand inside a prose value.
    Word,
    Element,
    Repetition,
    Concatenation,
    Alternation,
}

struct Text(String, Binding);

impl Text {
    fn within(self, loosest: Binding) -> String {
        if self.1 > loosest { format!("({})", self.0) } else { self.0 }
    }

    fn join(mut parts: Vec<Text>, binding: Binding) -> Text {
        let (separator, none) = match binding {
            Binding::Alternation => (" / ", prose("any %x00 except %x00")),
            _ => (" ", Text("\"\"".to_owned(), Binding::Word)),
        };
        if parts.len() < 2 {
            return parts.pop().unwrap_or(none);
        }
        let parts: Vec<_> = parts.into_iter().map(|part| part.within(binding)).collect();
        Text(parts.join(separator), binding)
    }
}

fn prose(text: impl fmt::Display) -> Text {
    Text(format!("<{text}>"), Binding::Element)
}

fn text(expr: &Expr) -> Text {
    let operand = |expr: &Expr| text(expr).within(Binding::Word);
    match expr.kind() {
        Kind::Set(set) => byte_set(set),
        Kind::Literal { bytes, ignore_case } => literal(bytes, *ignore_case),
        Kind::CodePoints(range) => code_points(range),
        Kind::Sequence(parts) => {
            Text::join(parts.iter().map(text).collect(), Binding::Concatenation)
        }
        Kind::Choice(parts) => Text::join(parts.iter().map(text).collect(), Binding::Alternation),
        Kind::Repeat { body, min: 0, max: Some(1) } => {
            Text(format!("[{}]", text(body).0), Binding::Element)
        }
        Kind::Repeat { body, min, max } => {
            let least = if *min > 0 { min.to_string() } else { String::new() };
            let counts = match max {
                Some(max) if max == min => max.to_string(),
                Some(max) => format!("{least}*{max}"),
                None => format!("{least}*"),
            };
            Text(counts + &text(body).within(Binding::Element), Binding::Repetition)
        }
        Kind::Rule { name, arguments } if arguments.is_empty() => {
            Text(name.to_string(), Binding::Word)
        }
        Kind::Rule { name, arguments } => prose(format_args!("{name} applied to {arguments:?}")),
        Kind::Counted { size, element } => prose(format_args!("{size}({})", operand(element))),
        Kind::Region { size, body } => prose(format_args!("{} in {size} octets", operand(body))),
        Kind::Condition { body, earlier, pattern, negated } => {
            let word = if *negated { "unless" } else { "if" };
            let test = pattern.as_ref().map(|pattern| format!(" is {}", operand(pattern)));
            prose(format_args!("{} {word} {earlier}{}", operand(body), test.unwrap_or_default()))
        }
        Kind::Same(earlier) => prose(format_args!("same {earlier}")),
        Kind::Until(delimiter) => prose(format_args!("any OCTET until {}", operand(delimiter))),
        Kind::Peek { next, holds } => {
            prose(format_args!("{}followed by {}", if *holds { "" } else { "not " }, operand(next)))
        }
        Kind::Filter { body, test, negated: false } => {
            prose(format_args!("any {} that is also {}", operand(body), operand(test)))
        }
        Kind::Filter { body, test, negated: true } => {
            let excluded: Vec<_> = excluded(test).iter().map(operand).collect();
            prose(format_args!("any {} except {}", operand(body), excluded.join(" and ")))
        }
        Kind::Bind { first, .. } => {
            let then = prose("what a closure picks after that");
            Text::join(vec![text(first), then], Binding::Concatenation)
        }
        Kind::Prose(words) => prose(words),
        Kind::TooDeep => prose("an expression nested too deeply"),
    }
}

/// The operands after `except`, of which there must be one at least.
fn excluded(test: &Expr) -> &[Expr] {
    Some(test.alternatives())
        .filter(|parts| !parts.is_empty())
        .unwrap_or(std::slice::from_ref(test))
}

/// Unlike the set's own `Display`, this names no core rule, which the grammar might redefine.
fn byte_set(set: &ByteSet) -> Text {
    let range = |range: RangeInclusive<u8>| match range.into_inner() {
        (first, last) if first == last => literal(&[first], false),
        (first, last) => Text(format!("%x{first:02X}-{last:02X}"), Binding::Word),
    };
    let ranges = set.ranges();
    let pattern = (ranges.len() > 2).then(|| bit_pattern(set)).flatten();
    pattern.unwrap_or_else(|| {
        Text::join(ranges.into_iter().map(range).collect(), Binding::Alternation)
    })
}

fn bit_pattern(set: &ByteSet) -> Option<Text> {
    let value = set.iter().next()?;
    let mask = !set.iter().fold(0, |free, byte| free | (byte ^ value));
    let digit = |place: u8| {
        if mask >> place & 1 == 0 { 'x' } else { char::from(b'0' + (value >> place & 1)) }
    };
    let [high, low] = [4..8, 0..4].map(|places| places.rev().map(digit).collect::<String>());
    (*set == ByteSet::with_bits(mask, value)).then(|| prose(format_args!("bits {high} {low}")))
}

fn literal(bytes: &[u8], ignore_case: bool) -> Text {
    let is_quotable = |byte: &u8| matches!(byte, b' '..=b'~') && *byte != b'"';
    let run = |run: &[u8]| {
        if !run.iter().all(is_quotable) {
            let values: Vec<_> = run.iter().map(|byte| format!("{byte:02X}")).collect();
            return Text(format!("%x{}", values.join(".")), Binding::Word);
        }
        let case = if !ignore_case && run.iter().any(u8::is_ascii_alphabetic) { "%s" } else { "" };
        let binding = if run.contains(&b'>') { Binding::Element } else { Binding::Word };
        Text(format!("{case}\"{}\"", String::from_utf8_lossy(run)), binding)
    };
    let runs = bytes.chunk_by(|left, right| is_quotable(left) == is_quotable(right));
    Text::join(runs.map(run).collect(), Binding::Concatenation)
}

fn code_points(range: &RangeInclusive<u32>) -> Text {
    let (first, last) = (*range.start(), *range.end());
    if last > 0xFF && first <= last {
        let end = if first == last { String::new() } else { format!("-{last:X}") };
        return Text(format!("%x{first:02X}{end}"), Binding::Word);
    }
    // Values up to %xFF would be read as bytes, so these are spelt out in UTF-8.
    let blocks = [(None, 0x00..=0x7F), (Some(0xC2), 0x80..=0xBF), (Some(0xC3), 0xC0..=0xFF)];
    let spelt = blocks.into_iter().filter_map(|(lead, block): (Option<u8>, RangeInclusive<u8>)| {
        let members = block.filter(|&value| range.contains(&value.into()));
        let last_bytes: ByteSet =
            members.map(|value| lead.map_or(value, |_| value & 0xBF)).collect();
        let lead = lead.map(|lead| literal(&[lead], false));
        let parts = lead.into_iter().chain([byte_set(&last_bytes)]).collect();
        (!last_bytes.is_empty()).then(|| Text::join(parts, Binding::Concatenation))
    });
    Text::join(spelt.collect(), Binding::Alternation)
}

/// ABNF. A compound operand of a difference, an intersection or a counted form is shown in brackets,
/// which does not load back: print the [`Grammar`] for that.
///
/// ```
/// use wiregram::expr::{caseless, rule};
///
/// let list = rule("item") + (caseless(",") + rule("item")).repeat(..=9);
/// assert_eq!(list.to_string(), r#"item *9("," item)"#);
/// ```
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text(self).0)
    }
}

/// ABNF that loads back to the same language, one rule a line. Compound operands inside prose get
/// rules of their own. Closures, which ABNF cannot say, are shown as prose.
///
/// ```
/// use wiregram::{Grammar, expr::{literal, rule}};
///
/// let mut grammar = Grammar::new();
/// grammar.define("name", rule("ALPHA").plus() - literal("if"))?;
/// assert_eq!(grammar.to_string(), "name = <any name-1 except %s\"if\">\nname-1 = 1*ALPHA\n");
/// # Ok::<(), wiregram::GrammarError>(())
/// ```
impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bodies = self.rules().iter().filter_map(|rule| rule.expr());
        let mentions = bodies.flat_map(Expr::walk).flat_map(Expr::named_rules);
        let mut spoken_for: HashSet<_> =
            mentions.chain(self.rule_names()).map(str::to_ascii_lowercase).collect();
        for each in self.rules() {
            let numbered = (1u64..).map(|number| format!("{}-{number}", each.name));
            let mut names = numbered.filter(|name| spoken_for.insert(name.to_ascii_lowercase()));
            let mut helpers = Vec::new();
            let body = match &each.body {
                Body::Parameterised { arity, .. } => {
                    prose(format_args!("a closure of arity {arity}"))
                }
                Body::Plain(body) => text(&with_plain_operands(body, |operand| {
                    let name = names.next().unwrap_or_default();
                    helpers.push(format!("{name} = {operand}\n"));
                    rule(&name)
                })),
            };
            let sign = if each.lacks_base { "=/" } else { "=" };
            write!(f, "{} {sign} {}\n{}", each.name, body.0, helpers.concat())?;
        }
        self.levels().iter().try_for_each(|level| writeln!(f, "{level}"))
    }
}

/// `body`, with what `name` makes of each operand that cannot stand inside a prose value.
fn with_plain_operands(body: &Expr, mut name: impl FnMut(&Expr) -> Expr) -> Expr {
    let mut plain = |operand: &Expr| match text(operand).1 {
        Binding::Word => operand.clone(),
        _ => name(operand),
    };
    body.rewrite(&mut |part| match part.kind() {
        Kind::Counted { size, element } => Some(plain(element).counted_by(size.clone())),
        Kind::Region { size, body } => Some(plain(body).within(size.clone())),
        Kind::Condition { body, earlier, pattern, negated } => {
            Some(plain(body).on_condition(earlier, pattern.as_ref().map(&mut plain), *negated))
        }
        Kind::Until(delimiter) => Some(until(plain(delimiter))),
        &Kind::Peek { ref next, holds } => Some(Expr::new(Kind::Peek { next: plain(next), holds })),
        Kind::Filter { body, test, negated: false } => Some(plain(body) & plain(test)),
        Kind::Filter { body, test, negated: true } => {
            Some(plain(body) - any_of(excluded(test).iter().map(&mut plain).collect()))
        }
        _ => None,
    })
}
