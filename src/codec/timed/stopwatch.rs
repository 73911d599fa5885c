//! Adds up the time that a peer has kept us waiting since its last frame.
//!
//! A wait begins when the transport has nothing to give, and ends when it wakes the task. What passes
//! between that and the next poll is the application's time.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep_until};

/// Longer waits are slept in parts, so that no instant overflows.
const LONGEST_SLEEP: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// What a wait is for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Awaited {
    FirstByte,
    RestOfFrame,
}

#[derive(Debug, Default)]
pub(super) struct Stopwatch {
    running: Option<(Awaited, Instant)>,
    /// By [`Awaited`].
    waited: [Duration; 2],
    timer: Option<Pin<Box<Sleep>>>,
    doorbell: Option<Arc<Doorbell>>,
}

impl Stopwatch {
    /// Leaves the timer set: it rings early, and is moved then. That is cheaper than once a frame.
    #[inline]
    pub(super) fn clear(&mut self) {
        (self.running, self.waited) = (None, [Duration::ZERO; 2]);
    }

    /// When the transport first used the waker from [`doorbell`](Self::doorbell), if it has since the
    /// last call.
    pub(super) fn take_arrival(&self) -> Option<Instant> {
        self.doorbell.as_ref()?.state().rung.take()
    }

    /// A waker that notes the time, and then wakes `task`.
    pub(super) fn doorbell(&mut self, task: &Waker) -> Waker {
        let doorbell = self.doorbell.get_or_insert_default();
        doorbell.state().task = Some(task.clone());
        Waker::from(doorbell.clone())
    }

    /// Ends the running wait at `arrival`, or else now, and begins another. Ready once the waits for
    /// `awaited` add up to `allowed`.
    pub(super) fn poll_wait(
        &mut self,
        cx: &mut Context<'_>,
        arrival: Option<Instant>,
        awaited: Awaited,
        allowed: Duration,
    ) -> Poll<()> {
        let now = Instant::now();
        if let Some((earlier, since)) = self.running.replace((awaited, now)) {
            // Only a wait inside a frame rings the doorbell: an arrival in any other is stale.
            let arrival = arrival.filter(|_| matches!(earlier, Awaited::RestOfFrame));
            let end = arrival.map_or(now, |arrival| arrival.min(now));
            self.waited[earlier as usize] += end.saturating_duration_since(since);
        }
        let left = allowed.saturating_sub(self.waited[awaited as usize]);
        if left.is_zero() {
            return Poll::Ready(());
        }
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
