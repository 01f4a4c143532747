//! The views of a multi-view data set: over a sphere or around an orbit, with random draws that a seed fixes.

use std::ops::RangeInclusive;

use glam::DQuat;
use tegula_scene::{Bounds, Scene};

use super::{Axes, Lens, View, framing};
use crate::error::{Result, require};

/// The turn from one view of a sphere to the next, in degrees: Vogel, "A better way to construct the sunflower head"
/// (1979).
const GOLDEN_ANGLE: f64 = 137.507_764_050_037_85;

/// The eye keeps at least this many radii from the middle of the scene.
const LEAST_RADII: f64 = 1.1;

/// Several views of one target.
///
/// ```
/// use tegula::{Scene, View, ViewSet};
///
/// let set = ViewSet::sphere(40).with_elevations(-10.0..=60.0).with_fov(30.0..=50.0).with_seed(7);
/// assert_eq!(set.views(&View::auto(), &Scene::demo(), [512, 512])?.len(), 40);
/// # Ok::<(), tegula::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ViewSet {
    pattern: Pattern,
    count: u32,
    elevations: RangeInclusive<f64>,
    distance: Option<RangeInclusive<f64>>,
    fov: Option<RangeInclusive<f64>>,
    seed: Option<u64>,
    radius: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Pattern {
    Single,
    Orbit,
    Sphere,
}

/// Random numbers that depend on nothing but a seed, the shapes of a scene's meshes, and what each is drawn for.
///
/// For the command and the Python package, and no part of the API.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct RandomDraws(u64);

impl RandomDraws {
    /// Those of this seed and scene.
    pub fn new(seed: u64, scene: &Scene) -> Self {
        Self(mixed(mixed(seed) ^ scene.fingerprint()))
    }

    /// A number within `range` for one view. Each `purpose` has numbers of its own, whatever others are drawn.
    pub fn within(self, range: &RangeInclusive<f64>, purpose: &str, view: usize) -> f64 {
        let bits = purpose.bytes().map(u64::from).chain([view as u64]).fold(self.0, |state, word| mixed(state ^ word));
        range.start() + (range.end() - range.start()) * ((bits >> 11) as f64 / (1_u64 << 53) as f64)
    }
}

/// One step of SplitMix64: Steele, Lea and Flood, "Fast splittable pseudorandom number generators" (2014).
fn mixed(state: u64) -> u64 {
    let stir = |word: u64, (shift, factor): (u32, u64)| (word ^ (word >> shift)).wrapping_mul(factor);
    [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)]
        .into_iter()
        .fold(state.wrapping_add(0x9e37_79b9_7f4a_7c15), stir)
}

impl ViewSet {
    /// The one view that it starts from.
    pub fn single() -> Self {
        let (distance, fov, seed, radius) = Default::default();
        Self { pattern: Pattern::Single, count: 1, elevations: -90.0..=90.0, distance, fov, seed, radius }
    }

    /// `count` views on a circle, as [`View::orbit`] gives them.
    pub fn orbit(count: u32) -> Self {
        Self { pattern: Pattern::Orbit, count, ..Self::single() }
    }

    /// `count` views that are spread evenly over a sphere, from the top down.
    pub fn sphere(count: u32) -> Self {
        Self { pattern: Pattern::Sphere, count, ..Self::single() }
    }

    /// Keeps the views of a sphere within this band, in degrees above the horizon.
    pub fn with_elevations(self, degrees: RangeInclusive<f64>) -> Self {
        Self { elevations: degrees, ..self }
    }

    /// Draws each eye's distance from the target from this range. Without it, each view sees the whole scene.
    pub fn with_distance(self, range: RangeInclusive<f64>) -> Self {
        Self { distance: Some(range), ..self }
    }

    /// Draws each view's vertical field of view from this range, in degrees.
    pub fn with_fov(self, degrees: RangeInclusive<f64>) -> Self {
        Self { fov: Some(degrees), ..self }
    }

