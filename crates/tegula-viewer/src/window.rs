//! The window and its events.

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use softbuffer::{Context, Surface};
use tegula::glam::DVec2;
use tegula_job::{Failure, Options, Report};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::{Window, WindowId};

use crate::canvas::Canvas;
use crate::dropped::Dropped;
use crate::input::{Action, Input};
use crate::overlay;
use crate::viewer::{Viewer, name_of};

/// While something moves by itself, frames are at least this far apart.
const FRAME_GAP: Duration = Duration::from_micros(16_667);
/// A slower frame flies no farther than one of this length, so that a heavy scene can still be steered.
const LONGEST_FLIGHT_SECONDS: f64 = 0.25;

/// The end of a load in the background.
type Loaded = (PathBuf, Result<Dropped, Failure>);

struct App {
    viewer: Viewer,
    input: Input,
    surface: Option<Surface<Rc<Window>, Rc<Window>>>,
    proxy: EventLoopProxy<Loaded>,
    /// Others that are dropped meanwhile, or with it, are ignored.
    is_loading: bool,
    /// When time last passed for flying and animation.
    clock: Instant,
    outcome: Result<(), Failure>,
}

/// Shows a model, or else the demo scene, until the window is closed. It returns the report of the last frame.
///
/// It must be called on the main thread, and only once.
pub fn run(model: Option<PathBuf>, options: Options, started: Instant) -> Result<Option<Report>, Failure> {
    // Wrong usage is told also where there is no display.
    if !options.settings()?.color {
        return Err(Failure::Usage("the viewer shows colour, so it does not take --color off".into()));
    }
    options.plan()?;
    let events = connect().map_err(|cause| {
        Failure::Failed(format!("{cause}; `tegula render MODEL -o picture.png` writes a picture without a display"))
    })?;
    let mut viewer = Viewer::load(model.as_deref(), options, started)?;
    viewer.draw()?;
    let (input, proxy, clock) = (Input::default(), events.create_proxy(), Instant::now());
    let mut app = App { viewer, input, surface: None, proxy, is_loading: false, clock, outcome: Ok(()) };
    events.run_app(&mut app).map_err(window_failed)?;
    app.outcome.map(|()| app.viewer.report())
}

fn connect() -> Result<EventLoop<Loaded>, String> {
    #[cfg(target_os = "linux")]
    {
        if std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
            return Err("there is no display: DISPLAY is not set".into());
        }
        // winit would panic.
        if xkbcommon_dl::xkbcommon_option().is_none() || xkbcommon_dl::x11::xkbcommon_x11_option().is_none() {
            return Err("no display can be opened without the library libxkbcommon-x11".into());
        }
    }
    EventLoop::with_user_event().build().map_err(|error| {
        // Its text starts with a place in winit's source.
        let text = error.to_string();
        let cause = text.strip_prefix("os error at ").and_then(|text| text.split_once(": ")).map(|(_, cause)| cause);
        format!("there is no display: {}", cause.unwrap_or(&text))
    })
}

fn window_failed(cause: impl std::fmt::Display) -> Failure {
    Failure::Failed(format!("the window failed: {cause}"))
}

impl App {
    fn open_window(&mut self, events: &ActiveEventLoop) -> Result<(), Failure> {
        let size = PhysicalSize::<u32>::from(self.viewer.job.renderer.settings.size);
        let attributes = Window::default_attributes().with_title(self.title()).with_inner_size(size);
        let window = Rc::new(events.create_window(attributes).map_err(window_failed)?);
        let context = Context::new(window.clone()).map_err(window_failed)?;
        self.surface = Some(Surface::new(&context, window).map_err(window_failed)?);
        Ok(())
    }

    fn title(&self) -> String {
        format!("{} - Tegula", self.viewer.name)
    }

    fn is_moving(&self) -> bool {
        self.input.is_flying() || self.viewer.playback.is_playing
    }

    fn request_redraw(&self) {
        self.surface.iter().for_each(|surface| surface.window().request_redraw());
    }

    fn act(&mut self, action: Action) {
        let outcome = self.viewer.act(action);
        self.viewer.tolerate(outcome);
    }

