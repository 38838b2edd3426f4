//! Two buffers in turn, so that a software driver finishes one frame while the app starts on the next.
//!
//! A swap lends its buffer to the present thread, and binds the app to the other. That one has an older frame, which
//! the app must never see. So it keeps it only if its first use is a clear of every bit. Any other use waits for the
//! lent buffer, and gets it back.

use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::surface::capture::readback_format;
use crate::objects::surface::frame::RenderBuffer;
use crate::objects::surface::spare::Spare;
use crate::objects::surface::state::{Link, State, Surface};
use crate::objects::thread;
use config_gen::Damage;
use gl_host::{DefaultFramebuffer, Framebuffer, Request, Role, Selected, Side, Sync};
use vk_backend::FrameOptions;

/// For a frame whose first use is a `glClear` of these planes.
pub(super) fn note_clear(current: &Current, framebuffer: DefaultFramebuffer, state: &mut State, planes: u32) {
    let Link::Window(window) = &state.link else { return };
    state.frame.began_afresh = window.capture.reads_back()
        && state.buffer.can_be_lent()
        && current.context.session.sees_gl_calls()
        && current.context.host.selection(Side::Draw) == Selected::Back
        && framebuffer.would_clear_all_of(&state.buffer, planes);
    if state.frame.began_afresh
        && let Some(spare) = &mut state.spare
    {
        spare.has_contents = false;
    }
}

/// Leaves the surface with the buffer that has its contents. It must not be current on another thread.
pub fn restore_contents(surface: &Surface, state: &mut State) -> Result<()> {
    let Some(spare) = state.spare.as_ref().filter(|spare| spare.has_contents) else { return Ok(()) };
    let Some(mut other) = spare.loan.take_back() else { return Ok(()) };
    let exchanged = exchange(surface, state, &mut other);
    if let Some(spare) = &mut state.spare {
        spare.loan.put(other);
        spare.has_contents = exchanged.is_err();
    }
    exchanged
}

/// Makes `other` the surface's buffer, and binds this thread's context to it. After a failure nothing has changed.
fn exchange(surface: &Surface, state: &mut State, other: &mut Framebuffer) -> Result<()> {
    std::mem::swap(&mut state.buffer, other);
    let bound = thread::current().map_or(Ok(()), |current| current.follow_buffer(surface, state));
    if bound.is_err() {
        std::mem::swap(&mut state.buffer, other);
    }
    bound
}

/// Whether the thread's next frame is likely to be this window's, and to need nothing of this frame. It is asked once for
/// each swap. A window that is being resized would need a new pair of buffers each time.
pub(super) fn would_pay(
    surface: &Surface,
    state: &State,
    target: RenderBuffer,
    options: FrameOptions,
) -> bool {
    let last_swapped = thread::with(|thread| thread.last_swapped.replace(surface.handle));
    last_swapped == surface.handle
        && state.frame.began_afresh
        && state.frame.follows_one_of_its_size()
        && target == RenderBuffer::Back
        && !options.is_timed
}

/// Sends the frame by way of the present thread. False if that cannot be done now, and nothing has been sent.
pub(super) fn present(
    current: &Current,
    surface: &Surface,
    state: &mut State,
    damage: Damage,
    options: FrameOptions,
) -> Result<bool> {
    let Link::Window(window) = &state.link else { return Ok(false) };
    let Ok(drawn) = Sync::fence(&surface.session.host.connection) else { return Ok(false) };
    // SAFETY: a context is current.
    unsafe { current.gl().glFlush() };
    let spare = state.spare.get_or_insert_with(Spare::new);
    let mut other = match spare.loan.take_back() {
        Some(other) => other,
        None => match state.buffer.like(Role::Back, state.buffer.size()) {
            Ok(other) => other,
            Err(_) => return Ok(false),
        },
    };
    let is_lent = window.presenter.await_idle_thread() && exchange(surface, state, &mut other).is_ok();
    let (Link::Window(window), Some(spare)) = (&mut state.link, &mut state.spare) else { return Ok(false) };
    spare.has_contents = is_lent;
    spare.loan.put(other);
    if !is_lent {
        return Ok(false);
    }

    let layout = window.capture.layout(&state.buffer)?;
    let Some(turn) = window.presenter.take_turn(damage, options.pacing)? else { return Ok(true) };
    let mut lease = turn.lease(readback_format(state.buffer.size(), layout))?;
    let (_, _, area) = lease.slot();
    spare.loan.request(Request { drawn, area, layout });
    lease.present_unread(spare.reader.clone(), options)?;
    Ok(true)
}
