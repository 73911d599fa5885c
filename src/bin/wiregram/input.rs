//! A file or standard input, read as it arrives.

use std::fs::File;
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::{Failure, Output};

const READ_SIZE: usize = 64 << 10;

#[derive(clap::Args)]
pub struct InputOptions {
    /// The input; standard input if absent or `-`
    file: Option<PathBuf>,
    /// Hand over N bytes at a time; the output does not change
    #[arg(long, value_name = "N")]
    chunk: Option<NonZeroUsize>,
}

pub struct Input {
    name: String,
    reader: Box<dyn Read>,
    chunk: usize,
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
}

impl InputOptions {
    pub fn open(&self) -> Result<Input, Failure> {
        let (name, reader): (String, Box<dyn Read>) =
            match self.file.as_ref().filter(|path| path.as_os_str() != "-") {
                Some(path) => {
                    let name = path.display().to_string();
                    let file =
                        File::open(path).map_err(|error| format!("cannot read {name}: {error}"))?;
                    (name, Box::new(file))
                }
                None => ("standard input".to_owned(), Box::new(io::stdin())),
            };
        let chunk = self.chunk.map_or(READ_SIZE, NonZeroUsize::get);
        Ok(Input { name, reader, chunk, buffer: vec![0; READ_SIZE], unread: 0..0 })
    }
}

impl Input {
    /// The next bytes, or `None` at the end. Flushes `output` before it may have to wait.
    pub fn next_chunk(&mut self, output: &mut Output) -> Result<Option<&[u8]>, Failure> {
        while self.unread.is_empty() {
            output.flush()?;
            match self.reader.read(&mut self.buffer) {
                Ok(0) => return Ok(None),
                Ok(len) => self.unread = 0..len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(format!("cannot read {}: {error}", self.name).into()),
            }
        }
        let start = self.unread.start;
        self.unread.start += self.unread.len().min(self.chunk);
        Ok(Some(&self.buffer[start..self.unread.start]))
    }
}

/// All of a file, or of standard input for `-`.
pub fn read_all(path: &Path) -> Result<Vec<u8>, Failure> {
    let Input { name, mut reader, .. } =
        InputOptions { file: Some(path.to_owned()), chunk: None }.open()?;
    let mut contents = Vec::new();
    reader.read_to_end(&mut contents).map_err(|error| format!("cannot read {name}: {error}"))?;
    Ok(contents)
}
