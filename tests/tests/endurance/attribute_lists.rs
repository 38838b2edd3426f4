//! Random attribute lists, for every call that takes one.

use crate::{drop_in_and_vendor, rounds};
use fastrand::Rng;
use std::collections::BTreeSet;
use vkegl_tests::*;

/// The ranges of the EGL registry that hold the tokens for configs, surfaces, contexts, images and syncs.
const TOKENS: [std::ops::Range<i32>; 7] = [
    0x3020..0x30A0,
    0x3050..0x30A0,
    0x30B0..0x3104,
    0x31B0..0x31E0,
    0x3270..0x3280,
    0x32C0..0x32C1,
    0x3339..0x3363,
];

fn token(random: &mut Rng) -> i32 {
    let part = random.choice(TOKENS).unwrap();
    random.i32(part)
}

fn list(random: &mut Rng) -> Vec<i32> {
    let length = random.usize(0..4);
    let pair = |_| {
        let name = if random.u8(..10) == 0 { random.i32(..) } else { token(random) };
        let values = [0, 1, random.i32(-2..40), token(random), random.i32(..), i32::MAX, i32::MIN];
        [name, random.choice(values).unwrap()]
    };
    (0..length).flat_map(pair).collect()
}

type Call<'a> = (&'a str, &'a dyn Fn(&[i32]) -> bool);

#[test]
fn any_attribute_list_gives_an_object_or_an_error_about_the_list() {
    for setup in drop_in_and_vendor(Platform::Xlib) {
        let outcome = setup.env("VKEGL_LOG", "error").run(|| {
            let app = App::new(64, 48);
            let App { dpy, config, context, .. } = app;
            let window = app.desktop.window(dpy, config, 8, 8).native();
            let pixmap = Handle(app.desktop.x11().create_pixmap(24, 8, 8) as usize);
            let offscreen = pbuffer(dpy, config, 4, 4);
            let texture = generated(glGenTextures);
            glBindTexture(GL_TEXTURE_2D, texture);
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, &RED);
            let texture = Handle(texture as usize);
            let wide = |list: &[i32]| list.iter().map(|&value| value as isize).collect::<Vec<_>>();
            let made = |object: Handle, destroy: fn(Handle, Handle) -> i32| {
                object.is_some() && ok(destroy(dpy, object)) == EGL_TRUE
            };
            let es2 = |list: &[i32]| [&[EGL_CONTEXT_MAJOR_VERSION, 2], list].concat();
            let set = |surface, list: &[i32]| {
                list.chunks(2).all(|pair| eglSurfaceAttrib(dpy, surface, pair[0], pair[1]) == EGL_TRUE)
            };
            let calls: [Call; 10] = [
                ("config", &|list| eglChooseConfig(dpy, list, &mut NONE.clone(), 1, &mut 0) == EGL_TRUE),
                ("context", &|list| made(eglCreateContext(dpy, config, NONE, &es2(list)), eglDestroyContext)),
                ("pbuffer", &|list| made(eglCreatePbufferSurface(dpy, config, list), eglDestroySurface)),
                ("window", &|list| {
                    made(eglCreateWindowSurface(dpy, config, window, list), eglDestroySurface)
                }),
                ("pixmap", &|list| {
                    made(eglCreatePixmapSurface(dpy, config, pixmap, list), eglDestroySurface)
                }),
                ("sync", &|list| made(eglCreateSync(dpy, EGL_SYNC_FENCE, &wide(list)), eglDestroySync)),
                ("image", &|list| {
                    made(
                        eglCreateImage(dpy, context, EGL_GL_TEXTURE_2D, texture, &wide(list)),
                        eglDestroyImage,
                    )
                }),
                ("display", &|list| app.desktop.get_display(&wide(list)).is_some()),
                ("window attribute", &|list| set(app.surface, list)),
                ("pbuffer attribute", &|list| set(offscreen, list)),
            ];

            let mut random = Rng::with_seed(2);
            let mut seen = BTreeSet::new();
            let errors =
                [EGL_BAD_ATTRIBUTE, EGL_BAD_PARAMETER, EGL_BAD_MATCH, EGL_BAD_ALLOC, EGL_BAD_NATIVE_PIXMAP];
            for round in 0..rounds(3000, 100_000) {
                let list = list(&mut random);
                // Empty lists are skipped after the first rounds, because they always create an object, which is slow.
                for (name, call) in calls.iter().filter(|_| round < 20 || !list.is_empty()) {
                    let succeeded = call(&list);
                    let error = eglGetError();
                    let allowed = if succeeded { &[EGL_SUCCESS][..] } else { &errors };
                    assert!(allowed.contains(&error), "{name} with {list:x?}: {succeeded}, {error:#x}");
                    seen.insert((name, succeeded));
                }
            }
            assert_eq!(seen.len(), 2 * calls.len(), "each call must both succeed and fail: {seen:?}");
            app.show_pattern(0);
        });
        assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
    }
}
