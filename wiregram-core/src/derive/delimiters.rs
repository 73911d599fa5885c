//! Finds delimiters, in linear time however they are chosen and however the input is split.
//!
//! A delimiter is cut into segments that are exact or ignore case. Each is searched for alone, with
//! `memmem` where much has arrived, and byte by byte (Knuth, Morris and Pratt) near the end of the
//! input and after a hit. They leapfrog until they agree on a place.

use memchr::memmem::Finder;
use smallvec::SmallVec;

use super::{Input, Text, TextId};
use crate::compile::{Delimiter, DelimiterPart, Variable};

/// Few threads look for a delimiter at once.
const MAX_SEARCHES: usize = 4;
/// A search for a longer delimiter is not kept for the next frame.
const SHORT: usize = 256;

pub(crate) enum Found {
    Here,
    /// No delimiter begins before this distance, which lies ahead.
    NotBefore(u64),
    /// All that has arrived from here on could begin one.
    Undecided,
    MissingVariable,
}

/// The latest searches, the latest last.
#[derive(Clone, Default)]
pub(crate) struct Searches(Vec<Search>);

/// The address of a delimiter, and its variables.
type Key = (usize, SmallVec<[TextId; 1]>);

impl Searches {
    #[inline]
    pub(crate) fn forget_frame(&mut self) {
        if !self.0.is_empty() {
            self.0.retain(|search| search.len <= SHORT);
            self.0.iter_mut().for_each(|search| search.key = Key::default());
        }
    }

    /// Looks from `position` on, within the region that ends at `region`.
    pub(crate) fn find<'a>(
        &mut self,
        delimiter: &Delimiter,
        text: impl Fn(Variable) -> Option<Text<'a>>,
        input: &Input<'_>,
        position: usize,
        region: Option<u64>,
    ) -> Found {
        let Some(texts) =
            delimiter.variables().map(text).collect::<Option<SmallVec<[Text<'a>; 1]>>>()
        else {
            return Found::MissingVariable;
        };
        let len = delimiter.0.len() - texts.len()
            + texts.iter().map(|text| text.bytes.len()).sum::<usize>();
        let (from, end) = (input.distance(position), region.unwrap_or(u64::MAX));
        if len as u64 > end - from {
            return Found::NotBefore(u64::MAX);
        }
        let ahead = input.ahead(position);
        let haystack = Haystack {
            start: from,
            bytes: &ahead[..(end - from).min(ahead.len() as u64) as usize],
        };
        let place = self.search(delimiter, &texts, len).candidate(haystack, end);
        match place + len as u64 {
            after if after <= haystack.end() && place == from => Found::Here,
            after if after > haystack.end() && (after > end || input.is_last) => {
                Found::NotBefore(u64::MAX)
            }
            _ if place == from => Found::Undecided,
            _ => Found::NotBefore(place),
        }
    }

    fn search(&mut self, delimiter: &Delimiter, texts: &[Text<'_>], len: usize) -> &mut Search {
        let key: Key =
            (std::ptr::from_ref(delimiter).addr(), texts.iter().map(|text| text.id).collect());
        if let Some(index) = self.0.iter().position(|search| search.key == key) {
            return &mut self.0[index];
        }
        let spelling = || spell(delimiter, texts);
        let is_spare = |search: &Search| {
            search.len == len && search.key.0 == 0 && search.spelling().eq(spelling())
        };
        let mut search = match self.0.iter().position(is_spare) {
            Some(index) => self.0.remove(index),
            None => Search::new(&spelling().collect::<Vec<_>>()),
        };
        search.key = key;
        search.restart(0);
        self.0.drain(..(self.0.len() + 1).saturating_sub(MAX_SEARCHES));
        self.0.push(search);
        self.0.last_mut().expect("it was just pushed")
    }
}

/// Each byte of the delimiter, and whether it ignores case.
fn spell<'a>(delimiter: &'a Delimiter, texts: &'a [Text<'a>]) -> impl Iterator<Item = (u8, bool)> {
    let mut texts = texts.iter();
    delimiter.0.iter().flat_map(move |part| {
        let (bytes, is_caseless) = match part {
            DelimiterPart::Exact(byte) => (std::slice::from_ref(byte), false),
            DelimiterPart::Letter(letter) => (std::slice::from_ref(letter), true),
            DelimiterPart::Same(_) => (texts.next().map_or(&[][..], |text| text.bytes), false),
        };
        bytes.iter().map(move |&byte| (byte, is_caseless))
    })
}

#[derive(Clone, Copy)]
struct Haystack<'a> {
    /// The distance of the first byte.
    start: u64,
    bytes: &'a [u8],
}

impl Haystack<'_> {
    fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    fn from(&self, distance: u64) -> &[u8] {
        &self.bytes[(distance - self.start) as usize..]
    }
}