    /// Lets the time since the last call pass for whatever has been moving.
    fn tick(&mut self) {
        let seconds = std::mem::replace(&mut self.clock, Instant::now()).elapsed().as_secs_f64();
        if let Some(flight) = self.input.flight(seconds.min(LONGEST_FLIGHT_SECONDS)) {
            self.act(flight);
        }
        let outcome = self.viewer.advance(seconds);
        self.viewer.tolerate(outcome);
    }

    fn redraw(&mut self) -> Result<(), Failure> {
        self.tick();
        let Some(surface) = &mut self.surface else { return Ok(()) };
        let (size, scale) = (surface.window().inner_size(), surface.window().scale_factor());
        let Some((width, height)) = NonZeroU32::new(size.width).zip(NonZeroU32::new(size.height)) else {
            self.viewer.refines_at = None;
            return Ok(());
        };
        let outcome = self.viewer.resize(size.into()).and_then(|()| self.viewer.draw());
        self.viewer.tolerate(outcome);

        surface.resize(width, height).map_err(window_failed)?;
        let mut buffer = surface.buffer_mut().map_err(window_failed)?;
        let size = [size.width, size.height].map(|side| side as usize);
        let mut canvas = Canvas { pixels: &mut buffer, size, scale: (scale.round() as usize).max(1) };
        canvas.show(&self.viewer.picture);
        overlay::draw(&self.viewer, &mut canvas);
        buffer.present().map_err(window_failed)
    }

    fn start_loading(&mut self, path: PathBuf) {
        if !std::mem::replace(&mut self.is_loading, true) {
            self.viewer.message = format!("loading {}", name_of(&path));
            let (limits, proxy) = (self.viewer.limits(), self.proxy.clone());
            std::thread::spawn(move || {
                let dropped = Dropped::load(&path, &limits);
                _ = proxy.send_event((path, dropped));
            });
        }
    }

    fn end_if_failed(&mut self, events: &ActiveEventLoop, outcome: Result<(), Failure>) {
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

impl ApplicationHandler<Loaded> for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.surface.is_none() {
            let outcome = self.open_window(events);
            self.end_if_failed(events, outcome);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let action = match event {
            WindowEvent::RedrawRequested => {
                let outcome = self.redraw();
                return self.end_if_failed(events, outcome);
            }
            WindowEvent::Resized(_) | WindowEvent::ScaleFactorChanged { .. } => return self.request_redraw(),
            WindowEvent::DroppedFile(path) => {
                self.start_loading(path);
                return self.request_redraw();
            }
            WindowEvent::ModifiersChanged(modifiers) => return self.input.modifiers = modifiers.state(),
            WindowEvent::MouseInput { state, button, .. } => return self.input.button(button, state.is_pressed()),
            WindowEvent::CloseRequested => Some(Action::Quit),
            // Keys that were down before the window had the focus were meant for another.
            WindowEvent::KeyboardInput { event, is_synthetic, .. } if !(is_synthetic && event.state.is_pressed()) => {
                if self.is_moving() {
                    self.request_redraw();
                }
                self.tick();
                self.input.key(&event)
            }
            WindowEvent::CursorMoved { position, .. } => self.input.cursor(DVec2::new(position.x, position.y)),
            WindowEvent::MouseWheel { delta, .. } => Some(Input::wheel(delta)),
            _ => None,
        };
        match action {
            Some(Action::Quit) => events.exit(),
            Some(action) => {
                self.act(action);
                self.request_redraw();
            }
            None => {}
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (path, dropped): Loaded) {
        self.is_loading = false;
        let outcome = dropped.and_then(|dropped| self.viewer.open(&path, dropped));
        self.viewer.tolerate(outcome);
        self.surface.iter().for_each(|surface| surface.window().set_title(&self.title()));
        self.request_redraw();
    }

    fn new_events(&mut self, _: &ActiveEventLoop, cause: StartCause) {
        if matches!(cause, StartCause::ResumeTimeReached { .. }) {
            self.request_redraw();
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let next = if self.is_moving() { Some(self.clock + FRAME_GAP) } else { self.viewer.refines_at };
        events.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }
}
