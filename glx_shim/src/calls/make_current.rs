//! `glXMakeContextCurrent`. libGLX holds its lock for all contexts across the call.

use super::windows;
use crate::base::egl::{self, CurrentOn, Surface};
use crate::base::error::{BAD_MATCH, Result, error};
use crate::objects::binding::{BINDING, Binding};
use crate::objects::connection::Connection;
use crate::objects::context::Context;
use crate::objects::drawable::Drawable;
use khronos::GlxContext;
use std::sync::Arc;

pub fn bind(connection: &Connection, [draw, read]: [u32; 2], handle: GlxContext) -> Result<()> {
    let context = Context::find(handle)?;
    if !connection.server.screens.iter().any(|screen| Arc::ptr_eq(screen, &context.screen)) {
        return Err(error!(BAD_MATCH, "the context belongs to another X server"));
    }
    let surface_of = |id| surface(connection, id, &context, handle).map_err(|error| error.about(id));
    let surfaces = match (draw, read) {
        (0, 0) => None,
        (0, _) | (_, 0) => {
            return Err(error!(BAD_MATCH, "only one of the draw and read drawables was given"));
        }
        _ => Some([surface_of(draw)?, surface_of(read)?]),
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

fn surface(
    connection: &Connection,
    id: u32,
    context: &Context,
    handle: GlxContext,
) -> Result<Arc<dyn Surface>> {
    let drawable = windows::drawable(connection, id)?;
    if !Arc::ptr_eq(&drawable.screen, &context.screen) {
        return Err(error!(BAD_MATCH, "the context and drawable {id:#x} are on different screens"));
    }
    take_config_of(context, handle, &drawable);
    if !context.config.format.is_compatible_with(drawable.state.lock().config.format) {
        return Err(error!(BAD_MATCH, "the context and drawable {id:#x} have different buffers"));
    }
    drawable.surface_to_bind(connection.display.native, &connection.systems)
}

/// As on Mesa, a window with no `GLXWindow` gets the buffers of its first context, whatever its visual's are. It gets
/// those of a later context if the earlier one has been destroyed, as toolkits do with the one in which they probe GL.
fn take_config_of(context: &Context, handle: GlxContext, drawable: &Drawable) {
    let state = drawable.state.lock();
    let Some(source) = state.config_source.filter(|&source| source != handle) else { return };
    let (format, wanted) = (state.config.format, context.config.format);
    drop(state);
    let is_needed = !Context::is_destroyed(source) && wanted.is_compatible_with(format);
    if is_needed || context.config.visual.is_none() || drawable.is_current_on(CurrentOn::AnotherThread) {
        return;
    }
    if format != wanted {
        drawable.destroy_surfaces(|_| true);
    }
    let mut state = drawable.state.lock();
    (state.config, state.config_source) = (context.config.clone(), Some(handle));
}
