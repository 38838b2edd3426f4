//! An X window as a GLX drawable, through whichever vendor `libGLX.so.0` gives this process.

use super::display::Unavailable;
use super::surface::{NativeWindow, Surface};
use crate::selftest::plan::Case;
use anyhow::{Context, Result, bail, ensure};
use config_gen::{Rect, Size};
use khronos::tables::{SelftestFunctions, SelftestGlxFunctions};
use khronos::{FunctionAddress, GlxConfig, GlxContext, Handle, Int, NativeDisplay, Xid, glx};
use libloading::Library;
use std::ffi::{CStr, c_char};
use std::{env, ptr};

pub struct GlxDisplay {
    glx: SelftestGlxFunctions,
    gl: SelftestFunctions,
    native: NativeDisplay,
    screen: i32,
}

impl GlxDisplay {
    /// The display stays open, and the libraries stay loaded, until the process ends.
    pub fn open() -> Result<Self> {
        if !env::var("__GLX_VENDOR_LIBRARY_NAME").is_ok_and(|name| name == "vkegl") {
            bail!(Unavailable("GLX is off, or the system has no libGLX".into()));
        }
        // SAFETY: the libraries of these names have these functions, and the display is checked before its use.
        unsafe {
            let load = |name| anyhow::Ok(&*Box::leak(Box::new(Library::new(name)?)));
            let (xlib, libglx) = (load("libX11.so.6")?, load("libGLX.so.0")?);
            let find = libglx.get::<extern "C" fn(*const c_char) -> FunctionAddress>(b"glXGetProcAddress")?;
            let open = xlib.get::<extern "C" fn(*const c_char) -> NativeDisplay>(b"XOpenDisplay")?;
            let native = open(ptr::null()).some().context("Xlib cannot open the display")?;
            let screen = xlib.get::<extern "C" fn(NativeDisplay) -> i32>(b"XDefaultScreen")?(native);
            let glx = SelftestGlxFunctions::load(|name| find(name.as_ptr()));
            if glx.glXQueryExtension(native, ptr::null_mut(), ptr::null_mut()) == 0 {
                bail!(Unavailable("the X server has no GLX".into()));
            }
            let vendor = glx.glXQueryServerString(native, screen, glx::VENDOR);
            ensure!(
                !vendor.is_null() && CStr::from_ptr(vendor) == c"vkegl",
                "another GLX than vkegl has answered"
            );
            Ok(Self { glx, gl: SelftestFunctions::load(|name| find(name.as_ptr())), native, screen })
        }
    }

    fn attribute(&self, config: GlxConfig, name: Int) -> Int {
        let mut value = 0;
        // SAFETY: the config is the display's, and there is room for the answer.
        unsafe { self.glx.glXGetFBConfigAttrib(self.native, config, name, &mut value) };
        value
    }

    /// The first config that has exactly the case's channels, and that config's visual.
    pub fn choose(&self, case: Case) -> Result<(GlxConfig, u32)> {
        let format = case.format;
        let render_type = if format.channels.float { glx::RGBA_FLOAT_BIT_ARB } else { glx::RGBA_BIT };
        let list = [
            [glx::RENDER_TYPE, render_type],
            [glx::DOUBLEBUFFER, 1],
            [glx::SAMPLES, format.samples],
            [glx::FRAMEBUFFER_SRGB_CAPABLE_ARB, if format.is_srgb { 1 } else { glx::DONT_CARE }],
            [0, 0],
        ];
        let mut count = 0;
        // SAFETY: the list is terminated, and the array has `count` configs. It lasts until the process ends.
        let configs = unsafe {
            let array =
                self.glx.glXChooseFBConfig(self.native, self.screen, list.as_ptr().cast(), &mut count);
            if array.is_null() { &[] } else { std::slice::from_raw_parts(array, count as usize) }
        };
        let sizes = [(glx::RED_SIZE, format.channels.rgb[0]), (glx::ALPHA_SIZE, format.channels.alpha)];
        match configs
            .iter()
            .find(|&&config| sizes.iter().all(|&(name, bits)| self.attribute(config, name) == bits))
        {
            Some(&config) => Ok((config, self.attribute(config, glx::VISUAL_ID) as u32)),
            None => bail!(Unavailable("there is no such config".into())),
        }
    }
}

/// Xlib ends the worker on an X error, which fails the case.
pub struct GlxSurface<'a> {
    display: &'a GlxDisplay,
    case: Case,
    drawable: Xid,
    context: GlxContext,
}

impl<'a> GlxSurface<'a> {
    /// The window must outlast the surface.
    pub fn new(display: &'a GlxDisplay, case: Case, config: GlxConfig, window: NativeWindow) -> Result<Self> {
        let GlxDisplay { glx, native, .. } = display;
        // SAFETY: the config is the display's, and the list may be null.
        unsafe {
            let drawable = glx.glXCreateWindow(*native, config, window.handle.addr() as Xid, ptr::null());
            let context = glx.glXCreateNewContext(*native, config, glx::RGBA_TYPE, GlxContext::NONE, 1);
            ensure!(glx.glXMakeCurrent(*native, drawable, context) != 0, "glXMakeCurrent fails");
            Ok(Self { display, case, drawable, context })
        }
    }

    fn query(&self, name: Int) -> u32 {
        let mut value = 0;
        // SAFETY: the drawable is live, and there is room for the answer.
        unsafe { self.display.glx.glXQueryDrawable(self.display.native, self.drawable, name, &mut value) };
        value
    }
}

impl Surface for GlxSurface<'_> {
    fn case(&self) -> Case {
        self.case
    }

    fn gl(&self) -> &SelftestFunctions {
        &self.display.gl
    }

    fn size(&self) -> Result<Size> {
        Ok(Size::new(self.query(glx::WIDTH), self.query(glx::HEIGHT)))
    }

    fn buffer_age(&self) -> Result<Int> {
        Ok(self.query(glx::BACK_BUFFER_AGE_EXT) as Int)
    }

    fn set(&self, name: Int, _: Int) -> Result<()> {
        bail!("a GLX drawable has no attribute {name:#x}")
    }

    fn has_mutable_render_buffer(&self) -> bool {
        false
    }

    fn set_interval(&self, interval: Int) -> Result<()> {
        // SAFETY: the drawable is live.
        unsafe { self.display.glx.glXSwapIntervalEXT(self.display.native, self.drawable, interval) };
        Ok(())
    }

    fn swap(&self) -> Result<()> {
        // SAFETY: the drawable is live.
        unsafe { self.display.glx.glXSwapBuffers(self.display.native, self.drawable) };
        Ok(())
    }

    /// GLX has no damage, so the whole frame is presented.
    fn swap_with_damage(&self, _: Rect) -> Result<()> {
        self.swap()
    }

    fn wait(&self) -> Result<()> {
        // SAFETY: the context is current.
        unsafe { self.display.glx.glXWaitGL() };
        Ok(())
    }
}

impl Drop for GlxSurface<'_> {
    fn drop(&mut self) {
        let GlxDisplay { glx, native, .. } = self.display;
        // SAFETY: the objects are ours, and are not used again.
        unsafe {
            glx.glXMakeCurrent(*native, 0, GlxContext::NONE);
            glx.glXDestroyWindow(*native, self.drawable);
            glx.glXDestroyContext(*native, self.context);
        }
    }
}
