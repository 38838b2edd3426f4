//! Tells the objects that a forked child has inherited from those that it has made itself.

/// The process that made an object. A forked child has the object, but not the driver's threads that serve it.
#[derive(Clone, Copy)]
pub struct ProcessId(u32);

impl ProcessId {
    pub fn current() -> Self {
        Self(std::process::id())
    }

    pub fn is_current(self) -> bool {
        self.0 == std::process::id()
    }
}
