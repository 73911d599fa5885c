//! Lists of entries. Equal lists have equal ids, and a node's id is greater than those inside it.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::cache::continuation::StackId;

pub(super) type NodeId = u32;

/// The empty list.
pub(super) const NOTHING: NodeId = 0;
/// Inside an entry that is one thread.
pub(super) const LEAF: NodeId = NodeId::MAX;

/// A stack down to the layer's own end, with the place to go on at as its top.
pub(super) type Local = StackId;

/// The threads of `inner`, each followed by `local`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Entry {
    pub(super) local: Local,
    pub(super) inner: NodeId,
}

/// What holds for all threads of a node together.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// The most recursive calls that any is inside.
    pub(super) depth: u32,
    /// The fewest and the most layers that any is inside.
    pub(super) layers: (u16, u16),
    /// A Bloom filter of the locals at any depth.
    pub(super) locals: u64,
}

impl Summary {
    fn or(self, other: Self) -> Self {
        Self {
            depth: self.depth.max(other.depth),
            layers: (self.layers.0.min(other.layers.0), self.layers.1.max(other.layers.1)),
            locals: self.locals | other.locals,
        }
    }
}

#[derive(Clone)]
pub(super) struct Nodes {
    entries: Vec<Entry>,
    /// Where the entries of each node begin, and those of the last end.
    starts: Vec<u32>,
    summaries: Vec<Summary>,
    /// By node, the first that has it as its newest inner one. Most have no other, so a long chain of new
    /// layers needs no look-up in a large table.
    first_around: Vec<NodeId>,
    /// All other nodes. With a part of each hash, so that growing reads no entries.
    ids: HashTable<(NodeId, u32)>,
    hasher: DefaultHashBuilder,
}

impl Default for Nodes {
    fn default() -> Self {
        let (entries, ids, hasher) = Default::default();
        let (starts, summaries) = (vec![0, 0], vec![Summary::default()]);
        Self { entries, starts, summaries, first_around: vec![NOTHING], ids, hasher }
    }
}

impl Nodes {
    pub(super) fn len(&self) -> usize {
        self.summaries.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
            + self.len() * (size_of::<Summary>() + size_of::<[u32; 2]>())
            + self.ids.allocation_size()
    }

    /// The indices of its entries, which stay valid while nodes are added.
    #[inline]
    pub(super) fn indices(&self, node: NodeId) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    #[inline]
    pub(super) fn entry(&self, index: usize) -> Entry {
        self.entries[index]
    }

    #[inline]
    pub(super) fn entries(&self, node: NodeId) -> &[Entry] {
        &self.entries[self.indices(node)]
    }

    #[inline]
    pub(super) fn summary(&self, node: NodeId) -> Summary {
        self.summaries[node as usize]
    }

    /// Of an entry whose local has the summary `own`.
    #[inline]
    pub(super) fn summary_of(&self, inner: NodeId, own: Summary) -> Summary {
        self.summaries.get(inner as usize).map_or(own, |inner| Summary {
            depth: own.depth + inner.depth,
            layers: (inner.layers.0.saturating_add(1), inner.layers.1.saturating_add(1)),
            locals: own.locals | inner.locals,
        })
    }

    /// `of_local` gives the summary of a local stack alone.
    pub(super) fn intern(&mut self, list: &[Entry], of_local: impl Fn(Local) -> Summary) -> NodeId {
        if list.is_empty() {
            return NOTHING;
        }
        let id = self.len() as NodeId;
        let newest = list.iter().map(|entry| entry.inner).filter(|&inner| inner != LEAF).max();
        match newest.map(|inner| (inner as usize, self.first_around[inner as usize])) {
            Some((inner, NOTHING)) => self.first_around[inner] = id,
            Some((_, first)) if self.entries(first) == list => return first,
            _ => {
                let hash = self.hasher.hash_one(list) as u32;
                let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
                let is_equal =
                    |&(id, other): &(NodeId, u32)| other == hash && self.entries(id) == list;
                if let Some(&(known, _)) = self.ids.find(spread(hash), is_equal) {
                    return known;
                }
                self.ids.insert_unique(spread(hash), (id, hash), |known| spread(known.1));
            }
        }
        let each = list.iter().map(|entry| self.summary_of(entry.inner, of_local(entry.local)));
        let summary = each.reduce(Summary::or).unwrap_or_default();
        self.entries.extend_from_slice(list);
        self.starts.push(self.entries.len() as u32);
        self.summaries.push(summary);
        self.first_around.push(NOTHING);
        id
    }

    /// The nodes that `roots` lead to, innermost first.
    pub(super) fn reached(&self, roots: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
        let (mut pending, mut seen): (Vec<_>, hashbrown::HashSet<_>) =
            (roots.collect(), [NOTHING, LEAF].into());
        let mut reached = Vec::new();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                reached.push(node);
                pending.extend(self.entries(node).iter().map(|entry| entry.inner));
            }
        }
        reached.sort_unstable();
        reached
    }
}
