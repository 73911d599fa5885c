//! An expression as a railroad diagram.

use railroad::svg::{Element, HDir};
use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, MultiChoice, Node, NonTerminal, Optional,
    Repeat, Sequence, SimpleEnd, SimpleStart, Stack, Terminal,
};
use wiregram::Expr;
use wiregram_core::inspect::{self, Shape};

use super::list::List;
use super::markup::{Links, anchor};
use crate::output::readable;

/// In pixels. A longer sequence goes on in another row.
const ROW_WIDTH: i64 = 720;
/// A choice of more is set in columns, if they fit.
const COLUMN_HEIGHT: usize = 8;

type Part = Box<dyn Node>;

pub fn svg(name: &str, body: &Expr, links: &Links) -> String {
    let track: Vec<Part> = vec![Box::new(SimpleStart), part(body, links), Box::new(SimpleEnd)];
    let mut diagram = Diagram::new(Sequence::new(track));
    let size = diagram.compute_geometry();
    let attributes = [
        ("width", size.width.to_string()),
        ("height", size.height.to_string()),
        ("aria-label", format!("Diagram of {name}")),
    ];
    for (key, value) in attributes {
        diagram.attr(key.to_owned()).or_insert(value);
    }
    // Labels keep their white space, so the line ends between tags would show.
    diagram.to_string().replace('\n', "")
}

/// It recurses no deeper than expressions may nest.
fn part(expr: &Expr, links: &Links) -> Part {
    let parts = |exprs: &[Expr]| exprs.iter().map(|expr| part(expr, links)).collect();
    let caption = |words: &str| Caption::new(words, &links.within(expr));
    if let Some(List { element, min, max }) = List::of(expr) {
        return boxed(repeat(part(element, links), min, max), caption("a list with commas"));
    }
    match inspect::shape(expr) {
        Shape::Terminal => Box::new(Terminal::new(expr.to_string())),
        Shape::Prose => gap(&expr.to_string()),
        Shape::Rule(name) if links.has(name) => {
            Box::new(Link::new(NonTerminal::new(name.to_owned()), format!("#{}", anchor(name))))
        }
        Shape::Rule(name) => gap(name),
        Shape::Sequence([]) => Box::new(Empty),
        Shape::Sequence(exprs) => rows(parts(exprs)),
        Shape::Choice([]) => gap("no input"),
        Shape::Choice(exprs) => columns(parts(exprs)),
        Shape::Repeat { body, min, max } => repeat(part(body, links), min, max),
        Shape::Counted { element, size } => boxed(
            Box::new(Repeat::new(part(element, links), Empty)),
            caption(&format!("{size} times")),
        ),
        Shape::Qualified { body, words } => boxed(part(body, links), caption(&words)),
        Shape::Dependent(words) => Box::new(LabeledBox::without_label(caption(&words))),
        Shape::Lookahead(words) => boxed(Box::new(Empty), caption(&words)),
    }
}

fn boxed(inner: Part, caption: Caption) -> Part {
    Box::new(LabeledBox::new(inner, caption))
}

/// What cannot be parsed with.
fn gap(text: &str) -> Part {
    let mut node = NonTerminal::new(readable(text.as_bytes()));
    node.attr("data-gap".to_owned()).or_default();
    Box::new(node)
}

fn repeat(body: Part, min: u64, max: Option<u64>) -> Part {
    let looped = |body, times: String| Box::new(Repeat::new(body, Comment::new(times)));
    let once_or_more: Part = match (min, max) {
        (_, Some(0)) => return Box::new(Empty),
        (_, Some(1)) => body,
        (0 | 1, None) => Box::new(Repeat::new(body, Empty)),
        (_, None) => looped(body, format!("{min} or more")),
        (0 | 1, Some(max)) => looped(body, format!("at most {max}")),
        (_, Some(max)) if max == min => looped(body, format!("{min} times")),
        (_, Some(max)) => looped(body, format!("{min} to {max}")),
    };
    if min == 0 { Box::new(Optional::new(once_or_more)) } else { once_or_more }
}

fn rows(parts: Vec<Part>) -> Part {
    let (mut rows, mut row, mut used) = (Vec::new(), Vec::new(), 0);
    for part in parts {
        let width = part.compute_geometry().width + 10;
        if used + width > ROW_WIDTH && used > ROW_WIDTH / 4 {
            rows.push(Sequence::new(std::mem::take(&mut row)));
            used = 0;
        }
        used += width;
        row.push(part);
    }
    if rows.is_empty() {
        return Box::new(Sequence::new(row));
    }
    rows.push(Sequence::new(row));
    Box::new(Stack::new(rows))
}

fn columns(parts: Vec<Part>) -> Part {
    let widest = parts.iter().map(|part| part.compute_geometry().width).max().unwrap_or(0);
    let fitting = usize::try_from(ROW_WIDTH / (widest + 60)).unwrap_or(0);
    let count = parts.len().div_ceil(COLUMN_HEIGHT).min(fitting);
    if count < 2 {
        return Box::new(Choice::new(parts));
    }
    let height = parts.len().div_ceil(count);
    let mut parts = parts.into_iter();
    let columns = (0..count).map(|_| parts.by_ref().take(height).collect::<Vec<_>>());
    Box::new(columns.filter(|column| !column.is_empty()).collect::<MultiChoice<_>>())
}

/// A comment in which the names of rules are links.
struct Caption {
    plain: Comment,
    html: String,
}

impl Caption {
    fn new(words: &str, links: &Links) -> Self {
        Self { plain: Comment::new(words.to_owned()), html: links.words(words) }
    }
}

impl Node for Caption {
    fn entry_height(&self) -> i64 {
        self.plain.entry_height()
    }

    fn height(&self) -> i64 {
        self.plain.height()
    }

    fn width(&self) -> i64 {
        self.plain.width()
    }

    fn draw(&self, x: i64, y: i64, _: HDir) -> Element {
        let text = Element::new("text").set("class", "comment");
        text.set("x", &(x + self.width() / 2)).set("y", &(y + 14)).raw_text(&self.html)
    }
}
