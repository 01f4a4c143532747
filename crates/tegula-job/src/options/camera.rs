//! Where the model is seen from.

use std::path::PathBuf;

use clap::Args;
use tegula::glam::DVec3;
use tegula::scene::ListedCamera;
use tegula::{Framing, Lens, View, ViewSet, WorldUp};

use super::values::{Span, elevations, if_random, number, one_of, span, vector, word_for};

const WORLD_UPS: [(&str, WorldUp); 3] = [("y", WorldUp::Y), ("z", WorldUp::Z), ("auto", WorldUp::Auto)];
const FRAMINGS: [(&str, Framing); 2] = [("all", Framing::All), ("subject", Framing::Subject)];

/// The options that place the eye, and so leave nothing to those of the automatic camera.
const PLACING: [&str; 3] = ["eye", "camera", "cameras"];

#[derive(Args, Clone)]
#[command(next_help_heading = "Camera (what is left open frames the model)")]
pub(crate) struct CameraOptions {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    pub eye: Option<DVec3>,
    /// What it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    pub target: Option<DVec3>,
    /// The picture's upward direction [default: the world's]
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true)]
    pub up: Option<DVec3>,
    /// The axis that points to the sky, for the camera and the light. `auto` is z for STL and 3MF
    /// [default: y, or z with --up 0,0,1]
    #[arg(long, value_parser = one_of(WORLD_UPS))]
    world_up: Option<WorldUp>,
    /// How far to the right of the front the camera is [default: 25]
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, conflicts_with_all = PLACING)]
    azimuth: Option<f64>,
    /// How far above the horizon it is [default: 22]
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, conflicts_with_all = PLACING)]
    elevation: Option<f64>,
    /// The share of the picture that stays free, half on each side [default: 0.08]
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = PLACING, conflicts_with = "ortho")]
    margin: Option<f64>,
    /// `subject` leaves huge grounds, backdrops and stray points out of the framing
    #[arg(long, default_value = word_for(&FRAMINGS, Framing::default()), value_parser = one_of(FRAMINGS))]
    pub frame: Framing,
    #[arg(help = format!("The vertical field of view, or a range A..B of them [default: {}]", default_fov()))]
    #[arg(long, value_name = "DEGREES", value_parser = span, overrides_with = "ortho", allow_hyphen_values = true)]
    fov: Option<Span>,
    /// An orthographic view of this height, in the model's units
    #[arg(long, value_name = "HEIGHT", allow_hyphen_values = true)]
    pub ortho: Option<f64>,
    /// The nearest distance that is drawn
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
    near: Option<f64>,
    /// The farthest distance that is drawn
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
    far: Option<f64>,
    /// Start from one of the model's cameras
    #[arg(long, value_name = "INDEX|NAME")]
    pub camera: Option<String>,
    /// A JSON list of {eye, target, up, fov} or OpenCV's {K, world_to_camera}, or a transforms.json. The options above fill
    /// what it leaves open
    #[arg(long, value_name = "FILE", conflicts_with_all = ["eye", "target", "camera", "orbit"])]
    pub cameras: Option<PathBuf>,
    /// This many views on a circle around the target
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub orbit: Option<u32>,
    /// This many views, spread evenly over a sphere around the target
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    #[arg(conflicts_with_all = PLACING, conflicts_with_all = ["orbit", "elevation"])]
    pub sphere: Option<u32>,
    /// Keep those within this band, in degrees above the horizon [default: -90,90]
    #[arg(long, value_name = "LOW,HIGH", value_parser = elevations, allow_hyphen_values = true, requires = "sphere")]
    elevations: Option<Span>,
    /// How far the camera is from the target, or a range A..B [default: where it sees the whole model]
    #[arg(long, value_name = "D", value_parser = span, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = PLACING, conflicts_with = "margin")]
    pub distance: Option<Span>,
    /// Jitter --sphere and --orbit, and draw from ranges. A model's draws depend only on this and on its meshes
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// A left and a right view for each, this far apart
    #[arg(long, value_name = "DISTANCE", value_parser = number(f64::MIN_POSITIVE..=f64::MAX), allow_hyphen_values = true)]
    pub stereo: Option<f64>,
}

