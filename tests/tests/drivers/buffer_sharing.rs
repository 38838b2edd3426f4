//! The ways in which video players, browsers and OpenCL share buffers and fences with GL, on radeonsi.

use crate::machines::*;
use std::fs::File;
use std::os::fd::FromRawFd;
use std::os::unix::fs::MetadataExt;
use vkegl_tests::*;

functions! { eglGetProcAddress;
    fn eglExportDMABUFImageMESA(dpy: Handle, image: Handle, fds: *mut i32, strides: *mut i32, offsets: *mut i32) -> i32;
    fn eglExportDMABUFImageQueryMESA(dpy: Handle, image: Handle, fourcc: *mut i32, planes: *mut i32, modifiers: *mut u64) -> i32;
    fn eglGLInteropExportObjectMESA(dpy: Handle, context: Handle, object: *mut u32, answer: *mut i32) -> i32;
    fn eglGLInteropFlushObjectsMESA(dpy: Handle, context: Handle, count: i32, objects: *mut u32, answer: *mut usize) -> i32;
    fn eglGLInteropQueryDeviceInfoMESA(dpy: Handle, context: Handle, answer: *mut u32) -> i32;
    fn eglQueryDeviceBinaryEXT(device: Handle, name: i32, room: i32, value: &mut [u8], size: *mut i32) -> i32;
    fn eglQueryDmaBufFormatsEXT(dpy: Handle, room: i32, formats: &mut [i32], count: *mut i32) -> i32;
}

const SIDE: i32 = 64;

/// Mesa's own EGL is the control: whatever the body returns must be the same on vkegl.
#[track_caller]
fn same_as_on_mesa(body: fn() -> serde_json::Value) {
    let [mesa, drop_in, vendor] =
        Mode::WITH_CONTROL.map(|mode| Amd::new("navi21").on(Platform::Wayland).mode(mode).run(body).value);
    assert_eq!((&drop_in, &vendor), (&mesa, &mesa));
}

fn new_texture() -> i32 {
    let texture = generated(glGenTextures);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, &[0; 4 * 64 * 64]);
    texture
}

/// Returns the inode number that identifies a descriptor's buffer, and closes the descriptor.
fn identity(fd: i32) -> u64 {
    assert!(fd >= 0, "there is no descriptor");
    // SAFETY: EGL gave the descriptor to its caller.
    unsafe { File::from_raw_fd(fd) }.metadata().unwrap().ino()
}

struct DmaBuf {
    fd: i32,
    /// The format, the stride and the offset.
    layout: [i32; 3],
    modifier: u64,
}

fn export(dpy: Handle, image: Handle) -> DmaBuf {
    let mut fourcc = 0;
    let mut planes = 0;
    let mut modifier = 0;
    let mut fd = -1;
    let mut stride = 0;
    let mut offset = 0;
    ok(eglExportDMABUFImageQueryMESA(dpy, image, &mut fourcc, &mut planes, &mut modifier));
    assert_eq!(planes, 1);
    ok(eglExportDMABUFImageMESA(dpy, image, &mut fd, &mut stride, &mut offset));
    DmaBuf { fd, layout: [fourcc, stride, offset], modifier }
}

