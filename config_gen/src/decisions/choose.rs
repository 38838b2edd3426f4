//! `eglChooseConfig`: selection (EGL 1.5, section 3.4.1.1) and sorting (3.4.1.2).

use crate::facts::capabilities::Es1;
use crate::facts::config::{Attributes, Config, Match, TABLE, Values, position};
use khronos::egl;

/// A valid attribute list of `eglChooseConfig`, with its defaults filled in.
#[derive(Clone, Debug)]
pub struct Criteria {
    wanted: Attributes,
    names_api: bool,
    /// The value of `EGL_MATCH_NATIVE_PIXMAP`. The caller has to match it, since that needs the window system.
    pub pixmap: Option<i32>,
}

impl Criteria {
    /// Validates an attribute list. The error is the message for an `EGL_BAD_ATTRIBUTE`.
    pub fn parse(list: impl IntoIterator<Item = (i32, i32)>) -> Result<Self, String> {
        let mut wanted = Attributes(TABLE.map(|attribute| attribute.default));
        let mut pixmap = None;
        let mut names_api = false;
        for (name, value) in list {
            if value == egl::DONT_CARE && [egl::LEVEL, egl::MATCH_NATIVE_PIXMAP].contains(&name) {
                return Err(format!("attribute {name:#x} cannot be EGL_DONT_CARE"));
            }
            if name == egl::MATCH_NATIVE_PIXMAP {
                pixmap = Some(value).filter(|&value| value != egl::NONE);
                continue;
            }
            let index = position(name).ok_or_else(|| format!("{name:#x} is not a config attribute"))?;
            let valid = match TABLE[index].values {
                Values::QueryOnly => return Err(format!("attribute {name:#x} can only be queried")),
                Values::Any => true,
                Values::NotNegative => value >= 0,
                Values::OneOf(values) => values.contains(&value),
            };
            if !valid && value != egl::DONT_CARE {
                return Err(format!("{value:#x} is not a value of config attribute {name:#x}"));
            }
            wanted.0[index] = value;
            names_api |= name == egl::RENDERABLE_TYPE;
        }

        let id = wanted[egl::CONFIG_ID];
        if id != egl::DONT_CARE {
            wanted.0.fill(egl::DONT_CARE);
            wanted[egl::CONFIG_ID] = id;
            pixmap = None;
            names_api = true;
        }
        if !wanted.has(egl::SURFACE_TYPE, egl::WINDOW_BIT) {
            wanted[egl::NATIVE_VISUAL_TYPE] = egl::DONT_CARE;
        }
        if wanted[egl::TRANSPARENT_TYPE] == egl::NONE {
            for name in
                [egl::TRANSPARENT_RED_VALUE, egl::TRANSPARENT_GREEN_VALUE, egl::TRANSPARENT_BLUE_VALUE]
            {
                wanted[name] = egl::DONT_CARE;
            }
        }
        Ok(Self { wanted, names_api, pixmap })
    }

    /// The matching configs, best first.
    pub fn choose(mut self, configs: &[Config], es1: Es1) -> Vec<&Config> {
        // `EGL_RENDERABLE_TYPE` defaults to OpenGL ES 1. On a host without ES 1, a program that names no API would get
        // no config at all, so on such a host the default is OpenGL ES 2.
        let lists_es1 = |config: &Config| config.attributes.has(egl::RENDERABLE_TYPE, egl::OPENGL_ES_BIT);
        if !self.names_api && (es1 == Es1::Missing || !configs.iter().any(lists_es1)) {
            self.wanted[egl::RENDERABLE_TYPE] = egl::OPENGL_ES2_BIT;
        }
        let wants_es1 =
            |name| self.wanted[name] != egl::DONT_CARE && self.wanted.has(name, egl::OPENGL_ES_BIT);
        if es1 == Es1::Missing && (wants_es1(egl::RENDERABLE_TYPE) || wants_es1(egl::CONFORMANT)) {
            return Vec::new();
        }
        if configs.iter().all(|config| config.attributes[egl::NATIVE_VISUAL_TYPE] == egl::NONE) {
            self.wanted[egl::NATIVE_VISUAL_TYPE] = egl::DONT_CARE;
        }
        let mut chosen: Vec<_> = configs.iter().filter(|config| self.matches(&config.attributes)).collect();
        chosen.sort_by_cached_key(|config| self.sort_key(&config.attributes));
        chosen
    }

    fn matches(&self, config: &Attributes) -> bool {
        TABLE.iter().zip(self.wanted.0).zip(config.0).all(|((attribute, wanted), actual)| {
            wanted == egl::DONT_CARE
                || match attribute.matching {
                    Match::AtLeast => actual >= wanted,
                    Match::Exact => actual == wanted,
                    Match::Mask => actual & wanted == wanted,
                    Match::Ignored => true,
                }
        })
    }

    /// Caveats, component types and buffer types are compared as numbers, because their tokens already ascend in the
    /// specification's order of precedence.
    fn sort_key(&self, config: &Attributes) -> [i32; 12] {
        let channels = [egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE, egl::LUMINANCE_SIZE, egl::ALPHA_SIZE];
        let asked_bits: i32 =
            channels.iter().filter(|&&name| self.wanted[name] > 0).map(|&name| config[name]).sum();
        [
            config[egl::CONFIG_SELECT_GROUP_EXT],
            config[egl::CONFIG_CAVEAT],
            config[egl::COLOR_COMPONENT_TYPE_EXT],
            config[egl::COLOR_BUFFER_TYPE],
            -asked_bits,
            config[egl::BUFFER_SIZE],
            config[egl::SAMPLE_BUFFERS],
            config[egl::SAMPLES],
            config[egl::DEPTH_SIZE],
            config[egl::STENCIL_SIZE],
            config[egl::ALPHA_MASK_SIZE],
            config[egl::CONFIG_ID],
        ]
    }
}
