//! Telling a cube map from a panorama. Wrapped around the sphere as one, it would give a wrong light without a word.

use super::Environment;
use crate::error::LoadError;

/// A picture whose faces would be smaller than this is a gradient or a swatch.
const LEAST_FACE: usize = 4;

pub(super) fn refusal() -> LoadError {
    LoadError::unsupported("this is a cube map; convert it to an equirectangular (latitude-longitude) panorama")
}

/// Whether it is six squares in a strip, or in a cross on black.
pub(super) fn has_cube_layout(picture: &Environment) -> bool {
    let (width, height) = (picture.width as usize, picture.height as usize);
    let face_of = |columns: usize, rows: usize| {
        Some(width / columns).filter(|&face| face >= LEAST_FACE && (face * columns, face * rows) == (width, height))
    };
    let is_cross = |columns: usize, rows: usize| {
        let Some(face) = face_of(columns, rows) else { return false };
        let is_blank = |(column, row): (usize, usize)| {
            let line = |y: usize| &picture.pixels[y * width + column * face..][..face];
            (row * face..(row + 1) * face).flat_map(line).all(|pixel| *pixel == [0.0; 3])
        };
        let blanks = Vec::from_iter((0..12).map(|cell| (cell % columns, cell / columns)).filter(|&it| is_blank(it)));
        // The long arm is the second row or column.
        blanks.len() == 6 && blanks.iter().all(|&(column, row)| if columns > rows { row != 1 } else { column != 1 })
    };
    face_of(6, 1).or(face_of(1, 6)).is_some() || is_cross(4, 3) || is_cross(3, 4)
}
