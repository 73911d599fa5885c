//! Rust identifiers for rules and strings.

use std::collections::HashSet;

/// What the printed code uses, and what its user would miss if a type hid it.
const TAKEN_TYPES: &str = "Box Bytes Clone Debug Default Err From Into Message None Ok Option PartialEq \
    Result Self Some String Vec";

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return \
    static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// The keywords that cannot be raw identifiers.
const TAKEN_FIELDS: &str = "crate self super";

const PUNCTUATION: &str = "!Bang \"Quote #Hash $Dollar %Percent &Ampersand 'Apostrophe (Open )Close *Star \
    +Plus ,Comma -Minus .Dot /Slash :Colon ;Semicolon <Less =Equal >Greater ?Question @At [OpenBracket \
    \\Backslash ]CloseBracket ^Caret _Underscore `Backtick {OpenBrace |Bar }CloseBrace ~Tilde";

/// The identifiers of one scope.
pub struct Names {
    reserved: &'static str,
    taken: HashSet<String>,
}

impl Names {
    pub fn of_types() -> Self {
        Self { reserved: TAKEN_TYPES, taken: HashSet::new() }
    }

    pub fn of_variants() -> Self {
        Self { reserved: "Self", taken: HashSet::new() }
    }

    pub fn of_fields() -> Self {
        Self { reserved: TAKEN_FIELDS, taken: HashSet::new() }
    }

    /// A new name for a type or a variant. `text` may be a string with escapes.
    pub fn camel(&mut self, text: &str) -> String {
        let capitalised = |word: &String| word[..1].to_ascii_uppercase() + &word[1..];
        let mut name: String = words(text).iter().map(capitalised).collect();
        if name.is_empty() {
            let characters = text.replace("\\\\", "\0").replace('\\', "").replace('\0', "\\");
            let word = |mark| PUNCTUATION.split(' ').find_map(|entry| entry.strip_prefix(mark));
            name = characters.chars().filter_map(word).collect();
        }
        if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
            name.insert_str(0, if name.is_empty() { "Blank" } else { "Is" });
        }
        self.claim(name, "Rule", "")
    }

    /// A new name for a field.
    pub fn snake(&mut self, rule: &str) -> String {
        let mut name = words(rule).join("_");
        if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
            name.insert_str(0, "rule_");
        }
        let name = self.claim(name, "_", "_");
        if lists(KEYWORDS, &name) { format!("r#{name}") } else { name }
    }

    fn claim(&mut self, name: String, escape: &str, separator: &str) -> String {
        let mut candidate =
            if lists(self.reserved, &name) { format!("{name}{escape}") } else { name.clone() };
        let mut number = 1;
        while !self.taken.insert(candidate.clone()) {
            number += 1;
            candidate = format!("{name}{separator}{number}");
        }
        candidate
    }
}

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|entry| entry == name)
}

/// In lower case. A word ends at punctuation, and before a capital that follows a small letter.
fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for character in text.chars() {
        if previous.is_ascii_lowercase() && character.is_ascii_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if character.is_ascii_alphanumeric() {
            character.to_ascii_lowercase()
        } else {
            ' '
        });
        previous = character;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}
