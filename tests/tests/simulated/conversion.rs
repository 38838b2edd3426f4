//! A colour space that the surface lacks is converted into one that it has, to within one 10-bit step. A screenshot has
//! only eight bits, so these tests read the frames from the test layer.

use crate::client::*;
use crate::layer::*;
use ash::vk::{ColorSpaceKHR as VkSpace, CompositeAlphaFlagsKHR as Alpha, Format};
use vkegl_test_layer::Frame;
use vkegl_tests::colour::{self, Curve, Rgb, Space};
use vkegl_tests::*;

const TEN_BITS: Format = Format::A2B10G10R10_UNORM_PACK32;
const HALF: Format = Format::R16G16B16A16_SFLOAT;
const ROWS: u32 = 6;

/// A surface format, its Vulkan colour space, and the matching EGL colour space.
type Offered = (Format, VkSpace, Space);

const PQ_10: Offered = (TEN_BITS, VkSpace::HDR10_ST2084_EXT, Space::PQ);
const PQ_HALF: Offered = (HALF, VkSpace::HDR10_ST2084_EXT, Space::PQ);
const P3_LINEAR: Offered = (HALF, VkSpace::DISPLAY_P3_LINEAR_EXT, Space::P3_LINEAR);
const BT2020_LINEAR: Offered = (HALF, VkSpace::BT2020_LINEAR_EXT, Space::BT2020_LINEAR);
const SCRGB_LINEAR: Offered = (HALF, VkSpace::EXTENDED_SRGB_LINEAR_EXT, Space::SCRGB_LINEAR);

fn surface_support(formats: &[Offered]) {
    change_device(|device| {
        let srgb = [Format::B8G8R8A8_UNORM, TEN_BITS, HALF].map(|format| (format, VkSpace::SRGB_NONLINEAR));
        device.surface_support.formats =
            formats.iter().map(|&(format, space, _)| (format, space)).chain(srgb).collect();
    });
}

/// Maps a channel's code, from 0 to 1023, to its value: `(code % levels - zero) / one`.
struct Codes {
    levels: u32,
    zero: f64,
    one: f64,
}

impl Codes {
    fn of(sizes: [i32; 4], space: Space) -> Self {
        match sizes {
            // From -0.5 to nearly 7.5, which is about 10,000 nits on the sRGB curve.
            RGBA16F if space.needs_float() => Self { levels: 1024, zero: 64.0, one: 128.0 },
            RGBA16F => Self { levels: 1024, zero: 0.0, one: 1024.0 },
            _ => Self { levels: 1 << sizes[0], zero: 0.0, one: f64::from((1 << sizes[0]) - 1) },
        }
    }

    /// The bottom row has every grey, and the others mix their channels.
    fn signal(&self, x: u32, y: u32) -> Rgb {
        [x, x + y * (x * 37 + 101), x + y * (x * 211 + 59)]
            .map(|code| (f64::from(code % self.levels) - self.zero) / self.one)
    }

    fn draw(&self) {
        let Self { levels, zero, one } = self;
        let x = "floor(place.x * 1024.0)";
        let y = format!("floor(place.y * {ROWS}.0)");
        let mixed = format!("{x} + {y} * ({x} * vec3(0, 37, 211) + vec3(0, 101, 59))");
        glViewport(0, 0, 1024, ROWS as i32);
        glDisable(GL_DITHER);
        draw_strip(WHOLE_VIEWPORT, &format!("vec4((mod({mixed}, {levels}.0) - {zero:?}) / {one:?}, 1.0)"));
    }
}

fn stored(frame: &Frame, x: u32, y: u32) -> [f64; 4] {
    let bits = frame.pixel(x, y);
    if frame.swapchain.format == HALF {
        bits.map(colour::half_float)
    } else {
        bits.map(|bits| f64::from(bits) / 1023.0)
    }
}

/// How many 10-bit steps lie between two values. Linear light is measured on the sRGB curve, whose steps are finer near
/// black. Above white a step grows with the value, as the spacing of half floats does.
fn steps_apart(curve: Curve, got: f64, wanted: f64) -> f64 {
    let [got, wanted] =
        if curve == Curve::Linear { [got, wanted].map(colour::srgb_encode) } else { [got, wanted] };
    (got - wanted).abs() * 1023.0 / wanted.abs().max(1.0)
}

