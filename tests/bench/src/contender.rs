//! The implementations that are compared.

use vkegl_tests::{Driver, Host, Mode, Setup};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contender {
    /// vkegl as a libglvnd vendor, presenting through lavapipe.
    Vkegl,
    DropIn,
    SwiftShader,
    /// vkegl's EGL under a GLX program, whose calls are translated.
    OverEgl,
    Mesa,
    Zink,
    /// Mesa's EGL rendering and finishing each frame, but presenting none.
    Limit,
    /// A stand-alone program that does the minimum work of any EGL on Vulkan.
    Floor,
}

impl Contender {
    pub const ALL: [Self; 8] = [
        Self::Vkegl,
        Self::DropIn,
        Self::SwiftShader,
        Self::OverEgl,
        Self::Mesa,
        Self::Zink,
        Self::Limit,
        Self::Floor,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Vkegl => "vkegl",
            Self::DropIn => "vkegl-drop-in",
            Self::SwiftShader => "vkegl-swiftshader",
            Self::OverEgl => "vkegl-egl",
            Self::Mesa => "mesa",
            Self::Zink => "zink",
            Self::Limit => "limit",
            Self::Floor => "floor",
        }
    }

    pub fn is_vkegl(self) -> bool {
        matches!(self, Self::Vkegl | Self::DropIn | Self::SwiftShader)
    }

    pub fn apply(self, setup: Setup) -> Setup {
        let setup = setup.driver(Driver::Lavapipe).host(Host::Llvmpipe);
        match self {
            Self::Vkegl | Self::OverEgl => setup.mode(Mode::Vendor),
            Self::DropIn => setup.mode(Mode::DropIn),
            Self::SwiftShader => setup.mode(Mode::Vendor).driver(Driver::SwiftShader),
            Self::Mesa | Self::Limit | Self::Floor => setup.mode(Mode::Mesa),
            Self::Zink => setup.mode(Mode::Mesa).host(Host::Zink),
        }
    }
}
