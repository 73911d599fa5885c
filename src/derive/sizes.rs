//! The length fields that a thread has read.

use hashbrown::HashMap;

use crate::grammar::expr::SizeFormat;

/// A list of fields, at most one for each size rule. Equal lists have equal ids.
pub(super) type SizesId = u32;

pub(super) const NO_SIZES: SizesId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Field {
    size: u8,
    start: u32,
    end: Option<u32>,
    others: SizesId,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sizes {
    fields: Vec<Field>,
    ids: HashMap<Field, SizesId>,
}

impl Sizes {
    pub(super) fn bytes(&self) -> usize {
        3 * self.fields.len() * size_of::<Field>()
    }

    pub(super) fn start(&mut self, list: SizesId, size: u8, at: u32) -> SizesId {
        self.with(list, size, at, None)
    }

    pub(super) fn end(&mut self, list: SizesId, size: u8, at: u32) -> SizesId {
        let start =
            self.iter(list).find(|field| field.size == size).map_or(at, |field| field.start);
        self.with(list, size, start, Some(at))
    }

    pub(super) fn text<'a>(&self, list: SizesId, size: u8, input: &'a [u8]) -> Option<&'a [u8]> {
        let field = self.iter(list).find(|field| field.size == size)?;
        input.get(field.start as usize..field.end? as usize)
    }

    pub(super) fn value(
        &self,
        list: SizesId,
        size: u8,
        format: SizeFormat,
        input: &[u8],
    ) -> Option<u64> {
        format.read(self.text(list, size, input)?)
    }

    fn iter(&self, list: SizesId) -> impl Iterator<Item = Field> {
        let get = |id: SizesId| id.checked_sub(1).map(|index| self.fields[index as usize]);
        std::iter::successors(get(list), move |field| get(field.others))
    }

    fn with(&mut self, list: SizesId, size: u8, start: u32, end: Option<u32>) -> SizesId {
        let mut fields: Vec<Field> = self.iter(list).filter(|field| field.size != size).collect();
        fields.push(Field { size, start, end, others: NO_SIZES });
        fields.sort_unstable_by_key(|field| field.size);
        fields.into_iter().fold(NO_SIZES, |others, field| {
            *self.ids.entry(Field { others, ..field }).or_insert_with(|| {
                self.fields.push(Field { others, ..field });
                self.fields.len() as SizesId
            })
        })
    }
}
