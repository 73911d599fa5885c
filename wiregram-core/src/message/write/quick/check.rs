//! Tells quickly whether a spelling accepts a value.
//!
//! A table decides. Before it come shortcuts for values that it is sure to accept: a run of one class of
//! bytes, and a range of numbers.

use std::ops::Range;

use super::number::Form;
use super::spelling::Spelling;
use crate::cache::Class;
use crate::grammar::ByteSet;
use crate::grammar::expr::SizeFormat;

const FORMATS: usize = SizeFormat::NAMED.len() + 1;

/// A set of bytes that takes one load to test.
struct ByteTable([bool; 256]);

impl ByteTable {
    fn of(set: ByteSet) -> Self {
        Self(std::array::from_fn(|byte| set.contains(byte as u8)))
    }

    #[inline]
    fn holds(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }
}

impl Default for ByteTable {
    fn default() -> Self {
        Self::of(ByteSet::EMPTY)
    }
}

/// The default accepts nothing.
#[derive(Default)]
pub(super) struct Check {
    /// Any bytes will do, if there are fewer than this.
    free_below: usize,
    /// By format.
    numbers: [Numbers; FORMATS],
    single_bytes: ByteTable,
    run: Option<Box<Run>>,
    table: Option<Box<Table>>,
}

impl Check {
    /// `form` is that of the numbers that the place holds, if it holds any.
    pub(super) fn new(spelling: &Spelling, form: Option<Form>) -> Self {
        let (run, mut check) = (Run::within(spelling), Self::default());
        if run.later.is_none() && run.lengths.start == 1 && spelling.states[0].accepts {
            check.free_below = run.lengths.end;
        }
        if let Some(form) = form {
            check.numbers[form.format as usize] = Numbers::of(spelling, form);
        }
        let edges = spelling.states[0].edges.iter().filter(|edge| spelling.states[edge.1].accepts);
        check.single_bytes = ByteTable::of(edges.fold(ByteSet::EMPTY, |all, edge| all | edge.0));
        Self { run: Some(run.into()), table: Some(Table::new(spelling).into()), ..check }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn accepts(&self, bytes: &[u8]) -> bool {
        bytes.len() < self.free_below || self.is_run(bytes) || self.inspect(bytes)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn accepts_byte(&self, byte: u8) -> bool {
        self.single_bytes.holds(byte)
    }

    /// Whether it is quick to see that the number is accepted, and that it fits any fixed width.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_usual(&self, number: u64, form: Form) -> bool {
        let Numbers { least, accepted, .. } = self.numbers[form.format as usize];
        number.wrapping_sub(least) < accepted
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn accepts_number(&self, number: u64, form: Form) -> bool {
        self.is_usual(number, form) || self.inspect_number(number, form)
    }

    /// The same, where a refusal is usual: it chooses another form of the size.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn accepts_size(&self, size: u64, form: Form) -> bool {
        let numbers = &self.numbers[form.format as usize];
        let rank = size.wrapping_sub(numbers.least);
        rank < numbers.accepted || rank >= numbers.known && self.inspect_number(size, form)
    }

    #[inline(never)]
    fn is_run(&self, bytes: &[u8]) -> bool {
        self.run.as_ref().is_some_and(|run| run.is(bytes))
    }

    #[cold]
    fn inspect(&self, bytes: &[u8]) -> bool {
        self.table.as_ref().is_some_and(|table| table.accepts(bytes))
    }

    #[cold]
    fn inspect_number(&self, number: u64, form: Form) -> bool {
        self.inspect(&form.spell(false, number.into()))
    }
}

/// From the `least` on, so many numbers are `accepted`. Those that follow are refused, up to so many `known`.
#[derive(Default)]
struct Numbers {
    least: u64,
    accepted: u64,
    known: u64,
}

impl Numbers {
    /// They begin at the least that the spelling accepts, if that is small.
    fn of(spelling: &Spelling, form: Form) -> Self {
        let digits = match form.format {
            SizeFormat::Decimal | SizeFormat::Hex => {
                (0..16).flat_map(|digit| form.spell(false, digit).pop()).collect()
            }
            _ => ByteSet::ALL,
        };
        let verdict = |first: u64, last: u64| {
            let (first, last) = (form.spell(false, first.into()), form.spell(false, last.into()));
            let between = |(&low, &high): (&u8, &u8)| ByteSet::from(low..=high) & digits;
            spelling.verdict(first.iter().zip(&last).map(between))
        };
        let base = u64::from(form.format.base());
        let start = (0..=256).find(|&number| verdict(number, number) == Some(true)).unwrap_or(0);
        let fits = |number| !form.has_fixed_width() || form.is_in_width(number);
        let end =
            extent(start, base, |first, last| fits(last) && verdict(first, last) == Some(true));
        let last = extent(end, base, |first, last| verdict(first, last) == Some(false));
        Self { least: start, accepted: end - start, known: last - start }
    }
}

/// How far on from `end` all numbers are alike. `holds` is asked about a range of numbers of one length,
/// which differ in one digit and have all that are below it.
fn extent(mut end: u64, base: u64, holds: impl Fn(u64, u64) -> bool) -> u64 {
    loop {
        let units = std::iter::successors(Some(1u64), |unit| unit.checked_mul(base));
        let units = Vec::from_iter(
            units.take_while(|&unit| unit <= end.max(1) && end.is_multiple_of(unit)),
        );
        let lengths = units.iter().rev().flat_map(|&unit| {
            let digits_left = base - end / unit % base;
            [digits_left, digits_left.div_ceil(2), 1].map(|count| unit.checked_mul(count))
        });
        let mut ends = lengths.filter_map(|length| end.checked_add(length?));
        match ends.find(|&further| holds(end, further - 1)) {
            Some(further) => end = further,
            None => return end,
        }
    }
}

/// Strings of some lengths, whose first byte is of one class and whose others are of another.
struct Run {
    lengths: Range<usize>,
    first: ByteTable,
    /// `None` if both classes hold every byte.
    later: Option<Class>,
}

impl Run {
    /// One whose strings the spelling all accepts. It follows the widest edges.
    fn within(spelling: &Spelling) -> Self {
        let widest = |state: usize| {
            let edges = spelling.states[state].edges.iter().copied();
            edges.max_by_key(|edge| edge.0.len()).unwrap_or_default()
        };
        let (first, second) = widest(0);
        let later = widest(second).0;
        let (mut lengths, mut states) = (0..0, vec![second]);
        for length in 1..=spelling.states.len() {
            if states.iter().all(|&state| spelling.states[state].accepts) {
                lengths = if lengths.is_empty() { length } else { lengths.start }..length + 1;
            } else if !lengths.is_empty() {
                break;
            }
            let (next, true) = spelling.after(&states, later) else { break };
            if next == states && !lengths.is_empty() {
                lengths.end = usize::MAX;
                break;
            }
            states = next;
        }
        let later = (first & later != ByteSet::ALL).then(|| Class::within(later));
        Self { lengths, first: ByteTable::of(first), later }
    }