#[derive(Clone)]
struct Search {
    key: Key,
    len: usize,
    segments: Vec<Segment>,
    /// The end of the region that is searched.
    end: u64,
    /// No delimiter begins from `start` up to `candidate`.
    start: u64,
    candidate: u64,
}

impl Search {
    fn new(spelling: &[(u8, bool)]) -> Self {
        let mut offset = 0;
        let segment = |run: &[(u8, bool)]| {
            offset += run.len();
            Segment::new(run.iter().map(|it| it.0).collect(), run[0].1, offset - run.len())
        };
        let segments = spelling.chunk_by(|one, other| one.1 == other.1).map(segment).collect();
        Self { key: Key::default(), len: spelling.len(), segments, end: 0, start: 0, candidate: 0 }
    }

    fn spelling(&self) -> impl Iterator<Item = (u8, bool)> {
        self.segments
            .iter()
            .flat_map(|it| it.finder.needle().iter().map(|&byte| (byte, it.is_caseless)))
    }

    fn restart(&mut self, end: u64) {
        (self.end, self.start, self.candidate) = (end, 0, 0);
        self.segments.iter_mut().for_each(|segment| (segment.scanned, segment.matched) = (0, 0));
    }

    /// The first place from which all that has arrived agrees with the delimiter.
    fn candidate(&mut self, haystack: Haystack<'_>, end: u64) -> u64 {
        if end != self.end || haystack.start < self.start {
            self.restart(end);
        }
        (self.start, self.candidate) = (haystack.start, self.candidate.max(haystack.start));
        let (mut agreed, mut turn) = (0, 0);
        while agreed < self.segments.len() {
            let segment = &mut self.segments[turn];
            let place =
                segment.candidate(haystack, self.candidate + segment.offset) - segment.offset;
            agreed = if place == self.candidate { agreed + 1 } else { 1 };
            self.candidate = place;
            turn = if turn + 1 == self.segments.len() { 0 } else { turn + 1 };
        }
        self.candidate
    }
}

#[derive(Clone)]
struct Segment {
    /// In the delimiter.
    offset: u64,
    is_caseless: bool,
    finder: Finder<'static>,
    /// For each length of prefix, the length of its longest proper suffix that is a prefix too.
    borders: Vec<u32>,
    /// The `matched` bytes before the distance `scanned` are the segment's first.
    scanned: u64,
    matched: usize,
    /// The bytes taken one at a time since `memmem` last ran. They pay for its reading some again.
    steps: usize,
}

impl Segment {
    fn new(needle: Vec<u8>, is_caseless: bool, offset: usize) -> Self {
        let mut borders = vec![0; needle.len() + 1];
        for (index, &byte) in needle.iter().enumerate().skip(1) {
            borders[index + 1] = extend(&needle, &borders, borders[index] as usize, byte) as u32;
        }
        let finder = Finder::new(&needle).into_owned();
        Self {
            offset: offset as u64,
            is_caseless,
            finder,
            borders,
            scanned: 0,
            matched: 0,
            steps: 0,
        }
    }

    /// The first place at or after `from` where the segment matches as far as the haystack goes.
    fn candidate(&mut self, haystack: Haystack<'_>, from: u64) -> u64 {
        let needle = self.finder.needle();
        if from >= self.scanned {
            (self.scanned, self.matched) = (from, 0);
        }
        while self.scanned - (self.matched as u64) < from {
            self.matched = self.borders[self.matched] as usize;
        }
        while self.matched < needle.len() && self.scanned < haystack.end() {
            let fresh = haystack.from(self.scanned);
            if !self.is_caseless && fresh.len() >= 2 * needle.len() && self.steps >= self.matched {
                let start = self.scanned - self.matched as u64;
                (self.scanned, self.matched) = match self.finder.find(haystack.from(start)) {
                    Some(at) => (start + (at + needle.len()) as u64, needle.len()),
                    None => (haystack.end() + 1 - needle.len() as u64, 0),
                };
                self.steps = 0;
                continue;
            }
            let first = if self.is_caseless { needle[0].to_ascii_uppercase() } else { needle[0] };
            let skipped =
                if self.matched > 0 { Some(0) } else { memchr::memchr2(needle[0], first, fresh) };
            let Some(skipped) = skipped else {
                self.scanned = haystack.end();
                break;
            };
            let byte =
                if self.is_caseless { fresh[skipped].to_ascii_lowercase() } else { fresh[skipped] };
            self.matched = extend(needle, &self.borders, self.matched, byte);
            (self.scanned, self.steps) = (self.scanned + skipped as u64 + 1, self.steps + 1);
        }
        self.scanned - self.matched as u64
    }
}

/// How much of `needle` is matched after `byte`, when `matched` bytes were before it.
fn extend(needle: &[u8], borders: &[u32], mut matched: usize, byte: u8) -> usize {
    while matched > 0 && needle[matched] != byte {
        matched = borders[matched] as usize;
    }
    matched + usize::from(needle[matched] == byte)
}
