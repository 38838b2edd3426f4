//! Vulkan's calling conventions for arrays and structure chains.

use ash::prelude::VkResult;
use ash::vk::{self, TaggedStructure};
use std::ffi::{CStr, CString, c_char, c_void};

pub unsafe fn slice<'a, T>(first: *const T, count: u32) -> &'a [T] {
    if first.is_null() { &[] } else { std::slice::from_raw_parts(first, count as usize) }
}

pub unsafe fn names(first: *const *const c_char, count: u32) -> Vec<CString> {
    slice(first, count).iter().map(|&name| CStr::from_ptr(name).into()).collect()
}

pub unsafe fn chained<'a, T: TaggedStructure>(chain: *const c_void) -> Option<&'a mut T> {
    let mut link = chain as *mut vk::BaseOutStructure;
    while !link.is_null() && (*link).s_type != T::STRUCTURE_TYPE {
        link = (*link).p_next;
    }
    link.cast::<T>().as_mut()
}

/// Answers either call of a two-call enumeration: the one for the count, or the one that fills the array.
pub unsafe fn fill<T: Copy>(items: &[T], count: *mut u32, out: *mut T) -> vk::Result {
    fill_with(items, count, out, |slot, item| slot.write(item))
}

pub unsafe fn fill_with<T: Copy, Out>(
    items: &[T],
    count: *mut u32,
    out: *mut Out,
    store: impl Fn(*mut Out, T),
) -> vk::Result {
    if out.is_null() {
        *count = items.len() as u32;
        return vk::Result::SUCCESS;
    }
    *count = (*count).min(items.len() as u32);
    for (index, &item) in items[..*count as usize].iter().enumerate() {
        store(out.add(index), item);
    }
    if (*count as usize) < items.len() { vk::Result::INCOMPLETE } else { vk::Result::SUCCESS }
}

/// Makes both calls of a two-call enumeration, and returns the items.
pub fn gather<T: Clone + Default>(query: impl Fn(*mut u32, *mut T) -> vk::Result) -> VkResult<Vec<T>> {
    let mut count = 0;
    query(&mut count, std::ptr::null_mut()).result()?;
    let mut items = vec![T::default(); count as usize];
    query(&mut count, items.as_mut_ptr()).result_with_success(items)
}
