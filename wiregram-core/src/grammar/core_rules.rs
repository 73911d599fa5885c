//! The core rules of RFC 5234, appendix B.1.

use std::sync::LazyLock;

use super::expr::{byte, literal};
use super::{Body, ByteSet, Rule};

/// None refers to another by name, so a grammar that redefines `DIGIT` leaves `HEXDIG` alone.
pub(super) static CORE_RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let matching = |test: fn(&u8) -> bool| byte((0..=255).filter(test).collect::<ByteSet>());
    let white_space = matching(|byte| matches!(byte, b' ' | b'\t'));
    let folded = literal("\r\n") + white_space.clone();
    [
        ("ALPHA", matching(u8::is_ascii_alphabetic)),
        ("BIT", byte(b'0'..=b'1')),
        ("CHAR", byte(0x01..=0x7F)),
        ("CR", byte(b'\r')),
        ("CRLF", literal("\r\n")),
        ("CTL", matching(u8::is_ascii_control)),
        ("DIGIT", matching(u8::is_ascii_digit)),
        ("DQUOTE", byte(b'"')),
        ("HEXDIG", matching(u8::is_ascii_hexdigit)),
        ("HTAB", byte(b'\t')),
        ("LF", byte(b'\n')),
        ("LWSP", (white_space.clone() | folded).star()),
        ("OCTET", byte(ByteSet::ALL)),
        ("SP", byte(b' ')),
        ("VCHAR", matching(u8::is_ascii_graphic)),
        ("WSP", white_space),
    ]
    .into_iter()
    .map(|(name, body)| Rule { is_core: true, ..Rule::new(name, Body::Plain(body), None) })
    .collect()
});

pub(crate) fn core_rule(name: &str) -> Option<&'static Rule> {
    CORE_RULES.iter().find(|rule| rule.name.eq_ignore_ascii_case(name))
}
