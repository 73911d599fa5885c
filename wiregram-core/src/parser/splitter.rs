//! Takes frames, streamed pieces and refused bytes off a buffer.

use std::collections::VecDeque;

use bytes::{Bytes, BytesMut};

use super::attempt::Mode;
use super::recovery::Recovery;
use super::scanner::Step;
use super::streamed::Streamed;
use super::{Error, Event, Language, Match, Scan, Scanner};

#[derive(Clone, Debug)]
pub(crate) struct Splitter {
    pub(crate) scanner: Scanner,
    /// Made by the first streamed rule or refusal.
    extras: Option<Box<Extras>>,
}

#[derive(Clone, Debug, Default)]
struct Extras {
    ready: VecDeque<Event>,
    /// The frame that bytes have been taken out of.
    streamed: Option<Streamed>,
    /// What has to wait for the end of that frame, which cannot be read again.
    changes: Vec<Change>,
    recovery: Recovery,
    /// Whether the one match of a whole input has come.
    is_over: bool,
    /// An error that no recovery gets past.
    failure: Option<Error>,
}

/// Something that makes a scanner read its frame again.
#[derive(Clone, Debug)]
pub(crate) enum Change {
    Language(Language),
    Start(usize),
    Given(String, Bytes),
}

pub(crate) enum Part {
    /// A frame with nothing streamed. It is still in the buffer, for the caller to take.
    Plain(Match),
    Event(Event),
}

impl Splitter {
    pub(crate) fn new(scanner: Scanner) -> Self {
        Self { scanner, extras: None }
    }

    pub(crate) fn change(&mut self, change: Change) {
        match (self.extras.as_mut().filter(|extras| extras.streamed.is_some()), change) {
            (Some(extras), change) => extras.changes.push(change),
            (None, Change::Language(language)) => self.scanner.set_language(&language),
            (None, Change::Start(start)) => self.scanner.set_start(start),
            (None, Change::Given(rule, value)) => self.scanner.set_given(&rule, value),
        }
    }

    /// Whether no frame is under way, apart from any bytes in the buffer.
    pub(crate) fn is_idle(&self) -> bool {
        self.extras.as_ref().is_none_or(|it| {
            it.ready.is_empty() && it.streamed.is_none() && !it.recovery.is_dropping()
        })
    }

    /// Whether a frame has given a head, and has not ended.
    #[cfg(feature = "tokio")]
    pub(crate) fn is_streaming(&self) -> bool {
        self.extras.as_ref().is_some_and(|it| it.streamed.is_some() || !it.ready.is_empty())
    }

    /// Ends the stream with an error found outside the grammar.
    #[cfg(feature = "tokio")]
    #[cold]
    pub(crate) fn fail(&mut self, error: Error) -> Error {
        self.extras = Some(Box::new(Extras { failure: Some(error.clone()), ..Extras::default() }));
        self.scanner.fail(error.clone());
        error
    }

    pub(crate) fn next_event(
        &mut self,
        buffer: &mut BytesMut,
        is_last: bool,
    ) -> Result<Option<Event>, Error> {
        Ok(self.next(buffer, is_last)?.map(|part| match part {
            Part::Plain(matched) => {
                let bytes = buffer.split_to(matched.len()).freeze();
                Event::Frame(self.scanner.frame(matched, bytes))
            }
            Part::Event(event) => event,
        }))
    }

    #[inline(always)]
    pub(crate) fn next(
        &mut self,
        buffer: &mut BytesMut,
        is_last: bool,
    ) -> Result<Option<Part>, Error> {
        if is_last || !self.scanner.language().0.is_plain || !self.is_idle() {
            return self.next_with_extras(buffer, is_last);
        }
        match self.scanner.scan(buffer) {
            Ok(Scan::Complete(matched)) => Ok(Some(Part::Plain(matched))),
            Ok(_) => Ok(None),
            Err(error) => self.refuse(error, buffer),
        }
    }

    #[inline(never)]
    fn next_with_extras(
        &mut self,
        buffer: &mut BytesMut,
        is_last: bool,
    ) -> Result<Option<Part>, Error> {
        loop {
            let extras = self.extras.get_or_insert_default();
            if let Some(failure) = &extras.failure {
                return Err(failure.clone());
            }
            if let Some(event) = extras.ready.pop_front() {
                return Ok(Some(Part::Event(event)));
            }
            if extras.is_over || !extras.recovery.drop_rest(&mut self.scanner, buffer, is_last)? {
                return Ok(None);
            }
            let is_whole = self.scanner.language().0.is_whole_input;
            let kept = extras.streamed.as_ref().map_or(&[][..], Streamed::kept);
            match self.scanner.stream(kept, buffer, Mode::of(!is_whole, is_last)) {
                Ok(Step::Incomplete) => return Ok(None),
                Ok(Step::Piece { end }) => {
                    let streamed = extras.streamed.get_or_insert_default();
                    streamed.give_piece(&mut self.scanner, buffer, end, &mut extras.ready);
                }
                Ok(Step::Complete(matched)) => {
                    extras.is_over = is_whole;
                    let streamed = extras.streamed.take().unwrap_or_default();
                    streamed.finish(&self.scanner, buffer, matched, &mut extras.ready);
                    self.apply_changes();
                }
                Err(error) => return self.refuse(error, buffer),
            }
        }
    }

    fn apply_changes(&mut self) {
        let changes = self.extras.as_mut().map(|extras| std::mem::take(&mut extras.changes));
        changes.into_iter().flatten().for_each(|change| self.change(change));
    }

    #[cold]
    fn refuse(&mut self, error: Error, buffer: &mut BytesMut) -> Result<Option<Part>, Error> {
        let extras = self.extras.get_or_insert_default();
        let kept = extras.streamed.as_ref().map_or(&[][..], Streamed::kept);
        if extras.failure.is_some()
            || !extras.recovery.begin(&mut self.scanner, &error, kept, buffer)
        {
            return Err(error);
        }
        extras.streamed = None;
        self.apply_changes();
        Ok(Some(Part::Event(Event::Refusal(error))))
    }
}
