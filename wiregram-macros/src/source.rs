//! Reads the files of a grammar.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::rc::Rc;

use syn::{Error, LitStr, Result};
use wiregram_core::Grammar;
use wiregram_core::message::__private::Source;

use crate::attributes::{Origin, Type};

pub struct File {
    pub literal: LitStr,
    /// For messages.
    pub name: String,
    /// `None` for text in place.
    pub path: Option<PathBuf>,
    contents: Vec<u8>,
    hash: u64,
}

pub struct Files {
    pub main: File,
    pub imports: Vec<File>,
    pub overlays: Vec<File>,
    /// The same for all types of one grammar, and never 0.
    pub hash: u64,
    unicode: bool,
}

/// A grammar's hash, and the name that its errors give.
type Key = (u64, String);

thread_local! {
    /// A crate's types mostly share one grammar.
    static LATEST: RefCell<Option<(Key, Rc<Grammar>)>> = const { RefCell::new(None) };
    /// Unoptimised, hashing an RFC takes much longer than comparing it.
    static LONGEST: RefCell<Option<(Vec<u8>, u64)>> = const { RefCell::new(None) };
}

fn hash_of(contents: &[u8]) -> u64 {
    LONGEST.with_borrow_mut(|longest| match longest {
        Some((known, hash)) if known == contents => *hash,
        _ => {
            let mut hasher = DefaultHasher::new();
            contents.hash(&mut hasher);
            if longest.as_ref().is_none_or(|(known, _)| known.len() <= contents.len()) {
                *longest = Some((contents.to_vec(), hasher.finish()));
            }
            hasher.finish()
        }
    })
}

impl File {
    fn read(literal: &LitStr) -> Result<Self> {
        let name = literal.value();
        let path =
            PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(&name);
        let contents = std::fs::read(&path).map_err(|why| {
            Error::new(
                literal.span(),
                format!("cannot read `{name}`, relative to the crate's manifest: {why}"),
            )
        })?;
        Ok(Self {
            literal: literal.clone(),
            name,
            path: Some(path),
            hash: hash_of(&contents),
            contents,
        })
    }

    fn borrowed(&self) -> (&str, &[u8]) {
        (&self.name, &self.contents)
    }
}

impl Files {
    pub fn read(declared: &Type<'_>) -> Result<Self> {
        let main = match &declared.origin {
            Origin::File(path) => File::read(path)?,
            Origin::Text(text) => File {
                literal: text.clone(),
                name: "text".into(),
                path: None,
                contents: text.value().into(),
                hash: hash_of(text.value().as_bytes()),
            },
        };
        let read_all = |paths: &[LitStr]| paths.iter().map(File::read).collect::<Result<Vec<_>>>();
        let (imports, overlays) = (read_all(&declared.imports)?, read_all(&declared.overlays)?);
        let mut hasher = DefaultHasher::new();
        (declared.unicode, imports.len()).hash(&mut hasher);
        [&main]
            .into_iter()
            .chain(&imports)
            .chain(&overlays)
            .for_each(|file| file.hash.hash(&mut hasher));
        Ok(Self {
            main,
            imports,
            overlays,
            hash: hasher.finish().max(1),
            unicode: declared.unicode,
        })
    }

    pub fn grammar(&self) -> Result<Rc<Grammar>> {
        let key = (self.hash, self.main.name.clone());
        if let Some(known) = LATEST
            .with_borrow(|latest| latest.as_ref().filter(|it| it.0 == key).map(|it| it.1.clone()))
        {
            return Ok(known);
        }
        let grammar = Rc::new(self.load()?);
        LATEST.set(Some((key, grammar.clone())));
        Ok(grammar)
    }

    fn load(&self) -> Result<Grammar> {
        let files: Vec<&File> =
            [&self.main].into_iter().chain(&self.imports).chain(&self.overlays).collect();
        let load_first = |count: usize| {
            let others: Vec<_> = files[1..count].iter().map(|file| file.borrowed()).collect();
            let (imports, overlays) = others.split_at(self.imports.len().min(others.len()));
            Source { file: self.main.borrowed(), unicode: self.unicode, imports, overlays }.load()
        };
        load_first(files.len()).map_err(|fault| {
            let faulty =
                (1..files.len()).find(|&count| load_first(count).is_err()).unwrap_or(files.len());
            Error::new(files[faulty - 1].literal.span(), fault)
        })
    }
}
