//! Seeded inputs for the grammars beside this file.

#![allow(dead_code, reason = "tests use a part")]

use fastrand::Rng;

pub const SETTINGS: &str = include_str!("settings.abnf");
pub const QUERY: &str = include_str!("query.abnf");
pub const FILTER: &str = include_str!("filter.abnf");

pub const LEFT_SUMS: &str = r#"
    sum  = sum "-" term / term
    term = term "*" atom / atom
    atom = 1*DIGIT / "(" sum ")"
"#;

pub const LOOPED_SUMS: &str = r#"
    sum  = term *("-" term)
    term = atom *("*" atom)
    atom = 1*DIGIT / "(" sum ")"
"#;

/// After `y`, the 21st byte from the end decides, so there are millions of states.
pub const RESTLESS: &str = r#"
    frame = "x" *(word / SP) LF / "y" *ab "a" 20ab LF
    word  = 1*200ALPHA
    ab    = "a" / "b"
"#;

/// A name, a grammar, and a frame that never ends: its first bytes, and those that then repeat.
pub const HOSTILE: [(&str, &str, &str, &str); 8] = [
    (r#"`s = s s / "a"`"#, r#"s = s s / "a""#, "", "a"),
    (r#"`s = s s s / s s / "a"`"#, r#"s = s s s / s s / "a""#, "", "a"),
    ("operators with no precedence", r#"e = e "+" e / e "*" e / "-" e / DIGIT"#, "", "1+2*-"),
    ("the same, with operands left out", r#"e = e "+" e / e "*" e / [DIGIT]"#, "", "1+2*"),
    ("the same, after a size", SIZED_SUMS, "2:hi", "1+2*"),
    ("palindromes", r#"p = "a" p "a" / "b" p "b" / ["a" / "b"]"#, "", "a"),
    ("sizes that may begin anywhere", "f = *(n <n(OCTET)> / DIGIT) LF\nn = 1*3DIGIT", "", "9"),
    ("work just below what the bytes earn", STEADY_SUMS, "", "1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1;"),
];

const SIZED_SUMS: &str = r#"
    f = n ":" <n(OCTET)> e
    n = 1*DIGIT
    e = e "+" e / e "*" e / DIGIT
"#;

const STEADY_SUMS: &str = r#"
    f = *(e ";") LF
    e = e "+" e / e e / [DIGIT]
"#;

/// `count` of `terms`, picked at random, with one of `joints` between each two.
pub fn chain(random: &mut Rng, count: usize, terms: &[&str], joints: &[&str]) -> String {
    let mut pick = |all: &[&str]| all[random.usize(..all.len())].to_owned();
    (1..count).map(|_| pick(terms) + &pick(joints)).collect::<String>() + terms[0]
}

pub fn sums(random: &mut Rng, count: usize) -> String {
    chain(random, count, &["7", "42", "1024", "365", "(12-3)"], &["-", "*"])
}

pub fn queries(random: &mut Rng, count: usize) -> String {
    let terms =
        ["id is 12", "cost plus 5 above 7", "has(name,'x')", "(a/b is 'x' and c is 2)", "not x"];
    "where=".to_owned() + &chain(random, count, &terms, &[" or "])
}

pub fn filters(random: &mut Rng, count: usize) -> String {
    chain(random, count, &["a eq 1", "title eq 22", "not (b eq 2 and c eq 3)"], &[" or ", " and "])
}

/// A file of `count` bindings, each after a `remark`.
pub fn settings(random: &mut Rng, count: usize, remark: &str) -> String {
    let binding = |index| format!("{remark}let item{index} = {}\n", value(random, 4));
    (0..count).map(binding).collect::<String>() + "in item0\n"
}

fn value(random: &mut Rng, depth: usize) -> String {
    let kind = if depth == 0 { random.usize(..2) } else { random.usize(..9) };
    let number = random.usize(..1000);
    let mut inner = || value(random, depth - 1);
    match kind {
        0 => number.to_string(),
        1 => format!("item{number}.size"),
        2 => format!("{{ name = \"host ${{item{number}}}\", port = {} }}", inner()),
        3 => format!("[ {}, {} ]", inner(), inner()),
        4 => format!("(fn x => {})", inner()),
        5 => format!("({}) + ({})", inner(), inner()),
        6 => format!("map ({}) all", inner()),
        7 => format!("({}) : Number", inner()),
        _ => format!("base with port = ({})", inner()),
    }
}

pub fn noise(random: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| random.u8(b'a'..=b'b')).collect()
}
