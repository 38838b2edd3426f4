//! `glXMakeContextCurrent`. libGLX holds its lock for all contexts across the call.

use super::windows;
use crate::base::egl::{self, CurrentOn};
use crate::base::error::{BAD_ACCESS, BAD_MATCH, Result, error};
use crate::objects::binding::{BINDING, Binding};
use crate::objects::connection::Connection;
use crate::objects::context::Context;
use crate::objects::drawable::{ConfigSource, Drawable};
use khronos::GlxContext;
use std::sync::Arc;

pub fn bind(connection: &Connection, [draw, read]: [u32; 2], handle: GlxContext) -> Result<()> {
    let context = Context::find(handle)?;
    if !connection.server.screens.iter().any(|screen| Arc::ptr_eq(screen, &context.screen)) {
        return Err(error!(BAD_MATCH, "the context belongs to another X server"));
    }
    if context.egl.current_on() == CurrentOn::AnotherThread {
        return Err(error!(BAD_ACCESS, "the context is current on another thread"));
    }
    // Both drawables are checked before either is changed.
    let check = |id| fitting_drawable(connection, id, &context, handle).map_err(|error| error.about(id));
    let surface_of = |drawable: &Drawable, id| {
        take_config_of(&context, handle, drawable);
        drawable
            .surface_to_bind(connection.display.native, &connection.systems)
            .map_err(|error| error.about(id))
    };
    let surfaces = match (draw, read) {
        (0, 0) => None,
        (0, _) | (_, 0) => {
            return Err(error!(BAD_MATCH, "only one of the draw and read drawables was given"));
        }
        _ => {
            let checked = [check(draw)?, check(read)?];
            Some([surface_of(&checked[0], draw)?, surface_of(&checked[1], read)?])
        }
    };
    context.egl.clone().make_current(surfaces)?;
    let screen = context.screen.number;
    BINDING.set(Some(Binding { display: connection.display.native, vendor: None, screen, draw }));
    Context::free_released();
    Ok(())
}

pub fn release() -> Result<()> {
    egl::library().release()?;
    BINDING.set(None);
    Context::free_released();
    Ok(())
}

fn fitting_drawable(
    connection: &Connection,
    id: u32,
    context: &Context,
    handle: GlxContext,
) -> Result<Arc<Drawable>> {
    let drawable = windows::drawable(connection, id)?;
    if !Arc::ptr_eq(&drawable.screen, &context.screen) {
        return Err(error!(BAD_MATCH, "the context and drawable {id:#x} are on different screens"));
    }
    let format = drawable.state.lock().config.format;
    if !context.config.format.is_compatible_with(format) && !takes_config_of(context, handle, &drawable) {
        return Err(error!(BAD_MATCH, "the context and drawable {id:#x} have different buffers"));
    }
    Ok(drawable)
}

/// As on Mesa, a window with no `GLXWindow` gets the buffers of its first context, whatever its visual's are. It gets
/// those of a later context if that cannot use the old buffers, or if the earlier context has been destroyed, as
/// toolkits destroy the one in which they probe GL.
fn takes_config_of(context: &Context, handle: GlxContext, drawable: &Drawable) -> bool {
    let state = drawable.state.lock();
    let (source, format) = (state.config_source, state.config.format);
    drop(state);
    let keeps_config = match source {
        ConfigSource::App => true,
        ConfigSource::Visual => false,
        ConfigSource::Context(earlier) => {
            earlier == handle
                || !Context::is_destroyed(earlier) && context.config.format.is_compatible_with(format)
        }
    };
    !keeps_config && context.config.visual.is_some() && !drawable.is_current_on(CurrentOn::AnotherThread)
}

fn take_config_of(context: &Context, handle: GlxContext, drawable: &Drawable) {
    if !takes_config_of(context, handle, drawable) {
        return;
    }
    if drawable.state.lock().config.format != context.config.format {
        drawable.destroy_surfaces(|_| true);
    }
    let mut state = drawable.state.lock();
    (state.config, state.config_source) = (context.config.clone(), ConfigSource::Context(handle));
}
