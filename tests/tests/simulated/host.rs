//! Selects the test host for a test's process, and queries what the test host has recorded.

use vkegl_tests::*;

pub trait TestHost {
    /// The test host, less the extensions and APIs in `lacking`.
    fn test_host(self, lacking: &str) -> Setup;
    fn protecting_host(self) -> Setup;
    /// A host that is not Mesa, whose configs have at most 8 bits a channel, and whose pbuffers have no front buffer.
    fn host_like_nvidia(self) -> Setup;
    /// A host like radeonsi, whose pbuffers are never protected.
    fn host_with_protected_textures(self) -> Setup;
    /// A host with sync files, whose GPU a test can keep busy.
    fn host_with_gpu(self) -> Setup;
}

impl TestHost for Setup {
    fn test_host(self, lacking: &str) -> Setup {
        self.env("VKEGL_HOST", artefacts::test_host()).env("VKEGL_TEST_HOST_LACKS", lacking)
    }

    fn protecting_host(self) -> Setup {
        self.test_host("").env("VKEGL_TEST_HOST_PROTECTS", "1")
    }

    fn host_like_nvidia(self) -> Setup {
        self.test_host("").env("VKEGL_TEST_HOST_IS_LIKE_NVIDIA", "1")
    }

    fn host_with_protected_textures(self) -> Setup {
        self.mesa(Mesa::newest()).test_host("").env("VKEGL_TEST_HOST_PROTECTS_TEXTURES", "1")
    }

    fn host_with_gpu(self) -> Setup {
        self.test_host("").env("VKEGL_TEST_HOST_SIMULATES_GPU", "1")
    }
}

functions! { |name| abi::symbol(artefacts::test_host().to_str().unwrap(), name);
    fn vkegl_test_host_bindings() -> u64;
    fn vkegl_test_host_bytes_read() -> u64;
    fn vkegl_test_host_contexts_asked_for() -> u64;
    fn vkegl_test_host_draws_protected() -> u8;
    fn vkegl_test_host_gpu_waits() -> u64;
    fn vkegl_test_host_hold_gpu();
    fn vkegl_test_host_release_gpu();
    fn vkegl_test_host_protected_objects() -> usize;
    fn vkegl_test_host_second_bindings() -> u64;
    fn vkegl_test_host_semaphore_signals() -> u64;
    fn vkegl_test_host_protects_file(inode: u64) -> u8;
}
