//! Runs a grammar on both paths and in several chunkings, which must all agree.

use wiregram::{Error, Frame, Grammar, Language, Limits};

/// The same grammar with and without a cache, capturing every rule.
pub struct Both {
    pub cached: Language,
    pub uncached: Language,
    limits: Limits,
}

pub fn abnf(text: &str) -> Both {
    Both::new(&Grammar::from_abnf(text).unwrap())
}

pub fn parse(
    language: &Language,
    limits: Limits,
    input: &[u8],
    chunk: usize,
) -> Result<Frame, Error> {
    let mut parser = language.parser().with_limits(limits);
    for piece in input.chunks(chunk) {
        parser.feed(piece);
        parser.check_prefix()?;
    }
    parser.into_frame()
}

/// Every frame, and the refusal that ended them.
pub fn frames(
    language: &Language,
    limits: Limits,
    input: &[u8],
    chunk: usize,
) -> (Vec<Frame>, Option<Error>) {
    let (mut parser, mut frames) = (language.parser().with_limits(limits), Vec::new());
    for piece in input.chunks(chunk).map(Some).chain([None]) {
        match piece {
            Some(piece) => parser.feed(piece),
            None => parser.close(),
        }
        loop {
            match parser.next_frame() {
                Ok(Some(frame)) => frames.push(frame),
                Ok(None) => break,
                Err(error) => return (frames, Some(error)),
            }
        }
    }
    (frames, None)
}

impl Both {
    /// The first rule is the start rule.
    pub fn new(grammar: &Grammar) -> Self {
        let start = grammar.rule_names().next().unwrap();
        let builder = Language::builder(grammar).start(start).captures(grammar.rule_names());
        let uncached = builder.clone().cache_bytes(0).build().unwrap();
        Self { cached: builder.build().unwrap(), uncached, limits: Limits::default() }
    }

    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    fn agreed<T: std::fmt::Debug>(&self, run: impl Fn(&Language, usize) -> T) -> T {
        let answer = run(&self.cached, usize::MAX);
        for (language, chunk) in
            [(&self.cached, 1), (&self.uncached, 3), (&self.uncached, usize::MAX)]
        {
            assert_eq!(
                format!("{:?}", run(language, chunk)),
                format!("{answer:?}"),
                "in chunks of {chunk}"
            );
        }
        answer
    }

    pub fn parse(&self, input: impl AsRef<[u8]>) -> Result<Frame, Error> {
        self.agreed(|language, chunk| parse(language, self.limits, input.as_ref(), chunk))
    }

    pub fn tree(&self, input: impl AsRef<[u8]>) -> String {
        format!("{:?}", self.parse(input).unwrap())
    }

    /// The kind and the offset, as in `syntax@3`. A limit goes by its name.
    pub fn refusal(&self, input: impl AsRef<[u8]>) -> String {
        brief(&self.parse(input).unwrap_err())
    }

    /// The text of each frame, and then any refusal.
    pub fn frames(&self, input: impl AsRef<[u8]>) -> Vec<String> {
        let (frames, refusal) =
            self.agreed(|language, chunk| frames(language, self.limits, input.as_ref(), chunk));
        frames
            .iter()
            .map(|frame| frame.root().text().into_owned())
            .chain(refusal.as_ref().map(brief))
            .collect()
    }

    pub fn stayed_cached(&self) -> bool {
        self.cached.stats().uncached_frames == 0
    }
}

pub fn brief(error: &Error) -> String {
    format!(
        "{}@{}",
        error.limit_name().map_or(error.kind().to_string(), str::to_owned),
        error.offset()
    )
}
