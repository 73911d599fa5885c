//! A frame whose streamed rules are given away as they arrive.

use std::collections::VecDeque;

use bytes::{Bytes, BytesMut};

use super::{Event, Frame, Match, Scanner};
use crate::compile::{Mark, balance};

/// Offsets are positions: they do not count the bytes that have been taken out.
#[derive(Clone, Debug, Default)]
pub(super) struct Streamed {
    /// A copy of the frame up to the streamed match under way. It still holds the last bytes of
    /// earlier matches, where they were agreed on only once those were over.
    kept: Vec<u8>,
    /// For each streamed match, the bytes that were taken out at its start.
    cuts: Vec<u64>,
    /// The starts and ends of streamed matches that have been reported, and where the last one lies.
    boundaries: usize,
    last_boundary: usize,
    /// A certain mark that follows a boundary, and how many boundaries come before it.
    settled: (usize, usize),
    taken_out: u64,
}

impl Streamed {
    pub(super) fn kept(&self) -> &[u8] {
        &self.kept
    }

    /// All before the position `end` is agreed on, and the last of it is streamed.
    pub(super) fn give_piece(
        &mut self,
        scanner: &mut Scanner,
        buffer: &mut BytesMut,
        end: usize,
        events: &mut VecDeque<Event>,
    ) {
        let mut bytes = buffer.split_to(end - self.kept.len()).freeze();
        let (first, passed) = self.settled;
        let ways = scanner.take_ways(first);
        if !ways.is_empty() {
            // Off the cached path no mark is certain, so each way begins with the frame.
            self.report(scanner, scanner.offset(), &ways, self.boundaries - passed, &bytes, events);
            let is_boundary =
                |mark: &Mark| scanner.language().0.program.vocabulary.is_streamed(mark.capture());
            let mut certain = scanner
                .marks()
                .iter()
                .enumerate()
                .skip(first)
                .filter(|(_, mark)| is_boundary(mark));
            self.settled = certain
                .by_ref()
                .fold(self.settled, |(_, passed), (index, _)| (index + 1, passed + 1));
        }
        self.kept.extend_from_slice(&bytes.split_to(self.last_boundary - self.kept.len()));
        *self.cuts.last_mut().expect("a streamed match is under way") += bytes.len() as u64;
        self.taken_out += bytes.len() as u64;
        events.push_back(Event::Piece(bytes));
        scanner.cut(self.last_boundary);
    }

    pub(super) fn finish(
        mut self,
        scanner: &Scanner,
        buffer: &mut BytesMut,
        matched: Match,
        events: &mut VecDeque<Event>,
    ) {
        let bytes = buffer.split_to(matched.len() - self.kept.len()).freeze();
        self.report(scanner, matched.offset(), &[matched.marks()], self.boundaries, &bytes, events);
        if self.boundaries == 0 {
            return events.push_back(Event::Frame(scanner.frame(matched, bytes)));
        }
        self.kept.extend_from_slice(&bytes);
        let vocabulary = &scanner.language().0.program.vocabulary;
        let (mut left, mut marks, mut distances) = (Vec::new(), Vec::new(), Vec::new());
        let (mut cuts, mut copied, mut taken_out) = (self.cuts.iter(), 0, 0);
        for &mark in matched.marks() {
            if vocabulary.is_streamed(mark.capture()) && !mark.is_start() {
                taken_out += cuts.next().copied().unwrap_or(0);
            } else {
                left.extend_from_slice(&self.kept[copied..mark.offset()]);
            }
            copied = mark.offset();
            marks.push(mark.at(left.len()));
            distances.push(copied as u64 + taken_out);
        }
        left.extend_from_slice(&self.kept[copied..]);
        let frame = scanner.tree(left.into(), matched.offset(), &marks);
        events.push_back(Event::Frame(
            frame.with_distances(&distances, self.kept.len() as u64 + taken_out),
        ));
    }

    /// Gives the heads, and the ends of streamed matches, that lie in `bytes`. The `ways` agree on their
    /// boundaries, of which the first `known` have been reported.
    fn report(
        &mut self,
        scanner: &Scanner,
        offset: u64,
        ways: &[impl AsRef<[Mark]>],
        known: usize,
        bytes: &Bytes,
        events: &mut VecDeque<Event>,
    ) {
        let is_boundary =
            |mark: &Mark| scanner.language().0.program.vocabulary.is_streamed(mark.capture());
        let mut ways: Vec<_> =
            ways.iter().map(|way| way.as_ref().split_inclusive(is_boundary).skip(known)).collect();
        while let Some((&boundary, mut agreed)) =
            ways[0].next().and_then(<[Mark]>::split_last).filter(|it| is_boundary(it.0))
        {
            for other in ways[1..].iter_mut().filter_map(Iterator::next) {
                agreed = &agreed
                    [..agreed.iter().zip(other).take_while(|(one, other)| one == other).count()];
            }
            let (start, end) = (self.last_boundary, boundary.offset());
            let between = bytes.slice(start - self.kept.len()..end - self.kept.len());
            if boundary.is_start() {
                let marks: Vec<Mark> = agreed
                    .iter()
                    .chain([&boundary])
                    .map(|mark| mark.at(mark.offset() - start))
                    .collect();
                let head: Frame =
                    scanner.tree(between, offset + self.taken_out + start as u64, &balance(&marks));
                events.push_back(Event::Head(head));
                self.cuts.push(0);
            } else if !between.is_empty() {
                events.push_back(Event::Piece(between));
            }
            (self.boundaries, self.last_boundary) = (self.boundaries + 1, end);
        }
    }
}
