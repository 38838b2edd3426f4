//! Asks a compositor which GPU it runs on, through its dma-buf feedback.

use super::display::Display;
use config_gen::{Gpu, ServerGpu};
use wayland_client::protocol::wl_registry::{self, WlRegistry};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, delegate_noop};
use wayland_protocols::wp::linux_dmabuf::zv1::client::zwp_linux_dmabuf_feedback_v1::{
    self as feedback, ZwpLinuxDmabufFeedbackV1,
};
use wayland_protocols::wp::linux_dmabuf::zv1::client::zwp_linux_dmabuf_v1::ZwpLinuxDmabufV1;

const FIRST_VERSION_WITH_FEEDBACK: u32 = 4;

#[derive(Default)]
struct Answers {
    /// The name and version of the dma-buf global.
    dma_buf: Option<(u32, u32)>,
    has_wl_drm: bool,
    main_device: Option<libc::dev_t>,
}

pub(super) fn compositors_gpu(display: &Display, of_node: fn(u32, u32) -> Gpu) -> ServerGpu {
    // A connection that is broken is reported by what uses it next.
    let Some(answers) = ask(display) else { return ServerGpu::Unnamed };
    match answers.main_device {
        Some(number) => ServerGpu::Known(of_node(libc::major(number), libc::minor(number))),
        None if answers.dma_buf.is_some() || answers.has_wl_drm => ServerGpu::Unnamed,
        None => ServerGpu::Software,
    }
}

fn ask(display: &Display) -> Option<Answers> {
    let connection = display.connection()?;
    let mut queue = connection.new_event_queue();
    let mut answers = Answers::default();
    let registry = connection.display().get_registry(&queue.handle(), ());
    queue.roundtrip(&mut answers).ok()?;
    if let Some((name, FIRST_VERSION_WITH_FEEDBACK..)) = answers.dma_buf {
        let dma_buf: ZwpLinuxDmabufV1 = registry.bind(name, FIRST_VERSION_WITH_FEEDBACK, &queue.handle(), ());
        let feedback = dma_buf.get_default_feedback(&queue.handle(), ());
        let answered = queue.roundtrip(&mut answers);
        feedback.destroy();
        dma_buf.destroy();
        answered.ok()?;
    }
    Some(answers)
}

impl Dispatch<WlRegistry, ()> for Answers {
    fn event(
        answers: &mut Self,
        _: &WlRegistry,
        event: wl_registry::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_registry::Event::Global { name, interface, version } = event {
            if interface == ZwpLinuxDmabufV1::interface().name {
                answers.dma_buf = Some((name, version));
            } else if interface == "wl_drm" {
                answers.has_wl_drm = true;
            }
        }
    }
}

impl Dispatch<ZwpLinuxDmabufFeedbackV1, ()> for Answers {
    fn event(
        answers: &mut Self,
        _: &ZwpLinuxDmabufFeedbackV1,
        event: feedback::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let feedback::Event::MainDevice { device } = event {
            answers.main_device = device.try_into().ok().map(libc::dev_t::from_ne_bytes);
        }
    }
}

delegate_noop!(Answers: ignore ZwpLinuxDmabufV1);
