//! The ring of frames between the thread that swaps and the thread that presents.
//!
//! Each frame is in exactly one place: free, with the app, queued, or with the presenter. At most one is
//! queued, and the app waits only for a bounded time.

#[cfg(test)]
use loom::sync::{Condvar, Mutex, MutexGuard};
use std::sync::PoisonError;
#[cfg(not(test))]
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

struct State<T> {
    /// The last one in is the first out, so a presenter that keeps up leaves the other frames unused.
    free: Vec<T>,
    queued: Option<T>,
    /// The presenter has a job, or has not yet asked for its first.
    busy: bool,
    settle_wanted: bool,
    closed: bool,
    gone: bool,
}

impl<T> State<T> {
    fn has_room(&self) -> bool {
        self.gone || self.queued.is_none() && !self.free.is_empty()
    }
}

pub(crate) struct Handover<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
}

pub(crate) enum Taken<T> {
    Free(T),
    /// The presenter is stuck, so the queued frame was taken back unseen.
    Reclaimed(T),
}

/// How one of the app's waits ended.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Waited {
    Done,
    TimedOut,
}

pub(crate) enum Job<T> {
    Present(T),
    /// Make sure that what has been presented has arrived.
    Settle,
    /// The presenter's own time-out.
    Poll,
    Close,
}

impl<T> Handover<T> {
    pub fn new(frames: Vec<T>) -> Self {
        let state = State {
            free: frames,
            queued: None,
            busy: true,
            settle_wanted: false,
            closed: false,
            gone: false,
        };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    fn lock(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State<T>)) {
        change(&mut self.lock());
        self.changed.notify_all();
    }

    /// Waits until `ready`, or for `patience` if there is one.
    fn wait<'a>(
        &self,
        mut state: MutexGuard<'a, State<T>>,
        patience: Option<Duration>,
        ready: impl Fn(&State<T>) -> bool,
    ) -> MutexGuard<'a, State<T>> {
        let mut deadline = None;
        while !ready(&state) {
            state = match patience {
                None => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
                Some(patience) => {
                    let now = Instant::now();
                    let left = deadline.get_or_insert(now + patience).saturating_duration_since(now);
                    if left.is_zero() {
                        break;
                    }
                    self.changed.wait_timeout(state, left).unwrap_or_else(PoisonError::into_inner).0
                }
            };
        }
        state
    }

    /// For the app: a frame to fill, once there will be room to queue it.
    pub fn take(&self, patience: Duration) -> Option<Taken<T>> {
        let mut state = self.wait(self.lock(), Some(patience), State::has_room);
        state.queued.take().map(Taken::Reclaimed).or_else(|| state.free.pop().map(Taken::Free))
    }

    /// For the app: whether `take` would not have to wait.
    pub fn has_room(&self) -> bool {
        self.lock().has_room()
    }

    /// For the app: one particular frame, once it is free.
    pub fn take_this(&self, patience: Duration, is_wanted: impl Fn(&T) -> bool) -> Option<T> {
        let mut state =
            self.wait(self.lock(), Some(patience), |state| state.gone || state.free.iter().any(&is_wanted));
        let index = state.free.iter().position(is_wanted)?;
        Some(state.free.remove(index))
    }

    /// For the app: queues the frame that it took.
    pub fn submit(&self, frame: T) {
        self.change(|state| state.queued = Some(frame));
    }

    /// For either side: a frame that is done with.
    pub fn recycle(&self, frame: T) {
        self.change(|state| state.free.push(frame));
    }

    fn wait_until(&self, patience: Duration, ready: fn(&State<T>) -> bool) -> Waited {
        let state = self.wait(self.lock(), Some(patience), ready);
        if ready(&state) { Waited::Done } else { Waited::TimedOut }
    }

    /// For the app: waits until the presenter has nothing to do.
    pub fn wait_idle(&self, patience: Duration) -> Waited {
        self.wait_until(patience, |state| {
            state.gone || !(state.busy || state.settle_wanted || state.queued.is_some())
        })
    }

    /// For the app: has the presenter settle, after what is queued, and waits for that.
    pub fn settle(&self, patience: Duration) -> Waited {
        self.change(|state| state.settle_wanted = true);
        self.wait_idle(patience)
    }

    /// For the app: lets the presenter finish what is queued, and waits for it to leave.
    pub fn close(&self, patience: Duration) -> Waited {
        self.change(|state| state.closed = true);
        self.wait_until(patience, |state| state.gone)
    }

    /// For the presenter: ends its last job, and waits for the next.
    pub fn next(&self, poll_after: Option<Duration>) -> Job<T> {
        let mut state = self.lock();
        state.busy = false;
        self.changed.notify_all();
        let mut state = self
            .wait(state, poll_after, |state| state.queued.is_some() || state.settle_wanted || state.closed);
        state.busy = true;
        match state.queued.take() {
            Some(frame) => {
                self.changed.notify_all();
                Job::Present(frame)
            }
            None if state.settle_wanted => {
                state.settle_wanted = false;
                Job::Settle
            }
            None if state.closed => Job::Close,
            None => Job::Poll,
        }
    }

    /// For the presenter: whether the frame in its hands is no longer worth waiting for.
    pub fn is_superseded(&self) -> bool {
        let state = self.lock();
        state.queued.is_some() || state.closed
    }

    /// For the presenter: gives up every frame, and then says that it has left.
    pub fn leave(&self) {
        let frames = {
            let mut state = self.lock();
            (std::mem::take(&mut state.free), state.queued.take())
        };
        drop(frames);
        self.change(|state| state.gone = true);
    }
}

