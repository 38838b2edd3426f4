//! The app's arrays and pointers: attribute lists in, answers out.

use crate::error::Result;
use khronos::egl;

/// Longer than any real list. One that has no `EGL_NONE` by then has lost its terminator.
const MAX_PAIRS: usize = 1024;

/// An attribute list's names and values.
pub struct AttributeList(Vec<(i32, isize)>);

impl AttributeList {
    /// Reads a list of `EGLint` or of `EGLAttrib`.
    ///
    /// # Safety
    /// `list` must be null, or pairs that end with `EGL_NONE`.
    pub unsafe fn read<T: Copy + TryInto<isize>>(list: *const T) -> Result<Self> {
        let mut pairs = Vec::new();
        // SAFETY: nothing past the terminator is read.
        let item = |index| unsafe { list.add(index).read_unaligned() }.try_into().unwrap_or(0);
        while !list.is_null() && item(2 * pairs.len()) != egl::NONE as isize {
            require!(pairs.len() < MAX_PAIRS, egl::BAD_ATTRIBUTE, "the attribute list has no EGL_NONE");
            let (name, value) = (item(2 * pairs.len()), item(2 * pairs.len() + 1));
            pairs.push((
                i32::try_from(name)
                    .map_err(|_| error!(egl::BAD_ATTRIBUTE, "{name:#x} is not an attribute"))?,
                value,
            ));
        }
        Ok(Self(pairs))
    }

    pub fn empty() -> Self {
        Self(Vec::new())
    }

    pub fn wide(&self) -> &[(i32, isize)] {
        &self.0
    }

    /// The pairs, for objects whose values all fit in 32 bits, signed or not.
    pub fn narrow(&self) -> Result<Vec<(i32, i32)>> {
        let narrow = |&(name, value): &(i32, isize)| {
            let fitting = i32::try_from(value).or_else(|_| u32::try_from(value).map(|bits| bits as i32));
            fitting
                .map(|value| (name, value))
                .map_err(|_| error!(egl::BAD_ATTRIBUTE, "{value:#x} is too large for attribute {name:#x}"))
        };
        self.0.iter().map(narrow).collect()
    }
}

pub fn unknown(name: i32, object: &str) -> crate::error::Error {
    error!(egl::BAD_ATTRIBUTE, "{name:#x} is not an attribute of {object} here")
}

pub fn one_of(name: i32, value: i32, valid: &[i32]) -> Result<i32> {
    require!(valid.contains(&value), egl::BAD_ATTRIBUTE, "{value:#x} is not a value of attribute {name:#x}");
    Ok(value)
}

pub fn boolean(name: i32, value: i32) -> Result<bool> {
    Ok(one_of(name, value, &[egl::FALSE, egl::TRUE])? == egl::TRUE)
}

/// Where the app wants an answer. It is written only when a call succeeds.
pub struct Answer<T>(*mut T);

impl<T> Answer<T> {
    /// # Safety
    /// `pointer` must be null, or writable for as long as this lives.
    pub unsafe fn at(pointer: *mut T) -> Result<Self> {
        require!(!pointer.is_null(), egl::BAD_PARAMETER, "the pointer for the answer is null");
        Ok(Self(pointer))
    }

    pub fn set(self, value: T) {
        // SAFETY: the maker vouched for the pointer.
        unsafe { self.0.write_unaligned(value) };
    }
}

/// Answers a call that counts items, or, if there is an array, fills it as far as it goes.
///
/// # Safety
/// `array` must be null or have room for `capacity` items, and `count` must be null or writable.
pub unsafe fn list_into<T>(
    items: impl Iterator<Item = T>,
    array: *mut T,
    capacity: i32,
    count: *mut i32,
) -> Result<()> {
    // SAFETY: the caller vouches for both pointers, and no more than `capacity` items are written.
    unsafe {
        let count = Answer::at(count)?;
        let write = |(index, item)| array.add(index).write_unaligned(item);
        count.set(if array.is_null() {
            items.count()
        } else {
            items.take(capacity.max(0) as usize).enumerate().map(write).count()
        } as i32);
    }
    Ok(())
}

/// The app's array of `count` items, which may be null if there are none.
///
/// # Safety
/// `array` must be null, or hold `count` items for as long as the slice is used.
pub unsafe fn slice<'a, T>(array: *const T, count: i32) -> Result<&'a [T]> {
    require!(
        count == 0 || count > 0 && !array.is_null() && array.is_aligned(),
        egl::BAD_PARAMETER,
        "there is no array of {count} items at {array:p}"
    );
    // SAFETY: the caller vouches for any array that is not empty.
    Ok(if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(array, count as usize) } })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_list_ends_at_the_first_none_that_is_a_name(mut items in prop::collection::vec(prop_oneof![Just(egl::NONE), any::<i32>(), any::<i32>()], 0..30)) {
            items.extend([egl::NONE; 2]);
            let expected: Vec<_> = items.chunks_exact(2).map(|pair| (pair[0], pair[1])).take_while(|pair| pair.0 != egl::NONE).collect();
            let wide: Vec<_> = items.iter().map(|&item| item as isize).collect();
            // SAFETY: both lists are terminated.
            let lists = unsafe { [AttributeList::read(items.as_ptr()), AttributeList::read(wide.as_ptr())] };
            for list in lists {
                prop_assert_eq!(&list.unwrap().narrow().unwrap(), &expected);
            }
        }

        #[test]
        fn wide_items_are_refused_rather_than_cut(high in 1..0x7FFF_FFFFisize, as_name: bool) {
            let wide = high << 32 | egl::WIDTH as isize;
            let items = if as_name { [wide, 1, egl::NONE as isize] } else { [egl::WIDTH as isize, wide, egl::NONE as isize] };
            // SAFETY: the list is terminated.
            let outcome = unsafe { AttributeList::read(items.as_ptr()) }.and_then(|list| list.narrow());
            prop_assert_eq!(outcome.unwrap_err().code, egl::BAD_ATTRIBUTE);
        }
    }
}
