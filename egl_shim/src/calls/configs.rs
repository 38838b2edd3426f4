//! Choosing and querying configs. The host's OpenGL ES 1 support and pbuffer size limits are probed only when a result
//! depends on them (`Quirk::ES1_IS_ONLY_LISTED`, `Quirk::PBUFFER_LIMIT_IS_FIXED`).

use crate::base::attribute_list::{AttributeList, unknown};
use crate::base::error::{Result, error};
use crate::objects::session::Session;
use config_gen::{Config, Criteria, Es1};
use khronos::{Handle, NativePixmap, egl};

pub fn choose<'a>(session: &'a Session, list: AttributeList) -> Result<Vec<&'a Config>> {
    // Every value of an `EGLint` list fits in 32 bits, so the only possible error is a missing terminator.
    let mut unfinished = Ok(());
    let pairs = list.narrow().map_while(|pair| pair.map_err(|error| unfinished = Err(error)).ok());
    let criteria = Criteria::parse(pairs).map_err(|why| error!(egl::BAD_ATTRIBUTE, "{why}"))?;
    unfinished?;
    let pixmap = criteria.pixmap;
    let mut configs = matching(session, criteria)?;
    if let Some(id) = pixmap {
        let depth = session.pixmap(NativePixmap::from_bits(id as u32 as usize))?.depth();
        configs.retain(|config| config.renders_to_pixmap(depth));
    }
    Ok(configs)
}

fn matching(session: &Session, criteria: Criteria) -> Result<Vec<&Config>> {
    let as_listed = criteria.clone().choose(&session.display_capabilities.configs, Es1::AsListed);
    let without_es1 = criteria.choose(&session.display_capabilities.configs, Es1::Missing);
    let are_the_same =
        as_listed.iter().map(|config| config.id()).eq(without_es1.iter().map(|config| config.id()));
    Ok(if are_the_same || session.host.es1()? == Es1::AsListed { as_listed } else { without_es1 })
}

pub fn query(session: &Session, config: &Config, name: i32) -> Result<i32> {
    let listed = config.attributes.get(name).ok_or_else(|| unknown(name, "a config"))?;
    let max_size = || session.host.max_size(config.host_index);
    Ok(match name {
        egl::RENDERABLE_TYPE | egl::CONFORMANT if session.host.es1()? == Es1::Missing => {
            listed & !egl::OPENGL_ES_BIT
        }
        egl::MAX_PBUFFER_WIDTH => max_size()?.width as i32,
        egl::MAX_PBUFFER_HEIGHT => max_size()?.height as i32,
        egl::MAX_PBUFFER_PIXELS if listed <= 0 => {
            let size = max_size()?;
            (size.width as i32).saturating_mul(size.height as i32)
        }
        _ => listed,
    })
}
