//! A grammar as a graph.

use std::fmt::Write;

use hashbrown::HashMap;

use super::{Body, Expr, Grammar, Kind};

impl Grammar {
    /// The rules as a graph in Graphviz's DOT language. A reference to a rule is an edge to it, so
    /// recursion shows as a cycle.
    pub fn to_dot(&self) -> String {
        let numbers: HashMap<&str, usize> = self.rule_names().zip(0..).collect();
        let number = |expr: &Expr| match expr.kind() {
            Kind::Rule { name, .. } => numbers.get(&*self.find(name)?.name).copied(),
            _ => None,
        };
        let mut dot =
            String::from("digraph grammar {\n  ordering=out;\n  node [shape=plaintext];\n");
        let mut nodes = self.rules().len();
        for (index, rule) in self.rules().iter().enumerate() {
            writeln!(dot, "  {index} [label={:?}, shape=box];", rule.name).ok();
            let Body::Plain(body) = &rule.body else { continue };
            let mut pending = vec![(index, body)];
            while let Some((parent, expr)) = pending.pop() {
                let node = number(expr).unwrap_or(nodes);
                if node == nodes {
                    nodes += 1;
                    writeln!(dot, "  {node} [label={:?}];", label(expr)).ok();
                    pending.extend(expr.kind().children().rev().map(|child| (node, child)));
                }
                writeln!(dot, "  {parent} -> {node};").ok();
            }
        }
        dot + "}\n"
    }
}

fn label(expr: &Expr) -> String {
    match expr.kind() {
        Kind::Sequence(parts) if !parts.is_empty() => "sequence".to_owned(),
        Kind::Choice(parts) if !parts.is_empty() => "choice".to_owned(),
        Kind::Repeat { min, max: Some(max), .. } => format!("{min}*{max}"),
        Kind::Repeat { min, max: None, .. } => format!("{min}*"),
        Kind::Counted { size, .. } => format!("{size} times"),
        Kind::Region { size, .. } => format!("in {size} octets"),
        Kind::Condition { earlier, negated: false, .. } => format!("if {earlier}"),
        Kind::Condition { earlier, negated: true, .. } => format!("unless {earlier}"),
        Kind::Until(_) => "until".to_owned(),
        Kind::Filter { negated: true, .. } => "difference".to_owned(),
        Kind::Filter { negated: false, .. } => "intersection".to_owned(),
        Kind::Bind { .. } => "bind".to_owned(),
        _ => expr.to_string(),
    }
}
