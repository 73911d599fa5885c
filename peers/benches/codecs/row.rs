//! One input, and the decoders that compete on it.

use std::hint::black_box;
use std::rc::Rc;
use std::time::Duration;

use bytes::BytesMut;
use tokio_util::codec::Decoder;

use crate::support::{best_of_turns, timed};

pub struct Side {
    pub name: &'static str,
    /// Decodes all of the input once.
    pub pass: Box<dyn FnMut() -> Duration>,
}

pub struct Row {
    pub name: String,
    pub input: Rc<[u8]>,
    /// Ours comes first.
    pub sides: Vec<Side>,
    /// `None` if all of the input is in the buffer before the clock starts.
    read_size: Option<usize>,
    pub messages: usize,
    target: Option<f64>,
    /// By side, in nanoseconds.
    best: Vec<f64>,
}

impl Row {
    pub fn new(name: impl Into<String>, input: Vec<u8>) -> Self {
        Self {
            name: name.into(),
            input: input.into(),
            sides: Vec::new(),
            read_size: None,
            messages: 0,
            target: None,
            best: Vec::new(),
        }
    }

    pub fn bytes_a_read(self, size: usize) -> Self {
        Self { read_size: Some(size), ..self }
    }

    /// The most that our time may be, over that of the fastest peer.
    pub fn target(self, ratio: f64) -> Self {
        Self { target: Some(ratio), ..self }
    }

    /// Adds a decoder of ours, and what is done with each of its items.
    pub fn ours<D: Decoder<Error = wiregram::Error> + 'static>(
        self,
        new: impl Fn() -> D + 'static,
        consume: impl Fn(D::Item) + Copy + 'static,
    ) -> Self {
        self.side("wiregram", move || {
            let mut decoder = new();
            move |buffer: &mut BytesMut| decoder.decode(buffer).unwrap().map(consume)
        })
    }

    /// Adds a function that takes one message off a buffer, if a whole one is there.
    pub fn peer<T>(
        self,
        name: &'static str,
        take: impl Fn(&mut BytesMut) -> Option<T> + Copy + 'static,
    ) -> Self {
        self.side(name, move || take)
    }

    /// The same, for a function that keeps a state. `new` makes one for each pass.
    pub fn side<T, F: FnMut(&mut BytesMut) -> Option<T>>(
        mut self,
        name: &'static str,
        new: impl Fn() -> F + 'static,
    ) -> Self {
        let (input, read_size) = (self.input.clone(), self.read_size);
        let run = move || {
            let (mut take, mut buffer, mut messages) =
                (new(), BytesMut::with_capacity(input.len()), 0);
            let mut drain = |buffer: &mut BytesMut| {
                while let Some(message) = take(buffer) {
                    black_box(&message);
                    messages += 1;
                }
            };
            let time = match read_size {
                None => {
                    buffer.extend_from_slice(&input);
                    timed(|| drain(&mut buffer))
                }
                Some(size) => timed(|| {
                    for read in input.chunks(size) {
                        buffer.extend_from_slice(read);
                        drain(&mut buffer);
                    }
                }),
            };
            assert!(buffer.is_empty(), "{name} left input behind");
            (time, messages)
        };
        let messages = run().1;
        assert!(
            self.sides.is_empty() || messages == self.messages,
            "{name} disagrees on {}",
            self.name
        );
        self.messages = messages;
        self.sides.push(Side { name, pass: Box::new(move || run().0) });
        self
    }

    /// Adds a function that appends one of `messages` to a buffer. Together they must give the input.
    pub fn writer<T: 'static>(
        mut self,
        name: &'static str,
        messages: Rc<[T]>,
        put: impl Fn(&T, &mut BytesMut) + 'static,
    ) -> Self {
        let (input, mut buffer) = (self.input.clone(), BytesMut::new());
        self.messages = messages.len();
        let pass = move || {
            buffer.clear();
            let time =
                timed(|| messages.iter().for_each(|message| put(black_box(message), &mut buffer)));
            assert!(buffer == *input, "{name} writes something else");
            time
        };
        self.sides.push(Side { name, pass: Box::new(pass) });
        self
    }

    /// Has the sides take turns for a while. Each keeps its best pass.
    pub fn measure(&mut self, time: Duration) {
        let mut passes: Vec<_> = self.sides.iter_mut().map(|side| &mut *side.pass as _).collect();
        let times = best_of_turns(time, &mut passes);
        self.best.resize(times.len(), f64::INFINITY);
        self.best.iter_mut().zip(times).for_each(|(best, time)| *best = best.min(time));
    }

    pub fn print(&self) {
        let times = &self.best;
        let fastest =
            (1..times.len()).min_by(|&one, &other| times[one].total_cmp(&times[other])).unwrap();
        let (ours, theirs) =
            (times[0] / self.messages as f64, times[fastest] / self.messages as f64);
        let target = self.target.map(|ratio| ratio.to_string()).unwrap_or_default();
        let (name, peer) = (&self.name, self.sides[fastest].name);
        println!("| {name} | {peer} | {ours:.0} | {theirs:.0} | {:.2} | {target} |", ours / theirs);
    }
}
