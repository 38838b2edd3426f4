//! Visuals, FBConfigs, strings and the renderer's description.

use crate::on_vkegl;
use vkegl_tests::abi::Text;
use vkegl_tests::glx::*;
use vkegl_tests::serde_json::json;
use vkegl_tests::*;

functions! { glXGetProcAddress;
    fn glXQueryCurrentRendererIntegerMESA(name: i32, values: *mut i32) -> i32;
    fn glXQueryRendererStringMESA(dpy: Handle, screen: i32, renderer: i32, name: i32) -> Text;
}

/// The ID in an `XVisualInfo`.
fn visual_id(info: Handle) -> u32 {
    assert!(info.is_some(), "there is no visual");
    // SAFETY: an `XVisualInfo` starts with a pointer and the visual's ID.
    let [_, id] = unsafe { (info.0 as *const [usize; 2]).read() };
    id as u32
}

#[test]
fn the_strings_say_vkegl_and_every_extension_that_xvfb_allows_is_listed() {
    on_vkegl(|| {
        let dpy = Desktop::connect().native();
        assert_eq!(glXGetClientString(dpy, GLX_VENDOR).string(), "vkegl");
        assert_eq!(glXQueryServerString(dpy, 0, GLX_VENDOR).string(), "vkegl");
        assert!(glXQueryServerString(dpy, 0, GLX_VERSION).string().starts_with("1.4"));
        let listed = glx_extensions(dpy);
        let wanted = "ARB_create_context ARB_create_context_profile ARB_create_context_no_error ARB_multisample \
            ARB_get_proc_address ARB_framebuffer_sRGB EXT_framebuffer_sRGB EXT_create_context_es2_profile \
            EXT_buffer_age EXT_swap_control MESA_swap_control SGI_swap_control SGIX_fbconfig SGIX_pbuffer \
            SGI_make_current_read EXT_visual_info EXT_visual_rating MESA_query_renderer";
        for name in wanted.split(' ') {
            assert!(listed.contains(&format!("GLX_{name}")), "GLX_{name} is not in {listed:?}");
        }
        for name in ["GLX_OML_sync_control", "GLX_EXT_texture_from_pixmap"] {
            assert!(!listed.contains(&name.to_owned()), "{name} cannot work here");
        }
    });
}

/// Mesa is the judge of which requests programs can count on.
#[test]
fn a_request_that_mesa_can_meet_gets_a_visual_that_meets_it() {
    let requests: [&[i32]; 7] = [
        &[],
        &[GLX_RED_SIZE, 1, GLX_DEPTH_SIZE, 1],
        &[GLX_RED_SIZE, 8, GLX_ALPHA_SIZE, 8, GLX_DEPTH_SIZE, 24, GLX_STENCIL_SIZE, 8],
        &[GLX_DEPTH_SIZE, 16, GLX_STENCIL_SIZE, 1],
        &[GLX_ACCUM_RED_SIZE, 16, GLX_ACCUM_ALPHA_SIZE, 1],
        &[GLX_SAMPLE_BUFFERS, 1, GLX_SAMPLES, 4, GLX_DEPTH_SIZE, 24],
        &[GLX_RED_SIZE, 17],
    ];
    let [mesa, ours] = [Mode::Mesa, Mode::DropIn].map(|mode| {
        let outcome = Setup::on_glx().mode(mode).run(|| {
            let dpy = Desktop::connect().native();
            let is_met = |request: &[i32], is_double: bool| {
                let flags: &[i32] = if is_double { &[GLX_RGBA, GLX_DOUBLEBUFFER] } else { &[GLX_RGBA] };
                let visual = glXChooseVisual(dpy, 0, List(&[flags, request].concat()));
                let get = |name| {
                    let mut value = 0;
                    assert_eq!(glXGetConfig(dpy, visual, name, &mut value), 0);
                    value
                };
                if visual.is_some() {
                    assert!(request.chunks(2).all(|pair| get(pair[0]) >= pair[1]), "{request:x?}");
                    assert_eq!([get(GLX_USE_GL), get(GLX_DOUBLEBUFFER)], [1, is_double.into()]);
                }
                visual.is_some()
            };
            requests.map(|request| [false, true].map(|is_double| is_met(request, is_double)))
        });
        outcome.value
    });
    assert_eq!([&mesa[0], &mesa[6]], [&json!([true, true]), &json!([false, false])]);
    for (index, request) in requests.iter().enumerate() {
        for is_double in [0, 1] {
            assert!(ours[index][is_double] == true || mesa[index][is_double] == false, "{request:x?}");
        }
    }
}

