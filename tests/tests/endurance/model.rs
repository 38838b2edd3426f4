//! A model of EGL 1.5's rules for the objects of one display, and for what is current on two threads.

use vkegl_tests::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Context,
    Surface,
    Sync,
}

#[derive(Clone, Copy, Debug)]
pub struct Object {
    pub handle: Handle,
    pub kind: Kind,
    /// False once the object is destroyed or its display is terminated, even while the object is still current.
    pub is_live: bool,
    pub config_id: i32,
    pub size: (i32, i32),
    /// For a window surface, the index of its window among the test's windows.
    pub window: Option<usize>,
    /// The colour that fills a surface, if it is known.
    pub color: Option<[u8; 4]>,
}

impl Object {
    pub fn new(handle: Handle, kind: Kind, config_id: i32) -> Self {
        Self { handle, kind, is_live: true, config_id, size: (0, 0), window: None, color: None }
    }
}

/// Draw surface, read surface and context.
pub type Binding = [Handle; 3];

/// Every error that applies to a call. If several apply, section 3.1 of the specification allows any of them.
#[derive(Debug, Default)]
pub struct Errors(pub Vec<i32>);

impl Errors {
    pub fn when(mut self, applies: bool, error: i32) -> Self {
        self.0.extend(applies.then_some(error));
        self
    }

    pub fn and(self, more: Self) -> Self {
        Self([self.0, more.0].concat())
    }
}

#[derive(Default)]
pub struct Model {
    pub dpy: Handle,
    /// Each config in use, with its ID. The list is empty while the display is not initialised.
    pub configs: Vec<(Handle, i32)>,
    pub objects: Vec<Object>,
    pub bindings: [Binding; 2],
    /// The thread that makes the next call.
    pub thread: usize,
}

impl Model {
    pub fn live(&self, handle: Handle, kind: Kind) -> Option<Object> {
        self.objects
            .iter()
            .copied()
            .find(|object| object.handle == handle && object.kind == kind && object.is_live)
    }

    /// The newest object that had this handle.
    pub fn object(&mut self, handle: Handle) -> &mut Object {
        self.objects.iter_mut().rfind(|object| object.handle == handle).unwrap()
    }

    pub fn config_id(&self, config: Handle) -> Option<i32> {
        self.configs.iter().find(|(handle, _)| *handle == config).map(|(_, id)| *id)
    }

    pub fn binding(&self) -> Binding {
        self.bindings[self.thread]
    }

    pub fn terminate(&mut self) {
        self.configs.clear();
        for object in &mut self.objects {
            object.is_live = false;
        }
    }

    /// The errors that a call on `dpy` may give. `others` are the errors of the call's other arguments, which apply
    /// only if the display is valid and initialised.
    pub fn on(&self, dpy: Handle, others: Errors) -> Errors {
        match (dpy == self.dpy, self.configs.is_empty()) {
            (false, _) => Errors(vec![EGL_BAD_DISPLAY]),
            (true, true) => Errors(vec![EGL_NOT_INITIALIZED]),
            (true, false) => others,
        }
    }

    pub fn needs(&self, handle: Handle, kind: Kind) -> Errors {
        let error = match kind {
            Kind::Context => EGL_BAD_CONTEXT,
            Kind::Surface => EGL_BAD_SURFACE,
            Kind::Sync => EGL_BAD_PARAMETER,
        };
        Errors::default().when(self.live(handle, kind).is_none(), error)
    }

    pub fn allows_none(&self, handle: Handle, kind: Kind) -> Errors {
        if handle.is_none() { Errors::default() } else { self.needs(handle, kind) }
    }

    pub fn needs_config(&self, config: Handle) -> Errors {
        Errors::default().when(self.config_id(config).is_none(), EGL_BAD_CONFIG)
    }

    /// The errors of `eglMakeCurrent`, from section 3.7.3. Releasing the context succeeds even on a terminated display.
    pub fn make_current(&self, dpy: Handle, binding: Binding) -> Errors {
        let [draw, read, context] = binding;
        if binding == [NONE; 3] {
            return Errors::default().when(dpy != self.dpy, EGL_BAD_DISPLAY);
        }
        let is_taken = |handle: &Handle| handle.is_some() && self.bindings[1 - self.thread].contains(handle);
        let clashes = |surface| {
            let both = self.live(surface, Kind::Surface).zip(self.live(context, Kind::Context));
            both.is_some_and(|(surface, context)| surface.config_id != context.config_id)
        };
        let handles = self
            .allows_none(context, Kind::Context)
            .and(self.allows_none(draw, Kind::Surface))
            .and(self.allows_none(read, Kind::Surface))
            .when(binding.iter().any(is_taken), EGL_BAD_ACCESS)
            .when(clashes(draw) || clashes(read), EGL_BAD_MATCH);
        self.on(dpy, handles).when(context.is_none() || draw.is_none() != read.is_none(), EGL_BAD_MATCH)
    }
}
