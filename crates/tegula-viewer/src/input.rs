//! What the keys and the mouse do.

use tegula::glam::{DVec2, DVec3};
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta};
use winit::keyboard::{Key, ModifiersState, NamedKey, PhysicalKey};

const RADIANS_PER_PIXEL: f64 = 0.006;
/// Looking around is slower, since the whole picture moves.
const LOOK_RADIANS_PER_PIXEL: f64 = 0.002;
const RADIANS_PER_ARROW: f64 = std::f64::consts::PI / 24.0;
const ZOOM_PER_NOTCH: f64 = 1.15;
/// A touchpad scrolls by pixels.
const PIXELS_PER_NOTCH: f64 = 50.0;
/// In distances to the target a second, and how much faster it is with Shift.
const FLYING_SPEED: f64 = 0.5;
const HURRY: f64 = 4.0;
/// The shortest tap of a key flies for this long.
const TAP_SECONDS: f64 = 0.03;

#[derive(Clone, Copy)]
pub(crate) enum Action {
    Move(Motion),
    Reframe,
    NextView,
    NextTechnique,
    ToggleMerging,
    NextCulling,
    ToggleLod,
    NextDebugView,
    ToggleStudio,
    PlayOrPause,
    NextAnimation,
    Screenshot,
    ToggleOverlay,
    Quit,
}

/// See the methods of `Rig`.
#[derive(Clone, Copy)]
pub(crate) enum Motion {
    Orbit(DVec2),
    Look(DVec2),
    Pan(DVec2),
    Zoom(f64),
    Fly(DVec3),
}

/// What is held down.
#[derive(Default)]
pub(crate) struct Input {
    pub modifiers: ModifiersState,
    flying: Vec<(PhysicalKey, DVec3)>,
    button: Option<MouseButton>,
    cursor: Option<DVec2>,
}

impl Input {
    pub(crate) fn key(&mut self, event: &KeyEvent) -> Option<Action> {
        if !event.state.is_pressed() {
            self.flying.retain(|&(key, _)| key != event.physical_key);
            return None;
        }
        if self.modifiers.control_key() || self.modifiers.alt_key() || self.modifiers.super_key() {
            return None;
        }
        let arrow = |x, y| Some(Action::Move(Motion::Orbit(DVec2::new(x, y) * RADIANS_PER_ARROW)));
        let mut fly = |way: DVec3| {
            self.flying.push((event.physical_key, way));
            Some(Action::Move(Motion::Fly(way * (FLYING_SPEED * TAP_SECONDS))))
        };
        match (&event.logical_key, character(event)) {
            (Key::Named(NamedKey::ArrowLeft), _) => arrow(-1.0, 0.0),
            (Key::Named(NamedKey::ArrowRight), _) => arrow(1.0, 0.0),
            (Key::Named(NamedKey::ArrowUp), _) => arrow(0.0, -1.0),
            (Key::Named(NamedKey::ArrowDown), _) => arrow(0.0, 1.0),
            (_, Some('+' | '=')) => Some(Action::Move(Motion::Zoom(ZOOM_PER_NOTCH))),
            (_, Some('-')) => Some(Action::Move(Motion::Zoom(ZOOM_PER_NOTCH.recip()))),
            _ if event.repeat => None,
            (Key::Named(NamedKey::Escape), _) => Some(Action::Quit),
            (Key::Named(NamedKey::Space), _) => Some(Action::PlayOrPause),
            (Key::Named(NamedKey::Tab), _) => Some(Action::NextView),
            (_, Some('w')) => fly(DVec3::Z),
            (_, Some('s')) => fly(DVec3::NEG_Z),
            (_, Some('a')) => fly(DVec3::NEG_X),
            (_, Some('d')) => fly(DVec3::X),
            (_, Some('q')) => fly(DVec3::NEG_Y),
            (_, Some('e')) => fly(DVec3::Y),
            (_, Some('f')) => Some(Action::Reframe),
            (_, Some('t')) => Some(Action::NextTechnique),
            (_, Some('m')) => Some(Action::ToggleMerging),
            (_, Some('c')) => Some(Action::NextCulling),
            (_, Some('l')) => Some(Action::ToggleLod),
            (_, Some('v')) => Some(Action::NextDebugView),
            (_, Some('k')) => Some(Action::ToggleStudio),
            (_, Some('n')) => Some(Action::NextAnimation),
            (_, Some('p')) => Some(Action::Screenshot),
            (_, Some('h')) => Some(Action::ToggleOverlay),
            _ => None,
        }
    }

    pub(crate) fn button(&mut self, button: MouseButton, is_pressed: bool) {
        self.button = is_pressed.then_some(button);
    }

    pub(crate) fn cursor(&mut self, position: DVec2) -> Option<Action> {
        let pixels = position - self.cursor.replace(position)?;
        Some(Action::Move(match self.button.filter(|_| pixels != DVec2::ZERO)? {
            MouseButton::Left if self.modifiers.control_key() || self.is_flying() => {
                Motion::Look(pixels * LOOK_RADIANS_PER_PIXEL)
            }
            MouseButton::Left if !self.modifiers.shift_key() => Motion::Orbit(pixels * RADIANS_PER_PIXEL),
            _ => Motion::Pan(pixels),
        }))
    }

    pub(crate) fn wheel(delta: MouseScrollDelta) -> Action {
        let notches = match delta {
            MouseScrollDelta::LineDelta(_, lines) => lines.into(),
            MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_NOTCH,
        };
        Action::Move(Motion::Zoom(ZOOM_PER_NOTCH.powf(notches)))
    }

    pub(crate) fn is_flying(&self) -> bool {
        !self.flying.is_empty()
    }

    /// What the keys that are held do in this time.
    pub(crate) fn flight(&self, seconds: f64) -> Option<Action> {
        let speed = FLYING_SPEED * if self.modifiers.shift_key() { HURRY } else { 1.0 };
        let way: DVec3 = self.flying.iter().map(|&(_, way)| way).sum();
        self.is_flying().then_some(Action::Move(Motion::Fly(way * (speed * seconds))))
    }
}

/// In lower case. A keyboard of another script gives the letter that an English one has in that place.
fn character(event: &KeyEvent) -> Option<char> {
    let typed = event.logical_key.to_text()?.chars().next()?;
    let character = match event.physical_key {
        PhysicalKey::Code(code) if !typed.is_ascii() => format!("{code:?}").strip_prefix("Key")?.chars().next()?,
        _ => typed,
    };
    Some(character.to_ascii_lowercase())
}
