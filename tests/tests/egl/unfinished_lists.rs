//! Attribute lists that have an unknown attribute and no terminator, and are followed by unreadable memory.

use crate::images::texture_of;
use vkegl_tests::*;

const WRONG: i32 = 0xffff_0000_u32 as i32;

// The functions are declared again here, because the harness's declarations would add a terminator to each list.
functions! { eglGetProcAddress;
    fn eglChooseConfig(dpy: Handle, list: Handle, configs: Handle, size: i32, count: *mut i32) -> i32;
    fn eglCreateContext(dpy: Handle, config: Handle, share: Handle, list: Handle) -> Handle;
    fn eglCreateImage(dpy: Handle, context: Handle, target: i32, buffer: Handle, list: Handle) -> Handle;
    fn eglCreateImageKHR(dpy: Handle, context: Handle, target: i32, buffer: Handle, list: Handle) -> Handle;
    fn eglCreatePbufferSurface(dpy: Handle, config: Handle, list: Handle) -> Handle;
    fn eglCreatePixmapSurface(dpy: Handle, config: Handle, pixmap: Handle, list: Handle) -> Handle;
    fn eglCreatePlatformPixmapSurface(dpy: Handle, config: Handle, pixmap: Handle, list: Handle) -> Handle;
    fn eglCreatePlatformWindowSurface(dpy: Handle, config: Handle, window: Handle, list: Handle) -> Handle;
    fn eglCreateSync(dpy: Handle, kind: i32, list: Handle) -> Handle;
    fn eglCreateSyncKHR(dpy: Handle, kind: i32, list: Handle) -> Handle;
    fn eglCreateWindowSurface(dpy: Handle, config: Handle, window: Handle, list: Handle) -> Handle;
    fn eglDebugMessageControlKHR(callback: Handle, list: Handle) -> i32;
    fn eglGetPlatformDisplay(platform: i32, native: Handle, list: Handle) -> Handle;
}

/// Places an attribute and its value directly before an unreadable page.
fn at_end_of_memory<T>(pair: [T; 2]) -> Handle {
    // SAFETY: the pages are new and ours, and the pair goes at the end of the one that can be written.
    unsafe {
        let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        let pages = libc::mmap(std::ptr::null_mut(), 2 * page, libc::PROT_NONE, flags, -1, 0);
        assert_eq!(libc::mprotect(pages, page, libc::PROT_READ | libc::PROT_WRITE), 0);
        let place = pages.byte_add(page).cast::<[T; 2]>().sub(1);
        place.write(pair);
        Handle::of(place)
    }
}

#[test]
fn every_call_stops_reading_at_the_first_unknown_name() {
    for mode in Mode::BOTH {
        Setup::on(Platform::Xlib).mode(mode).run(|| {
            let app = App::new(8, 8);
            let App { dpy, config, context, .. } = app;
            let narrow = at_end_of_memory([WRONG, EGL_NONE]);
            let wide = at_end_of_memory([WRONG as isize, EGL_NONE as isize]);
            let window = app.desktop.window(dpy, config, 8, 8).native();
            let pixmap = Handle(app.desktop.x11().create_pixmap(24, 8, 8) as usize);
            let texture = Handle(texture_of(&Picture::solid(1, 1, RED)) as usize);

            fails(EGL_BAD_ATTRIBUTE, eglChooseConfig(dpy, narrow, NONE, 0, &mut 0));
            fails(EGL_BAD_ATTRIBUTE, eglCreateContext(dpy, config, NONE, narrow));
            fails(EGL_BAD_ATTRIBUTE, eglCreatePbufferSurface(dpy, config, narrow));
            fails(EGL_BAD_ATTRIBUTE, eglCreateWindowSurface(dpy, config, window, narrow));
            fails(EGL_BAD_ATTRIBUTE, eglCreatePixmapSurface(dpy, config, pixmap, narrow));
            fails(EGL_BAD_ATTRIBUTE, eglCreatePlatformWindowSurface(dpy, config, Handle::of(&window), wide));
            fails(EGL_BAD_ATTRIBUTE, eglCreatePlatformPixmapSurface(dpy, config, Handle::of(&pixmap), wide));
            fails(EGL_BAD_ATTRIBUTE, eglCreateSync(dpy, EGL_SYNC_FENCE, wide));
            fails(EGL_BAD_ATTRIBUTE, eglCreateSyncKHR(dpy, EGL_SYNC_FENCE, narrow));
            fails(EGL_BAD_PARAMETER, eglCreateImage(dpy, context, EGL_GL_TEXTURE_2D, texture, wide));
            fails(EGL_BAD_PARAMETER, eglCreateImageKHR(dpy, context, EGL_GL_TEXTURE_2D, texture, narrow));
            for platform in [EGL_PLATFORM_X11_KHR, EGL_PLATFORM_GBM_KHR] {
                fails(EGL_BAD_ATTRIBUTE, eglGetPlatformDisplay(platform, NONE, wide));
            }
            assert_eq!(eglDebugMessageControlKHR(NONE, wide), EGL_BAD_ATTRIBUTE);
            app.show_pattern(0);
        });
    }
}
