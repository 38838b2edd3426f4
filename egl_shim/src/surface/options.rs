//! The attribute lists with which surfaces are made.

use super::Kind;
use crate::attributes::{AttributeList, boolean, one_of, unknown};
use crate::error::Result;
use crate::session::Session;
use crate::settings::settings;
use config_gen::{Choice, ColorSpace, Config, Platform, Size};
use khronos::egl;

#[derive(Clone, Copy)]
pub struct Options {
    pub color_space: ColorSpace,
    pub protected: bool,
    pub opaque: bool,
    pub single_buffer: bool,
    pub size: Option<Size>,
    pub largest: bool,
    pub texture_format: i32,
    pub texture_target: i32,
    pub mipmap_texture: bool,
}

impl Options {
    pub(super) fn parse(
        session: &Session,
        config: &Config,
        kind: Kind,
        list: &AttributeList,
    ) -> Result<Self> {
        let has = |extension| session.offer.has(extension);
        let sized_by_app = kind == Kind::Pbuffer
            || kind == Kind::Window && matches!(session.platform, Platform::Headless | Platform::Device);
        let mut own = Self {
            color_space: ColorSpace::LINEAR,
            protected: false,
            opaque: false,
            single_buffer: false,
            size: None,
            largest: false,
            texture_format: egl::NO_TEXTURE,
            texture_target: egl::NO_TEXTURE,
            mipmap_texture: false,
        };
        let (mut color_space, mut needs_openvg) = (None, false);
        for (name, value) in list.narrow()? {
            match (name, kind) {
                (egl::GL_COLORSPACE, _) => {
                    let listed = |space: &ColorSpace| {
                        space.extension == ColorSpace::LINEAR.extension || has(space.extension)
                    };
                    let space = ColorSpace::from_token(value).filter(listed);
                    color_space = Some(space.ok_or_else(|| {
                        error!(egl::BAD_ATTRIBUTE, "{value:#x} is not a colour space of this display")
                    })?);
                }
                (egl::VG_COLORSPACE, _) => {
                    needs_openvg |=
                        one_of(name, value, &[egl::VG_COLORSPACE_SRGB, egl::VG_COLORSPACE_LINEAR])?
                            != egl::VG_COLORSPACE_SRGB
                }
                (egl::VG_ALPHA_FORMAT, _) => {
                    needs_openvg |=
                        one_of(name, value, &[egl::VG_ALPHA_FORMAT_NONPRE, egl::VG_ALPHA_FORMAT_PRE])?
                            != egl::VG_ALPHA_FORMAT_NONPRE
                }
                (egl::WIDTH | egl::HEIGHT, _) if sized_by_app => {
                    let side = u32::try_from(value)
                        .map_err(|_| error!(egl::BAD_PARAMETER, "a surface cannot have a side of {value}"))?;
                    let size = own.size.get_or_insert_default();
                    *if name == egl::WIDTH { &mut size.width } else { &mut size.height } = side;
                }
                (egl::PROTECTED_CONTENT_EXT, Kind::Window | Kind::Pbuffer)
                    if has("EGL_EXT_protected_content") =>
                {
                    own.protected = boolean(name, value)?
                }
                (egl::PRESENT_OPAQUE_EXT, Kind::Window) if has("EGL_EXT_present_opaque") => {
                    own.opaque = boolean(name, value)?
                }
                // The rate is only a wish, and no surface of ours is compressed at a fixed rate.
                (egl::SURFACE_COMPRESSION_EXT, Kind::Window) if has("EGL_EXT_surface_compression") => {
                    let rates = egl::SURFACE_COMPRESSION_FIXED_RATE_1BPC_EXT
                        ..=egl::SURFACE_COMPRESSION_FIXED_RATE_12BPC_EXT;
                    if !rates.contains(&value) {
                        one_of(
                            name,
                            value,
                            &[
                                egl::SURFACE_COMPRESSION_FIXED_RATE_NONE_EXT,
                                egl::SURFACE_COMPRESSION_FIXED_RATE_DEFAULT_EXT,
                            ],
                        )?;
                    }
                }
                (egl::RENDER_BUFFER, Kind::Window) => {
                    own.single_buffer =
                        one_of(name, value, &[egl::BACK_BUFFER, egl::SINGLE_BUFFER])? == egl::SINGLE_BUFFER
                }
                (egl::LARGEST_PBUFFER, Kind::Pbuffer) => own.largest = value != 0,
                (egl::MIPMAP_TEXTURE, Kind::Pbuffer) => own.mipmap_texture = value != 0,
                (egl::TEXTURE_FORMAT, Kind::Pbuffer) => {
                    own.texture_format =
                        one_of(name, value, &[egl::NO_TEXTURE, egl::TEXTURE_RGB, egl::TEXTURE_RGBA])?
                }
                (egl::TEXTURE_TARGET, Kind::Pbuffer) => {
                    own.texture_target = one_of(name, value, &[egl::NO_TEXTURE, egl::TEXTURE_2D])?
                }
                _ => return Err(unknown(name, "this kind of surface")),
            }
        }

        if !config.supports(kind as i32) {
            let why =
                session.backend.as_ref().err().filter(|_| kind == Kind::Window).map(|why| format!(": {why}"));
            return Err(error!(
                egl::BAD_MATCH,
                "config {} does not have this kind of surface{}",
                config.id(),
                why.unwrap_or_default()
            ));
        }
        require!(
            !needs_openvg,
            egl::BAD_MATCH,
            "no config has OpenVG's linear colours or premultiplied alpha"
        );
        let (no_format, no_target) =
            (own.texture_format == egl::NO_TEXTURE, own.texture_target == egl::NO_TEXTURE);
        require!(
            no_format == no_target,
            egl::BAD_MATCH,
            "EGL_TEXTURE_FORMAT and EGL_TEXTURE_TARGET go together"
        );

        let channels = config.attributes.channels();
        own.color_space = color_space.unwrap_or_else(|| default_color_space(session, config, kind));
        let name = own.color_space.name();
        match kind {
            Kind::Window => require!(
                config.window_format(own.color_space).is_some(),
                egl::BAD_MATCH,
                "{channels} cannot be presented in {name}; these can: {}",
                session.offer.presentable_pairs()
            ),
            _ => require!(
                session.offer.renders(channels, own.color_space),
                egl::BAD_MATCH,
                "{channels} cannot be rendered in {name}"
            ),
        }
        Ok(own)
    }
}

/// `VKEGL_COLORSPACE` is a wish of the user's, and must not fail an app that knows nothing of it.
fn default_color_space(session: &Session, config: &Config, kind: Kind) -> ColorSpace {
    match settings().color_space.filter(|_| kind == Kind::Window) {
        Some(space) if config.window_format(space).is_some() => space,
        Some(space) => {
            let (name, channels, pairs) =
                (space.name(), config.attributes.channels(), session.offer.presentable_pairs());
            log::warn!(
                "VKEGL_COLORSPACE is {name}, which the app's {channels} window cannot have; these can: {pairs}"
            );
            ColorSpace::LINEAR
        }
        None => ColorSpace::LINEAR,
    }
}
