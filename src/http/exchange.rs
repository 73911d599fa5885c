//! What has to be remembered of a request until its response has passed.

use std::collections::VecDeque;

use super::Version;

/// What a request means for the framing of its response. The default is an HTTP/1.1 `GET`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Exchange(u8);

/// Whether a response has a body (RFC 9112 section 6.3, rules 1 and 2).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Present,
    /// Its fields may describe one, but it is not sent.
    Withheld,
    Forbidden,
}

impl Exchange {
    const HEAD: u8 = 1;
    const CONNECT: u8 = 2;
    const HTTP_10: u8 = 4;
    const UPGRADE: u8 = 8;

    #[inline]
    pub(super) fn new(method: &[u8], version: Version, offers_upgrade: bool) -> Self {
        let method = match method {
            b"HEAD" => Self::HEAD,
            b"CONNECT" => Self::CONNECT,
            _ => 0,
        };
        Self(match version {
            Version::HTTP_10 => method | Self::HTTP_10,
            _ if offers_upgrade => method | Self::UPGRADE,
            _ => method,
        })
    }

    /// For a request that this codec did not see.
    pub(super) fn unseen() -> Self {
        Self(Self::UPGRADE)
    }

    pub(super) fn is_http_10(self) -> bool {
        self.0 & Self::HTTP_10 != 0
    }

    pub(super) fn offers_upgrade(self) -> bool {
        self.0 & Self::UPGRADE != 0
    }

    /// Whether another protocol follows a response with this status.
    pub(super) fn switches_on(self, status: u16) -> bool {
        status == 101 || self.0 & Self::CONNECT != 0 && status / 100 == 2
    }

    pub(super) fn content(self, status: u16) -> Content {
        if status / 100 == 1 || status == 204 || self.switches_on(status) {
            Content::Forbidden
        } else if status == 304 || self.0 & Self::HEAD != 0 {
            Content::Withheld
        } else {
            Content::Present
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Run {
    exchange: Exchange,
    count: u32,
}

impl Run {
    #[inline]
    fn absorb(&mut self, exchange: Exchange) -> bool {
        let fits = self.count == 0 || self.exchange == exchange && self.count < u32::MAX;
        if fits {
            *self = Self { exchange, count: self.count + 1 };
        }
        fits
    }
}

/// The requests that await a response, oldest first. Equal ones are counted, so most connections
/// never allocate for them.
#[derive(Clone, Debug, Default)]
pub(super) struct Pipeline {
    oldest: Run,
    later: VecDeque<Run>,
    /// Whether the requests after those were too many to remember.
    has_overflowed: bool,
    /// Whether requests come by here at all.
    is_in_use: bool,
}

impl Pipeline {
    #[inline]
    pub(super) fn push(&mut self, exchange: Exchange, max_runs: u32) {
        self.is_in_use = true;
        if !self.has_overflowed
            && !self.later.back_mut().unwrap_or(&mut self.oldest).absorb(exchange)
        {
            self.begin_run(exchange, max_runs);
        }
    }

    #[cold]
    fn begin_run(&mut self, exchange: Exchange, max_runs: u32) {
        self.has_overflowed = self.later.len() >= max_runs as usize;
        if !self.has_overflowed {
            self.later.push_back(Run { exchange, count: 1 });
        }
    }

    #[inline]
    pub(super) fn oldest(&self) -> Option<Exchange> {
        (self.oldest.count > 0).then_some(self.oldest.exchange)
    }

    #[inline]
    pub(super) fn pop(&mut self) {
        self.oldest.count = self.oldest.count.saturating_sub(1);
        if self.oldest.count == 0
            && let Some(next) = self.later.pop_front()
        {
            self.oldest = next;
            if self.later.is_empty() {
                self.later.shrink_to_fit();
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.later.iter().chain([&self.oldest]).map(|run| run.count as usize).sum()
    }

    /// Whether the next response answers a request that was not remembered.
    #[inline]
    pub(super) fn is_lost(&self) -> bool {
        self.has_overflowed && self.oldest.count == 0
    }

    /// Whether every request has had the head of its final response.
    pub(super) fn is_empty(&self) -> bool {
        self.oldest.count == 0 && !self.has_overflowed
    }

    /// Whether the last request was not remembered.
    pub(super) fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    pub(super) fn is_in_use(&self) -> bool {
        self.is_in_use
    }
}
