//! Random calls from two threads, with live, stale and invented handles, checked against the model.

use crate::model::{Errors, Kind, Model, Object};
use crate::{drop_in_and_vendor, rounds};
use fastrand::Rng;
use std::collections::{BTreeSet, VecDeque};
use std::sync::mpsc::{Receiver, Sender, channel};
use vkegl_tests::*;

const WINDOW_SIZE: (i32, i32) = (24, 16);
const UNKNOWN: i32 = 0x7777;

/// An attribute, a value, and the error that the pair causes, if any.
type Pair = (i32, i32, Option<i32>);

const SURFACE_PAIRS: &[Pair] = &[
    (EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_LINEAR, None),
    (EGL_VG_ALPHA_FORMAT, EGL_VG_ALPHA_FORMAT_NONPRE, None),
    (EGL_GL_COLORSPACE, UNKNOWN, Some(EGL_BAD_ATTRIBUTE)),
    (EGL_VG_ALPHA_FORMAT, EGL_VG_ALPHA_FORMAT_PRE, Some(EGL_BAD_MATCH)),
    (EGL_RED_SIZE, 8, Some(EGL_BAD_ATTRIBUTE)),
];
const WINDOW_PAIRS: &[Pair] = &[
    (EGL_RENDER_BUFFER, EGL_BACK_BUFFER, None),
    (EGL_RENDER_BUFFER, UNKNOWN, Some(EGL_BAD_ATTRIBUTE)),
    (EGL_WIDTH, 8, Some(EGL_BAD_ATTRIBUTE)),
];
const PBUFFER_PAIRS: &[Pair] = &[
    (EGL_LARGEST_PBUFFER, EGL_FALSE, None),
    (EGL_TEXTURE_TARGET, EGL_TEXTURE_2D, Some(EGL_BAD_MATCH)),
    (EGL_RENDER_BUFFER, EGL_BACK_BUFFER, Some(EGL_BAD_ATTRIBUTE)),
];
const CONTEXT_PAIRS: &[Pair] = &[
    (EGL_CONTEXT_MINOR_VERSION, 1, None),
    (EGL_CONTEXT_OPENGL_DEBUG, EGL_TRUE, None),
    (EGL_CONTEXT_MINOR_VERSION, 9, Some(EGL_BAD_MATCH)),
    (EGL_CONTEXT_OPENGL_PROFILE_MASK, 1, Some(EGL_BAD_ATTRIBUTE)),
    (UNKNOWN, 0, Some(EGL_BAD_ATTRIBUTE)),
];

struct Run<'a> {
    model: Model,
    random: Rng,
    windows: &'a [Window],
    /// The most recent calls, which are printed if the test fails.
    recent_calls: VecDeque<String>,
    errors_seen: BTreeSet<i32>,
    steps_left: usize,
}

/// Makes the call, and checks its result and its error against `$errors`. Evaluates to the result if the call
/// succeeded, and to `None` if not.
macro_rules! checked {
    ($run:ident, $errors:expr, $function:ident($($argument:expr),*)) => {{
        let errors = $errors;
        let call = format!("{}{:x?}", stringify!($function), ($(&$argument,)*));
        $run.check_result(call, errors, $function($($argument),*))
    }};
}

