//! The guest's window servers, and a Vulkan driver that uses Mesa's swapchain code for GPUs. Each server runs until the
//! guest powers off.

use std::fs;
use std::path::Path;
use std::process::Command;
use vkegl_tests::*;

const LAVAPIPE: &str = "/usr/share/vulkan/icd.d/lvp_icd.json";
const VENUS: &str = "/usr/share/vulkan/icd.d/virtio_icd.json";
const VTEST_SOCKET: &str = "/run/vtest";

/// Starts a server unless `socket` shows that it is already running. The check is needed because the process for each
/// test body runs the test's surrounding code again.
#[expect(clippy::zombie_processes, reason = "a server lasts as long as the guest")]
fn start(socket: &str, script: &str) {
    if Path::new(socket).exists() {
        return;
    }
    let log = Path::new("/run").join(Path::new(socket).file_name().unwrap()).with_extension("log");
    let file = fs::File::create(&log).unwrap();
    let mut server = Command::new("sh")
        .args(["-ec", script])
        .stdout(file.try_clone().unwrap())
        .stderr(file)
        .spawn()
        .unwrap();
    while !Path::new(socket).exists() {
        assert_eq!(server.try_wait().unwrap(), None, "{}", fs::read_to_string(&log).unwrap());
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
}

fn on_x11(setup: Setup, display: &str) -> Setup {
    setup.env("DISPLAY", display).env("VKEGL_TEST_PLATFORM", "xlib")
}

/// Xorg with glamor, and so with DRI3.
pub fn with_xorg(setup: Setup) -> Setup {
    let settings = r#"
        Section "ServerFlags"
            Option "AutoAddDevices" "off"
        EndSection
        Section "Device"
            Identifier "card"
            Driver "modesetting"
            Option "kmsdev" "/dev/dri/card0"
        EndSection"#;
    fs::write("/etc/X11/xorg.conf", settings).unwrap();
    // With no render node, glamor has to draw with llvmpipe, which it refuses by name. So the renderer is renamed.
    let script = "[ -e /dev/dri/renderD128 ] || export force_gl_renderer=soft GBM_ALWAYS_SOFTWARE=1
                  exec /usr/lib/xorg/Xorg :0 -noreset -nolisten tcp -nocursor -extension GLX vt2";
    start("/tmp/.X11-unix/X0", script);
    on_x11(setup, ":0")
}

pub fn with_xvfb(setup: Setup) -> Setup {
    start("/tmp/.X11-unix/X1", "exec Xvfb :1 -noreset -nolisten tcp -extension GLX -screen 0 320x240x24");
    on_x11(setup, ":1")
}

/// Weston on KMS, composing with GL. Its kiosk shell needs a seat, which exists only once udev reports a keyboard.
pub fn with_weston(setup: Setup) -> Setup {
    start("/run/seatd.sock", "exec seatd");
    let script = "/usr/lib/systemd/systemd-udevd --daemon
                  udevadm trigger --settle --action=add --subsystem-match=drm --subsystem-match=input
                  XDG_RUNTIME_DIR=/run exec weston --no-config --backend=drm --renderer=gl --shell=kiosk --socket=weston";
    start("/run/weston", script);
    setup.env("WAYLAND_DISPLAY", "/run/weston").env("VKEGL_TEST_PLATFORM", "wayland")
}

/// Lavapipe presents only through shared memory. Venus on top of it presents dma-bufs, and has `VK_KHR_display`.
pub fn with_venus(setup: Setup) -> Setup {
    let script = format!(
        "VK_DRIVER_FILES={LAVAPIPE} exec virgl_test_server --venus --no-virgl --socket-path {VTEST_SOCKET}"
    );
    start(VTEST_SOCKET, &script);
    setup.env("VK_ICD_FILENAMES", VENUS).env("VN_DEBUG", "vtest").env("VTEST_SOCKET_NAME", VTEST_SOCKET)
}

/// The test layer reports the Vulkan device as a GPU, so that vkegl does not use its paths for software drivers.
pub fn as_gpu(setup: Setup) -> Setup {
    let folder = artefacts::workspace().join("tests/layer/manifests/record");
    let setup = setup.env("XDG_CONFIG_DIRS", folder).env("VKEGL_TEST_AS_GPU", "1");
    setup.library_folder(artefacts::profile_folder().join("deps"))
}
