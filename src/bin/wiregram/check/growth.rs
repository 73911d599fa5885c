//! Reports how the time to parse a rule grows.

use std::io::{self, Write};

use serde_json::{Value, json};
use wiregram::analysis::{Certificate, Overlap};

use super::counted;
use crate::json;
use crate::output::readable;

pub fn to_json(rule: &str, certificate: &Certificate) -> Value {
    let overlap = certificate.overlap().map(|overlap| {
        let part =
            |(bytes, is_repeated)| json!({ "bytes": json::bytes(bytes), "repeated": is_repeated });
        json!({ "rules": overlap.rules(), "input": overlap.parts().map(part).collect::<Value>() })
    });
    let states = certificate.exploration();
    json!({
        "rule": rule,
        "closed": states.is_closed(),
        "count": states.states(),
        "cache_bytes": states.cache_bytes(),
        "obstacle": states.obstacle(),
        "linear": certificate.is_linear(),
        "max_alternatives": certificate.max_alternatives(),
        "overlap": overlap,
        "doubt": certificate.doubt(),
    })
}

pub fn write(out: &mut impl Write, rule: &str, certificate: &Certificate) -> io::Result<()> {
    let states = counted(certificate.exploration().states(), "state");
    let Some(obstacle) = certificate.exploration().obstacle() else {
        return writeln!(out, "`{rule}` closes at {states}, so parsing takes linear time");
    };
    writeln!(out, "`{rule}` does not close ({states} seen): {obstacle}")?;
    if let Some(bound) = certificate.max_alternatives() {
        let bound = counted(usize::try_from(bound).unwrap_or(usize::MAX), "alternative");
        writeln!(out, "`{rule}` still takes linear time, with at most {bound} alive")?;
    }
    if let Some(overlap) = certificate.overlap() {
        writeln!(out, "`{rule}` can take more than linear time: {}", in_words(overlap))?;
    }
    if let Some(doubt) = certificate.doubt() {
        writeln!(out, "`{rule}` is neither proved linear nor shown to be slower: {doubt}")?;
    }
    Ok(())
}

fn in_words(overlap: &Overlap) -> String {
    let rules = match overlap.rules() {
        [one, other] if one == other => format!("`{one}` overlaps itself"),
        [one, other] => format!("`{one}` and `{other}` overlap"),
    };
    let part = |(bytes, is_repeated)| {
        format!("\"{}\"{}", readable(bytes), if is_repeated { " many times" } else { "" })
    };
    format!("{rules} on {}", Vec::from_iter(overlap.parts().map(part)).join(", then "))
}
