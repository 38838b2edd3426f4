//! The app's attribute lists.

use super::error::{Error, Result, error};
use khronos::{Attrib, egl};

/// Longer than any real list. One that has no `EGL_NONE` by then has lost its terminator.
const MAX_PAIRS: usize = 1024;

/// An attribute list's names and values.
#[derive(Default)]
pub struct AttributeList(Vec<(i32, Attrib)>);

impl AttributeList {
    /// Reads a list of `EGLint` or of `EGLAttrib`.
    ///
    /// # Safety
    /// `list` must be null, or pairs that end with `EGL_NONE`.
    pub unsafe fn read<T: Copy + TryInto<Attrib>>(list: *const T) -> Result<Self> {
        let mut pairs = Vec::new();
        if list.is_null() {
            return Ok(Self(pairs));
        }
        // SAFETY: nothing past the terminator is read.
        let item = |index| unsafe { list.add(index).read_unaligned() }.try_into().unwrap_or(0);
        loop {
            let name = item(2 * pairs.len());
            if name == egl::NONE as Attrib {
                return Ok(Self(pairs));
            }
            if pairs.len() == MAX_PAIRS {
                return Err(error!(egl::BAD_ATTRIBUTE, "the attribute list has no EGL_NONE"));
            }
            let Ok(name) = i32::try_from(name) else {
                return Err(error!(egl::BAD_ATTRIBUTE, "{name:#x} is not an attribute"));
            };
            let value = item(2 * pairs.len() + 1);
            pairs.push((name, value));
        }
    }

    pub fn wide(&self) -> &[(i32, Attrib)] {
        &self.0
    }

    /// The pairs, for objects whose values all fit in 32 bits, signed or not.
    pub fn narrow(&self) -> Result<Vec<(i32, i32)>> {
        let mut pairs = Vec::new();
        for &(name, value) in &self.0 {
            if i32::try_from(value).is_err() && u32::try_from(value).is_err() {
                return Err(error!(egl::BAD_ATTRIBUTE, "{value:#x} is too large for attribute {name:#x}"));
            }
            pairs.push((name, value as i32));
        }
        Ok(pairs)
    }
}

/// Pairs as a host takes them, with no terminator.
pub fn flatten(pairs: &[(i32, i32)]) -> Vec<i32> {
    pairs.iter().flat_map(|&(name, value)| [name, value]).collect()
}

pub fn unknown(name: i32, object: &str) -> Error {
    error!(egl::BAD_ATTRIBUTE, "{name:#x} is not an attribute of {object} here")
}

pub fn wrong_value(name: i32, value: i32) -> Error {
    error!(egl::BAD_ATTRIBUTE, "{value:#x} is not a value of attribute {name:#x}")
}

pub fn one_of(name: i32, value: i32, valid: &[i32]) -> Result<i32> {
    if !valid.contains(&value) {
        return Err(wrong_value(name, value));
    }
    Ok(value)
}

pub fn boolean(name: i32, value: i32) -> Result<bool> {
    Ok(one_of(name, value, &[egl::FALSE, egl::TRUE])? == egl::TRUE)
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
