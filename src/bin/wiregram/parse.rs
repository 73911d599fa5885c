//! `wiregram parse`

use std::io;

use serde_json::json;
use wiregram::{Error, Event, Frame, Grammar, Language, Limits, ParseCount, Parser};

use crate::input::{Input, InputOptions};
use crate::load::{GivenOptions, GrammarOptions, StartOptions};
use crate::{Failure, Output, tree, warnings};

/// More than a connection gets: there is one input, and its tree holds every rule.
const DEFAULT_MEMORY: usize = 1 << 30;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    grammar: GrammarOptions,
    #[command(flatten)]
    start: StartOptions,
    #[command(flatten)]
    given: GivenOptions,
    #[command(flatten)]
    input: InputOptions,
    /// The input is a stream of RULEs: one tree a frame
    #[arg(long, conflicts_with = "lines")]
    frames: bool,
    /// Each line, without its LF or CRLF, is one try
    #[arg(long)]
    lines: bool,
    /// Print the number of parses in place of the tree
    #[arg(long)]
    count: bool,
    /// Print no trees
    #[arg(long)]
    quiet: bool,
    /// Print indented trees for people, in place of JSON
    #[arg(long)]
    pretty: bool,
    /// Put only these rules in the tree [default: all but the implicit core rules]
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    capture: Vec<String>,
    /// Drop the bytes of these rules as they arrive, so that they can be of any length
    #[arg(long, value_name = "RULES", value_delimiter = ',', conflicts_with = "count")]
    stream: Vec<String>,
    /// Go on after a refused frame, from the end of the shortest match of this rule
    #[arg(long, value_name = "RULE", requires = "frames")]
    recover: Option<String>,
    /// Derive afresh at every byte; the output does not change
    #[arg(long)]
    no_cache: bool,
    /// End with a line of figures
    #[arg(long)]
    stats: bool,
    /// The bytes in one frame, or `none`
    #[arg(long, value_name = "N", value_parser = limit)]
    max_frame: Option<u64>,
    /// How deep rules may nest, or `none`
    #[arg(long, value_name = "N", value_parser = limit)]
    max_depth: Option<u64>,
    /// The base budget of steps, or `none`, which also lifts the memory limit
    #[arg(long, value_name = "N", value_parser = limit)]
    max_work: Option<u64>,
    /// The bytes of memory for one frame's tree and derivative, or `none` [default: 1 GiB]
    #[arg(long, value_name = "N", value_parser = limit)]
    max_memory: Option<u64>,
}

fn limit(text: &str) -> Result<u64, &'static str> {
    if text == "none" {
        Ok(u64::MAX)
    } else {
        text.parse().map_err(|_| "expected a number or `none`")
    }
}

impl Options {
    fn limits(&self) -> Limits {
        let size = |limit: u64| usize::try_from(limit).unwrap_or(usize::MAX);
        let max_memory = self.max_memory.or(self.max_work.filter(|&work| work == u64::MAX));
        let mut limits = Limits::default().max_memory(DEFAULT_MEMORY);
        limits = self.max_frame.map_or(limits, |bytes| limits.max_frame(size(bytes)));
        limits = self.max_depth.map_or(limits, |levels| limits.max_depth(size(levels)));
        limits = self.max_work.map_or(limits, |steps| limits.max_work(steps));
        max_memory.map_or(limits, |bytes| limits.max_memory(size(bytes)))
    }

    fn language(&self, grammar: &Grammar) -> Result<Language, Failure> {
        let mut builder = self
            .given
            .builder(grammar, &self.start.rule)
            .stream(self.stream.iter().map(String::as_str));
        if let Some(rule) = &self.recover {
            builder = builder.recover(rule);
        }
        if !self.frames {
            builder = builder.whole_input();
        }
        if !self.capture.is_empty() {
            builder = builder.captures(self.capture.iter().map(String::as_str));
        } else if !self.count && !self.quiet {
            builder = builder.captures(grammar.rule_names());
        }
        if self.no_cache || self.count {
            builder = builder.cache_bytes(0);
        }
        let language = builder.build()?;
        if !self.capture.is_empty() {
            language.warnings().iter().for_each(warnings::show);
        }
        Ok(language)
    }
}

pub fn run(options: &Options, output: &mut Output) -> Result<(), Failure> {
    let grammar = options.grammar.load()?;
    let language = options
        .language(&grammar)
        .inspect_err(|_| warnings::show_reached(&grammar, &[&options.start.rule]))?;
    let blank = options.given.parser(&language).with_limits(options.limits());
    let input = &mut options.input.open()?;
    let mut session = Session { options, grammar: &grammar, output, blank, read: 0 };
    match options {
        Options { frames: true, .. } => session.frames(input)?,
        Options { lines: true, .. } => session.lines(input)?,
        _ => session.whole(input)?,
    }
    let bytes = session.read;
    if !output.has_refused() {
        warnings::show_first(&grammar, &options.start.rule);
    }
    if options.stats {
        let stats = language.stats();
        output.line(&json!({ "stats": {
            "bytes": bytes,
            "peak_state_nodes": stats.peak_state_nodes,
            "states": stats.states,
            "cache_bytes": stats.cache_bytes,
            "uncached_frames": stats.uncached_frames,
        }}))?;
    }
    Ok(())
}

struct Session<'a> {
    options: &'a Options,
    grammar: &'a Grammar,
    output: &'a mut Output,
    blank: Parser,
    read: u64,
}

/// One piece of the input that is to match as a whole.
struct Try {
    parser: Parser,
    offset: u64,
    streams: bool,
    fed: u64,
    refusal: Option<Error>,
}