#[test]
fn a_dma_buf_imports_as_an_image_and_exports_again() {
    same_as_on_mesa(|| {
        let scene = Scene::new();
        let dpy = scene.dpy;
        let texture = Handle(new_texture() as usize);
        let first = export(dpy, ok(eglCreateImage(dpy, scene.context, EGL_GL_TEXTURE_2D, texture, &[])));
        let [fourcc, stride, offset] = first.layout;
        let mut formats = [0; 256];
        let count = queried(|count| eglQueryDmaBufFormatsEXT(dpy, 256, &mut formats, count));
        assert!(formats.contains(&fourcc));

        let list = |fd: i32| {
            let plane = [
                EGL_DMA_BUF_PLANE0_FD_EXT,
                fd,
                EGL_DMA_BUF_PLANE0_PITCH_EXT,
                stride,
                EGL_DMA_BUF_PLANE0_OFFSET_EXT,
                offset,
            ];
            [[EGL_WIDTH, SIDE, EGL_HEIGHT, SIDE, EGL_LINUX_DRM_FOURCC_EXT, fourcc], plane].concat()
        };
        let imported = ok(eglCreateImageKHR(dpy, NONE, EGL_LINUX_DMA_BUF_EXT, NONE, &list(first.fd)));
        glBindTexture(GL_TEXTURE_2D, generated(glGenTextures));
        glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, imported);
        draw_texture();
        assert_eq!(glGetError(), GL_NO_ERROR);
        scene.swap_frames(1);

        let second = export(dpy, imported);
        assert_eq!((identity(second.fd), second.layout), (identity(first.fd), first.layout));
        ok(eglDestroyImage(dpy, imported));
        assert!(eglCreateImageKHR(dpy, NONE, EGL_LINUX_DMA_BUF_EXT, NONE, &list(-1)).is_none());
        serde_json::json!([count, second.layout, second.modifier, eglGetError()])
    });
}

#[test]
fn a_native_fence_gives_a_descriptor_that_makes_another() {
    same_as_on_mesa(|| {
        let Scene { dpy, .. } = Scene::new();
        clear(RED);
        let fence = ok(eglCreateSyncKHR(dpy, EGL_SYNC_NATIVE_FENCE_ANDROID, &[]));
        glFlush();
        let fd = eglDupNativeFenceFDANDROID(dpy, fence);
        assert!(fd >= 0);
        let imported =
            ok(eglCreateSyncKHR(dpy, EGL_SYNC_NATIVE_FENCE_ANDROID, &[EGL_SYNC_NATIVE_FENCE_FD_ANDROID, fd]));
        ok(eglWaitSyncKHR(dpy, imported, 0));
        eglClientWaitSyncKHR(dpy, imported, 0, EGL_FOREVER).into()
    });
}

#[test]
fn opencl_reaches_a_texture_through_gl_interop() {
    same_as_on_mesa(|| {
        let Scene { dpy, context, .. } = Scene::new();
        assert!(has_extension(dpy, "EGL_MESA_gl_interop"));
        // Version 1 of each structure in `GL/mesa_glinterop.h`, with room to spare.
        let mut device = [1, 0, 0, 0, 0, 0, 0];
        assert_eq!(eglGLInteropQueryDeviceInfoMESA(dpy, context, device.as_mut_ptr()), 0);
        assert_eq!(device[5], 0x1002, "the PCI vendor");

        let mut object = [1, GL_TEXTURE_2D as u32, new_texture() as u32, 0, 0, 0, 0, 0];
        let mut answer = [0; 32];
        answer[..2].copy_from_slice(&[1, -1]);
        assert_eq!(eglGLInteropExportObjectMESA(dpy, context, object.as_mut_ptr(), answer.as_mut_ptr()), 0);
        identity(answer[1]);
        assert_eq!(
            eglGLInteropFlushObjectsMESA(dpy, context, 1, object.as_mut_ptr(), [1, 0, 0].as_mut_ptr()),
            0
        );
        serde_json::json!([device, eglGLInteropQueryDeviceInfoMESA(dpy, Handle(8), device.as_mut_ptr())])
    });
}

#[test]
fn a_device_tells_its_uuid_through_a_function_that_only_the_host_has() {
    same_as_on_mesa(|| {
        let device = device_of(Desktop::connect().display());
        let mut uuid = [0; 16];
        assert_eq!(
            queried(|size| eglQueryDeviceBinaryEXT(device, EGL_DEVICE_UUID_EXT, 16, &mut uuid, size)),
            16
        );
        assert_eq!(eglGetError(), EGL_SUCCESS);
        fails(
            EGL_BAD_DEVICE_EXT,
            eglQueryDeviceBinaryEXT(Handle(8), EGL_DEVICE_UUID_EXT, 16, &mut uuid, &mut 0),
        );
        assert_eq!(eglQueryDeviceBinaryEXT(device, EGL_WIDTH, 16, &mut uuid, &mut 0), EGL_FALSE);
        serde_json::json!([uuid, eglGetError(), eglGetError()])
    });
}
