//! Keeps a client from taking bytes for the answer to a request that it sent after reading them.
//!
//! An encoder cannot see the read buffer. So each decode notes how far the stream has been read, and a
//! request that is sent while bytes lie there puts a fence at that offset.

use std::collections::VecDeque;

use bytes::BytesMut;

use super::incoming::Incoming;
use crate::Error;

/// The answers to this request and to all later ones begin at `offset` or after it.
#[derive(Clone, Copy)]
struct Fence {
    request: u64,
    offset: u64,
}

#[derive(Clone, Default)]
pub(in crate::http) struct Surplus {
    /// Where the read buffer ended in the stream, at the last decode.
    read: u64,
    /// The same, at the last decode that gave no item.
    examined: u64,
    /// How many requests the pipeline has taken.
    requests: u64,
    fences: VecDeque<Fence>,
    /// Whether the last request was encoded here, so that none can be out that has not been noted.
    sees_requests: bool,
    is_found: bool,
}

impl Surplus {
    /// Whether bytes have come that no request awaited.
    pub(in crate::http) fn is_found(&self) -> bool {
        self.is_found
    }

    /// A request has joined the pipeline. Unless it `is_encoded` here, it may have been sent long
    /// ago, and only bytes that the decoder has already tried to use are known to be older.
    pub(in crate::http) fn note_request(&mut self, incoming: &Incoming, is_encoded: bool) {
        let offset = if is_encoded { self.read } else { self.examined };
        let fenced = self.fences.back().map_or(incoming.reader.offset(), |fence| fence.offset);
        if offset > fenced {
            self.fences.push_back(Fence { request: self.requests, offset });
        }
        self.requests += 1;
        (self.sees_requests, self.is_found) = (is_encoded, false);
    }

    /// Runs `decode`, which reads at most one head.
    #[inline]
    pub(in crate::http) fn watch<T>(
        &mut self,
        incoming: &mut Incoming,
        src: &mut BytesMut,
        decode: impl FnOnce(&mut Incoming, &mut BytesMut) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        while let Some(&Fence { request, offset }) = self.fences.front()
            && self.requests - request >= incoming.pipeline.len() as u64
        {
            incoming.reader.earliest_answer = offset;
            self.fences.pop_front();
        }
        let item = decode(incoming, src)?;
        let Incoming { reader, pipeline, .. } = incoming;
        self.read = reader.offset() + src.len() as u64;
        if item.is_none() {
            self.examined = self.read;
        }
        if self.sees_requests && !self.is_found && !src.is_empty() && reader.is_at_head() {
            self.is_found = pipeline.is_empty() && reader.has_text(src);
        }
        Ok(item)
    }
}
