//! What is found out about a rule, in the words of both `check` and `doc`. Each follows the rule's name.

use wiregram::analysis::{Ambiguity, Certificate, Overlap};

use crate::output::readable;

/// How many inputs to try in search of an ambiguous one.
pub const AMBIGUITY_SEARCH: usize = 5000;

pub fn growth(certificate: &Certificate) -> Vec<String> {
    let states = counted(certificate.exploration().states(), "state");
    let Some(obstacle) = certificate.exploration().obstacle() else {
        return vec![format!("closes at {states}, so parsing takes linear time")];
    };
    let mut all = vec![format!("does not close ({states} seen): {obstacle}")];
    all.extend(certificate.max_alternatives().map(|bound| {
        let bound = counted(usize::try_from(bound).unwrap_or(usize::MAX), "alternative");
        format!("still takes linear time, with at most {bound} alive")
    }));
    all.extend(
        certificate.overlap().map(|it| format!("can take more than linear time: {}", in_words(it))),
    );
    all.extend(
        certificate
            .doubt()
            .map(|it| format!("is neither proved linear nor shown to be slower: {it}")),
    );
    all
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

pub fn ambiguity(found: &Ambiguity) -> String {
    let Some(cleared) = found.none_shorter_than() else { return "is unambiguous".to_owned() };
    let shorter = match cleared {
        0 => String::new(),
        _ => format!(", and none is under {}", counted(cleared, "byte")),
    };
    match found.example() {
        Some(input) if input.len() == cleared => {
            format!("is ambiguous; a shortest such input is \"{}\"", readable(input))
        }
        Some(input) => {
            format!("is ambiguous; one such input is \"{}\"{shorter}", readable(input))
        }
        None => format!("showed no ambiguous input{shorter}"),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
