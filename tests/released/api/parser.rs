//! Languages, parsers and frames, at the root of the crate.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::ops::Range;

use bytes::Bytes;
use wiregram::imap::Refusal;
use wiregram::{
    ByteSet, Error, ErrorKind, Expected, Exploration, Forest, Frame, FrameCodec, Grammar,
    GrammarError, Language, LanguageBuilder, Limits, Mark, Match, Node, ParseCount, Parser,
    Profile, Scan, Scanner, Stats,
};

use super::Auto;

functions! {
    Error::new(kind: ErrorKind, offset: u64, message: impl Into<Cow<'static, str>>) -> Error;
    Error::limit(name: &'static str, offset: u64, message: impl Into<Cow<'static, str>>) -> Error;
    Error::with_offset(this: Error, offset: u64) -> Error;
    Error::with_rule(this: Error, rule: &str) -> Error;
    Error::with_status(this: Error, status: u16) -> Error;
    Error::kind(this: &Error) -> ErrorKind;
    Error::offset(this: &Error) -> u64;
    Error::found(this: &Error) -> Option<u8>;
    Error::expected(this: &Error) -> Option<ByteSet>;
    Error::rule(this: &Error) -> Option<&str>;
    Error::limit_name(this: &Error) -> Option<&'static str>;
    Error::status(this: &Error) -> Option<u16>;
    Error::io(this: &Error) -> Option<&io::Error>;
    Error::message(this: &Error) -> String;
    Expected::bytes(this: &Expected) -> ByteSet;
    Expected::can_end(this: &Expected) -> bool;
    Expected::rule(this: &Expected) -> &str;
    Exploration::is_closed(this: &Exploration) -> bool;
    Exploration::obstacle(this: &Exploration) -> Option<&str>;
    Exploration::states(this: &Exploration) -> usize;
    Exploration::cache_bytes(this: &Exploration) -> usize;
    Exploration::to_dot(this: &Exploration) -> String;
    Forest::count(this: &Forest) -> ParseCount;
    Forest::preferred(this: &Forest) -> &Frame;
    Forest::trees(this: &Forest) -> impl Iterator<Item = Frame> + Send + Sync;
    Frame::bytes(this: &Frame) -> &Bytes;
    Frame::offset(this: &Frame) -> u64;
    Frame::root(this: &Frame) -> Node<'_>;
    Frame::get['s](this: &'s Frame, rule: &str) -> Option<&'s [u8]>;
    Frame::find['s](this: &'s Frame, rule: &str) -> Option<Node<'s>>;
    Frame::find_all['f](this: &'f Frame, rule: &str)
        -> impl Iterator<Item = Node<'f>> + Send + Sync;
    Frame::reduce['f, T, E](this: &'f Frame, reduction: impl FnMut(Node<'f>, Vec<T>) -> Result<T, E>)
        -> Result<T, E>;
    Language::codec(this: &Language) -> FrameCodec;
    Language::parser(this: &Language) -> Parser;
    Language::parse(this: &Language, input: impl AsRef<[u8]>) -> Result<Frame, Error>;
    Language::forest(this: &Language, input: impl AsRef<[u8]>) -> Result<Forest, Error>;
    Language::builder(grammar: &Grammar) -> LanguageBuilder<'_>;
    Language::explore(this: &Language) -> Exploration;
    Language::stats(this: &Language) -> Stats;
    Language::scan_exact(this: &Language, start: usize, input: &[u8]) -> Result<Match, Error>;
    Language::scanner(this: &Language) -> Scanner;
    LanguageBuilder::start['g](this: LanguageBuilder<'g>, rule: &str) -> LanguageBuilder<'g>;
    LanguageBuilder::captures['g, 'a](this: LanguageBuilder<'g>, rules: impl IntoIterator<Item = &'a str>)
        -> LanguageBuilder<'g>;
    LanguageBuilder::cache_bytes(this: LanguageBuilder<'_>, bytes: usize) -> LanguageBuilder<'_>;
    LanguageBuilder::build(this: LanguageBuilder<'_>) -> Result<Language, GrammarError>;
    Limits::none() -> Limits;
    Limits::max_frame(this: Limits, bytes: usize) -> Limits;
    Limits::max_depth(this: Limits, levels: usize) -> Limits;
    Limits::max_work(this: Limits, steps: u64) -> Limits;
    Limits::work_per_byte(this: Limits, steps: u64) -> Limits;
    Limits::max_memory(this: Limits, bytes: usize) -> Limits;
    Mark::offset(this: Mark) -> usize;
    Mark::capture(this: Mark) -> usize;
    Mark::is_start(this: Mark) -> bool;
    Match::len(this: &Match) -> usize;
    Match::offset(this: &Match) -> u64;
    Match::marks(this: &Match) -> &[Mark];
    Node::rule['f](this: Node<'f>) -> &'f str;
    Node::span['f](this: Node<'f>) -> Range<usize>;
    Node::bytes['f](this: Node<'f>) -> &'f [u8];
    Node::text['f](this: Node<'f>) -> Cow<'f, str>;
    Node::children['f](this: Node<'f>) -> impl Iterator<Item = Node<'f>> + Send + Sync;
    Node::walk['f](this: Node<'f>) -> impl Iterator<Item = (usize, Node<'f>)> + Send + Sync;
    Node::get['f](this: Node<'f>, rule: &str) -> Option<&'f [u8]>;
    Node::find['f](this: Node<'f>, rule: &str) -> Option<Node<'f>>;
    Node::find_all['f](this: Node<'f>, rule: &str) -> impl Iterator<Item = Node<'f>> + Send + Sync;
    ParseCount::is_infinite(this: &ParseCount) -> bool;
    ParseCount::to_u64(this: &ParseCount) -> Option<u64>;
    Parser::with_limits(this: Parser, limits: Limits) -> Parser;
    Parser::feed(this: &mut Parser, bytes: &[u8]);
    Parser::close(this: &mut Parser);
    Parser::next_frame(this: &mut Parser) -> Result<Option<Frame>, Error>;
    Parser::buffered(this: &Parser) -> &[u8];
    Parser::set_language(this: &mut Parser, language: &Language);
    Parser::set_start(this: &mut Parser, start: usize);
    Parser::check_prefix(this: &mut Parser) -> Result<(), Error>;
    Parser::expected(this: &mut Parser) -> Result<Expected, Error>;
    Parser::remaining(this: &mut Parser) -> Result<Grammar, Error>;
    Parser::into_frame(this: Parser) -> Result<Frame, Error>;
    Parser::into_forest(this: Parser) -> Result<Forest, Error>;
    Scanner::scan(this: &mut Scanner, buffered: &[u8]) -> Result<Scan, Error>;
    Scanner::scan_last(this: &mut Scanner, buffered: &[u8]) -> Result<Scan, Error>;
    Scanner::frame(this: &Scanner, matched: Match, bytes: Bytes) -> Frame;
    Scanner::marks(this: &Scanner) -> &[Mark];
    Scanner::offset(this: &Scanner) -> u64;
    Scanner::restart(this: &mut Scanner, skipped: u64);
    Scanner::language(this: &Scanner) -> &Language;
    Scanner::set_language(this: &mut Scanner, language: &Language);
    Scanner::set_start(this: &mut Scanner, start: usize);
    Scanner::set_limits(this: &mut Scanner, limits: Limits);
    Scanner::pause_at_counts(this: &mut Scanner, pause: bool);
    Scanner::detach_counted(this: &mut Scanner);
}

structs! {
    Stats { states: usize, cache_bytes: usize, peak_state_nodes: usize, uncached_frames: u64, .. }
}

open_enums! {
    ErrorKind {
        Syntax, Invalid, Limit, Truncated, Io
    }
    Profile {
        Strict, Lenient
    }
    Scan {
        Incomplete,
        Complete(Match),
        Counted { at: usize, length: u64, .. }
    }
}

traits! {
    Error => [Send + Sync + Unpin + From<Refusal> + Clone + Display + Debug + std::error::Error +
        From<io::Error>];
    io::Error => [From<Error>];
    ErrorKind => [Clone + Copy + Debug + PartialEq + Eq + Hash + Display + Auto];
    Expected => [Clone + Debug + PartialEq + Eq + Auto];
    Exploration => [Clone + Debug + Auto];
    Forest => [Clone + Debug + Auto];
    Frame => [Clone + PartialEq + Eq + Debug + Auto];
    Language => [Send + Sync + Unpin + Clone + Debug];
    LanguageBuilder<'g> where ['g] => [Send + Sync + Unpin + Clone + Debug];
    Limits => [Clone + Copy + Debug + PartialEq + Eq + Default + Auto];
    Mark => [Clone + Copy + PartialEq + Eq + Debug + Auto];
    Match => [Send + Sync + Unpin + Debug];
    Node<'f> where ['f] => [Clone + Copy + Auto];
    Node<'a> where ['a] => [Debug];
    ParseCount => [Clone + Debug + PartialEq + Eq + Hash + Display + Auto];
    Parser => [Send + Sync + Unpin + Clone + Debug];
    Profile => [Clone + Copy + Debug + PartialEq + Eq + Hash + Auto];
    Scan => [Send + Sync + Unpin + Debug];
    Scanner => [Send + Sync + Unpin + Clone + Debug];
    Stats => [Clone + Copy + Debug + PartialEq + Eq + Auto];
}