/// loom runs each of these in every order of their threads. Its time-outs never fire, except one of zero.
#[cfg(test)]
mod tests {
    use super::*;
    use loom::sync::Arc;

    const LONG: Duration = Duration::from_secs(3600);

    /// Runs `app` against a presenter, and passes what that did to `check`. Zero stands for settling.
    fn model(app: fn(&Handover<u32>) -> Vec<u32>, check: fn(Vec<u32>, Vec<u32>)) {
        let mut builder = loom::model::Builder::new();
        builder.preemption_bound = Some(3);
        builder.check(move || {
            let ring = Arc::new(Handover::new(vec![0, 0]));
            let theirs = ring.clone();
            let presenter = loom::thread::spawn(move || {
                let mut done = Vec::new();
                loop {
                    match theirs.next(None) {
                        Job::Present(frame) => {
                            done.push(frame);
                            theirs.recycle(frame);
                        }
                        Job::Settle => done.push(0),
                        Job::Poll => unreachable!("no time-out was given"),
                        Job::Close => break,
                    }
                }
                theirs.leave();
                done
            });
            let seen_by_app = app(&ring);
            assert_eq!(ring.close(LONG), Waited::Done);
            check(presenter.join().unwrap(), seen_by_app);
        });
    }

    /// Swaps frames 1 to 3, and returns those that were taken back.
    fn swap_three(ring: &Handover<u32>, patience: Duration) -> Vec<u32> {
        let swap = |frame| {
            let taken = ring.take(patience).expect("of two frames, the presenter holds at most one");
            ring.submit(frame);
            if let Taken::Reclaimed(unseen) = taken { Some(unseen) } else { None }
        };
        (1..=3).filter_map(swap).collect()
    }

    #[test]
    fn a_patient_app_has_every_frame_presented_in_order() {
        model(
            |ring| swap_three(ring, LONG),
            |presented, reclaimed| assert_eq!((presented, reclaimed), (vec![1, 2, 3], vec![])),
        );
    }

    #[test]
    fn an_impatient_app_loses_only_frames_that_it_knows_of_and_never_the_last() {
        model(
            |ring| swap_three(ring, Duration::ZERO),
            |presented, reclaimed| {
                assert_eq!(
                    presented,
                    (1..=3).filter(|frame| *frame == 3 || !reclaimed.contains(frame)).collect::<Vec<_>>()
                )
            },
        );
    }

    #[test]
    fn settling_comes_after_the_queued_frame_and_before_the_wait_ends() {
        let app = |ring: &Handover<u32>| {
            for frame in [1, 2] {
                ring.take(LONG).unwrap();
                ring.submit(frame);
                let waited = if frame == 1 { ring.settle(LONG) } else { ring.wait_idle(LONG) };
                assert_eq!(waited, Waited::Done);
            }
            Vec::new()
        };
        model(app, |done, _| assert_eq!(done, [1, 0, 2]));
    }
}
