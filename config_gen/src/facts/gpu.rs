//! GPUs, and which of them a window server runs on.

const NVIDIA: u16 = 0x10DE;

/// A GPU as the kernel describes it. All its device nodes give the same description.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gpu {
    /// The GPU's bus address as `DRI_PRIME` spells it, such as `pci-0000_01_00_0`.
    pub tag: String,
    pub pci: Option<PciIds>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PciIds {
    pub vendor: u16,
    pub device: u16,
}

impl PciIds {
    /// Reads `VENDOR:DEVICE`, both in hexadecimal.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (vendor, device) = text.split_once(':')?;
        let number = |digits: &str| u16::from_str_radix(digits.trim_start_matches("0x"), 16).ok();
        Some(Self { vendor: number(vendor)?, device: number(device)? })
    }
}

impl Gpu {
    /// Parses the `uevent` file in the GPU's sysfs folder. `node` becomes the tag of a GPU that is on no bus.
    pub fn from_uevent(uevent: &str, node: &str) -> Self {
        let field = |name: &str| uevent.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('='));
        let tag = if let Some(slot) = field("PCI_SLOT_NAME") {
            format!("pci-{}", slot.replace([':', '.'], "_"))
        } else if let Some(name) = field("OF_FULLNAME").and_then(|path| path.rsplit('/').next()) {
            match name.split_once('@') {
                Some((name, address)) => format!("platform-{address}_{name}"),
                None => format!("platform-{name}"),
            }
        } else {
            node.to_owned()
        };
        Self { tag, pci: field("PCI_ID").and_then(PciIds::parse) }
    }

    /// False only for a GPU with another vendor's PCI ID. A GPU without PCI IDs may be an NVIDIA Tegra, which is on no
    /// PCI bus.
    pub fn may_be_nvidias(&self) -> bool {
        self.pci.is_none_or(|ids| ids.vendor == NVIDIA)
    }
}

/// What a window server runs on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ServerGpu {
    /// The platform has no window server, or none that could be asked.
    NoServer,
    /// The server accepts frames only in CPU memory.
    Software,
    Known(Gpu),
    /// An X screen of NVIDIA's driver, which need not name its GPU.
    Nvidia,
    /// The compositor accepts GPU buffers, but is too old to say which GPU it uses.
    Unnamed,
}