#[test]
fn each_kind_of_window_config_shows_the_pattern_and_has_the_buffers_that_it_lists() {
    on_vkegl(|| {
        let desktop = Desktop::connect();
        let dpy = desktop.native();
        let kind = |&config: &Handle| {
            let colour = [
                GLX_RED_SIZE,
                GLX_ALPHA_SIZE,
                GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB,
                GLX_SAMPLES,
                GLX_DOUBLEBUFFER,
            ];
            let depth = desktop.x11().depth_of(fb_attrib(dpy, config, GLX_VISUAL_ID) as u32);
            (colour.map(|name| fb_attrib(dpy, config, name)), depth)
        };
        let mut kinds = std::collections::HashSet::new();
        let mut configs = chosen_fb_configs(dpy, &[GLX_RENDER_TYPE, GLX_DONT_CARE, GLX_DEPTH_SIZE, 16]);
        configs.retain(|config| kinds.insert(kind(config)));
        assert!(configs.len() >= 12, "{kinds:?}");
        for (frame, config) in configs.into_iter().enumerate() {
            let get = |name| fb_attrib(dpy, config, name);
            let visual = visual_id(glXGetVisualFromFBConfig(dpy, config));
            let window = desktop.window_with_visual(visual, 37, 23);
            let drawable = glXCreateWindow(dpy, config, window.native(), List(&[]));
            let is_float = get(GLX_RENDER_TYPE) & GLX_RGBA_FLOAT_BIT_ARB != 0;
            let render_type = if is_float { GLX_RGBA_FLOAT_TYPE_ARB } else { GLX_RGBA_TYPE };
            let context = glXCreateNewContext(dpy, config, render_type, NONE, 1);
            assert_eq!(glXMakeContextCurrent(dpy, drawable, drawable, context), 1);
            let in_gl =
                [GL_RED_BITS, GL_ALPHA_BITS, GL_DEPTH_BITS, GL_STENCIL_BITS, GL_SAMPLES, GL_DOUBLEBUFFER];
            let in_glx = [
                GLX_RED_SIZE,
                GLX_ALPHA_SIZE,
                GLX_DEPTH_SIZE,
                GLX_STENCIL_SIZE,
                GLX_SAMPLES,
                GLX_DOUBLEBUFFER,
            ];
            assert_eq!(in_gl.map(gl_integer), in_glx.map(get), "{:?}", kind(&config));
            draw_pattern(37, 23, frame);
            glXSwapBuffers(dpy, drawable);
            window.expect(&Picture::pattern(37, 23, frame));
            glXMakeCurrent(dpy, NONE, NONE);
            glXDestroyWindow(dpy, drawable);
            glXDestroyContext(dpy, context);
            window.destroy();
        }
    });
}

#[test]
fn configs_are_sorted_as_the_specification_says_and_can_be_found_by_id() {
    on_vkegl(|| {
        let dpy = Desktop::connect().native();
        let get = |config, name| fb_attrib(dpy, config, name);
        let order =
            [GLX_VISUAL_SELECT_GROUP_SGIX, GLX_CONFIG_CAVEAT, GLX_BUFFER_SIZE, GLX_DOUBLEBUFFER, GLX_SAMPLES];
        let chosen = chosen_fb_configs(dpy, &[]);
        assert!(chosen.len() > 10 && chosen.is_sorted_by_key(|&config| order.map(|name| get(config, name))));
        for config in all_fb_configs(dpy).into_iter().step_by(17) {
            let by_id = [GLX_RED_SIZE, 99, GLX_FBCONFIG_ID, get(config, GLX_FBCONFIG_ID)];
            assert_eq!(chosen_fb_configs(dpy, &by_id), [config]);
        }
        assert_eq!(chosen_fb_configs(dpy, &[GLX_RENDER_TYPE, GLX_COLOR_INDEX_BIT]), []);
        assert_eq!(glXGetFBConfigAttrib(dpy, chosen[0], 0x7777, &mut 0), GLX_BAD_ATTRIBUTE);
    });
}

#[test]
fn the_renderer_is_described_as_gl_describes_itself() {
    crate::as_on_mesa(|| {
        let app = GlxApp::new(8, 8);
        let name = glXQueryRendererStringMESA(app.dpy, 0, 0, GLX_RENDERER_DEVICE_ID_MESA).string();
        assert_eq!(name, glGetString(GL_RENDERER).string());
        let query = |name| {
            let mut values = [0; 3];
            assert_eq!(glXQueryCurrentRendererIntegerMESA(name, values.as_mut_ptr()), 1);
            values
        };
        let version = [gl_integer(GL_MAJOR_VERSION), gl_integer(GL_MINOR_VERSION), 0];
        assert_eq!(query(GLX_RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA), version);
        assert_eq!(query(GLX_RENDERER_ACCELERATED_MESA)[0], 0);
        let [major, minor, _] = query(GLX_RENDERER_VERSION_MESA);
        assert!(glGetString(GL_VERSION).string().contains(&format!("Mesa {major}.{minor}.")));
    });
}
