//! Writes results through the app's out-pointers, and reads its arrays. A result is written only when a call succeeds.

use super::error::{Result, error};
use khronos::{Int, egl};

pub fn check_not_null<T>(pointer: *mut T) -> Result<()> {
    if pointer.is_null() {
        return Err(error!(egl::BAD_PARAMETER, "the pointer for the answer is null"));
    }
    Ok(())
}

/// # Safety
/// `pointer` must be null or writable.
pub unsafe fn write<T>(pointer: *mut T, value: T) -> Result<()> {
    check_not_null(pointer)?;
    // SAFETY: the caller vouches for any pointer but null.
    unsafe { pointer.write_unaligned(value) };
    Ok(())
}

/// Writes all of the values, or none.
///
/// # Safety
/// Each pointer must be null or writable.
pub unsafe fn write_each<T, const COUNT: usize>(pointers: [*mut T; COUNT], values: [T; COUNT]) -> Result<()> {
    for pointer in pointers {
        check_not_null(pointer)?;
    }
    for (pointer, value) in pointers.into_iter().zip(values) {
        // SAFETY: the caller's promise is passed on.
        unsafe { write(pointer, value) }?;
    }
    Ok(())
}

/// # Safety
/// `array` must be null, or have room for all the values.
pub unsafe fn write_all<T: Copy>(array: *mut T, values: &[T]) -> Result<()> {
    for (index, &value) in values.iter().enumerate() {
        // SAFETY: the caller vouches for the array, and null fails at its first item.
        unsafe { write(array.wrapping_add(index), value) }?;
    }
    Ok(())
}

/// Implements EGL's list queries: writes the number of items if `array` is null, and otherwise as many items as fit.
///
/// # Safety
/// `array` must be null or have room for `capacity` items, and `count` must be null or writable.
pub unsafe fn write_list<T: Copy>(
    items: impl Iterator<Item = T>,
    array: *mut T,
    capacity: Int,
    count: *mut Int,
) -> Result<()> {
    check_not_null(count)?;
    // SAFETY: the caller vouches for both pointers, and no more than `capacity` items are written.
    unsafe {
        if array.is_null() {
            return write(count, items.count() as Int);
        }
        let fitting: Vec<_> = items.take(capacity.max(0) as usize).collect();
        write_all(array, &fitting)?;
        write(count, fitting.len() as Int)
    }
}

/// The app's array of `count` items, which may be null if there are none.
///
/// # Safety
/// `array` must be null, or hold `count` items for as long as the slice is used.
pub unsafe fn read_array<'a, T>(array: *const T, count: Int) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    if count < 0 || array.is_null() || !array.is_aligned() {
        return Err(error!(egl::BAD_PARAMETER, "there is no array of {count} items at {array:p}"));
    }
    // SAFETY: the caller vouches for any array that is not null.
    Ok(unsafe { std::slice::from_raw_parts(array, count as usize) })
}
