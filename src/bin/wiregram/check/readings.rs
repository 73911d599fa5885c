//! Shows how two parses of one input differ.

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::Range;

use serde_json::{Value, json};
use wiregram::Frame;

use crate::json;
use crate::output::readable;

/// For people, the outermost few say enough.
const MAX_SHOWN: usize = 4;

type Capture = (String, Range<usize>);

pub struct Readings {
    input: Vec<u8>,
    /// The captures that only the preferred parse has, and those that only the other has.
    own: [Vec<Capture>; 2],
}

impl Readings {
    pub fn of(trees: &[Frame; 2]) -> Self {
        let [preferred, other] = trees.each_ref().map(|tree| {
            let nodes = tree.root().walk().skip(1);
            Vec::from_iter(nodes.map(|(_, node)| (node.rule().to_owned(), node.span())))
        });
        let own = [without(&preferred, &other), without(&other, &preferred)];
        // The same captures, nested in another way.
        let own = if own.iter().all(Vec::is_empty) { [preferred, other] } else { own };
        Self { input: trees[0].bytes().to_vec(), own }
    }

    pub fn to_json(&self) -> Value {
        let capture =
            |(rule, span): &Capture| json!({ "rule": rule, "start": span.start, "end": span.end });
        let [preferred, other] =
            self.own.each_ref().map(|own| Value::from_iter(own.iter().map(capture)));
        json!({ "input": json::bytes(&self.input), "preferred": preferred, "other": other })
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "that changes the captures of \"{}\":", readable(&self.input))?;
        for (side, own) in ["preferred:", "other:"].into_iter().zip(&self.own) {
            let capture = |(rule, span): &Capture| {
                format!("{rule} {span:?} \"{}\"", readable(&self.input[span.clone()]))
            };
            let mut shown: Vec<String> = own.iter().take(MAX_SHOWN).map(capture).collect();
            shown
                .extend((own.len() > MAX_SHOWN).then(|| format!("{} more", own.len() - MAX_SHOWN)));
            shown.extend(own.is_empty().then(|| "nothing in their place".to_owned()));
            writeln!(out, "  {side:10} {}", shown.join(", "))?;
        }
        Ok(())
    }
}

fn without(captures: &[Capture], others: &[Capture]) -> Vec<Capture> {
    let mut unmatched: HashMap<&Capture, isize> = HashMap::new();
    others.iter().for_each(|capture| *unmatched.entry(capture).or_default() += 1);
    let own = captures.iter().filter(|&capture| {
        let left = unmatched.entry(capture).or_default();
        *left -= 1;
        *left < 0
    });
    own.cloned().collect()
}
