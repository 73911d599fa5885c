//! One line on a terminal that tells how far a long run is.

use std::fmt::Arguments;
use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

const ERASE_LINE: &str = "\r\x1B[K";
/// A line that wrapped in a narrow terminal could not be erased.
const WRAP_OFF: &str = "\x1B[?7l";
const WRAP_ON: &str = "\x1B[?7h";

pub struct Progress {
    is_terminal: bool,
    due: Instant,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            is_terminal: stderr().is_terminal(),
            due: Instant::now() + Duration::from_millis(300),
        }
    }

    /// For one of many short steps. A quick run shows none.
    pub fn show(&mut self, step: Arguments<'_>) {
        if Instant::now() >= self.due {
            self.announce(step);
        }
    }

    /// For a step that may be long.
    pub fn announce(&mut self, step: Arguments<'_>) {
        if self.is_terminal {
            let line = format!("{ERASE_LINE}{WRAP_OFF}{step}{WRAP_ON}");
            eprint!("{line}");
        }
        self.due = Instant::now() + Duration::from_millis(100);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.announce(format_args!(""));
    }
}
