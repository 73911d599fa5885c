//! The binary, run as a user would.
#![cfg(feature = "cli")]

mod certificate;
mod diff;
mod doc;
mod framing;
mod grammar_tools;
mod parse;
mod rfcs;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// The binary with `arguments`, in a folder of the test's own that holds `files`.
fn command(files: &[(&str, &str)], arguments: &str) -> Command {
    let test = std::thread::current().name().unwrap().replace("::", "-");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli").join(test);
    std::fs::create_dir_all(&folder).unwrap();
    for (name, text) in files {
        std::fs::write(folder.join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_wiregram"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn run(files: &[(&str, &str)], arguments: &str) -> Run {
    let output = command(files, arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}
