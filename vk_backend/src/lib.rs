//! Vulkan discovery and presentation for vkegl.