/// A view from a cameras file or from Python. The options fill what it leaves open.
#[derive(Clone, Copy)]
pub struct OpenView {
    /// What it has chosen.
    pub view: View,
    /// Whether that includes the lens.
    pub has_lens: bool,
    /// The size of picture that its matrix K is for, if it says so.
    pub size: Option<[u32; 2]>,
}

impl From<ListedCamera> for OpenView {
    fn from(camera: ListedCamera) -> Self {
        Self { view: camera.into(), has_lens: camera.lens.is_some(), size: camera.size }
    }
}

fn default_fov() -> f64 {
    if let Lens::Perspective { fov } = Lens::default() { fov } else { f64::NAN }
}

impl CameraOptions {
    fn lens(&self) -> Option<Lens> {
        self.ortho
            .map(|height| Lens::Orthographic { height })
            .or(self.fov.as_ref().map(|span| Lens::Perspective { fov: *span.start() }))
    }

    pub(crate) fn random_fov(&self) -> Option<&Span> {
        self.fov.as_ref().and_then(if_random)
    }

    /// How the views follow from the one that the other options place.
    pub(crate) fn set(&self) -> ViewSet {
        let set = self.sphere.map(ViewSet::sphere).or(self.orbit.map(ViewSet::orbit)).unwrap_or_else(ViewSet::single);
        let set = self.elevations.clone().into_iter().fold(set, ViewSet::with_elevations);
        let set = self.distance.clone().into_iter().fold(set, ViewSet::with_distance);
        let set = self.random_fov().cloned().into_iter().fold(set, ViewSet::with_fov);
        self.seed.into_iter().fold(set, ViewSet::with_seed)
    }

    /// Whether that set keeps its eyes at a distance from the target, and not where they just see the model.
    pub(crate) fn keeps_distance(&self) -> bool {
        self.sphere.is_some() || self.distance.is_some() || self.orbit.and(self.seed).is_some()
    }

    pub(crate) fn world_up(&self) -> WorldUp {
        let is_z_up = self.up.and_then(DVec3::try_normalize) == Some(DVec3::Z);
        self.world_up.unwrap_or(if is_z_up { WorldUp::Z } else { WorldUp::Y })
    }

    /// Words for those that suit any model.
    pub(crate) fn for_any_model(&self) -> impl Iterator<Item = String> {
        let up = self.up.map(|DVec3 { x, y, z }| format!("--up={x},{y},{z}"));
        let (world_up, frame) = (word_for(&WORLD_UPS, self.world_up()), word_for(&FRAMINGS, self.frame));
        [format!("--world-up={world_up}"), format!("--frame={frame}")].into_iter().chain(up)
    }

    /// Whether any option asks for a camera other than one of the model's.
    pub(crate) fn places_camera(&self) -> bool {
        self.eye.is_some()
            || self.orbit.is_some()
            || self.keeps_distance()
            || self.azimuth.or(self.elevation).or(self.margin).is_some()
    }

    /// The view, with the options of the automatic camera.
    fn framing(&self, mut view: View) -> View {
        (view.world_up, view.framing) = (Some(self.world_up()), self.frame);
        (view.azimuth, view.elevation, view.margin) = (self.azimuth, self.elevation, self.margin);
        view
    }

    /// The view, with the options in place of what it has.
    pub(crate) fn over(&self, view: View) -> View {
        let mut view = view.with_lens(self.lens().unwrap_or(view.lens));
        // A model's camera only has a direction, which it keeps when it is moved.
        let ahead = view.target.zip(view.eye).zip(self.eye).map(|((target, from), to)| to + (target - from));
        view.eye = self.eye.or(view.eye);
        view.target = self.target.or(ahead).or(view.target);
        view.up = self.up.or(view.up);
        view.near = self.near.or(view.near);
        view.far = self.far.or(view.far);
        self.framing(view)
    }

    /// The view, with the options for what it leaves open.
    pub(crate) fn under(&self, OpenView { mut view, has_lens, .. }: OpenView) -> View {
        view.lens = self.lens().filter(|_| !has_lens).unwrap_or(view.lens);
        view.eye = view.eye.or(self.eye);
        view.target = view.target.or(self.target);
        view.up = view.up.or(self.up);
        view.near = view.near.or(self.near);
        view.far = view.far.or(self.far);
        self.framing(view)
    }
}
