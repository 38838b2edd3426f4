//! `wp_presentation`: the compositor says when each frame was shown.

use super::proxy::{NEW_OBJECT, Proxy};
use super::queue::{Queue, Wrapper};
use super::survey::Survey;
use crate::base::clock;
use crate::platform::window::FrameReport;
use std::cell::Cell;
use std::time::Duration;
use wayland_client::Proxy as _;
use wayland_protocols::wp::presentation_time::client::wp_presentation::{self, WpPresentation};
use wayland_protocols::wp::presentation_time::client::wp_presentation_feedback::WpPresentationFeedback;
use wayland_sys::client::wl_proxy;
use wayland_sys::common::wl_argument;

/// So many frames can await their answers. A hidden window gets none, and its oldest question is then dropped.
const QUESTIONS: usize = 64;

pub(super) struct Feedback {
    /// Listeners write into this and into `clock`, so both are boxed, and go after the objects that have them.
    questions: Box<[Question; QUESTIONS]>,
    presentation: Proxy,
    clock: Box<Cell<libc::clockid_t>>,
}

#[derive(Default)]
struct Question {
    /// The frame's ID, and its `wp_presentation_feedback`.
    asked: Cell<Option<(u64, Proxy)>>,
    answer: Cell<Option<Answer>>,
}

#[derive(Clone, Copy)]
enum Answer {
    /// Both are nanoseconds. The time is on the compositor's clock, and the refresh is zero if it has no steady one.
    Presented {
        time: i64,
        refresh: u32,
    },
    Discarded,
}

#[repr(C)]
struct FeedbackListener {
    sync_output: extern "C" fn(&Question, *mut wl_proxy, *mut wl_proxy),
    presented: extern "C" fn(&Question, *mut wl_proxy, u32, u32, u32, u32, u32, u32, u32),
    discarded: extern "C" fn(&Question, *mut wl_proxy),
}

static FEEDBACK_LISTENER: FeedbackListener = FeedbackListener { sync_output, presented, discarded };
static CLOCK_LISTENER: extern "C" fn(&Cell<libc::clockid_t>, *mut wl_proxy, u32) = clock_id;

extern "C" fn clock_id(clock: &Cell<libc::clockid_t>, _: *mut wl_proxy, id: u32) {
    clock.set(id as libc::clockid_t);
}

extern "C" fn sync_output(_: &Question, _: *mut wl_proxy, _output: *mut wl_proxy) {}

extern "C" fn presented(
    question: &Question,
    _: *mut wl_proxy,
    seconds_high: u32,
    seconds_low: u32,
    nanoseconds: u32,
    refresh: u32,
    _count_high: u32,
    _count_low: u32,
    _flags: u32,
) {
    let seconds = i64::from(seconds_high) << 32 | i64::from(seconds_low);
    let time = seconds.saturating_mul(1_000_000_000).saturating_add(nanoseconds.into());
    question.answer.set(Some(Answer::Presented { time, refresh }));
}

extern "C" fn discarded(question: &Question, _: *mut wl_proxy) {
    question.answer.set(Some(Answer::Discarded));
}

impl Feedback {
    pub fn is_offered(survey: &Survey) -> bool {
        survey.name_of(WpPresentation::interface().name).is_some()
    }

    pub fn new(queue: &Queue, survey: &Survey) -> Option<Self> {
        let feedback = Self {
            questions: Box::new(std::array::from_fn(|_| Question::default())),
            presentation: queue.bind(survey, WpPresentation::interface())?,
            clock: Box::new(Cell::new(libc::CLOCK_MONOTONIC)),
        };
        // SAFETY: the listener is as the protocol has it, and the box outlives the object.
        unsafe { feedback.presentation.listen(&CLOCK_LISTENER, &*feedback.clock) };
        Some(feedback)
    }

    /// Asks about the surface's next commit.
    ///
    /// # Safety
    /// `surface` must stand for a live `wl_surface`.
    pub unsafe fn ask(&self, surface: &Wrapper, id: u64) {
        let question = &self.questions[id as usize % QUESTIONS];
        question.asked.set(None);
        question.answer.set(None);
        let mut arguments = [wl_argument { o: surface.raw.cast() }, NEW_OBJECT];
        let opcode = wp_presentation::REQ_FEEDBACK_OPCODE;
        // SAFETY: the request and the listener are as the protocol has them, and the question owns the object.
        unsafe {
            if let Some(object) =
                self.presentation.make(opcode, &mut arguments, WpPresentationFeedback::interface())
            {
                object.listen(&FEEDBACK_LISTENER, question);
                question.asked.set(Some((id, object)));
            }
        }
    }

    /// Passes on the answers that have come, in no particular order.
    pub fn take_reports(&self, queue: &Queue, take: &mut dyn FnMut(FrameReport)) {
        queue.dispatch_until(Duration::ZERO, || false);
        for question in self.questions.iter() {
            let Some(answer) = question.answer.take() else { continue };
            let Some((id, _object)) = question.asked.take() else { continue };
            take(match answer {
                Answer::Presented { time, refresh } => FrameReport {
                    id,
                    shown_at: Some(clock::to_monotonic(self.clock.get(), time)),
                    refresh: (refresh > 0).then_some(refresh.into()),
                },
                Answer::Discarded => FrameReport { id, shown_at: None, refresh: None },
            });
        }
    }
}