    /// Moves each view at random within its share of the orbit or sphere, and feeds the ranges. The draws depend only
    /// on the seed and the shapes of the scene's meshes.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Fits the views to a sphere of this radius around the target, such as one that holds a whole animation.
    #[doc(hidden)]
    pub fn with_radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Checks the rules that [`views`](Self::views) holds a set to.
    pub fn validate(&self) -> Result<()> {
        let rises = |range: &RangeInclusive<f64>, least, most| {
            least <= *range.start() && !range.is_empty() && *range.end() <= most
        };
        require(self.count > 0, "the number of views", "at least 1")?;
        require(rises(&self.elevations, -90.0, 90.0), "the elevations", "from -90 to 90 degrees, the lower one first")?;
        let is_distance = |range| rises(range, f64::MIN_POSITIVE, f32::MAX.into());
        require(self.distance.iter().all(is_distance), "the distance", "above 0, and a range's lower end first")?;
        let is_fov = |range| rises(range, 1e-6, 180_f64.next_down());
        require(
            self.fov.iter().all(is_fov),
            "the field of view",
            "between 0 and 180 degrees, and a range's lower end first",
        )?;
        let is_random = self.distance.iter().chain(&self.fov).any(|range| range.start() != range.end());
        require(self.seed.is_some() || !is_random, "a seed", "given to draw from a range")
    }

    /// The views for pictures of `size`. They have what `start` says, and are framed where it and the set say nothing.
    pub fn views(&self, start: &View, scene: &Scene, size: [u32; 2]) -> Result<Vec<View>> {
        self.validate()?;
        start.validate()?;
        let draws = self.seed.map(|seed| RandomDraws::new(seed, scene));
        let draw = |range: &RangeInclusive<f64>, purpose, view| {
            draws.map_or(*range.start(), |it| it.within(range, purpose, view))
        };
        let with_lens = |view| match &self.fov {
            Some(range) => start.with_lens(Lens::Perspective { fov: draw(range, "fov", view) }).widened(size),
            None => start.widened(size),
        };
        match (self.pattern, &self.distance, draws, self.radius) {
            (Pattern::Single, None, _, None) => return Ok(vec![with_lens(0).framed(scene, size)?]),
            (Pattern::Orbit, None, None, None) => return with_lens(0).orbit(scene, size, self.count),
            _ => {}
        }
        let extent = start.framing.extent_of(scene);
        let target = start.target.or_else(|| extent.bounds().map(Bounds::center)).unwrap_or_default();
        let radius = Some(self.radius.unwrap_or_else(|| extent.radius_around(target))).filter(|&radius| radius > 0.0);
        let view_at = |number: usize| {
            let view = View { target: Some(target), ..with_lens(number) };
            let jitter = |purpose, number| draws.map_or(0.0, |draws| draws.within(&(-0.5..=0.5), purpose, number));
            let share = (number as f64 + jitter("place", number)) / f64::from(self.count);
            let (first, turn) = match self.pattern {
                Pattern::Single => (view, 0.0),
                Pattern::Orbit => (view, 360.0 * share),
                Pattern::Sphere => {
                    // Bands of equal height have equal areas.
                    let [low, high] = [self.elevations.start(), self.elevations.end()].map(|it| it.to_radians().sin());
                    let height = high + (low - high) * (share + 0.5 / f64::from(self.count));
                    let elevation = Some(height.clamp(-1.0, 1.0).asin().to_degrees());
                    (View { eye: None, elevation, ..view }, GOLDEN_ANGLE * number as f64 + 360.0 * jitter("turn", 0))
                }
            };
            let side =
                first.eye.map_or_else(|| framing::chosen_side(&first, scene), |eye| (eye - target).normalize_or_zero());
            let distance = match (&self.distance, view.eye) {
                (Some(range), _) => draw(range, "distance", number),
                (None, Some(eye)) => eye.distance(target),
                (None, None) => radius.unwrap_or(1.0) * radii_away(&view, size),
            };
            let (up, turn) = (
                Axes::new(-side, view.up_along(-side, scene))?.up,
                DQuat::from_axis_angle(view.pole(scene), turn.to_radians()),
            );
            Ok(View { eye: Some(target + turn * side * distance), up: Some(turn * up), ..view })
        };
        (0..self.count as usize).map(view_at).collect()
    }
}

/// From how many radii away a view sees all of a sphere.
fn radii_away(view: &View, size: [u32; 2]) -> f64 {
    let [wide, tall] = framing::slopes(view, size);
    Some(wide.min(tall)).filter(|&slope| slope > 0.0).map_or(0.0, |slope| slope.hypot(1.0) / slope).max(LEAST_RADII)
}
