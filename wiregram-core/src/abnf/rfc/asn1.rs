//! ASN.1's `Name ::= Type` reads as a rule, but is no part of the ABNF beside it.

use hashbrown::HashSet;

use super::candidates::Candidate;
use crate::abnf::cursor::Cursor;
use crate::grammar::Kind;

const TYPES: [&str; 9] = [
    "SEQUENCE",
    "SET",
    "CHOICE",
    "INTEGER",
    "ENUMERATED",
    "BOOLEAN",
    "OCTET STRING",
    "BIT STRING",
    "OBJECT IDENTIFIER",
];

/// Drops each `::=` with no string in it from the sections that define a type with one, if the
/// document has rules with `=`.
pub(super) fn drop_types(candidates: &mut Vec<Candidate<'_>>, text: &Cursor<'_>) {
    let is_assignment =
        |each: &Candidate<'_>| text.within(0..each.head.end).rest().ends_with("::=");
    let names_type = |each: &&Candidate<'_>| {
        let written = text.rest()[each.head.end..].trim_start();
        let mut after = TYPES.iter().filter_map(|name| written.strip_prefix(name));
        is_assignment(each) && after.any(|after| !after.starts_with(char::is_alphanumeric))
    };
    if candidates.iter().any(|each| each.is_trusted() && !is_assignment(each)) {
        let sections: HashSet<_> =
            candidates.iter().filter(names_type).map(|each| each.section).collect();
        candidates.retain(|each| {
            !(is_assignment(each) && sections.contains(&each.section))
                || each.parts().any(|part| matches!(part.kind(), Kind::Literal { .. }))
        });
    }
}
