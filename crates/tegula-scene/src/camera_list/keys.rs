//! Keys of a camera entry that are not read. Data sets add their own, so only those are refused that show that the
//! picture would be wrong.

use serde_json::{Map, Value};

use crate::error::LoadError;

/// The keys that have a default, with what other programs call them. A missing key of another kind is an error anyway.
const OPTIONAL: &[(&str, &[&str])] = &[
    ("up", &["upp", "upvec", "upvector", "updir", "updirection", "viewup", "cameraup"]),
    ("fov", &["yfov", "vfov", "xfov", "hfov", "fovdeg", "fovdegrees", "fieldofview"]),
    ("ortho", &["orthographic", "orthoheight", "orthoscale"]),
    ("K", &["intrinsic", "intrinsics", "intrinsicmatrix", "cameramatrix"]),
    ("near", &["znear", "nearplane", "nearclip", "clipstart"]),
    ("far", &["zfar", "farplane", "farclip", "clipend"]),
];

/// Any one of these settles the lens.
const LENSES: [&str; 3] = ["fov", "ortho", "K"];

/// The coefficients of OpenCV's distortion model, where each has a key.
const COEFFICIENTS: [&str; 8] = ["k1", "k2", "k3", "k4", "k5", "k6", "p1", "p2"];

/// Parts of the names of camera models that are no pinhole even when their coefficients are 0.
const CURVED_MODELS: [&str; 4] = ["fisheye", "equidistant", "equirect", "spherical"];

pub(super) fn check(entry: &Map<String, Value>) -> Result<(), LoadError> {
    let has = |key: &str| entry.get(key).is_some_and(|value| !value.is_null());
    let is_settled = |key: &str| if LENSES.contains(&key) { LENSES.into_iter().any(has) } else { has(key) };
    refuse_distortion(entry)?;
    for (key, _) in entry.iter().filter(|(_, value)| !matches!(value, Value::Null | Value::Bool(false))) {
        let plain = plain(key);
        let mut open = OPTIONAL.iter().filter(|(known, _)| !is_settled(known));
        if let Some((known, _)) = open.find(|(known, others)| others.contains(&&*plain) || is_slip(&plain, known)) {
            return Err(LoadError::invalid(format_args!("{key:?} is not read; is {known:?} meant?")));
        }
    }
    Ok(())
}

pub(super) fn refuse_distortion(entry: &Map<String, Value>) -> Result<(), LoadError> {
    let Some((key, _)) = entry.iter().find(|(key, value)| distorts(&plain(key), value)) else { return Ok(()) };
    Err(LoadError::unsupported(format_args!(
        "{key:?} asks for lens distortion, which is not drawn; remove it for a pinhole"
    )))
}

fn plain(key: &str) -> String {
    key.replace(['_', '-', ' '], "").to_lowercase()
}

/// One slip of the fingers. It spares the first letter and very short keys, or `year` would be `near`, and `uv` `up`.
fn is_slip(plain: &str, known: &str) -> bool {
    let may_slip = known.len() > 2 && plain.starts_with(&known[..1]);
    plain.eq_ignore_ascii_case(known) || (may_slip && strsim::osa_distance(plain, known) == 1)
}

fn distorts(plain: &str, value: &Value) -> bool {
    match (plain, value) {
        ("cameramodel" | "distortionmodel" | "cameratype" | "projection", Value::String(model)) => {
            CURVED_MODELS.iter().any(|curved| model.to_lowercase().contains(curved))
        }
        ("isfisheye", Value::Bool(is_fisheye)) => *is_fisheye,
        // As a single number, these are a distance.
        ("d" | "dist", _) => value.is_array() && has_nonzero(value),
        (_, Value::Number(_)) if COEFFICIENTS.contains(&plain) => has_nonzero(value),
        _ => {
            let is_named = plain.starts_with("distcoef") || (plain.contains("distortion") && !plain.contains("undist"));
            is_named && has_nonzero(value)
        }
    }
}

fn has_nonzero(value: &Value) -> bool {
    match value {
        Value::Number(number) => number.as_f64() != Some(0.0),
        Value::Array(items) => items.iter().any(has_nonzero),
        Value::Object(fields) => fields.values().any(has_nonzero),
        _ => false,
    }
}
