//! An append-only list, which can be searched without a lock. It suits EGL displays, which are never freed.

use std::sync::OnceLock;

pub struct GrowingList<T> {
    first: OnceLock<Box<Node<T>>>,
}

struct Node<T> {
    item: T,
    rest: GrowingList<T>,
}

impl<T> GrowingList<T> {
    pub const fn empty() -> Self {
        Self { first: OnceLock::new() }
    }

    #[inline]
    pub fn find(&self, is_wanted: impl Fn(&T) -> bool) -> Option<&T> {
        let mut node = self.first.get()?;
        while !is_wanted(&node.item) {
            node = node.rest.first.get()?;
        }
        Some(&node.item)
    }

    /// Threads that ask for the same item at once all get the same one. The result of `make` must satisfy `is_wanted`.
    pub fn find_or_add(&self, is_wanted: impl Fn(&T) -> bool, make: impl Fn() -> T) -> &T {
        let mut list = self;
        loop {
            let node = list.first.get_or_init(|| Box::new(Node { item: make(), rest: Self::empty() }));
            if is_wanted(&node.item) {
                return &node.item;
            }
            list = &node.rest;
        }
    }
}
