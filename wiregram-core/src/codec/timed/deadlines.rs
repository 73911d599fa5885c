//! How long a peer may keep a connection waiting.

use std::time::Duration;

/// The settings of a [`Timed`](crate::Timed) stream. `Duration::MAX` lifts a deadline.
///
/// ```
/// use std::time::Duration;
///
/// let deadlines = wiregram::Deadlines::default()
///     .max_frame_time(Duration::from_secs(10))
///     .max_idle_time(Duration::MAX);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deadlines {
    pub(super) frame: Duration,
    pub(super) idle: Duration,
    pub(super) write: Duration,
    pub(super) frames_per_turn: u32,
}

impl Default for Deadlines {
    fn default() -> Self {
        Self {
            frame: Duration::from_secs(30),
            idle: Duration::from_secs(300),
            write: Duration::from_secs(30),
            frames_per_turn: 64,
        }
    }
}

impl Deadlines {
    /// How long, in all, to wait for the rest of a frame after its first byte; 30 seconds by default.
    /// Further bytes do not extend it. With [`idle_when`](crate::Timed::idle_when) it covers all the
    /// items of a streamed message, and begins anew each time that they have brought 64 KiB.
    #[must_use]
    pub fn max_frame_time(mut self, time: Duration) -> Self {
        self.frame = time;
        self
    }

    /// How long to wait for the first byte of a frame; 5 minutes by default.
    #[must_use]
    pub fn max_idle_time(mut self, time: Duration) -> Self {
        self.idle = time;
        self
    }

    /// How long, in all, to wait for the peer to take what is being flushed; 30 seconds by default. It
    /// begins anew each time that the peer has taken 64 KiB.
    #[must_use]
    pub fn max_write_time(mut self, time: Duration) -> Self {
        self.write = time;
        self
    }

    /// How many frames to give in a row before other tasks get a turn; 64 by default, at least 1.
    #[must_use]
    pub fn max_frames_per_turn(mut self, frames: u32) -> Self {
        self.frames_per_turn = frames.max(1);
        self
    }
}
