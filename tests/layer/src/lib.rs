//! A Vulkan layer that makes a real driver look like a described device.
