//! Radiance and OpenEXR files.

use exr::meta::attribute::{Chromaticities, EnvironmentMap};
use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, IntegerBounds, Layer};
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

type Picture = Image<Layer<AnyChannels<FlatSamples>>>;

/// Loads a picture of two pixels, in which each channel has one value.
fn openexr(channels: &[(&str, f32)], edit: impl Fn(&mut Picture)) -> Result<Environment, tegula_scene::LoadError> {
    let channels = channels.iter().map(|&(name, value)| AnyChannel::new(name, FlatSamples::F32(vec![value; 2])));
    let mut picture = Image::from_channels((2, 1), AnyChannels::sort(channels.collect()));
    edit(&mut picture);
    let mut file = Vec::new();
    picture.write().to_buffered(std::io::Cursor::new(&mut file)).unwrap();
    Environment::from_bytes(&file)
}

const RED: [(&str, f32); 3] = [("R", 1.0), ("G", 0.0), ("B", 0.0)];

#[test]
fn the_finished_layer_of_an_openexr_file_is_found_among_its_passes() {
    let passes = ["AO.R", "AO.G", "AO.B"].map(|name| (name, 9.0));
    let finished = [("Sky.Combined.R", 1.0), ("Sky.Combined.G", 2.0), ("Sky.Combined.B", 3.0)];
    assert_eq!(openexr(&[passes, finished].concat(), |_| {}).unwrap().pixels()[0], [1.0, 2.0, 3.0]);
    assert_eq!(openexr(&[finished, RED].concat(), |_| {}).unwrap().pixels()[0], [1.0, 0.0, 0.0]);
    assert_eq!(openexr(&[("sky.Y", 2.0)], |_| {}).unwrap().pixels()[0], [2.0; 3]);
}

#[test]
fn a_data_window_keeps_its_place_in_the_panorama() {
    let reds = |corner: (i32, i32)| {
        let sky = openexr(&RED, |picture| {
            picture.attributes.display_window = IntegerBounds::new((1, 0), (3, 2));
            picture.layer_data.attributes.layer_position = corner.into();
        });
        Vec::from_iter(sky.unwrap().pixels().iter().map(|pixel| pixel[0]))
    };
    assert_eq!([(2, 1), (0, 0)].map(reds), [[0.0, 0.0, 0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]]);
}

#[test]
fn other_primaries_are_converted() {
    let [red, green, blue, white] = [(0.713, 0.293), (0.165, 0.83), (0.128, 0.044), (0.32168, 0.33767)].map(Vec2::from);
    let from_aces_cg = |channels: &[(&str, f32)]| {
        let sky =
            openexr(channels, |it| it.attributes.chromaticities = Some(Chromaticities { red, green, blue, white }));
        sky.unwrap().pixels()[0].map(|value| (value * 100.0).round())
    };
    assert_eq!(from_aces_cg(&[("R", 1.0), ("G", 1.0), ("B", 1.0)]), [100.0; 3]);
    assert_eq!(from_aces_cg(&[("R", 0.6131), ("G", 0.0702), ("B", 0.0206)]), [100.0, 0.0, 0.0]);
}

#[test]
fn a_cube_map_is_refused() {
    let marked = openexr(&RED, |picture| picture.layer_data.attributes.environment_map = Some(EnvironmentMap::Cube));
    assert_says(marked.unwrap_err(), &["cube map"]);
    let of_cells = |columns: usize, cells: &[u8]| {
        let (width, height) = (4 * columns, 4 * cells.len() / columns);
        let pixel = |at: usize| [cells[at / width / 4 * columns + at % width / 4] * 9, 0, 0, 136];
        let data = Vec::from_iter((0..width * height).flat_map(pixel));
        Environment::from_bytes(&radiance(&format!("-Y {height} +X {width}"), &data))
    };
    assert_says(of_cells(1, &[1; 6]).unwrap_err(), &["cube map"]);
    assert_says(of_cells(4, &[0, 1, 0, 0, 1, 1, 1, 1, 0, 1, 0, 0]).unwrap_err(), &["cube map"]);
    assert!(of_cells(4, &[0, 0, 1, 1].repeat(3)).is_ok());
}
