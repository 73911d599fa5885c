//! Finds sizes that are read as text although their rule matches other bytes: a forgotten `be`.

use hashbrown::HashSet;

use super::model::Model;
use super::{Finding, FindingKind};
use crate::grammar::expr::SizeFormat;
use crate::grammar::{ByteSet, Grammar, Kind};
use crate::resolve::Node;

pub(super) fn doubtful_sizes(grammar: &Grammar, model: &Model) -> Vec<Finding> {
    let (mut findings, mut seen, mut alphabets) = (Vec::new(), HashSet::new(), None);
    for id in (0..model.nodes.len()).filter(|&id| model.nodes[id].needs_context()) {
        let (Kind::Counted { size, .. } | Kind::Region { size, .. }) = model.sources[id].kind()
        else {
            continue;
        };
        for field in &size.fields {
            let decimal = ByteSet::from(b'0'..=b'9');
            let (digits, base) = match field.format {
                SizeFormat::Decimal => (decimal, "decimal"),
                SizeFormat::Hex => {
                    (decimal | (b'a'..=b'f').into() | (b'A'..=b'F').into(), "hexadecimal")
                }
                _ => continue,
            };
            let Some(name) = grammar.find(&field.rule).map(|rule| &rule.name) else { continue };
            let Some(instance) = model.instances.iter().find(|it| it.rule.name == *name) else {
                continue;
            };
            let others =
                alphabets.get_or_insert_with(|| alphabets_of(model))[instance.node] - digits;
            if let Some(owner) =
                model.owner(id).filter(|_| !others.is_empty() && seen.insert((name, base)))
            {
                let size = &field.rule;
                let message = format!(
                    "the size `{size}` is read as {base} digits, but can hold {others}; \
                     for a binary number write `be {size}`, `le {size}` or `varint {size}`"
                );
                findings.push(Finding::new(
                    FindingKind::SizeFormat,
                    &owner.label,
                    message,
                    model.span(id),
                ));
            }
        }
    }
    findings
}

/// For each node, the bytes that can stand anywhere in a match.
fn alphabets_of(model: &Model) -> Vec<ByteSet> {
    model.solve(ByteSet::EMPTY, |id, known| match &model.nodes[id] {
        Node::Bytes(sets) => sets.iter().fold(ByteSet::EMPTY, |all, &set| all | set),
        &Node::Filter { body, test, negated: false } => known[body] & known[test],
        &Node::Filter { body, .. } => known[body],
        Node::Until { .. } => ByteSet::ALL,
        node => node.parts().fold(ByteSet::EMPTY, |all, part| all | known[part]),
    })
}
