//! Names a set of expected bytes by the rules and literals that begin with them.

use std::cmp::Reverse;

use hashbrown::HashSet;

use super::chart::{Chart, Next};
use super::outline::{Form, Outline};
use crate::grammar::expr::{caseless, literal};
use crate::grammar::{ByteSet, Kind, core_rule};
use crate::resolve::{Node, NodeId};

/// A longer literal is named by its next byte.
const LONGEST_WORD: usize = 64;

/// With more words than this, whole rules are named in place of their beginnings.
const FEW: usize = 6;
const MOST: usize = 12;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Word {
    text: String,
    first: ByteSet,
    /// Whether it speaks of more than the next byte.
    is_long: bool,
}

/// Words whose first bytes are just those `expected`. `rule` is the one under way.
pub(super) fn naming(
    expected: ByteSet,
    outline: &Outline,
    chart: Option<&Chart<'_>>,
    rule: &str,
) -> Vec<String> {
    let Some(chart) = chart else { return plain(expected, expected) };
    let name = |names_rules| Namer { outline, expected, rule, names_rules }.all(chart);
    let mut words = name(false);
    if words.len() > FEW {
        words = std::cmp::min_by_key(words, name(true), Vec::len);
    }
    if words.len() > MOST {
        let rest = words.split_off(MOST - 2);
        words.push(format!("one of {} more", rest.len()));
    }
    words
}

/// As in "a, b or c".
pub(super) fn list(mut words: Vec<String>) -> String {
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} or {last}", words.join(", ")) }
}

struct Namer<'a> {
    outline: &'a Outline,
    expected: ByteSet,
    rule: &'a str,
    names_rules: bool,
}

impl Namer<'_> {
    fn all(&self, chart: &Chart<'_>) -> Vec<String> {
        let mut seen = HashSet::new();
        let ways: Vec<(ByteSet, Vec<Word>)> = (chart.next().into_iter())
            .map(|next| Next { form: self.target(next.form), ..next })
            .filter(|&next| seen.insert(next) && self.is_expected(self.first(next)))
            .map(|next| (self.first(next), self.words(next)))
            .collect();
        // Some way is real for each byte, so a word is if all ways for one of its bytes have it.
        let is_sure = |word: &Word| {
            let without = ways.iter().filter(|(_, words)| !words.contains(word));
            let own = ways.iter().filter(|(_, words)| words.contains(word));
            let union = |all, way: &(ByteSet, _)| all | way.0;
            !(own.fold(ByteSet::EMPTY, union) - without.fold(ByteSet::EMPTY, union)).is_empty()
        };
        let mut seen = HashSet::new();
        let mut words: Vec<&Word> = (ways.iter().flat_map(|(_, words)| words))
            .filter(|&word| seen.insert(word) && (!word.is_long || chart.is_exact || is_sure(word)))
            .collect();

        // A word that adds no byte to the larger sets is left out.
        let (mut by_size, mut in_sets, mut needless) =
            (words.clone(), ByteSet::EMPTY, HashSet::new());
        by_size.sort_by_key(|word| (word.is_long, Reverse(word.first.len())));
        for word in by_size {
            if (word.first - in_sets).is_empty() {
                needless.insert(word);
            } else if !word.is_long {
                in_sets |= word.first;
            }
        }
        words.retain(|word| !needless.contains(word));
        let unnamed = words.iter().fold(self.expected, |left, word| left - word.first);
        words.iter().map(|word| word.text.clone()).chain(plain(unnamed, self.expected)).collect()
    }

    fn target(&self, form: NodeId) -> NodeId {
        if let Some(&Node::Reference(rule)) = self.outline.resolved.nodes.get(form) {
            rule
        } else {
            form
        }
    }

    fn first(&self, next: Next) -> ByteSet {
        match &self.outline.forms[next.form] {
            Form::Bytes(sets) => sets[next.taken],
            _ => self.outline.facts[next.form].first,
        }
    }

    fn is_expected(&self, first: ByteSet) -> bool {
        !first.is_empty() && (first - self.expected).is_empty()
    }

    /// What `next` may begin with, in the order of the grammar.
    fn words(&self, next: Next) -> Vec<Word> {
        let Outline { resolved, forms, facts, sets, .. } = self.outline;
        let (mut words, mut seen) = (Vec::new(), HashSet::new());
        // Under a loose form, only the next byte is known to be allowed.
        let mut pending = vec![(next.form, false)];
        while let Some((form, is_loose)) = pending.pop() {
            if !seen.insert((form, is_loose)) || form >= resolved.nodes.len() {
                continue;
            }
            let (here, is_long) = (Next { form, ..next }, sets[form].is_none());
            let first = self.first(here);
            if first.is_empty() {
                continue;
            }
            let fits = |text: &String| text.len() <= LONGEST_WORD && !(is_long && is_loose);
            if let Some(text) = self.text(here).filter(fits) {
                words.push(Word { text, first, is_long });
                continue;
            }
            let inside: Vec<NodeId> = match &forms[form] {
                _ if !is_long => resolved.nodes[form].children().collect(),
                Form::Sequence(parts) => {
                    let needed = parts.iter().position(|&part| !facts[part].is_nullable);
                    parts[..needed.map_or(parts.len(), |index| index + 1)].to_vec()
                }
                other => other.children().to_vec(),
            };
            let is_loose = is_loose || self.outline.is_loose(form);
            pending.extend(inside.into_iter().rev().map(|child| (child, is_loose)));
        }
        words
    }

    /// `None` if its parts say it better.
    fn text(&self, next: Next) -> Option<String> {
        let Outline { resolved, forms, sets, .. } = self.outline;
        let (set, source) = (sets[next.form], &resolved.sources[next.form]);
        if let (Kind::Literal { bytes, ignore_case: true }, Node::Bytes(_)) =
            (source.kind(), &resolved.nodes[next.form])
            && let Some(rest) =
                bytes.get(next.taken..).filter(|it| it.iter().any(u8::is_ascii_alphabetic))
        {
            return Some(caseless(rest).to_string());
        }
        if let Some(single) = set.and_then(|set| spelling(&[set])) {
            return Some(single);
        }
        if let Some(rule) = self.outline.rule(next.form) {
            let is_large = matches!(forms[next.form], Form::Sequence(ref body) if !matches!(forms[body[0]], Form::Bytes(_)));
            let is_named =
                (set.is_some() || self.names_rules && is_large) && *rule.label != *self.rule;
            return is_named.then(|| rule.label.to_string());
        }
        match (source.kind(), &forms[next.form]) {
            (Kind::CodePoints(_), _) if next.taken == 0 => Some(source.to_string()),
            (Kind::Filter { .. }, Form::Bytes(_)) => Some(source.to_string()),
            (_, Form::Bytes(sets)) => spelling(&sets[next.taken..]),
            _ => None,
        }
    }
}

