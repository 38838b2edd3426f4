//! `glXChooseFBConfig` and `glXChooseVisual`: selection and sorting (GLX 1.4, sections 3.3.3 and 3.4.1).

use super::config::FbConfig;
use khronos::glx;
use std::cmp::Reverse;
use std::collections::BTreeMap;

const COLOURS: [i32; 4] = [glx::RED_SIZE, glx::GREEN_SIZE, glx::BLUE_SIZE, glx::ALPHA_SIZE];

/// The value that is wanted for each attribute. An attribute that is left out does not matter.
pub struct Criteria(BTreeMap<i32, i32>);

/// Whether a name in `glXChooseVisual`'s list has no value after it.
pub fn is_switch(name: i32) -> bool {
    [glx::USE_GL, glx::RGBA, glx::DOUBLEBUFFER, glx::STEREO].contains(&name)
}

impl Criteria {
    pub fn of_config(pairs: &[(i32, i32)]) -> Self {
        match pairs.iter().rfind(|(name, _)| *name == glx::FBCONFIG_ID) {
            Some(&(name, id)) if id != glx::DONT_CARE => Self(BTreeMap::from([(name, id)])),
            _ => Self::with_defaults(&[(glx::RENDER_TYPE, glx::RGBA_BIT)], pairs),
        }
    }

    pub fn of_visual(pairs: &[(i32, i32)]) -> Self {
        let is_rgba = pairs.iter().any(|(name, _)| *name == glx::RGBA);
        let render_type = if is_rgba { glx::RGBA_BIT } else { glx::COLOR_INDEX_BIT };
        let mut criteria =
            Self::with_defaults(&[(glx::RENDER_TYPE, render_type), (glx::DOUBLEBUFFER, 0)], pairs);
        criteria.0.remove(&glx::FBCONFIG_ID);
        criteria
    }

    fn with_defaults(defaults: &[(i32, i32)], pairs: &[(i32, i32)]) -> Self {
        let mut wanted = BTreeMap::from([(glx::DRAWABLE_TYPE, glx::WINDOW_BIT)]);
        wanted.extend(defaults.iter().chain(pairs).copied());
        wanted.retain(|_, value| *value != glx::DONT_CARE);
        if wanted.get(&glx::DRAWABLE_TYPE).is_some_and(|types| types & glx::WINDOW_BIT == 0) {
            wanted.remove(&glx::X_VISUAL_TYPE);
        }
        Self(wanted)
    }

    /// The matching configs, best first.
    pub fn choose<'a>(&self, configs: impl Iterator<Item = &'a FbConfig>) -> Vec<&'a FbConfig> {
        let mut chosen: Vec<_> = configs.filter(|config| self.matches(config)).collect();
        chosen.sort_by_cached_key(|config| self.sort_key(config));
        chosen
    }

    /// An unknown attribute is ignored, as on Mesa, though GLX says that no config matches it.
    fn matches(&self, config: &FbConfig) -> bool {
        self.0.iter().all(|(&name, &wanted)| {
            config.get(name).is_none_or(|actual| match name {
                glx::USE_GL | glx::RGBA | glx::VISUAL_ID | glx::VISUAL_SELECT_GROUP_SGIX => true,
                glx::TRANSPARENT_INDEX_VALUE..=glx::TRANSPARENT_ALPHA_VALUE => true,
                glx::BUFFER_SIZE | glx::AUX_BUFFERS..=glx::ACCUM_ALPHA_SIZE => actual >= wanted,
                glx::SAMPLE_BUFFERS | glx::SAMPLES => actual >= wanted,
                glx::RENDER_TYPE | glx::DRAWABLE_TYPE | glx::BIND_TO_TEXTURE_TARGETS_EXT => {
                    actual & wanted == wanted
                }
                _ => actual == wanted,
            })
        })
    }

    /// Caveats and visual classes are compared as numbers, since their tokens ascend in the specification's order.
    /// As on Mesa, a config with no depth buffer comes before the deepest one.
    fn sort_key(&self, config: &FbConfig) -> impl Ord + use<> {
        let get = |name| config.get(name).unwrap_or(0);
        let is_asked = |name: &i32| self.0.get(name).is_some_and(|&bits| bits > 0);
        let format = config.format;
        (
            config.group,
            config.caveat,
            Reverse(COLOURS.into_iter().filter(is_asked).map(get).sum::<i32>()),
            get(glx::BUFFER_SIZE),
            format.is_double,
            format.samples,
            (format.depth > 0, Reverse(format.depth)),
            format.stencil,
            format.has_accumulation,
            get(glx::X_VISUAL_TYPE),
        )
    }
}
