//! The app's attribute lists, and its pointers for answers.

use super::error::{Result, STATUS_BAD_VALUE, error};

/// Longer than any real list. A list with no `None` among this many names is cut off there.
const MAX_PAIRS: usize = 1024;

/// Reads a list of names and values. A name for which `stands_alone` holds has no value in the list, and gets `True`.
///
/// # Safety
/// `list` must be null, or end with `None`.
pub unsafe fn pairs_with(mut list: *const i32, stands_alone: impl Fn(i32) -> bool) -> Vec<(i32, i32)> {
    let mut pairs = Vec::new();
    if list.is_null() {
        return pairs;
    }
    // SAFETY: nothing is read past the terminator.
    let mut next = || unsafe {
        let item = list.read_unaligned();
        list = list.add(1);
        item
    };
    while let Some(name) = Some(next()).filter(|&name| name != 0 && pairs.len() < MAX_PAIRS) {
        pairs.push((name, if stands_alone(name) { 1 } else { next() }));
    }
    pairs
}

/// # Safety
/// `list` must be null, or end with `None`.
pub unsafe fn pairs(list: *const i32) -> Vec<(i32, i32)> {
    // SAFETY: the caller's promise is passed on.
    unsafe { pairs_with(list, |_| false) }
}

/// # Safety
/// `pointer` must be null or writable.
pub unsafe fn write<T>(pointer: *mut T, value: T) -> Result<()> {
    if pointer.is_null() {
        return Err(error!(STATUS_BAD_VALUE, "the pointer for the answer is null"));
    }
    // SAFETY: the caller vouches for any pointer but null.
    unsafe { pointer.write_unaligned(value) };
    Ok(())
}
