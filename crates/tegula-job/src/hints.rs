//! Warnings that a picture is useless, each with the option that helps.
//!
//! They are about the picture and not about the model, so `--strict` lets them pass. Each kind is given once.

use tegula::glam::DVec3;
use tegula::scene::{Light, LightKind};
use tegula::{Background, Framing, Renderer, Scene, Settings, View};

use crate::Failure;

/// A subject among backdrops is a speck below this share of the picture's shorter side, and a whole model below that.
const SMALL_SUBJECT: f64 = 0.15;
const SMALL_MODEL: f64 = 0.02;

/// An automatic view of far-apart parts shows them in less than this share of its pixels.
const FEW_PIXELS: f64 = 5e-4;

/// The tones of a picture are judged by about so many of its pixels, and not by fewer than so many.
const SAMPLES: usize = 4096;
const LEAST_SAMPLES: usize = 8;

/// Levels from which a pixel counts as white, and up to which as black.
const WHITE: u8 = 240;
const BLACK: u8 = 6;

/// A picture is blown out if this share of the model is white, and metering would darken it by so many stops.
const WHITE_SHARE: f64 = 0.25;
const EXCESS_STOPS: f32 = 2.0;

/// Under this many lux, as exposed, surfaces may be so white that they pass for a white background.
const GLARE: f64 = 30.0;

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    Empty,
    Speck,
    BlownOut,
    Black,
}

/// What has been found wrong with a sequence's pictures.
#[derive(Default)]
pub struct Hints {
    texts: Vec<String>,
    told: Vec<Flaw>,
    is_automatic: bool,
    /// How many pictures there will be, and how many so far had only the background, or were black. One such among
    /// others is just the back of a sheet, or its dark side.
    pictures: usize,
    blank: usize,
    black: usize,
    /// A view whose picture is largely white, which only metering tells from that of a white model.
    bright_view: Option<View>,
    has_metered: bool,
}

impl Hints {
    /// Finds what needs no picture. `is_automatic` says that the views are those of the automatic camera.
    pub(crate) fn new(scene: &Scene, views: &[View], settings: &Settings, is_automatic: bool, pictures: usize) -> Self {
        let mut hints = Self { is_automatic, pictures, ..Self::default() };
        let Some(bounds) = scene.seen().bounds() else { return hints };
        let span_in = |view: &View| view.span_of(bounds, settings.size);
        let spans = Vec::from_iter(views.iter().map(span_in));
        // An animation may bring it into sight.
        if let Some(number) = spans.iter().position(Option::is_none).filter(|_| pictures == views.len()) {
            let view = if views.len() > 1 { format!("view {number}") } else { "the view".into() };
            hints.tell_empty(&format!("{view} is empty: the model is out of sight"));
        }
        if !spans.is_empty() && spans.iter().all(|span| span.is_some_and(|span| span > 0.0 && span < SMALL_MODEL)) {
            hints.tell(Flaw::Speck, "the model is a speck; move --eye closer, or narrow --fov or --ortho".into());
        }
        if let Some(view) = views.first().filter(|view| is_automatic && view.framing == Framing::All) {
            let subject = Some(scene.subject()).filter(|subject| subject.is_cropped());
            let span = subject.and_then(|subject| view.span_of(subject.bounds()?, settings.size));
            if span.is_some_and(|span| span < SMALL_SUBJECT) {
                let cause = "the subject is a speck beside a ground, a backdrop or stray points";
                hints.tell(Flaw::Speck, format!("{cause}; try --frame subject"));
            }
        }
        if judges_tones(settings) && has_glare(scene, settings, bounds.center()) {
            hints.bright_view = views.first().copied();
        }
        hints
    }

    /// The warnings so far.
    pub fn texts(&self) -> &[String] {
        &self.texts
    }

    /// For a scene of which nothing can be seen. `text` is `None` if another warning says so.
    pub(crate) fn tell_empty_scene(&mut self, text: Option<String>) {
        self.told.push(Flaw::Empty);
        self.texts.extend(text);
    }

