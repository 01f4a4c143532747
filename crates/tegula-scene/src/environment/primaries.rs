//! From the primaries of a picture to those of sRGB, by way of CIE XYZ and Bradford's chromatic adaptation.

use glam::{Mat3, Vec2, Vec3};

/// The CIE xy of red, green, blue and white.
pub(super) type Primaries = [Vec2; 4];

const SRGB: Primaries = [Vec2::new(0.64, 0.33), Vec2::new(0.3, 0.6), Vec2::new(0.15, 0.06), Vec2::new(0.3127, 0.329)];

/// Primaries that differ by less than this are the same but for rounding.
const TOLERANCE: f32 = 1e-3;

/// Bradford's cone responses, column by column.
const CONES_FROM_XYZ: Mat3 =
    Mat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);

/// `None` if there is nothing to convert, or the primaries span no colours.
pub(super) fn srgb_from(primaries: Primaries) -> Option<Mat3> {
    if primaries.iter().zip(SRGB).all(|(own, standard)| own.abs_diff_eq(standard, TOLERANCE)) {
        return None;
    }
    let [own_white, white] = [primaries, SRGB].map(|primaries| CONES_FROM_XYZ * white_of(primaries));
    let adapted = CONES_FROM_XYZ.inverse() * Mat3::from_diagonal(white / own_white) * CONES_FROM_XYZ;
    Some(xyz_from(SRGB).inverse() * adapted * xyz_from(primaries)).filter(Mat3::is_finite)
}

fn with_z(xy: Vec2) -> Vec3 {
    xy.extend(1.0 - xy.x - xy.y)
}

fn white_of([.., white]: Primaries) -> Vec3 {
    with_z(white) / white.y
}

/// Each primary is as strong as makes the three add up to white.
fn xyz_from(primaries: Primaries) -> Mat3 {
    let directions = Mat3::from_cols(with_z(primaries[0]), with_z(primaries[1]), with_z(primaries[2]));
    directions * Mat3::from_diagonal(directions.inverse() * white_of(primaries))
}
