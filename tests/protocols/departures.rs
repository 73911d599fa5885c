//! Each rule that shares its name with one in its RFC, compared with that. `departures/` pins which are
//! equal, and a shortest input that tells the others apart, or "?" where the search finds none in time.
//!
//! The RFCs are not in the repository. They are read from `../shared/rfc`, or `WIREGRAM_RFCS`.

use std::path::{Path, PathBuf};

use wiregram::Grammar;
use wiregram::analysis::diff;

const STEPS: u64 = 2_000_000;

/// The RFC takes UTF-8 from another, and says in words that a literal is counted. Only empty ones are left.
const IMAP: &str = r#"
UTF8-CHAR     = %x00-10FFFF
UTF8-2        = %x80-7FF
UTF8-3        = %x800-FFFF
UTF8-4        = %x10000-10FFFF
literal       = "{0}" CRLF
literal8      = "~{0}" CRLF
"#;

/// The first of `rfcs` takes what it lacks from the others. `overlay` is laid over both sides.
fn check(protocol: &str, rfcs: &[u32], overlay: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder =
        std::env::var_os("WIREGRAM_RFCS").map_or(root.join("../shared/rfc"), PathBuf::from);
    if !folder.is_dir() {
        return eprintln!("skipped: there is no {}", folder.display());
    }
    let load = |path: PathBuf| {
        Grammar::load(&path.display().to_string(), std::fs::read(&path).unwrap()).unwrap()
    };
    let mut ours = load(root.join(format!("protocols/{protocol}.abnf")));
    let mut texts = rfcs.iter().map(|number| load(folder.join(format!("rfc{number}.txt"))));
    let mut theirs = texts.next().unwrap();
    let names = Vec::from_iter(theirs.rule_names().map(str::to_ascii_lowercase));
    texts.for_each(|other| theirs.import(&other));
    if !overlay.is_empty() {
        [&mut ours, &mut theirs].into_iter().for_each(|it| it.overlay(overlay).unwrap());
    }

    let mut lines = Vec::new();
    for rule in ours.rule_names().filter(|rule| names.contains(&rule.to_ascii_lowercase())) {
        if overlay.lines().any(|line| line.split_whitespace().next() == Some(rule)) {
            continue;
        }
        let found = diff((&ours, rule), (&theirs, rule), STEPS, |_| ()).unwrap();
        let shown = |input: Option<&[u8]>| match (input, found.searched_below()) {
            (None, None) => "nothing".to_owned(),
            (Some(input), len) if len.is_none_or(|len| input.len() <= len) => {
                format!("\"{}\"", input.escape_ascii())
            }
            (Some(_), _) => "something long".to_owned(),
            (None, _) => "?".to_owned(),
        };
        lines.push(match found.equal() {
            Some(true) => format!("{rule}: equal"),
            _ => format!(
                "{rule}: adds {}, drops {}",
                shown(found.only_first()),
                shown(found.only_second())
            ),
        });
    }
    let name = format!("{protocol}-{}.txt", rfcs[0]);
    let pinned = std::fs::read_to_string(root.join("tests/protocols/departures").join(&name));
    let found = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&name);
    std::fs::write(&found, lines.join("\n") + "\n").unwrap();
    assert!(
        pinned.is_ok_and(|it| it.lines().eq(&lines)),
        "{name} differs from {}",
        found.display()
    );
}

#[test]
fn http_messages() {
    check("http", &[9112, 9110, 3986], "");
}

#[test]
fn http_fields() {
    check("http", &[9110, 3986], "");
}

#[test]
fn http_targets() {
    check("http", &[3986], "");
}

#[test]
fn imap() {
    check("imap", &[9051], IMAP);
}

#[test]
fn irc() {
    check("irc", &[2812], "");
}

#[test]
fn smtp() {
    check("smtp", &[5321, 5322], "");
}
