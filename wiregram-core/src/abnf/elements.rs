//! The right-hand side of one rule, by recursive descent.

use super::cursor::Cursor;
use super::prose;
use crate::grammar::expr::{any_of, byte, empty, rule, sequence};
use crate::grammar::{ByteSet, Expr, GrammarError, Kind, MAX_NESTING};

/// A `#` list names its element twice, so each level doubles the work of whatever walks it.
const MAX_LIST_NESTING: u32 = 3;

/// What separates the elements of a `#` list.
#[derive(Clone, Copy)]
pub(super) enum Lists {
    /// Commas, as in HTTP and mail.
    Commas,
    /// One space, as in the IMAP RFCs that write `::=`.
    Spaces,
}

pub(super) struct RightHandSide {
    pub(super) body: Expr,
    /// The first use of a notation that we read but RFC 5234 does not have.
    pub(super) departure: Option<GrammarError>,
    /// The first string in single quotes. That it is case-sensitive is a guess, even in an RFC.
    pub(super) single_quotes: Option<GrammarError>,
    pub(super) has_list: bool,
}

/// Reads all that `cursor` sees.
pub(super) fn read(cursor: Cursor<'_>, lists: Lists) -> Result<RightHandSide, GrammarError> {
    let mut reader = Reader {
        cursor,
        lists,
        open_groups: 0,
        open_lists: 0,
        departure: None,
        single_quotes: None,
        has_list: false,
    };
    let body = reader.alternation()?;
    match reader.cursor.peek() {
        None => {
            let Reader { departure, single_quotes, has_list, .. } = reader;
            Ok(RightHandSide { body, departure, single_quotes, has_list })
        }
        Some(close @ (')' | ']')) => Err(reader
            .cursor
            .error_from(reader.cursor.at, format!("this `{close}` closes nothing"))),
        Some('=') => Err(reader.cursor.error_from(
            reader.cursor.at,
            "found a second `=`; each rule starts on a line of its own",
        )),
        Some(_) => Err(reader.cursor.expected("an element, `/` or the end of the rule")),
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    lists: Lists,
    open_groups: u32,
    open_lists: u32,
    departure: Option<GrammarError>,
    single_quotes: Option<GrammarError>,
    has_list: bool,
}

impl Reader<'_> {
    fn alternation(&mut self) -> Result<Expr, GrammarError> {
        let start = self.cursor.at;
        let mut alternatives = vec![self.concatenation()?];
        while self.cursor.eat("/")
            || self.eat_departure("|", "it is read as `/`")
            || self.cursor.starts_line()
                && self.eat_departure("=/", "without a name it is read as `/`")
        {
            alternatives.push(self.concatenation()?);
        }
        self.shallow(start, any_of(alternatives))
    }

    fn eat_departure(&mut self, notation: &str, reading: &str) -> bool {
        let start = self.cursor.at;
        let found = self.cursor.eat(notation);
        if found && self.departure.is_none() {
            let message = format!("this `{notation}` is not RFC 5234; {reading}");
            self.departure = Some(self.cursor.error_from(start, message));
        }
        found
    }

    fn concatenation(&mut self) -> Result<Expr, GrammarError> {
        let start = self.cursor.at;
        let mut parts = Vec::new();
        loop {
            self.cursor.skip_space_and_comments();
            match self.repetition()? {
                Some(part) => parts.push(part),
                None if parts.is_empty() => {
                    if self.cursor.peek().is_none() {
                        // Point behind the operator, not at the end of the comments after it.
                        self.cursor = self.cursor.within(start..start);
                    }
                    return Err(self.cursor.expected("an element"));
                }
                None if parts.len() == 1 => return Ok(parts.remove(0)),
                None => return self.shallow(start, sequence(parts)),
            }
        }
    }

    fn repetition(&mut self) -> Result<Option<Expr>, GrammarError> {
        let start = self.cursor.at;
        let least = self.count()?;
        let is_list = self.eat_departure("#", "it is read as a list with commas");
        let (min, max) = match least {
            _ if is_list || self.cursor.eat("*") => (least.unwrap_or(0), self.count()?),
            Some(exactly) => (exactly, Some(exactly)),
            None => return self.element(),
        };
        if max.is_some_and(|max| max < min) {
            return Err(self
                .cursor
                .error_from(start, "this repeat's minimum is above its maximum"));
        }
        self.has_list |= is_list;
        self.open_lists += u32::from(is_list);
        if self.open_lists > MAX_LIST_NESTING {
            let message = format!("`#` lists nest more than {MAX_LIST_NESTING} deep in this rule");
            return Err(self.cursor.error_from(start, message));
        }
        // RFCs write `* (` now and then. After a bare count a space more likely means a lost `%d`.
        if !self.cursor.within(start..self.cursor.at).rest().bytes().all(|b| b.is_ascii_digit()) {
            let mut ahead = self.cursor.clone();
            ahead.take_while(|c| c == ' ');
            if matches!(ahead.peek(), Some('(' | '[')) {
                self.cursor = ahead;
            }
        }
        let Some(element) = self.element()? else {
            return Err(self.cursor.expected("the element to repeat"));
        };
        self.open_lists -= u32::from(is_list);
        let repeated =
            if is_list { list(element, min, max, self.lists) } else { repeat(element, min, max) };
        self.shallow(start, repeated.at(self.cursor.span_from(start))).map(Some)
    }

    fn count(&mut self) -> Result<Option<u64>, GrammarError> {
        let start = self.cursor.at;
        let digits = self.cursor.take_while(|c| c.is_ascii_digit());
        (!digits.is_empty())
            .then(|| digits.parse())
            .transpose()
            .map_err(|_| self.cursor.error_from(start, "this count does not fit in 64 bits"))
    }

    fn element(&mut self) -> Result<Option<Expr>, GrammarError> {
        let start = self.cursor.at;
        let element = match self.cursor.peek() {
            Some('(') => return self.group(")").map(Some),
            Some('[') => {
                let optional = self.group("]")?.optional();
                Some(self.shallow(start, optional)?)
            }
            Some('\'') => {
                let string = self.cursor.single_quoted()?;
                let message = "single quotes are not RFC 5234; they are read as `%s\"...\"`, which is case-sensitive";
                self.single_quotes.get_or_insert_with(|| self.cursor.error_from(start, message));
                string
            }
            Some('<') => Some(prose::read(&mut self.cursor)?),
            _ => match self.cursor.name() {
                // RFC 2616 counts octets like this, and leaves the number's base to its text.
                Some(size) if self.cursor.eat("(OCTET)") => {
                    Some(Expr::new(Kind::Prose(format!("as many octets as {size} says").into())))
                }
                Some(name) => Some(rule(name)),
                None => self.cursor.terminal()?,
            },
        };
        Ok(element.map(|element| element.at(self.cursor.span_from(start))))
    }

    fn group(&mut self, close: &str) -> Result<Expr, GrammarError> {
        let open = self.cursor.at;
        self.open_groups += 1;
        if self.open_groups > MAX_NESTING {
            return Err(self.too_deep(open));
        }
        self.cursor.at += 1;
        let inside = self.alternation()?;
        self.open_groups -= 1;
        match self.cursor.peek() {
            _ if self.cursor.eat(close) => Ok(inside),
            Some(_) => Err(self.cursor.expected(&format!("`{close}`"))),
            None => {
                let bracket = self.cursor.within(open..open);
                Err(bracket.error_from(open, format!("this bracket has no closing `{close}`")))
            }
        }
    }

    /// `expr`, which was read from `start` on, unless it is too deep.
    fn shallow(&self, start: usize, expr: Expr) -> Result<Expr, GrammarError> {
        if expr.is_at_nesting_limit() { Err(self.too_deep(start)) } else { Ok(expr) }
    }

    fn too_deep(&self, at: usize) -> GrammarError {
        let message = format!(
            "this reaches the nesting limit of {MAX_NESTING}; move a part into a rule of its own"
        );
        self.cursor.within(at..at).error_from(at, message)
    }
}

fn repeat(body: Expr, min: u64, max: Option<u64>) -> Expr {
    Expr::new(Kind::Repeat { body, min, max })
}

/// `min#max element`. Commas are read as a recipient must: empty elements may stand anywhere, and do
/// not count. A run of commas is one separator, which keeps the list unambiguous.
fn list(element: Expr, min: u64, max: Option<u64>, lists: Lists) -> Expr {
    let run_of = |bytes: &[u8]| byte(bytes.iter().copied().collect::<ByteSet>()).star();
    let (separator, padding) = match lists {
        Lists::Commas => {
            let commas = sequence([run_of(b" \t"), byte(b','), run_of(b" \t,")]);
            (commas.clone(), Some(commas.optional()))
        }
        Lists::Spaces => (byte(b' '), None),
    };
    let more = sequence([separator, element.clone()]);
    let more = repeat(more, min.saturating_sub(1), max.map(|max| max.saturating_sub(1)));
    let elements = sequence([element, more].into_iter().chain(padding.clone()));
    let elements = match (min, max) {
        (_, Some(0)) => empty(),
        (0, _) => elements.optional(),
        _ => elements,
    };
    sequence(padding.into_iter().chain([elements]))
}
