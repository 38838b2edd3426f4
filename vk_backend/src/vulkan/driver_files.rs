//! The variables by which a user names Vulkan drivers. A mistake in one hides every driver that is installed.

/// The loader reads the first of these that is set.
const VARIABLES: [&str; 2] = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"];

/// What the variable in force has to do with there being no driver, if one is set.
pub(crate) fn explanation() -> Option<String> {
    let is_set = |name| std::env::var_os(name).filter(|list| !list.is_empty()).map(|list| (name, list));
    let (name, list) = VARIABLES.into_iter().find_map(is_set)?;
    // The loader looks for a bare name in its usual folders too.
    let is_missing = |file: &std::path::PathBuf| file.components().count() > 1 && !file.exists();
    let mut missing: Vec<_> =
        std::env::split_paths(&list).filter(is_missing).map(|file| format!("{file:?}")).collect();
    missing.dedup();
    Some(match missing.len() {
        0 => format!("{name} is {list:?}, which names no Vulkan driver that starts"),
        1 => format!("{name} names {}, which does not exist", missing[0]),
        _ => format!("{name} names {}, which do not exist", missing.join(" and ")),
    })
}
