//! Reading a camera list.

use std::path::Path;

use glam::{DVec3, DVec4};
use serde::Deserialize;
use serde_json::Value;

use super::{ListedCamera, keys, transforms};
use crate::error::LoadError;
use crate::input::{json, read_text};
use crate::model::Lens;

const FORMS: &str = "an entry is {eye, target, up, fov} or {K, world_to_camera}";

/// How far `eye` may be from where `world_to_camera` puts it, as a share of its distance from the origin or of 1.
const EYE_TOLERANCE: f64 = 1e-2;

#[derive(Deserialize)]
struct Entry {
    eye: Option<[f64; 3]>,
    target: Option<[f64; 3]>,
    up: Option<[f64; 3]>,
    world_to_camera: Option<Vec<[f64; 4]>>,
    /// Any value, since a data set may have its own use for the word.
    distance: Option<Value>,
    fov: Option<f64>,
    ortho: Option<f64>,
    #[serde(rename = "K")]
    k: Option<[[f64; 3]; 3]>,
    near: Option<f64>,
    far: Option<f64>,
    /// Any values, for the same reason.
    width: Option<Value>,
    height: Option<Value>,
}

/// Reads a file of cameras; see [`parse_cameras`]. It may be UTF-8, UTF-16 or Windows-1252.
pub fn load_cameras(path: impl AsRef<Path>) -> Result<Vec<ListedCamera>, LoadError> {
    let path = path.as_ref();
    parse_cameras(&read_text(path)?).map_err(|error| error.in_file(path))
}

/// Parses a JSON list of at least one `{eye, target, up, fov}` or `{K, world_to_camera}`.
///
/// `up` and `fov` are optional, `ortho` gives the height of an orthographic view, and any entry may have `near` and
/// `far`. The matrices are those of [`ListedCamera::from_opencv`]; the last row of `world_to_camera` may be left out.
/// Other keys are ignored, unless they are a misspelling of these or ask for lens distortion.
///
/// An object with `frames` is read as the `transforms.json` of NeRF, nerfstudio and TRELLIS.
///
/// ```
/// use tegula_scene::{Lens, cameras_to_json, parse_cameras};
///
/// let cameras = parse_cameras(r#"[{"eye": [0, 1, 4], "target": [0, 0, 0], "fov": 40}]"#)?;
/// assert_eq!(cameras[0].lens, Some(Lens::Perspective { fov: 40.0 }));
///
/// let for_opencv = cameras_to_json(&cameras, [640, 480]);
/// assert!(matches!(parse_cameras(&for_opencv)?[0].lens, Some(Lens::Pinhole { cx: 319.5, .. })));
/// # Ok::<(), tegula_scene::LoadError>(())
/// ```
pub fn parse_cameras(json: &str) -> Result<Vec<ListedCamera>, LoadError> {
    let is_object = json.trim_start_matches('\u{feff}').trim_start().starts_with('{');
    let cameras = if is_object && json.contains("\"frames\"") {
        transforms::parse(json)
    } else {
        json::list(json, "camera", camera)
    }?;
    if cameras.is_empty() { Err(LoadError::invalid("the list has no cameras")) } else { Ok(cameras) }
}

fn camera(entry: &Value) -> Result<ListedCamera, LoadError> {
    keys::check(entry.as_object().ok_or_else(|| LoadError::invalid(FORMS))?)?;
    let entry: Entry = serde_path_to_error::deserialize(entry).map_err(LoadError::invalid)?;
    let pose = entry.pose()?;
    let camera = ListedCamera { lens: entry.lens()?, near: entry.near, far: entry.far, size: entry.size(), ..pose };
    camera.validate()?;
    Ok(camera)
}

fn missing(key: &str) -> LoadError {
    LoadError::invalid(format_args!("{key:?} is missing; {FORMS}"))
}

impl Entry {
    fn size(&self) -> Option<[u32; 2]> {
        let pixels = |side: &Option<Value>| side.as_ref()?.as_u64()?.try_into().ok();
        self.k.and(Some([pixels(&self.width)?, pixels(&self.height)?]))
    }

    fn pose(&self) -> Result<ListedCamera, LoadError> {
        let rows = match (self.world_to_camera.as_deref(), self.eye, self.target) {
            (Some(&[x, y, z]), ..) => [x, y, z, DVec4::W.into()],
            (Some(&[x, y, z, w]), ..) => [x, y, z, w],
            (Some(_), ..) => return Err(LoadError::invalid("world_to_camera must have 3 or 4 rows")),
            (None, Some(eye), Some(target)) => {
                return Ok(ListedCamera { up: self.up.map(DVec3::from), ..ListedCamera::new(eye, target) });
            }
            (None, Some(_), None) => return Err(missing("target")),
            (None, None, _) => return Err(missing(if self.k.is_some() { "world_to_camera" } else { "eye" })),
        };
        let camera = ListedCamera::from_pose(rows, self.distance.as_ref().and_then(Value::as_f64))?;
        if self.eye.is_some_and(|eye| camera.eye.distance(eye.into()) > EYE_TOLERANCE * camera.eye.length().max(1.0)) {
            return Err(LoadError::invalid("eye and world_to_camera disagree; give only one of them"));
        }
        Ok(camera)
    }

    fn lens(&self) -> Result<Option<Lens>, LoadError> {
        match (self.k, self.fov, self.ortho) {
            // Beside K, a field of view is a data set's note, in any unit and along either axis.
            (Some(k), _, None) => Ok(Some(Lens::from_opencv(k)?)),
            (None, Some(fov), None) => Ok(Some(Lens::Perspective { fov })),
            (None, None, Some(height)) => Ok(Some(Lens::Orthographic { height })),
            (None, None, None) if self.world_to_camera.is_some() => Err(missing("K")),
            (None, None, None) => Ok(None),
            (.., Some(_)) => Err(LoadError::invalid("ortho cannot be given beside fov or K")),
        }
    }
}
