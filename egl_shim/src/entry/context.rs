//! Contexts, and what is current.

use crate::attributes::{Answer, AttributeList};
use crate::context::Context;
use crate::display::Display;
use crate::thread::{self, Handles};
use crate::{Handle, binding, current};
use gl_host::Api;
use khronos::egl;
use khronos_egl::{Boolean, Int};

fn wait_client() -> crate::error::Result<()> {
    match thread::with(|thread| thread.forwarded.get()) {
        Some((display, _)) => Ok(display.wait_client()?),
        None => current::wait_client(),
    }
}

entry_points! {
    core fn eglBindAPI(api: Int) -> Boolean => {
        let known = [Api::Es, Api::Desktop].into_iter().find(|&own| own as Int == api);
        let api = known.ok_or_else(|| error!(egl::BAD_PARAMETER, "{api:#x} is neither OpenGL nor OpenGL ES").routine())?;
        thread::with(|thread| {
            let previous = thread.api.replace(api);
            if thread.is_in_nested_call() && thread.displaced_api.get().is_none() {
                thread.displaced_api.set(Some(previous));
            }
        });
        Ok(())
    };

    core fn eglQueryAPI() -> Int => Ok(thread::with(|thread| thread.api.get() as Int));

    core fn eglCreateContext(display: Handle, config: Handle, share: Handle, list: *const Int) -> Handle, about display, display => {
        let display = Display::find(display)?;
        let session = display.session()?;
        let config = (config != 0).then(|| session.config(config)).transpose()?;
        let share = (share != 0).then(|| display.object::<Context>(share)).transpose()?;
        let api = thread::with(|thread| thread.api.get());
        let context = Context::new(&session, api, config, share.as_deref(), &AttributeList::read(list)?.narrow()?)?;
        display.insert(&session, context.handle, context)
    };

    core fn eglDestroyContext(display: Handle, context: Handle) -> Boolean, about display, context =>
        Display::find(display)?.destroy::<Context>(context);

    core fn eglQueryContext(display: Handle, context: Handle, name: Int, value: *mut Int) -> Boolean, about display, context => {
        let found = Display::find(display)?.object::<Context>(context)?.query(name)?;
        Answer::at(value).map(|value| value.set(found))
    };

    core fn eglMakeCurrent(display: Handle, draw: Handle, read: Handle, context: Handle) -> Boolean, about display, context =>
        binding::make(display, Handles { draw, read, context });

    core fn eglGetCurrentContext() -> Handle => Ok(binding::current_handles().1.context);

    core fn eglGetCurrentDisplay() -> Handle => Ok(binding::current_handles().0);

    core fn eglGetCurrentSurface(which: Int) -> Handle => {
        require!([egl::DRAW, egl::READ].contains(&which), egl::BAD_PARAMETER, "{which:#x} is neither EGL_DRAW nor EGL_READ");
        let (_, handles) = binding::current_handles();
        Ok(if which == egl::DRAW { handles.draw } else { handles.read })
    };

    core fn eglReleaseThread() -> Boolean => binding::release_thread();

    core fn eglWaitClient() -> Boolean => wait_client();

    core fn eglWaitGL() -> Boolean => wait_client();

    core fn eglWaitNative(engine: Int) -> Boolean => match thread::with(|thread| thread.forwarded.get()) {
        Some((display, _)) => Ok(display.wait_native(engine)?),
        None => current::wait_native(engine),
    };
}
