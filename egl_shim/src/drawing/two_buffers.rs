//! Two buffers in turn, so that a software driver finishes one frame while the app starts on the next.
//!
//! A swap lends its buffer to the present thread, and binds the app to the other. That one has an older frame, which
//! the app must never see. So it keeps it only if its first use is a clear of every bit. Any other use waits for the
//! lent buffer, and gets it back.

use crate::base::error::Result;
use crate::objects::current::Current;
use crate::objects::surface::frame::RenderBuffer;
use crate::objects::surface::spare::Spare;
use crate::objects::surface::state::{Link, State, Surface};
use crate::objects::thread;
use config_gen::Damage;
use gl_host::{DefaultFramebuffer, Request, Role, Selected, Side, Sync};
use vk_backend::{FrameOptions, Readiness};

#[derive(PartialEq)]
pub(super) enum Lent {
    Yes,
    /// Nothing has been sent, and the surface has the buffer that it had.
    No,
}

/// For a frame whose first use is a `glClear` of these planes.
pub(super) fn note_clear(current: &Current, framebuffer: DefaultFramebuffer, state: &mut State, planes: u32) {
    let Link::Window(window) = &state.link else { return };
    state.frame.began_afresh = window.presenter.has_thread()
        && window.capture.reads_back()
        && state.buffer.can_be_lent()
        && current.context.session.sees_gl_calls()
        && current.context.host.selection(Side::Draw) == Selected::Back
        && gl_host::is_whole_clear(framebuffer, &state.buffer, planes);
    if state.frame.began_afresh
        && let Some(spare) = &mut state.spare
    {
        spare.has_contents = false;
    }
}

/// Leaves the surface with the buffer that has its contents. It must not be current on another thread.
pub fn restore_contents(surface: &Surface, state: &mut State) -> Result<()> {
    if state.spare.as_ref().is_some_and(|spare| spare.has_contents) {
        exchange(surface, state)?;
    }
    Ok(())
}

/// Has the two buffers change places, and binds this thread's context to the new one. The spare is made on first need.
/// After a failure each is where it was.
fn exchange(surface: &Surface, state: &mut State) -> Result<()> {
    let loan = state.spare.get_or_insert_with(Spare::new).loan.clone();
    let mut other = match loan.take_back() {
        Some(other) => other,
        None => state.buffer.like(Role::Back, state.buffer.size())?,
    };
    std::mem::swap(&mut state.buffer, &mut other);
    let bound = thread::current().map_or(Ok(()), |current| current.follow_buffer(surface, state));
    if bound.is_err() {
        std::mem::swap(&mut state.buffer, &mut other);
    } else if let Some(spare) = &mut state.spare {
        // The contents went with their buffer.
        spare.has_contents = !spare.has_contents;
    }
    loan.put(other);
    bound
}

/// Whether the next frame is likely to need nothing of this one. A window that is being resized would need a new pair of
/// buffers each time.
pub(super) fn would_pay(state: &State, target: RenderBuffer, options: FrameOptions) -> bool {
    state.frame.began_afresh
        && state.frame.follows_one_of_its_size()
        && target == RenderBuffer::Back
        && !options.is_timed
}

/// Has the present thread read the frame back and present it, if that can be done now.
pub(super) fn lend(
    current: &Current,
    surface: &Surface,
    state: &mut State,
    damage: Damage,
    options: FrameOptions,
) -> Result<Lent> {
    let Ok(drawn) = Sync::fence(&surface.session.host.connection) else { return Ok(Lent::No) };
    // SAFETY: a context is current.
    unsafe { current.gl().glFlush() };
    let readiness = state.window().map(|window| window.presenter.await_idle_thread());
    if readiness != Some(Readiness::CanReadAtOnce) || exchange(surface, state).is_err() {
        return Ok(Lent::No);
    }

    let (Link::Window(window), Some(spare)) = (&mut state.link, &state.spare) else {
        unreachable!("a window has just turned to its spare")
    };
    let leased = window.capture.lease_for_readback(&state.buffer, &mut window.presenter, damage, options)?;
    if let Some((mut lease, layout)) = leased {
        let (_, _, area) = lease.slot();
        spare.loan.request(Request { drawn, area, layout });
        lease.present_unread(spare.reader.clone(), options)?;
    }
    Ok(Lent::Yes)
}