fn check(sizes: [i32; 4], source: Space, (format, vk_space, target): Offered) {
    let client = Client::with(sizes, &source.attributes());
    client.resize(1024, ROWS as i32);
    let codes = Codes::of(sizes, source);
    codes.draw();
    let frame = client.present();
    assert_eq!(
        (frame.swapchain.format, frame.swapchain.color_space),
        (format, vk_space),
        "{sizes:?} in {source:?}"
    );
    for (x, y) in (0..1024).flat_map(|x| (0..ROWS).map(move |y| (x, y))) {
        let light = source.light_in(target.primaries, codes.signal(x, y));
        let wanted =
            if target == Space::PQ { light.map(|light| colour::pq_encode(light * 203.0)) } else { light };
        let got = stored(&frame, x, ROWS - 1 - y);
        let is_near = (0..3).all(|at| steps_apart(target.curve, got[at], wanted[at]) <= 1.0);
        assert!(is_near, "{sizes:?}: {:?} in {source:?} became {got:?}, not {wanted:?}", codes.signal(x, y));
    }
    client.terminate();
}

#[test]
fn every_value_arrives_within_a_step_in_the_nearest_space_that_holds_it() {
    for transport in ["readback", "shared"] {
        simulated("hdr-desktop").env("VKEGL_TRANSPORT", transport).run(|| {
            surface_support(&[SCRGB_LINEAR, BT2020_LINEAR, P3_LINEAR, PQ_HALF, PQ_10]);
            for sizes in [RGBA8888, RGB10_A2, RGBA16F] {
                check(sizes, Space::P3_PASSTHROUGH, P3_LINEAR);
            }
            check(RGBA16F, Space::SCRGB, SCRGB_LINEAR);
            for (sizes, offered) in
                [(RGB888, PQ_10), (RGBA8888, PQ_HALF), (RGB10_A2, PQ_10), (RGBA16F, PQ_HALF)]
            {
                check(sizes, Space::HLG, offered);
            }
            check(RGB888, Space::PQ, PQ_10);
        });
    }
}

#[test]
fn conversion_to_other_primaries_is_within_a_step() {
    simulated("hdr-desktop").run(|| {
        surface_support(&[SCRGB_LINEAR, BT2020_LINEAR]);
        check(RGB10_A2, Space::P3, BT2020_LINEAR);
        check(RGBA16F, Space::P3_LINEAR, BT2020_LINEAR);
        surface_support(&[SCRGB_LINEAR]);
        for source in [Space::P3, Space::P3_LINEAR, Space::BT2020_LINEAR] {
            check(RGB10_A2, source, SCRGB_LINEAR);
        }
    });
}

#[test]
fn a_window_in_a_part_of_its_swapchains_space_says_which_part() {
    simulated("hdr-desktop").run(|| {
        let p3 = Client::with(RGBA8888, &Space::P3.attributes()).present().metadata.unwrap();
        assert_eq!(
            (p3.display_primary_red.x, p3.display_primary_green.y, p3.max_luminance),
            (0.68, 0.69, 80.0)
        );

        let hlg = Client::with(RGB10_A2, &Space::HLG.attributes());
        assert_eq!(hlg.present().metadata.unwrap().max_luminance, 1000.0);
        hlg.set(EGL_SMPTE2086_MAX_LUMINANCE_EXT, 4000 * EGL_METADATA_SCALING_EXT);
        assert_eq!(hlg.present().metadata.unwrap().max_luminance, 1000.0);

        assert!(Client::with(RGBA16F, &Space::SCRGB.attributes()).present().metadata.is_none());
    });
}

#[test]
fn a_translucent_colour_is_converted_before_it_is_multiplied_by_its_alpha() {
    // The buffer has a grey of 0.75, times an alpha of 0.5.
    let ways = [
        (Alpha::PRE_MULTIPLIED, colour::srgb_decode(0.75) * 0.5),
        (Alpha::POST_MULTIPLIED, colour::srgb_decode(0.75)),
        (Alpha::OPAQUE, colour::srgb_decode(0.375)),
    ];
    simulated("hdr-desktop").run(|| {
        for (mode, wanted) in ways {
            change_device(|device| device.surface_support.alpha = mode);
            let client = Client::with(RGBA16F, &Space::SCRGB.attributes());
            glViewport(0, 0, WIDTH, HEIGHT);
            draw_strip(WHOLE_VIEWPORT, "vec4(0.375, 0.375, 0.375, 0.5)");
            let [grey, _, _, alpha] = stored(&client.present(), 0, 0);
            assert!(
                steps_apart(Curve::Linear, grey, wanted) <= 1.0 && alpha == 0.5,
                "{mode:?}: {grey}, {alpha}"
            );
            client.terminate();
        }
    });
}

#[test]
fn conversions_alone_give_a_config_no_windows() {
    simulated("hdr-desktop").run(|| {
        change_device(|device| {
            device.surface_support.formats.retain(|(format, _)| *format != Format::A2R10G10B10_UNORM_PACK32)
        });
        let dpy = default_display();
        assert!(has_extension(dpy, "EGL_EXT_gl_colorspace_display_p3"));
        let deepest = choose_configs(dpy, &[EGL_RED_SIZE, 1, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT])[0];
        Client::on(dpy, deepest, ok(headless_window(dpy, deepest, &[]))).show_pattern(0);
    });
}