    /// Looks at the 8-bit pixels of one picture.
    pub fn inspect(&mut self, view: &View, pixels: &[[u8; 4]], settings: &Settings) {
        if !judges_tones(settings) {
            return;
        }
        let shows = |pixel: &&[u8; 4]| match settings.background {
            Background::Transparent => pixel[3] > 0,
            Background::Color(color) => pixel[..3] != color,
            _ => true,
        };
        // An odd step does not keep to the columns of a picture of even width.
        let samples = Vec::from_iter(pixels.iter().step_by((pixels.len() / SAMPLES) | 1).filter(shows));
        if samples.len() < LEAST_SAMPLES {
            if self.told.contains(&Flaw::Empty) {
                return;
            }
            match pixels.iter().filter(shows).count() {
                0 => self.blank += 1,
                count
                    if self.is_automatic && self.pictures == 1 && (count as f64) < FEW_PIXELS * pixels.len() as f64 =>
                {
                    let text = format!("the model is a speck of {count} pixels; aim at a part with --eye and --target");
                    self.tell(Flaw::Speck, text);
                }
                _ => {}
            }
            return;
        }
        let count = |is: fn(u8) -> bool| samples.iter().filter(|pixel| pixel[..3].iter().copied().all(is)).count();
        self.black += usize::from(count(|level| level <= BLACK) == samples.len());
        if count(|level| level >= WHITE) as f64 >= WHITE_SHARE * samples.len() as f64 {
            self.bright_view.get_or_insert(*view);
        }
    }

    /// Tells what follows from the pictures so far. One that was largely white is metered, once for a sequence.
    pub fn conclude(&mut self, scene: &Scene, renderer: &mut Renderer) -> Result<(), Failure> {
        if let Some(view) = self.bright_view.take().filter(|_| !self.has_metered) {
            let stops = renderer.meter(scene, &[view])?;
            self.has_metered = true;
            if stops <= renderer.settings.exposure - EXCESS_STOPS {
                let text = format!("the picture is blown out; try --exposure auto, or --exposure {stops}");
                self.tell(Flaw::BlownOut, text);
            }
        }
        // A speck or a white model on white is why a picture is blank, and has been told.
        if self.blank + self.black == self.pictures && self.told.is_empty() {
            if self.black > 0 || renderer.settings.background == Background::Color([0; 3]) {
                let help = "try --exposure auto, --shading unlit or --clay '#b0b0b0'";
                self.tell(Flaw::Black, format!("the picture is black; {help}"));
            } else if self.blank > 0 {
                self.tell_empty("the picture is empty: it has only the background");
            }
        }
        Ok(())
    }

    fn tell_empty(&mut self, cause: &str) {
        let help = if self.is_automatic {
            "try another --azimuth or --elevation, or another --background"
        } else {
            "without --eye, --target, --camera, --near and --far the model is framed"
        };
        self.tell(Flaw::Empty, format!("{cause}; {help}"));
    }

    fn tell(&mut self, flaw: Flaw, text: String) {
        if !self.told.contains(&flaw) {
            self.told.push(flaw);
            self.texts.push(text);
        }
    }
}

/// A linear picture has no white, and a debug view no tones.
fn judges_tones(settings: &Settings) -> bool {
    settings.color && settings.debug_view.is_none() && settings.encoding == tegula::Encoding::Srgb8
}

/// Whether a light background could hide that the light at `place` blows the picture out.
fn has_glare(scene: &Scene, settings: &Settings, place: DVec3) -> bool {
    let lux = |light: Light| {
        let falloff = if light.kind == LightKind::Directional { 1.0 } else { light.position.distance_squared(place) };
        f64::from(light.intensity) / falloff
    };
    let lights = scene.lights().filter(|_| settings.model_lights).chain(settings.lights.iter().copied());
    let strongest =
        lights.map(lux).fold(f64::from(settings.sun_intensity.max(settings.environment_intensity)), f64::max);
    let may_hide = match settings.background {
        Background::Color(color) => color.iter().all(|&level| level >= WHITE),
        background => background == Background::Environment,
    };
    may_hide && strongest * f64::from(settings.exposure).exp2() > GLARE
}
