//! The hosts of this process. None is ever unloaded: GL drivers leave threads and handlers behind.

use super::host::Host;
use khronos::{DeviceHandle, VendorHandle};
use parking_lot::RwLock;

static LOADED: RwLock<Vec<&'static Host>> = RwLock::new(Vec::new());

pub(crate) fn keep(host: Host) -> &'static Host {
    let host: &Host = Box::leak(Box::new(host));
    LOADED.write().push(host);
    host
}

pub fn loaded_hosts() -> Vec<&'static Host> {
    LOADED.read().clone()
}

pub(crate) fn host_with_id(id: VendorHandle) -> Option<&'static Host> {
    LOADED.read().iter().copied().find(|host| host.id == id)
}

/// The host that has listed this device. Hosts that have not listed their devices yet are not asked to, since a valid
/// handle can only have come from an earlier list.
pub fn host_of_device(device: DeviceHandle) -> Option<&'static Host> {
    LOADED.read().iter().copied().find(|host| host.has_listed(device))
}
