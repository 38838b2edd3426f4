//! `EGL_KHR_debug`.

use crate::in_both_modes;
use std::sync::Mutex;
use vkegl_tests::abi::Text;
use vkegl_tests::*;

#[derive(Debug, PartialEq)]
struct Message {
    error: i32,
    command: String,
    kind: i32,
    /// The thread's label and the object's label.
    labels: [Handle; 2],
    explained: bool,
}

static MESSAGES: Mutex<Vec<Message>> = Mutex::new(Vec::new());

extern "C" fn record(error: i32, command: Text, kind: i32, thread: Handle, object: Handle, text: Text) {
    let explained = text.get().is_some_and(|text| !text.is_empty());
    MESSAGES.lock().unwrap().push(Message {
        error,
        command: command.string(),
        kind,
        labels: [thread, object],
        explained,
    });
}

fn control(list: &[isize]) -> i32 {
    eglDebugMessageControlKHR(Handle::of(record as *const ()), list)
}

#[test]
fn an_error_reaches_the_callback_with_its_cause_and_labels() {
    in_both_modes(Platform::Xlib, || {
        let App { dpy, surface, .. } = App::new(8, 8);
        assert_eq!(control(&[]), EGL_SUCCESS);
        assert_eq!(eglLabelObjectKHR(NONE, EGL_OBJECT_THREAD_KHR, NONE, Handle(11)), EGL_SUCCESS);
        assert_eq!(eglLabelObjectKHR(dpy, EGL_OBJECT_SURFACE_KHR, surface, Handle(22)), EGL_SUCCESS);
        fails(EGL_BAD_ATTRIBUTE, eglQuerySurface(dpy, surface, 0x7777, &mut 0));
        let expected = Message {
            error: EGL_BAD_ATTRIBUTE,
            command: "eglQuerySurface".to_owned(),
            kind: EGL_DEBUG_MSG_ERROR_KHR,
            labels: [Handle(11), Handle(22)],
            explained: true,
        };
        assert_eq!(*MESSAGES.lock().unwrap(), [expected]);
        assert_eq!(eglLabelObjectKHR(dpy, EGL_OBJECT_SURFACE_KHR, Handle(0x7777), NONE), EGL_BAD_PARAMETER);
    });
}

#[test]
fn a_kind_of_message_can_be_turned_off() {
    in_both_modes(Platform::Surfaceless, || {
        let dpy = Desktop::connect().display();
        let enabled = |kind| queried(|value| eglQueryDebugKHR(kind, value)) != 0;
        assert_eq!([EGL_DEBUG_MSG_ERROR_KHR, EGL_DEBUG_MSG_INFO_KHR].map(enabled), [true, false]);
        assert_eq!(control(attribs![EGL_DEBUG_MSG_ERROR_KHR, EGL_FALSE]), EGL_SUCCESS);
        assert!(!enabled(EGL_DEBUG_MSG_ERROR_KHR));
        fails(EGL_BAD_SURFACE, eglDestroySurface(dpy, NONE));
        assert_eq!(*MESSAGES.lock().unwrap(), []);
        assert_eq!(control(attribs![0x7777, EGL_TRUE]), EGL_BAD_ATTRIBUTE);
    });
}
