//! The shared transport on a kernel with `/dev/udmabuf`, where lavapipe exports dma-bufs and sync files.

use crate::boot::*;
use crate::programs::selftest;
use crate::servers::with_xvfb;
use vkegl_tests::*;

#[test]
fn zink_shares_frames_by_sync_files_and_llvmpipe_says_that_it_cannot() {
    let guest = Guest::boot(Card::Bochs, || {
        let setup = with_xvfb(in_guest(Mode::Mesa))
            .env("LIBGL_ALWAYS_SOFTWARE", "1")
            .env("VKEGL_TRANSPORT", "shared");
        let outcome = setup.clone().mode(Mode::DropIn).run(|| {
            let app = App::new(64, 48);
            app.show_pattern(0);
            assert_eq!(report(app.dpy)["transport"], "readback");
            assert_off(app.dpy, "shared-memory", "cannot import");
        });
        outcome.assert_logged(&["frame path is readback", "cannot import"]);
        assert!(!outcome.stderr.contains("out of memory"), "{}", outcome.stderr);

        selftest(&setup.host(Host::Zink), &["--platform=x11", "--case=rgba8888"], "shared-sync-file");
    });
    guest.finish();
}
