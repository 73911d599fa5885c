//! What the matches of each node are made of. Starter types go by it.

use super::{Occurrences, Survey};
use crate::compile::fixpoint;
use crate::grammar::expr::SizeFormat;
use crate::grammar::{ByteSet, Kind};
use crate::resolve::{Node, NodeId};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Content {
    /// Every byte that a match can hold.
    pub(super) bytes: ByteSet,
    /// Those that are an alternative all by themselves.
    singles: ByteSet,
    /// Whether matches differ in more than case and white space.
    pub(super) varies: bool,
    /// Whether it is a class of characters that some run is made of.
    pub(super) is_character: bool,
    length: Option<Occurrences>,
}

fn is_blank(bytes: ByteSet) -> bool {
    bytes.iter().all(|byte| b" \t\r\n".contains(&byte))
}

/// Whether it holds more than one byte in its two cases.
fn is_class(bytes: ByteSet) -> bool {
    let first = bytes.iter().next().unwrap_or_default();
    !is_blank(bytes) && bytes.iter().any(|byte| !byte.eq_ignore_ascii_case(&first))
}

impl Content {
    pub(super) fn is_blank(&self) -> bool {
        is_blank(self.bytes)
    }

    fn consists_of(&self, test: fn(u8) -> bool) -> bool {
        self.length.is_some_and(|length| length.least > 0) && self.bytes.iter().all(test)
    }
}

impl Survey {
    /// The integer type and the format that suit `rule`, if it looks like a number.
    pub fn integer(&self, rule: &str) -> Option<(&'static str, SizeFormat)> {
        let (id, contents) = (self.body(rule), self.contents());
        let content = Some(contents[id]).filter(|content| content.varies)?;
        let Occurrences { least, most } = content.length?;
        let unsigned = |widths: [u32; 4]| {
            let types = ["u8", "u16", "u32", "u64"].into_iter().zip(widths);
            types.filter(|&(_, width)| most <= width).map(|(name, _)| name).next()
        };
        let is_decimal = |id: NodeId| contents[id].consists_of(|byte| byte.is_ascii_digit());
        let is_sign = |id: NodeId| {
            contents[id].length.is_some_and(|length| length.most == 1)
                && contents[id].bytes.iter().all(|byte| b"+-".contains(&byte))
        };
        if is_decimal(id) {
            let name = unsigned([2, 4, 9, Occurrences::MANY]).filter(|_| least < 20);
            name.map(|name| (name, SizeFormat::Decimal))
        } else if let Node::Sequence(parts) = &self.resolved.nodes[id]
            && matches!(parts[..], [sign, digits] if is_sign(sign) && is_decimal(digits))
        {
            Some(("i64", SizeFormat::Decimal))
        } else if content.consists_of(|byte| byte.is_ascii_hexdigit()) && content.bytes.len() >= 16
        {
            unsigned([2, 4, 8, 16]).map(|name| (name, SizeFormat::Hex))
        } else if least == most && self.is_binary(id, most) {
            unsigned([1, 2, 4, 8]).map(|name| (name, self.byte_order()))
        } else {
            None
        }
    }

    /// Whether the node is just so many octets, rather than text or a choice of named values.
    fn is_binary(&self, id: NodeId, length: u32) -> bool {
        let bytes = self.contents()[id].bytes;
        let is_text = bytes.iter().all(|byte| (b' '..=b'~').contains(&byte) || byte == b'\t');
        let is_one_class = length == 1 && !is_text && !self.contents()[id].is_character;
        let is_filter = matches!(self.resolved.nodes[id], Node::Filter { .. });
        (bytes == ByteSet::ALL || is_one_class)
            && !is_filter
            && self.named_in(id).all(|rule| self.is_core(rule))
    }

    /// That of the grammar's sizes, or else the network's.
    fn byte_order(&self) -> SizeFormat {
        let is_little = self.resolved.sources.iter().any(|source| match source.kind() {
            Kind::Counted { size, .. } | Kind::Region { size, .. } => {
                size.fields.iter().any(|field| field.format == SizeFormat::LittleEndian)
            }
            _ => false,
        });
        if is_little { SizeFormat::LittleEndian } else { SizeFormat::BigEndian }
    }

    pub(super) fn contents(&self) -> &[Content] {
        self.contents.get_or_init(|| {
            let nodes = &self.resolved.nodes;
            let update = |id: NodeId, known: &[Content]| self.content(id, known);
            let mut contents = fixpoint::least(nodes.len(), |id| nodes[id].children(), update);
            let lengths = self.totals(self.resolved.roots[0], |id| match &nodes[id] {
                Node::Bytes(sets) => {
                    Some(Occurrences::ONCE.times(sets.len() as u64, Some(sets.len() as u64)))
                }
                Node::Same | Node::Until { .. } => Some(Occurrences::ONCE.times(0, None)),
                _ => None,
            });
            contents.iter_mut().zip(lengths).for_each(|(content, length)| content.length = length);
            let mut pending =
                Vec::from_iter((0..nodes.len()).filter_map(|id| self.run(id, &contents)));
            while let Some(id) = pending.pop() {
                let content = &mut contents[id];
                if !content.singles.is_empty()
                    && !std::mem::replace(&mut content.is_character, true)
                {
                    pending.extend(&self.parts[id]);
                }
            }
            contents
        })
    }

    /// What the node repeats, if that is characters.
    pub(super) fn run(&self, id: NodeId, contents: &[Content]) -> Option<NodeId> {
        match self.resolved.nodes[id] {
            Node::Repeat { max: Some(1), .. } => None,
            Node::Repeat { body, .. } | Node::Counted { element: body } => {
                // A few one-byte alternatives are more likely tags.
                (contents[body].singles.len() > 4 || self.is_core_class(body, contents))
                    .then_some(body)
            }
            _ => None,
        }
    }

    pub(super) fn is_core_class(&self, id: NodeId, contents: &[Content]) -> bool {
        contents[id].varies
            && match self.resolved.nodes[id] {
                Node::Bytes(_) => true,
                Node::Reference(rule) => self.is_core(rule),
                _ => matches!(self.resolved.sources[id].kind(), Kind::CodePoints(_)),
            }
    }

    fn content(&self, id: NodeId, known: &[Content]) -> Content {
        let mut all = Content::default();
        for part in self.resolved.matched_parts(id).map(|part| &known[part]) {
            all.bytes |= part.bytes;
            all.singles |= part.singles;
            all.varies |= part.varies;
        }
        let varying = Content { varies: !all.is_blank(), ..all };
        let longer = |content| Content { singles: ByteSet::default(), ..content };
        match &self.resolved.nodes[id] {
            Node::Bytes(sets) => {
                let bytes = sets.iter().fold(ByteSet::default(), |all, &set| all | set);
                let content = Content {
                    bytes,
                    singles: bytes,
                    varies: sets.iter().copied().any(is_class),
                    ..all
                };
                if sets.len() == 1 { content } else { longer(content) }
            }
            Node::Until { .. } => Content { bytes: ByteSet::ALL, varies: true, ..all },
            Node::Choice(alternatives) if alternatives.len() > 1 => varying,
            &Node::Repeat { min, max, .. } if max != Some(min) => longer(varying),
            Node::Counted { .. } => longer(varying),
            Node::Reference(_) | Node::Rule { .. } | Node::Filter { .. } | Node::Choice(_) => all,
            _ => longer(all),
        }
    }
}