/// The literal, if each set is one byte, or one letter in either case.
fn spelling(sets: &[ByteSet]) -> Option<String> {
    let bytes: Vec<u8> = sets.iter().map(|set| set.iter().next()).collect::<Option<_>>()?;
    let is =
        |set_of: fn(u8) -> ByteSet| bytes.iter().map(|&it| set_of(it)).eq(sets.iter().copied());
    match sets {
        [set] if set.len() == 1 => Some(set.to_string()),
        _ if is(ByteSet::from) && bytes == b"\r\n" => Some("CRLF".into()),
        _ if is(ByteSet::from) && !bytes.iter().all(|byte| matches!(byte, b' '..=b'~')) => Some(
            format!("%x{}", Vec::from_iter(bytes.iter().map(|it| format!("{it:02X}"))).join(".")),
        ),
        _ if is(ByteSet::from) => Some(literal(&bytes).to_string()),
        _ => is(ByteSet::either_case).then(|| caseless(&bytes).to_string()),
    }
}

/// Words for the bytes that the grammar has none for. They may repeat others that are `allowed`.
fn plain(mut left: ByteSet, allowed: ByteSet) -> Vec<String> {
    if left.len() > 256 - FEW {
        let others = list(plain(!allowed, !allowed));
        return vec![if others.is_empty() {
            "OCTET".into()
        } else {
            format!("any byte but {others}")
        }];
    }
    let mut words = Vec::new();
    for name in ["VCHAR", "ALPHA", "HEXDIG", "DIGIT"] {
        if let Some(&Kind::Set(set)) = core_rule(name).and_then(|it| Some(it.expr()?.kind()))
            && (set - allowed).is_empty()
            && 2 * (set & left).len() > set.len()
        {
            words.push(name.to_owned());
            left = left - set;
        }
    }
    let is_short =
        |range: &std::ops::RangeInclusive<u8>| range.len() <= 3 && range.end().is_ascii();
    let (short, long): (Vec<_>, Vec<_>) = left.ranges().into_iter().partition(is_short);
    words.extend(long.into_iter().map(|range| ByteSet::from(range).to_string()));
    let mut singles = ByteSet::from_iter(short.into_iter().flatten());
    while let Some(byte) = singles.iter().next() {
        let word = singles & ByteSet::either_case(byte);
        words.extend(spelling(&[word]));
        singles = singles - word;
    }
    words
}