impl Run<'_> {
    fn check_result<T: Returned>(&mut self, call: String, errors: Errors, result: T) -> Option<T> {
        let error = eglGetError();
        self.recent_calls.push_back(format!("thread {}: {call} -> {error:#x}", self.model.thread));
        self.recent_calls.drain(..self.recent_calls.len().saturating_sub(30));
        let allowed = if errors.0.is_empty() { vec![EGL_SUCCESS] } else { errors.0 };
        let is_right = allowed.contains(&error) && result.failed() == (error != EGL_SUCCESS);
        assert!(is_right, "the last call should give one of {allowed:x?}: {:#?}", self.recent_calls);
        self.errors_seen.insert(error);
        (!result.failed()).then_some(result)
    }

    fn pick<T: Copy>(&mut self, from: &[T]) -> T {
        from[self.random.usize(..from.len())]
    }

    /// Usually returns one of `good`. Otherwise returns a null handle, a random one, one that is off by one, or the
    /// handle of any object that was ever created.
    fn usually_valid(&mut self, good: &[Handle]) -> Handle {
        let past = self.random.choice(&self.model.objects).map_or(NONE, |object| object.handle);
        let recent =
            self.model.objects.iter().rfind(|object| !object.is_live).map_or(NONE, |object| object.handle);
        let bad = [NONE, Handle(self.random.usize(..)), Handle(past.0 + 1), past, recent];
        if good.is_empty() || self.random.u8(..8) == 0 { self.pick(&bad) } else { self.pick(good) }
    }

    fn handle(&mut self, kind: Kind) -> Handle {
        let live = self.model.objects.iter().filter(|object| object.is_live && object.kind == kind);
        self.usually_valid(&live.map(|object| object.handle).collect::<Vec<_>>())
    }

    fn config(&mut self) -> Handle {
        let configs: Vec<_> = self.model.configs.iter().map(|(config, _)| *config).collect();
        // A null config is avoided, because it is `EGL_NO_CONFIG_KHR`, which is valid for a context.
        Some(self.usually_valid(&configs)).filter(|config| config.is_some()).unwrap_or(Handle(1))
    }

    /// Appends a random few of `pairs` to `list`, without repeating an attribute. Also returns the errors that those
    /// pairs cause.
    fn list(&mut self, mut list: Vec<i32>, pairs: &[Pair]) -> (Vec<i32>, Errors) {
        let mut errors = Errors::default();
        for &(name, value, error) in pairs {
            let odds = if error.is_some() { 16 } else { 3 };
            if self.random.u8(..odds) == 0 && list.chunks(2).all(|pair| pair[0] != name) {
                list.extend([name, value]);
                errors.0.extend(error);
            }
        }
        (list, errors)
    }

    fn add(&mut self, handle: Handle, kind: Kind, config: Handle) -> &mut Object {
        assert!(
            !self.model.objects.iter().any(|object| object.is_live && object.handle == handle),
            "a live handle again"
        );
        self.model.objects.push(Object::new(handle, kind, self.model.config_id(config).unwrap_or(0)));
        self.model.object(handle)
    }

    fn initialize(&mut self, dpy: Handle) -> Option<()> {
        let errors = Errors::default().when(dpy != self.model.dpy, EGL_BAD_DISPLAY);
        checked!(self, errors, eglInitialize(dpy, &mut 0, &mut 0))?;
        let configs = [RGB888, RGB888, RGB565].map(|sizes| window_config(dpy, sizes, &[]));
        self.model.configs = configs.map(|config| (config, config_attrib(dpy, config, EGL_CONFIG_ID))).into();
        Some(())
    }

    fn terminate(&mut self, dpy: Handle) -> Option<()> {
        checked!(self, Errors::default().when(dpy != self.model.dpy, EGL_BAD_DISPLAY), eglTerminate(dpy))?;
        self.model.terminate();
        Some(())
    }

    fn create_context(&mut self, dpy: Handle) -> Option<()> {
        let config = self.config();
        let share = [NONE, self.handle(Kind::Context)][self.random.usize(..2)];
        let (list, errors) = self.list(vec![EGL_CONTEXT_MAJOR_VERSION, 3], CONTEXT_PAIRS);
        let errors =
            errors.and(self.model.needs_config(config)).and(self.model.allows_none(share, Kind::Context));
        let context =
            checked!(self, self.model.on(dpy, errors), eglCreateContext(dpy, config, share, &list))?;
        self.add(context, Kind::Context, config);
        Some(())
    }

    fn create_pbuffer(&mut self, dpy: Handle) -> Option<()> {
        let config = self.config();
        let width = self.pick(&[1, 7, 30, 64, -1, 1 << 20]);
        let height = self.random.i32(1..9);
        let (list, errors) =
            self.list(vec![EGL_WIDTH, width, EGL_HEIGHT, height], &[SURFACE_PAIRS, PBUFFER_PAIRS].concat());
        let errors = errors.when(width < 0, EGL_BAD_PARAMETER).when(width > 64, EGL_BAD_ALLOC);
        let errors = self.model.on(dpy, errors.and(self.model.needs_config(config)));
        let surface = checked!(self, errors, eglCreatePbufferSurface(dpy, config, &list))?;
        self.add(surface, Kind::Surface, config).size = (width, height);
        Some(())
    }

    fn create_window(&mut self, dpy: Handle) -> Option<()> {
        let config = self.config();
        let index = self.random.usize(..=self.windows.len());
        let native = self.windows.get(index).map_or(NONE, Window::native);
        let (list, errors) = self.list(Vec::new(), &[SURFACE_PAIRS, WINDOW_PAIRS].concat());
        let is_taken = self.model.objects.iter().any(|object| object.is_live && object.window == Some(index));
        let errors = errors.when(native.is_none(), EGL_BAD_NATIVE_WINDOW).when(is_taken, EGL_BAD_ALLOC);
        let errors = self.model.on(dpy, errors.and(self.model.needs_config(config)));
        let surface = checked!(self, errors, eglCreateWindowSurface(dpy, config, native, &list))?;
        let object = self.add(surface, Kind::Surface, config);
        object.size = WINDOW_SIZE;
        object.window = Some(index);
        Some(())
    }

    fn create_sync(&mut self, dpy: Handle) -> Option<()> {
        let errors = Errors::default().when(self.model.binding()[2].is_none(), EGL_BAD_MATCH);
        // The call is skipped if the current context is no longer live. A context that outlived `eglTerminate` does not
        // belong to the display once that is initialised again.
        if self.model.live(self.model.binding()[2], Kind::Context).is_none() && errors.0.is_empty() {
            return None;
        }
        let errors = self.model.on(dpy, errors).when(self.model.configs.is_empty(), EGL_BAD_DISPLAY);
        let sync = checked!(self, errors, eglCreateSync(dpy, EGL_SYNC_FENCE, &[0_isize; 0]))?;
        self.add(sync, Kind::Sync, NONE);
        Some(())
    }

    fn destroy(&mut self, dpy: Handle) -> Option<()> {
        let kind = self.pick(&[Kind::Context, Kind::Surface, Kind::Surface, Kind::Sync]);
        let handle = self.handle(kind);
        let errors = self.model.on(dpy, self.model.needs(handle, kind));
        match kind {
            Kind::Context => checked!(self, errors, eglDestroyContext(dpy, handle)),
            Kind::Surface => checked!(self, errors, eglDestroySurface(dpy, handle)),
            Kind::Sync => checked!(self, errors, eglDestroySync(dpy, handle)),
        }?;
        self.model.object(handle).is_live = false;
        Some(())
    }

    fn query(&mut self, dpy: Handle) -> Option<()> {
        let kind = self.pick(&[Kind::Context, Kind::Surface]);
        let name = self.pick(&[EGL_CONFIG_ID, EGL_WIDTH, UNKNOWN]);
        let mut value = 0;
        let handle = self.handle(kind);
        let place = &raw mut value;
        let is_unknown = name == UNKNOWN || name == EGL_WIDTH && kind == Kind::Context;
        let errors = self.model.on(dpy, self.model.needs(handle, kind).when(is_unknown, EGL_BAD_ATTRIBUTE));
        match kind {
            Kind::Context => checked!(self, errors, eglQueryContext(dpy, handle, name, place)),
            _ => checked!(self, errors, eglQuerySurface(dpy, handle, name, place)),
        }?;
        let object = self.model.object(handle);
        assert_eq!(value, if name == EGL_WIDTH { object.size.0 } else { object.config_id });
        Some(())
    }

    fn make_current(&mut self, dpy: Handle) -> Option<()> {
        let [one, other, context] =
            [Kind::Surface, Kind::Surface, Kind::Context].map(|kind| self.handle(kind));
        let usual = [one, one, context];
        let binding =
            self.pick(&[usual, usual, usual, [one, other, context], [NONE, NONE, context], [NONE; 3]]);
        let [draw, read, context] = binding;
        let errors = self.model.make_current(dpy, binding);
        if Mode::current() == Mode::Vendor && binding == self.model.binding() && !errors.0.is_empty() {
            // libglvnd handles a repeat of the current binding by itself, and does not validate the handles.
            return None;
        }
        checked!(self, errors, eglMakeCurrent(dpy, draw, read, context))?;
        self.model.bindings[self.model.thread] = binding;
        Some(())
    }

    fn release_thread(&mut self, _: Handle) -> Option<()> {
        checked!(self, Errors::default(), eglReleaseThread())?;
        self.model.bindings[self.model.thread] = [NONE; 3];
        Some(())
    }

    /// Checks that the read surface has kept its colour, and gives the draw surface a new one.
    fn draw(&mut self, _: Handle) -> Option<()> {
        let [draw, read, _] = Some(self.model.binding()).filter(|binding| binding[0].is_some())?;
        if let Object { color: Some(color), size: (width, height), .. } = *self.model.object(read) {
            assert_eq!(
                read_pixels(width, height),
                Picture::solid(width, height, color),
                "{:#?}",
                self.recent_calls
            );
        }
        let color = self.pick(&[RED, GREEN, BLUE, YELLOW, WHITE]);
        clear(color);
        glFinish();
        self.model.object(draw).color = Some(color);
        Some(())
    }

    fn swap(&mut self, dpy: Handle) -> Option<()> {
        let draw = self.model.binding()[0];
        let any = self.handle(Kind::Surface);
        let surface = self.pick(&[draw, draw, any]);
        let errors = self.model.needs(surface, Kind::Surface).when(surface != draw, EGL_BAD_SURFACE);
        checked!(self, self.model.on(dpy, errors), eglSwapBuffers(dpy, surface))?;
        let object = self.model.object(surface);
        let window = object.window?;
        let color = object.color.take()?;
        self.windows[window].expect(&Picture::solid(WINDOW_SIZE.0, WINDOW_SIZE.1, color));
        Some(())
    }

    fn step(&mut self) {
        let dpy = if self.random.bool() { self.model.dpy } else { self.usually_valid(&[self.model.dpy]) };
        match self.random.u8(..200) {
            0 => self.terminate(dpy),
            1..=10 => self.initialize(dpy),
            11..=18 => self.create_context(dpy),
            19..=28 => self.create_pbuffer(dpy),
            29..=42 => self.create_window(dpy),
            43..=46 => self.create_sync(dpy),
            47..=66 => self.destroy(dpy),
            67..=86 => self.query(dpy),
            87..=88 => self.release_thread(dpy),
            89..=134 => self.make_current(dpy),
            135..=169 => self.draw(dpy),
            _ => self.swap(dpy),
        };
        let current =
            [eglGetCurrentSurface(EGL_DRAW), eglGetCurrentSurface(EGL_READ), eglGetCurrentContext()];
        assert_eq!(current, self.model.binding(), "{:#?}", self.recent_calls);
        assert_eq!(eglGetCurrentDisplay(), if current[2].is_some() { self.model.dpy } else { NONE });
    }
}

