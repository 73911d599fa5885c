//! Adds up the time that a peer has kept us waiting since it last made progress.
//!
//! A wait begins when the transport is not ready, and ends when it wakes the task. What passes
//! between that and the next poll is the application's time.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep_until};

use crate::parser::Error;

/// So many bytes of a stream count as progress. A body of any size then passes, and a trickle does not.
const PROGRESS_BYTES: usize = 64 << 10;

/// Longer waits are slept in parts, so that no instant overflows.
const LONGEST_SLEEP: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// What a wait is for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Awaited {
    FirstByte,
    RestOfFrame,
    RoomToWrite,
}

impl Awaited {
    /// All that a codec promises of its error type is that it can hold an `io::Error`. Ours unwraps it.
    #[cold]
    fn timeout(self, allowed: Duration) -> io::Error {
        let (name, what) = match self {
            Self::FirstByte => ("max_idle_time", "no frame began within"),
            Self::RestOfFrame => ("max_frame_time", "the frame took more than"),
            Self::RoomToWrite => ("max_write_time", "the write took more than"),
        };
        tracing::debug!(target: "wiregram::codec::timed::stopwatch", limit = name, "deadline");
        let error = Error::limit(name, 0, format!("{what} {allowed:?}"));
        io::Error::new(io::ErrorKind::TimedOut, error)
    }
}

#[derive(Debug, Default)]
pub(super) struct Stopwatch {
    running: Option<(Awaited, Instant)>,
    /// By [`Awaited`].
    waited: [Duration; 3],
    /// The bytes that have passed meanwhile.
    passed: usize,
    timer: Option<Pin<Box<Sleep>>>,
    doorbell: Option<Arc<Doorbell>>,
}

impl Stopwatch {
    /// Leaves the timer set: it rings early, and is moved then. That is cheaper than once a frame.
    #[inline]
    pub(super) fn clear(&mut self) {
        (self.running, self.waited, self.passed) = (None, [Duration::ZERO; 3], 0);
    }

    /// Ends the running wait: when the transport used the waker from [`doorbell`](Self::doorbell), or
    /// else now.
    pub(super) fn stop(&mut self) {
        let arrival = self.doorbell.as_ref().and_then(|doorbell| doorbell.state().rung.take());
        if let Some((awaited, since)) = self.running.take() {
            // A wait for a first byte leaves no doorbell: an arrival in it is stale.
            let arrival = arrival.filter(|_| !matches!(awaited, Awaited::FirstByte));
            let end = arrival.unwrap_or_else(Instant::now);
            self.waited[awaited as usize] += end.saturating_duration_since(since);
        }
    }

    /// Notes bytes of a message that is still under way.
    pub(super) fn pass(&mut self, bytes: usize) {
        self.passed = self.passed.saturating_add(bytes);
        if self.passed >= PROGRESS_BYTES {
            self.clear();
        }
    }

    /// A waker that notes the time, and then wakes `task`.
    pub(super) fn doorbell(&mut self, task: &Waker) -> Waker {
        let doorbell = self.doorbell.get_or_insert_default();
        doorbell.state().task = Some(task.clone());
        Waker::from(doorbell.clone())
    }

    /// Begins a wait, after a [`stop`](Self::stop). Ready once those for `awaited` add up to `allowed`.
    pub(super) fn poll_wait(
        &mut self,
        cx: &mut Context<'_>,
        awaited: Awaited,
        allowed: Duration,
    ) -> Poll<io::Error> {
        let left = allowed.saturating_sub(self.waited[awaited as usize]);
        if left.is_zero() {
            return Poll::Ready(awaited.timeout(allowed));
        }
        let now = Instant::now();
        self.running = Some((awaited, now));
        let due = now + left.min(LONGEST_SLEEP);
        let timer = self.timer.get_or_insert_with(|| Box::pin(sleep_until(due)));
        if timer.deadline() > due || timer.deadline() <= now {
            timer.as_mut().reset(due);
        }
        if timer.as_mut().poll(cx).is_ready() {
            cx.waker().wake_by_ref();
        }
        Poll::Pending
    }
}

#[derive(Debug, Default)]
struct Doorbell(Mutex<DoorbellState>);

#[derive(Debug, Default)]
struct DoorbellState {
    task: Option<Waker>,
    rung: Option<Instant>,
}

impl Doorbell {
    fn state(&self) -> MutexGuard<'_, DoorbellState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Wake for Doorbell {
    fn wake(self: Arc<Self>) {
        let mut state = self.state();
        state.rung.get_or_insert_with(Instant::now);
        let task = state.task.take();
        drop(state);
        if let Some(task) = task {
            task.wake();
        }
    }
}
