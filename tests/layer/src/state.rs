//! All of the layer's state, behind one lock that is never held across a call that can block.

use crate::commands::Commands;
use crate::device::Device;
use crate::dispatch::Key;
use crate::faults::Fault;
use crate::instance::Instance;
use crate::profile::Profile;
use crate::record::Record;
use crate::surface::Surface;
use crate::swapchain::Swapchain;
use crate::sync_files::SyncFiles;
use ash::vk::{self, Handle};
use parking_lot::{Mutex, MutexGuard};
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

#[derive(Default)]
pub struct LayerState {
    pub profile: Option<Profile>,
    pub record: Record,
    pub faults: Vec<Fault>,
    /// The next call of this function blocks until the field changes.
    pub held_function: Option<&'static str>,
    pub slow_destruction: Option<(vk::ObjectType, Duration)>,
    pub instances: HashMap<Key, Instance>,
    /// The physical device whose UUIDs were asked for first.
    pub first_device: Option<vk::PhysicalDevice>,
    pub devices: HashMap<Key, Arc<Device>>,
    pub lost_devices: HashSet<Key>,
    pub surfaces: HashMap<vk::SurfaceKHR, Surface>,
    pub swapchains: HashMap<vk::SwapchainKHR, Swapchain>,
    /// The handles of protected memory, images, buffers and command pools.
    pub protected: HashSet<u64>,
    pub commands: Commands,
    pub sync_files: SyncFiles,
    pub shared_semaphores: HashMap<vk::Semaphore, std::os::fd::OwnedFd>,
    /// The queries whose last count was one too low, because of `undercounts`.
    pub undercounted_queries: HashSet<&'static str>,
    pub handles_made: u64,
}

pub fn state() -> MutexGuard<'static, LayerState> {
    static STATE: LazyLock<Mutex<LayerState>> = LazyLock::new(|| {
        // SAFETY: the library is never unloaded, so the handler outlives the process's other code.
        unsafe { libc::atexit(at_exit) };
        Mutex::new(LayerState { profile: Profile::from_environment(), ..LayerState::default() })
    });
    STATE.lock()
}

extern "C" fn at_exit() {
    let record = state().record.clone();
    if let Some(path) = std::env::var_os("VKEGL_TEST_RECORD") {
        std::fs::write(path, record.to_json().to_string()).expect("VKEGL_TEST_RECORD must be writable");
    }
    if !record.violations.is_empty() {
        // SAFETY: flushing every stream and ending the process take no pointer of ours.
        unsafe {
            libc::fflush(std::ptr::null_mut());
            libc::_exit(70);
        }
    }
}

impl LayerState {
    pub fn profile(&self) -> &Profile {
        self.profile.as_ref().expect("only a simulated device gets here")
    }

    /// Records a violation of `rule` if `holds` is false. Returns `holds`.
    pub fn require(&mut self, holds: bool, rule: impl std::fmt::Display) -> bool {
        if !holds {
            eprintln!("test layer: violation: {rule}");
            self.record.violations.push(rule.to_string());
        }
        holds
    }

    /// Makes a handle for a simulated object. Its value is odd, so it never equals one of the driver's handles, which
    /// are addresses.
    pub fn new_handle<H: Handle>(&mut self) -> H {
        self.handles_made += 1;
        H::from_raw(self.handles_made << 8 | 1)
    }

    pub fn created<H: Handle>(&mut self, handle: H) {
        self.record.live.insert((H::TYPE, handle.as_raw()));
    }

    pub fn destroyed<H: Handle>(&mut self, handle: H) {
        let raw = handle.as_raw();
        let was_live = raw == 0 || self.record.live.remove(&(H::TYPE, raw));
        self.require(was_live, format_args!("a destroyed {:?} must be a live one", H::TYPE));
        self.protected.remove(&raw);
        self.commands.forget(raw);
        self.sync_files.forget(raw);
    }

    pub fn is_protected(&self, handle: impl Handle) -> bool {
        self.protected.contains(&handle.as_raw())
    }

    /// Answers either call of a two-call enumeration. With `undercounts`, every other count is one too low.
    pub unsafe fn answer<T: Copy, Out>(
        &mut self,
        query: &'static str,
        mut items: &[T],
        (count, out): (*mut u32, *mut Out),
        store: impl Fn(*mut Out, T),
    ) -> vk::Result {
        if out.is_null() && self.profile().undercounts && !self.undercounted_queries.remove(query) {
            self.undercounted_queries.insert(query);
            items = &items[..items.len().saturating_sub(1)];
        }
        let result = crate::arrays::fill_with(items, count, out, store);
        self.record.incomplete_answers += u64::from(result == vk::Result::INCOMPLETE);
        result
    }

    pub unsafe fn list<T: Copy>(
        &mut self,
        query: &'static str,
        items: &[T],
        count: *mut u32,
        out: *mut T,
    ) -> vk::Result {
        self.answer(query, items, (count, out), |slot, item| slot.write(item))
    }
}