/// The two threads pass the `Run` back and forth, so that only one makes calls at a time and the seed decides their
/// order.
fn take_turns<'a>(thread: usize, mine: Receiver<Run<'a>>, theirs: Sender<Run<'a>>) {
    for mut run in mine {
        if run.steps_left == 0 {
            assert_eq!(run.errors_seen.len(), 12, "some errors never came up: {:x?}", run.errors_seen);
            return;
        }
        run.model.thread = thread;
        for _ in 0..run.random.usize(1..20).min(run.steps_left) {
            run.steps_left -= 1;
            run.step();
        }
        theirs.send(run).ok().unwrap();
    }
}

#[test]
fn random_calls_give_the_errors_state_and_pixels_of_the_model() {
    for (seed, setup) in (0..).zip(Platform::SERVERS.into_iter().flat_map(drop_in_and_vendor)) {
        let outcome = setup.env("VKEGL_LOG", "error").run(|| {
            let desktop = Desktop::connect();
            let dpy = desktop.display();
            let config = window_config(dpy, RGB888, &[]);
            let windows = [0; 2].map(|_| desktop.window(dpy, config, WINDOW_SIZE.0, WINDOW_SIZE.1));
            ok(eglTerminate(dpy));
            let (to_first, first) = channel();
            let (to_second, second) = channel();
            let run = Run {
                model: Model { dpy, ..Model::default() },
                random: Rng::with_seed(seed),
                windows: &windows,
                recent_calls: VecDeque::new(),
                errors_seen: BTreeSet::new(),
                steps_left: rounds(2000, 20_000),
            };
            to_first.send(run).ok().unwrap();
            std::thread::scope(|scope| {
                scope.spawn(|| take_turns(0, first, to_second));
                scope.spawn(|| take_turns(1, second, to_first));
            });
        });
        assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
    }
}
