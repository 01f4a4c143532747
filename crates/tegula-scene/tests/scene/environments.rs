//! Radiance and OpenEXR files.

use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage, f16};
use tegula_scene::{Environment, LoadErrorKind};

use crate::{assert_says, with_damage};

fn radiance(size: &str, data: &[u8]) -> Vec<u8> {
    [format!("#?RADIANCE\n# A comment\nFORMAT=32-bit_rle_rgbe\n\n{size}\n").as_bytes(), data].concat()
}

/// One line of eight pixels: red is a run, green is literal, blue is half of each, and the exponent makes 1 mean 1.
const CODED_LINE: [u8; 24] = [2, 2, 0, 8, 136, 9, 8, 0, 1, 2, 3, 4, 5, 6, 7, 132, 0, 4, 1, 2, 3, 4, 136, 136];

fn reds(file: &[u8]) -> Vec<f32> {
    Environment::from_bytes(file).unwrap().pixels().iter().map(|pixel| pixel[0]).collect()
}

#[test]
fn radiance_runs_decode() {
    let environment = Environment::from_bytes(&radiance("-Y 1 +X 8", &CODED_LINE)).unwrap();
    let expected: Vec<_> = (0..8).map(|x| [9.0, x as f32, (x - 3).max(0) as f32]).collect();
    assert_eq!(**environment.pixels(), expected);
    assert_eq!(reds(&radiance("-Y 1 +X 4", &[128, 0, 0, 129, 1, 1, 1, 2, 128, 0, 0, 0])), [1.0, 1.0, 1.0, 0.0]);
}

#[test]
fn each_radiance_orientation_comes_out_top_row_first() {
    let data = [1, 2, 3, 4, 5, 6].map(|red| [red, 0, 0, 136]).concat();
    assert_eq!(reds(&radiance("-Y 2 +X 3", &data)), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(reds(&radiance("+Y 2 +X 3", &data)), [4.0, 5.0, 6.0, 1.0, 2.0, 3.0]);
    assert_eq!(reds(&radiance("-Y 2 -X 3", &data)), [3.0, 2.0, 1.0, 6.0, 5.0, 4.0]);
    assert_eq!(reds(&radiance("+X 3 -Y 2", &data)), [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
}

#[test]
fn openexr_values_are_kept_or_cleaned() {
    let values = [0.25, 500.0, f32::NAN, -1.0, f32::INFINITY, f32::NEG_INFINITY];
    let pixel = |at: Vec2<usize>| (f16::from_f32(values[at.y() * 3 + at.x()]), 1.0f32, 2.0f32);
    let mut file = Vec::new();
    Image::from_channels((3, 2), SpecificChannels::rgb(pixel))
        .write()
        .to_buffered(std::io::Cursor::new(&mut file))
        .unwrap();
    assert_eq!(reds(&file), [0.25, 500.0, 0.0, 0.0, 500.0, 0.0]);
    assert!((0..file.len()).all(|length| Environment::from_bytes(&file[..length]).is_err()));
}

#[test]
fn bad_files_name_their_cause() {
    let error = |file: &[u8]| Environment::from_bytes(file).unwrap_err();
    assert_says(error(&radiance("-Y 2 +X 8", &CODED_LINE)), &["scanline 1"]);
    assert_eq!(error(&radiance("-Y 99999 +X 99999", &[])).kind(), LoadErrorKind::TooLarge);
    assert_eq!(error(b"\x89PNG").kind(), LoadErrorKind::Unsupported);
    assert_says(Environment::load("no such sky.hdr").unwrap_err(), &["no such sky.hdr"]);
    with_damage(&radiance("-Y 2 +X 8", &CODED_LINE.repeat(2)), |bytes| {
        if let Ok(sky) = Environment::from_bytes(bytes) {
            assert_eq!(sky.pixels().len(), (sky.width() * sky.height()) as usize);
        }
    });
}