impl Try {
    fn new(session: &Session<'_>, offset: u64) -> Self {
        let streams = !session.options.stream.is_empty();
        Self { parser: session.blank.clone(), offset, streams, fed: 0, refusal: None }
    }

    fn feed(&mut self, bytes: &[u8]) {
        if self.refusal.is_none() {
            self.parser.feed(bytes);
            self.fed += bytes.len() as u64;
            self.refusal = if self.streams {
                self.drop_pieces().err()
            } else {
                self.parser.check_prefix().err()
            };
        }
    }

    fn drop_pieces(&mut self) -> Result<Option<Frame>, Error> {
        while let Some(event) = self.parser.next_event()? {
            if let Event::Frame(frame) = event {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }

    fn into_frame(mut self) -> Result<Frame, Error> {
        if !self.streams {
            return self.parser.into_frame();
        }
        self.parser.close();
        Ok(self.drop_pieces()?.expect("a whole input matches or is refused"))
    }

    fn report(self, session: &mut Session<'_>) -> io::Result<()> {
        let (options, output) = (session.options, &mut *session.output);
        const KEPT: usize = 200;
        let seen = self.parser.buffered();
        let (base, gone) = (self.offset, self.fed - seen.len() as u64);
        let near = self
            .refusal
            .as_ref()
            .map_or(seen.len(), |refusal| refusal.offset().saturating_sub(gone) as usize);
        let from = near.saturating_sub(KEPT).min(seen.len());
        let seen = seen[from..seen.len().min(near + KEPT)].to_vec();
        let printed = if options.count {
            self.parser.into_forest().map(|forest| print_count(&forest.count(), output))
        } else {
            self.into_frame().map(|frame| print_tree(&frame, base, options, output))
        };
        printed.unwrap_or_else(|error| {
            let offset = base + error.offset();
            session.refusal(&error.with_offset(offset), &seen, base + gone + from as u64)
        })
    }
}

fn print_count(count: &ParseCount, output: &mut Output) -> io::Result<()> {
    output.line(&json!({ "parses": count.to_string() }))
}

fn print_tree(
    frame: &Frame,
    offset: u64,
    options: &Options,
    output: &mut Output,
) -> io::Result<()> {
    match options {
        Options { quiet: true, .. } => Ok(()),
        Options { pretty: true, .. } => tree::write_indented(&mut output.writer, frame, offset),
        _ => tree::write_json(&mut output.writer, frame, offset),
    }
}

impl Session<'_> {
    /// The first one comes after the warnings that may be its cause.
    fn refusal(&mut self, error: &Error, seen: &[u8], offset: u64) -> io::Result<()> {
        if !self.output.has_refused() {
            let rules = Vec::from_iter(error.rule().into_iter().chain([&*self.options.start.rule]));
            warnings::show_reached(self.grammar, &rules);
            warnings::show_doubtful_sizes(self.grammar, &self.options.start.rule);
        }
        self.output.refusal_in(error, seen, offset)
    }

    fn whole(&mut self, input: &mut Input) -> Result<(), Failure> {
        let mut attempt = Try::new(self, 0);
        while attempt.refusal.is_none()
            && let Some(chunk) = input.next_chunk(self.output)?
        {
            self.read += chunk.len() as u64;
            attempt.feed(chunk);
        }
        self.read = attempt.refusal.as_ref().map_or(self.read, Error::offset);
        Ok(attempt.report(self)?)
    }

    fn lines(&mut self, input: &mut Input) -> Result<(), Failure> {
        let mut attempt = Try::new(self, 0);
        // A CR waits for the next byte, which says whether it ends the line.
        let mut held: &[u8] = b"";
        while let Some(chunk) = input.next_chunk(self.output)? {
            for piece in chunk.split_inclusive(|&byte| byte == b'\n') {
                self.read += piece.len() as u64;
                let text = piece.strip_suffix(b"\n").unwrap_or(piece);
                if !text.is_empty() {
                    attempt.feed(held);
                    held = if text.ends_with(b"\r") { b"\r" } else { b"" };
                    attempt.feed(&text[..text.len() - held.len()]);
                }
                if piece.ends_with(b"\n") {
                    held = b"";
                    std::mem::replace(&mut attempt, Try::new(self, self.read)).report(self)?;
                }
            }
        }
        if attempt.offset < self.read {
            attempt.feed(held);
            attempt.report(self)?;
        }
        Ok(())
    }

    fn frames(&mut self, input: &mut Input) -> Result<(), Failure> {
        let (mut parser, mut is_open) = (self.blank.clone(), true);
        loop {
            match parser.next_event() {
                Ok(Some(Event::Frame(frame))) if self.options.count => {
                    let mut attempt = Try::new(self, frame.offset());
                    attempt.feed(frame.bytes());
                    attempt.report(self)?;
                }
                Ok(Some(Event::Frame(frame))) => print_tree(&frame, 0, self.options, self.output)?,
                Ok(Some(Event::Refusal(error))) => self.refusal(
                    &error,
                    parser.buffered(),
                    self.read - parser.buffered().len() as u64,
                )?,
                Ok(Some(_)) => {}
                Ok(None) if !is_open => return Ok(()),
                Ok(None) => match input.next_chunk(self.output)? {
                    Some(chunk) => {
                        self.read += chunk.len() as u64;
                        parser.feed(chunk);
                    }
                    None => {
                        is_open = false;
                        parser.close();
                    }
                },
                Err(error) => {
                    let seen = parser.buffered();
                    self.refusal(&error, seen, self.read - seen.len() as u64)?;
                    self.read = error.offset();
                    return Ok(());
                }
            }
        }
    }
}
