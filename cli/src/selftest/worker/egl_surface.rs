//! An EGL surface, current with a context of its own.

use super::display::{Display, check_egl};
use super::surface::{NativeWindow, Surface};
use crate::selftest::plan::{Api, Case};
use anyhow::{Result, ensure};
use config_gen::{Rect, Size};
use khronos::tables::SelftestFunctions;
use khronos::{Handle, Int, SurfaceHandle, TRUE, egl};
use khronos_egl::{Config, Context};

pub struct EglSurface<'a> {
    display: &'a Display,
    case: Case,
    config: Config,
    raw: khronos_egl::Surface,
    context: Context,
}

impl<'a> EglSurface<'a> {
    /// The window must outlast the surface.
    pub fn new(display: &'a Display, case: Case, config: Config, window: NativeWindow) -> Result<Self> {
        let mut list = window.attributes;
        if case.format.is_srgb {
            list.extend([egl::GL_COLORSPACE, egl::GL_COLORSPACE_SRGB]);
        }
        list.push(egl::NONE);
        // SAFETY: the handle is a window of the display's platform.
        let raw = unsafe {
            display.library.egl.create_window_surface(display.raw, config, window.handle, Some(&list))
        };
        Self::bind(display, case, config, check_egl("eglCreateWindowSurface", raw)?)
    }

    /// A pbuffer of one pixel, for querying GL's strings without a window.
    pub fn offscreen(display: &'a Display) -> Result<Self> {
        let (config, _) = display.choose(Case::SIMPLEST, egl::PBUFFER_BIT)?;
        let list = [egl::WIDTH, 1, egl::HEIGHT, 1, egl::NONE];
        let raw = display.library.egl.create_pbuffer_surface(display.raw, config, &list);
        Self::bind(display, Case::SIMPLEST, config, check_egl("eglCreatePbufferSurface", raw)?)
    }

    fn bind(display: &'a Display, case: Case, config: Config, raw: khronos_egl::Surface) -> Result<Self> {
        let egl = &display.library.egl;
        let api = if case.api == Api::Es { egl::OPENGL_ES_API } else { egl::OPENGL_API };
        check_egl("eglBindAPI", egl.bind_api(api as u32))?;
        let context =
            egl.create_context(display.raw, config, None, &[egl::CONTEXT_MAJOR_VERSION, 2, egl::NONE]);
        let surface = Self { display, case, config, raw, context: check_egl("eglCreateContext", context)? };
        check_egl(
            "eglMakeCurrent",
            egl.make_current(display.raw, Some(raw), Some(raw), Some(surface.context)),
        )?;
        Ok(surface)
    }

    fn query(&self, name: Int) -> Result<Int> {
        check_egl("eglQuerySurface", self.display.library.egl.query_surface(self.display.raw, self.raw, name))
    }
}

impl Surface for EglSurface<'_> {
    fn case(&self) -> Case {
        self.case
    }

    fn gl(&self) -> &SelftestFunctions {
        &self.display.library.functions
    }

    fn buffer_age(&self) -> Result<Int> {
        self.query(egl::BUFFER_AGE_KHR)
    }

    fn has_mutable_render_buffer(&self) -> bool {
        self.display.attribute(self.config, egl::SURFACE_TYPE) & egl::MUTABLE_RENDER_BUFFER_BIT_KHR != 0
    }

    fn size(&self) -> Result<Size> {
        Ok(Size::new(self.query(egl::WIDTH)? as u32, self.query(egl::HEIGHT)? as u32))
    }

    fn set(&self, name: Int, value: Int) -> Result<()> {
        check_egl(
            "eglSurfaceAttrib",
            self.display.library.egl.surface_attrib(self.display.raw, self.raw, name, value),
        )
    }

    fn set_interval(&self, interval: Int) -> Result<()> {
        check_egl("eglSwapInterval", self.display.library.egl.swap_interval(self.display.raw, interval))
    }

    fn swap(&self) -> Result<()> {
        check_egl("eglSwapBuffers", self.display.library.egl.swap_buffers(self.display.raw, self.raw))
    }

    fn swap_with_damage(&self, rect: Rect) -> Result<()> {
        let mut list = [rect.x, rect.y, rect.width, rect.height].map(|number| number as Int);
        let surface = SurfaceHandle::from_pointer(self.raw.as_ptr());
        // SAFETY: the list has one rectangle.
        let done = unsafe {
            self.gl().eglSwapBuffersWithDamageKHR(self.display.handle(), surface, list.as_mut_ptr(), 1)
        };
        ensure!(
            done == TRUE,
            "eglSwapBuffersWithDamageKHR fails with {:?}",
            self.display.library.egl.get_error()
        );
        Ok(())
    }

    fn wait(&self) -> Result<()> {
        check_egl("eglWaitClient", self.display.library.egl.wait_client())
    }
}

impl Drop for EglSurface<'_> {
    fn drop(&mut self) {
        let egl = &self.display.library.egl;
        _ = egl.make_current(self.display.raw, None, None, None);
        _ = egl.destroy_surface(self.display.raw, self.raw);
        _ = egl.destroy_context(self.display.raw, self.context);
    }
}
