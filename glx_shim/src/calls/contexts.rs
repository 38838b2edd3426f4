//! Making and querying contexts.

use crate::base::error::{BAD_MATCH, Error, GLX_BAD_FBCONFIG, Result, STATUS_BAD_ATTRIBUTE, error};
use crate::decisions::context_attributes::ContextAttributes;
use crate::objects::connection::Connection;
use crate::objects::context::Context;
use crate::objects::screen::ScreenConfig;
use gl_host::Api;
use khronos::{GlxContext, Handle, egl, glx};
use std::sync::Arc;

/// Every context is direct. A program that asks for an indirect one of desktop GL gets a direct one.
pub fn create(
    connection: &Connection,
    (screen, config): ScreenConfig,
    share: GlxContext,
    is_direct: bool,
    pairs: &[(i32, i32)],
) -> Result<GlxContext> {
    let attributes = ContextAttributes::parse(pairs, &screen.extensions)?;
    if attributes.api() == Api::Es && !is_direct {
        return Err(error!(GLX_BAD_FBCONFIG, "OpenGL ES has no indirect contexts"));
    }
    let share = share.some().map(Context::find).transpose()?;
    if let Some(share) = &share
        && !(Arc::ptr_eq(&share.screen, screen) && attributes.can_share_with(&share.attributes))
    {
        return Err(error!(
            BAD_MATCH,
            "contexts that share must have the same screen, reset strategy and error mode"
        ));
    }
    let session = screen.session.clone();
    let share = share.as_ref().map(|share| &*share.egl);
    let egl = match session.create_context(
        attributes.api(),
        screen.egl_config(config),
        share,
        &attributes.for_egl(),
    ) {
        Err(error) if error.code != egl::BAD_ALLOC => return Err(Error::of(GLX_BAD_FBCONFIG, error)),
        created => created?,
    };
    let creator = connection.display.native;
    Ok(Context { egl, config: config.clone(), attributes, creator, screen: screen.clone() }.insert())
}

pub fn query(context: &Context, name: i32) -> Result<i32> {
    Ok(match name {
        glx::FBCONFIG_ID => context.config.id,
        glx::RENDER_TYPE => context.attributes.render_type,
        glx::SCREEN => context.screen.number,
        glx::VISUAL_ID_EXT => context.config.visual.map_or(0, |visual| visual.id as i32),
        _ => return Err(error!(STATUS_BAD_ATTRIBUTE, "{name:#x} is not an attribute of a context")),
    })
}
