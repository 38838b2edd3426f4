//! An EGLSync. Fences are the host's. Reusable syncs involve no GL, so they are our own.

use crate::attributes::{AttributeList, unknown};
use crate::current;
use crate::error::Result;
use crate::session::Session;
use khronos::egl;
use parking_lot::{Condvar, Mutex};
use std::time::{Duration, Instant};

pub enum Sync {
    Host { sync: gl_host::Sync, kind: i32 },
    Reusable { state: Mutex<Signal>, changed: Condvar },
}

#[derive(Default)]
pub struct Signal {
    is_set: bool,
    /// Counts the times that it was set, so that a waiter wakes even if it is cleared again at once.
    times_set: u64,
}

impl Sync {
    /// EGL 1.5 and `EGL_KHR_fence_sync` differ in their error for an unknown kind, so it is passed in.
    pub fn new(session: &Session, kind: i32, list: &AttributeList, unknown_kind: i32) -> Result<Self> {
        let (extension, attribute) = match kind {
            egl::SYNC_FENCE => ("EGL_KHR_fence_sync", None),
            egl::SYNC_REUSABLE_KHR => ("EGL_KHR_reusable_sync", None),
            egl::SYNC_CL_EVENT => ("EGL_KHR_cl_event2", Some(egl::CL_EVENT_HANDLE)),
            egl::SYNC_NATIVE_FENCE_ANDROID => {
                ("EGL_ANDROID_native_fence_sync", Some(egl::SYNC_NATIVE_FENCE_FD_ANDROID))
            }
            _ => ("", None),
        };
        require!(session.offer.has(extension), unknown_kind, "{kind:#x} is not a kind of sync object here");
        if let Some(&(name, _)) = list.wide().iter().find(|(name, _)| Some(*name) != attribute) {
            return Err(unknown(name, "this kind of sync object"));
        }
        let given = list.wide().last().copied();
        match kind {
            egl::SYNC_REUSABLE_KHR => {
                return Ok(Self::Reusable { state: Mutex::default(), changed: Condvar::new() });
            }
            egl::SYNC_CL_EVENT => require!(
                given.is_some_and(|(_, event)| event != 0),
                egl::BAD_ATTRIBUTE,
                "no OpenCL event was given"
            ),
            _ => require!(
                current::is_on(session.display),
                egl::BAD_MATCH,
                "a fence needs a current context of this display"
            ),
        }
        // SAFETY: the app vouches for its event or descriptor.
        Ok(Self::Host { sync: unsafe { gl_host::Sync::new(&session.host, kind, given) }?, kind })
    }

    pub fn client_wait(&self, flags: i32, timeout: u64) -> Result<i32> {
        let (state, changed) = match self {
            Self::Host { sync, .. } => return Ok(sync.client_wait(flags, timeout)?),
            Self::Reusable { state, changed } => (state, changed),
        };
        if flags & egl::SYNC_FLUSH_COMMANDS_BIT != 0 {
            // SAFETY: a context is current.
            current::peek(|current| unsafe { current.context.session.host.host().gl.glFlush() });
        }
        let mut signal = state.lock();
        let before = signal.times_set;
        let is_unset = |signal: &mut Signal| !signal.is_set && signal.times_set == before;
        match Instant::now().checked_add(Duration::from_nanos(timeout)).filter(|_| timeout != u64::MAX) {
            Some(deadline) => _ = changed.wait_while_until(&mut signal, is_unset, deadline),
            None => changed.wait_while(&mut signal, is_unset),
        }
        Ok(if is_unset(&mut signal) { egl::TIMEOUT_EXPIRED } else { egl::CONDITION_SATISFIED })
    }

    pub fn server_wait(&self, display: &crate::display::Display, flags: i32) -> Result<()> {
        require!(current::is_on(display), egl::BAD_MATCH, "no context of this display is current");
        require!(flags == 0, egl::BAD_PARAMETER, "the flags are {flags:#x}, and must be zero");
        match self {
            Self::Host { sync, .. } => Ok(sync.server_wait()?),
            Self::Reusable { .. } => Err(error!(egl::BAD_MATCH, "GL cannot wait for a reusable sync object")),
        }
    }

    pub fn signal(&self, mode: i32) -> Result<()> {
        let Self::Reusable { state, changed } = self else {
            return Err(error!(egl::BAD_MATCH, "only a reusable sync object can be signalled"));
        };
        require!(
            [egl::SIGNALED, egl::UNSIGNALED].contains(&mode),
            egl::BAD_ATTRIBUTE,
            "{mode:#x} is not a status"
        );
        let mut signal = state.lock();
        signal.is_set = mode == egl::SIGNALED;
        signal.times_set += u64::from(signal.is_set);
        changed.notify_all();
        Ok(())
    }

    /// Threads that wait for a reusable sync object go on when it is destroyed.
    pub fn wake_waiters(&self) {
        if let Self::Reusable { .. } = self {
            _ = self.signal(egl::SIGNALED);
        }
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        match (self, name) {
            (Self::Host { kind, .. }, egl::SYNC_TYPE) => Ok(*kind),
            (Self::Host { sync, .. }, egl::SYNC_STATUS | egl::SYNC_CONDITION) => Ok(sync.query(name)?),
            (Self::Reusable { .. }, egl::SYNC_TYPE) => Ok(egl::SYNC_REUSABLE_KHR),
            (Self::Reusable { state, .. }, egl::SYNC_STATUS) => {
                Ok(if state.lock().is_set { egl::SIGNALED } else { egl::UNSIGNALED })
            }
            (Self::Reusable { .. }, egl::SYNC_CONDITION) => {
                Err(error!(egl::BAD_MATCH, "a reusable sync object has no condition"))
            }
            _ => Err(unknown(name, "a sync object")),
        }
    }

    pub fn duplicate_fd(&self) -> Result<i32> {
        match self {
            Self::Host { sync, kind: egl::SYNC_NATIVE_FENCE_ANDROID } => Ok(sync.duplicate_fd()?),
            _ => Err(error!(egl::BAD_PARAMETER, "the sync object is not a native fence")),
        }
    }
}
