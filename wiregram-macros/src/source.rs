//! Reads the files of a grammar.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::quote;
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
    /// Those that the search for imports reads, if there is a folder.
    rfcs: Option<Rc<Rfcs>>,
    pub overlays: Vec<File>,
    /// The same for all types of one grammar, and never 0.
    pub hash: u64,
    unicode: bool,
}

struct Rfc {
    number: u32,
    path: PathBuf,
    contents: Vec<u8>,
}

struct Rfcs {
    /// The folder, and the hash of the files that were searched from.
    key: (PathBuf, u64),
    read: Vec<Rfc>,
    hash: u64,
}

/// A grammar's hash, and the name that its errors give.
type Key = (u64, String);

thread_local! {
    /// A crate's types mostly share one grammar.
    static LATEST: RefCell<Option<(Key, Rc<Grammar>)>> = const { RefCell::new(None) };
    static LATEST_RFCS: RefCell<Option<Rc<Rfcs>>> = const { RefCell::new(None) };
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

fn beside_manifest(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(name)
}

impl Rfcs {
    /// An editor keeps the macro loaded while files change.
    fn is_current(&self) -> bool {
        self.read.iter().all(|rfc| std::fs::read(&rfc.path).is_ok_and(|it| it == rfc.contents))
    }

    fn search(mut grammar: Grammar, literal: &LitStr, key: (PathBuf, u64)) -> Result<Self> {
        let cannot_read = |name: &str, why| {
            let message = format!("cannot read `{name}`, relative to the crate's manifest: {why}");
            Error::new(literal.span(), message)
        };
        std::fs::read_dir(&key.0).map_err(|why| cannot_read(&literal.value(), why))?;
        let (mut read, mut hasher, mut failure) = (Vec::new(), DefaultHasher::new(), None);
        let imports = grammar.import_rfcs(|number| {
            let name = format!("rfc{number}.txt");
            let path = key.0.join(&name);
            match std::fs::read(&path) {
                Ok(contents) => {
                    (number, &contents).hash(&mut hasher);
                    read.push(Rfc { number, path, contents: contents.clone() });
                    return Some(contents);
                }
                Err(why) if why.kind() == std::io::ErrorKind::NotFound => {}
                Err(why) => {
                    failure = Some(cannot_read(&format!("{}/{name}", literal.value()), why))
                }
            }
            None
        });
        // A derive cannot raise a warning, but Cargo shows what it prints.
        for import in imports.iter().filter(|import| import.is_guess()) {
            let (rule, rfc, reason) = (import.rule(), import.rfc(), import.reason());
            let rivals = import.rivals().iter().map(|rival| format!("; RFC {rival} differs"));
            let rivals: String = rivals.collect();
            eprintln!("note: `{rule}` is taken from RFC {rfc}, as a guess: {reason}{rivals}");
        }
        failure.map_or(Ok(Self { key, read, hash: hasher.finish() }), Err)
    }
}

impl File {
    fn read(literal: &LitStr) -> Result<Self> {
        let name = literal.value();
        let path = beside_manifest(&name);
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
        let (hash, unicode) = (hasher.finish().max(1), declared.unicode);
        let mut files = Self { main, imports, rfcs: None, overlays, hash, unicode };
        if let Some(folder) = &declared.rfcs {
            let rfcs = files.search(folder)?;
            rfcs.hash.hash(&mut hasher);
            (files.rfcs, files.hash) = (Some(rfcs), hasher.finish().max(1));
        }
        Ok(files)
    }

    fn search(&self, folder: &LitStr) -> Result<Rc<Rfcs>> {
        let key = (beside_manifest(&folder.value()), self.hash);
        let latest = LATEST_RFCS.take().filter(|it| it.key == key && it.is_current());
        let rfcs = match latest {
            Some(rfcs) => rfcs,
            None => Rc::new(Rfcs::search(self.load(&[])?, folder, key)?),
        };
        LATEST_RFCS.set(Some(rfcs.clone()));
        Ok(rfcs)
    }

    /// The field `rfcs` of a [`Source`]. Including the files has the crate rebuilt when they change.
    pub fn included_rfcs(&self) -> TokenStream {
        let Some(rfcs) = &self.rfcs else { return quote!(__None) };
        let included = rfcs.read.iter().map(|Rfc { number, path, .. }| {
            let path = path.to_string_lossy();
            quote!((#number, &::core::include_bytes!(#path)[..]))
        });
        quote!(__Some(&[#(#included),*]))
    }

    pub fn grammar(&self) -> Result<Rc<Grammar>> {
        let key = (self.hash, self.main.name.clone());
        if let Some(known) = LATEST
            .with_borrow(|latest| latest.as_ref().filter(|it| it.0 == key).map(|it| it.1.clone()))
        {
            return Ok(known);
        }
        let grammar = Rc::new(self.load(&self.overlays)?);
        LATEST.set(Some((key, grammar.clone())));
        Ok(grammar)
    }

    fn load(&self, overlays: &[File]) -> Result<Grammar> {
        let rfcs: Option<Vec<_>> = (self.rfcs.as_ref())
            .map(|rfcs| rfcs.read.iter().map(|rfc| (rfc.number, &*rfc.contents)).collect());
        let files: Vec<&File> =
            [&self.main].into_iter().chain(&self.imports).chain(overlays).collect();
        let load_first = |count: usize| {
            let others: Vec<_> = files[1..count].iter().map(|file| file.borrowed()).collect();
            let (imports, overlays) = others.split_at(self.imports.len().min(others.len()));
            let (file, rfcs) = (self.main.borrowed(), rfcs.as_deref());
            Source { file, unicode: self.unicode, imports, rfcs, overlays }.load()
        };
        load_first(files.len()).map_err(|fault| {
            let faulty =
                (1..files.len()).find(|&count| load_first(count).is_err()).unwrap_or(files.len());
            Error::new(files[faulty - 1].literal.span(), fault)
        })
    }
}
