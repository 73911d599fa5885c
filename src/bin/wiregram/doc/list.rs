//! Finds `min#max element` again in what loading makes of it, which is too tangled to draw.

use wiregram::Expr;
use wiregram_core::inspect::{Shape, shape};

/// A run of commas and white space, which may also stand before and after the list.
const COMMAS: &str = r#"*(%x09 / " ") "," *(%x09 / " " / ",")"#;

pub struct List<'e> {
    pub element: &'e Expr,
    pub min: u64,
    pub max: Option<u64>,
}

impl<'e> List<'e> {
    pub fn of(expr: &'e Expr) -> Option<Self> {
        let is_commas = |expr: &Expr| expr.to_string() == COMMAS;
        let is_padding = |expr| inside_optional(expr).is_some_and(is_commas);
        let Shape::Sequence([before, items]) = shape(expr) else { return None };
        let optional = inside_optional(items);
        let Shape::Sequence([element, more, after]) = shape(optional.unwrap_or(items)) else {
            return None;
        };
        let Shape::Repeat { body, min, max } = shape(more) else { return None };
        let Shape::Sequence([separator, again]) = shape(body) else { return None };
        let is_list = is_padding(before)
            && is_padding(after)
            && is_commas(separator)
            && again.to_string() == element.to_string()
            && (optional.is_none() || min == 0);
        let min = if optional.is_some() { 0 } else { min.saturating_add(1) };
        is_list.then(|| Self { element, min, max: max.map(|max| max.saturating_add(1)) })
    }
}

fn inside_optional(expr: &Expr) -> Option<&Expr> {
    match shape(expr) {
        Shape::Repeat { body, min: 0, max: Some(1) } => Some(body),
        _ => None,
    }
}
