//! The environment variables with which a user selects Vulkan drivers. A mistake in one hides every installed driver.

/// The loader reads the first of these that is set.
const VARIABLES: [&str; 2] = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"];

/// If one of the variables is set, explains how its value could be the reason that no driver was found.
pub(crate) fn explanation() -> Option<String> {
    let is_set = |name| std::env::var_os(name).filter(|list| !list.is_empty()).map(|list| (name, list));
    let (name, list) = VARIABLES.into_iter().find_map(is_set)?;
    // A bare file name never counts as missing, because the loader also looks for it in its usual folders.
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