    #[inline(always)]
    fn is(&self, bytes: &[u8]) -> bool {
        let [first, later @ ..] = bytes else { return false };
        self.lengths.contains(&bytes.len())
            && self.first.holds(*first)
            && self.later.as_ref().is_none_or(|class| class.holds_all(later))
    }
}

/// A spelling, by classes of bytes. A state is the index of its row, and the first row accepts nothing.
struct Table {
    class_of: [u8; 256],
    /// Each row has the next state for each class, and then whether it accepts.
    rows: Box<[u32]>,
    classes: usize,
}

impl Table {
    fn new(spelling: &Spelling) -> Self {
        let edges = spelling.states.iter().flat_map(|state| &state.edges);
        let classes = ByteSet::partition(edges.map(|edge| edge.0));
        let (width, mut class_of) = (classes.len() + 1, [0; 256]);
        for (class, set) in classes.iter().enumerate() {
            set.iter().for_each(|byte| class_of[usize::from(byte)] = class as u8);
        }
        let mut rows = vec![0; width];
        for state in &spelling.states {
            rows.extend(classes.iter().map(|&class| {
                let edge = state.edges.iter().find(|edge| !(edge.0 & class).is_empty());
                edge.map_or(0, |edge| ((edge.1 + 1) * width) as u32)
            }));
            rows.push(state.accepts.into());
        }
        Self { class_of, rows: rows.into(), classes: classes.len() }
    }

