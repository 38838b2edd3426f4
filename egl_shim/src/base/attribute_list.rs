//! The app's attribute lists.

use super::error::{Error, Result, error};
use khronos::{Attrib, Int, egl};
use std::marker::PhantomData;

/// Longer than any real list. A list with no `EGL_NONE` within this many pairs is taken to lack its terminator.
const MAX_PAIRS: usize = 1024;

/// An attribute list that is read lazily, one pair at a time. Some programs pass a list that has an invalid name and no
/// terminator after it, so each pair has to be validated before the next is read.
#[derive(Clone, Copy)]
pub struct AttributeList<'a> {
    items: Items,
    /// The list is in the app's memory, which is valid only during the EGL call.
    call: PhantomData<&'a ()>,
}

/// A list of `EGLint` or of `EGLAttrib`.
#[derive(Clone, Copy)]
pub enum Items {
    Narrow(*const Int),
    Wide(*const Attrib),
}

impl From<*const Int> for Items {
    fn from(list: *const Int) -> Self {
        Self::Narrow(list)
    }
}

impl From<*const Attrib> for Items {
    fn from(list: *const Attrib) -> Self {
        Self::Wide(list)
    }
}

impl AttributeList<'_> {
    pub const EMPTY: Self = Self { items: Items::Narrow(std::ptr::null()), call: PhantomData };

    /// # Safety
    /// While the result is in use, `list` must be null, or be readable up to `EGL_NONE` or up to a pair that the call
    /// rejects.
    pub unsafe fn new(list: impl Into<Items>) -> Self {
        Self { items: list.into(), call: PhantomData }
    }

    /// Iterates over the name and value pairs, and stops after the first error.
    pub fn wide(self) -> impl Iterator<Item = Result<(i32, Attrib)>> {
        let mut next = Some(0);
        std::iter::from_fn(move || {
            let index = next.take()?;
            let pair = self.pair(index)?;
            if pair.is_ok() {
                next = Some(index + 1);
            }
            Some(pair)
        })
    }

    /// Like `wide`, for objects whose attribute values all fit in 32 bits, signed or not.
    pub fn narrow(self) -> impl Iterator<Item = Result<(i32, i32)>> {
        self.wide().map(|pair| {
            let (name, value) = pair?;
            if i32::try_from(value).is_err() && u32::try_from(value).is_err() {
                return Err(error!(egl::BAD_ATTRIBUTE, "{value:#x} is too large for attribute {name:#x}"));
            }
            Ok((name, value as i32))
        })
    }

    /// Reads the pair at `index`, or returns `None` at the terminator. All earlier pairs must have been read.
    fn pair(self, index: usize) -> Option<Result<(i32, Attrib)>> {
        let name = self.item(2 * index);
        if name == egl::NONE as Attrib {
            return None;
        }
        if index == MAX_PAIRS {
            return Some(Err(error!(egl::BAD_ATTRIBUTE, "the attribute list has no EGL_NONE")));
        }
        Some(match i32::try_from(name) {
            Ok(name) => Ok((name, self.item(2 * index + 1))),
            Err(_) => Err(error!(egl::BAD_ATTRIBUTE, "{name:#x} is not an attribute")),
        })
    }

    fn item(self, index: usize) -> Attrib {
        // SAFETY: nothing is read past the terminator, or past a pair that has been refused.
        unsafe {
            match self.items {
                Items::Narrow(list) if !list.is_null() => list.add(index).read_unaligned() as Attrib,
                Items::Wide(list) if !list.is_null() => list.add(index).read_unaligned(),
                _ => egl::NONE as Attrib,
            }
        }
    }
}

/// Flattens pairs into an attribute list for the host, with no terminator.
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
            let lists = unsafe { [AttributeList::new(items.as_ptr()), AttributeList::new(wide.as_ptr())] };
            for list in lists {
                prop_assert_eq!(&list.narrow().collect::<Result<Vec<_>>>().unwrap(), &expected);
            }
        }

        #[test]
        fn wide_items_are_refused_rather_than_cut(high in 1..0x7FFF_FFFFisize, as_name: bool) {
            let wide = high << 32 | egl::WIDTH as isize;
            let items = if as_name { [wide, 1, egl::NONE as isize] } else { [egl::WIDTH as isize, wide, egl::NONE as isize] };
            // SAFETY: the list is terminated.
            let outcome = unsafe { AttributeList::new(items.as_ptr()) }.narrow().collect::<Result<Vec<_>>>();
            prop_assert_eq!(outcome.unwrap_err().code, egl::BAD_ATTRIBUTE);
        }
    }
}
