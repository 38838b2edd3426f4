//! Tokens of the EGL registry, without their `EGL_` prefix.
//!
//! All are `EGLint`, so that names and values from one attribute list can be matched without casts.

pub const GL_COLORSPACE_SRGB: i32 = 0x3089;
pub const GL_COLORSPACE_LINEAR: i32 = 0x308A;
pub const GL_COLORSPACE_BT2020_LINEAR_EXT: i32 = 0x333F;
pub const GL_COLORSPACE_BT2020_PQ_EXT: i32 = 0x3340;
pub const GL_COLORSPACE_SCRGB_LINEAR_EXT: i32 = 0x3350;
pub const GL_COLORSPACE_SCRGB_EXT: i32 = 0x3351;
pub const GL_COLORSPACE_DISPLAY_P3_LINEAR_EXT: i32 = 0x3362;
pub const GL_COLORSPACE_DISPLAY_P3_EXT: i32 = 0x3363;
pub const GL_COLORSPACE_DISPLAY_P3_PASSTHROUGH_EXT: i32 = 0x3490;
pub const GL_COLORSPACE_BT2020_HLG_EXT: i32 = 0x3540;