    fn accepts(&self, bytes: &[u8]) -> bool {
        let step = |row: usize, &byte: &u8| {
            self.rows[row + usize::from(self.class_of[usize::from(byte)])] as usize
        };
        self.rows[bytes.iter().fold(self.classes + 1, step) + self.classes] == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::Grammar;
    use crate::message::write::facts::Facts;

    const RULES: [&str; 14] = [
        "*OCTET",
        "2*20OCTET",
        "1*40( VCHAR / %x80-FF )",
        "ALPHA *( ALPHA / DIGIT / \"-\" / \"_\" / \"!\" )",
        "[ \"-\" ] 1*DIGIT",
        "%x32-35 %x30-35 DIGIT",
        "%x31-39 *4DIGIT",
        "1*3HEXDIG",
        "1*( DIGIT / %x41-46 )",
        "%x00-7F 3OCTET",
        "*3%x80-FF %x00-7F",
        "<any two except small>",
        "*( %x00-21 / %x23-5B / %x5D-FF / \"\\\" OCTET )",
        "\"a\" / 3\"a\" / 5*\"a\"",
    ];

    #[test]
    fn a_check_agrees_with_the_parser() {
        let mut random = fastrand::Rng::with_seed(1);
        for rule in RULES {
            let abnf = format!("place = {rule}\ntwo = 2OCTET\nsmall = %x00 %x00-7D");
            let grammar = Grammar::from_abnf(abnf).unwrap();
            let (facts, language) =
                (Facts::new(&grammar, "place"), grammar.compile("place", []).unwrap());
            let spelling = Spelling::of(&facts, facts.resolved.rule_node("place").unwrap());
            let matches = |bytes: &[u8]| language.scan_exact(0, bytes).is_ok();
            let check = Check::new(&spelling, None);
            for _ in 0..2000 {
                let mut bytes = vec![*random.choice(b"a1\x80").unwrap(); random.usize(..45)];
                let odd = random.usize(..=bytes.len());
                bytes.iter_mut().skip(odd).take(1).for_each(|byte| *byte = random.u8(..));
                assert_eq!(check.accepts(&bytes), matches(&bytes), "{rule}: {bytes:?}");
            }
            assert!((0..=255).all(|byte| check.accepts_byte(byte) == matches(&[byte])));
            for format in SizeFormat::NAMED.map(|it| it.0).into_iter().chain([SizeFormat::Decimal])
            {
                let (width, needs_capitals) = (random.u16(..5), random.bool());
                let form = Form { format, width, needs_capitals };
                let check = Check::new(&spelling, Some(form));
                let Numbers { least, accepted, known } = check.numbers[format as usize];
                let ends = [least + accepted, least + known];
                let large = (0..300).map(|_| random.u64(..) >> random.u32(..64));
                for number in
                    (0..700).chain(large).chain(ends).chain(ends.map(|end| end.saturating_sub(1)))
                {
                    let is_matched = matches(&form.spell(false, number.into()));
                    assert_eq!(check.accepts_number(number, form), is_matched, "{rule}: {number}");
                    let is_too_wide = form.has_fixed_width() && form.length(number) > width.into();
                    assert!(!(is_too_wide && check.is_usual(number, form)), "{rule}: {number}");
                    assert_eq!(check.accepts_size(number, form), is_matched, "{rule}: {number}");
                }
            }
        }
    }
}
