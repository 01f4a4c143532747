//! The `transforms.json` of nerfstudio and TRELLIS, and the three lists of the original NeRF.
//!
//! Matrices go from the camera to the world, with x right, y up and z backwards. Pixel centres are at halves.

use glam::{DAffine3, DVec3};
use serde_json::{Value, json};

use super::{DataSet, Listed};
use crate::picture::{greatest_of, rows_of};
use crate::{Aov, AovFiles, FileFormat, Picture, Result};

pub(super) const LISTS: [&str; 4] =
    ["transforms.json", "transforms_train.json", "transforms_val.json", "transforms_test.json"];

/// One view in so many is held out of training, as is usual for captured scenes.
const HELD_OUT: usize = 8;

/// The depth that 16 bits hold in thousandths, which nerfstudio takes them for, and a hundredth of it.
const MILLIMETRE_REACH: [f64; 2] = [0.65, 65.0];

/// All of a set's depths have one step. It is a thousandth unless the scene is much larger or smaller than that suits.
/// Files that are not fitted to the scene hold twice the lengths of the `first` picture.
pub(super) fn files(files: AovFiles, first: &Picture) -> AovFiles {
    let [least, most] = MILLIMETRE_REACH;
    let of_first = |aovs: &[Aov], otherwise: f64| {
        let words = first.outputs().filter(|(aov, _)| aovs.contains(aov)).map(|(_, words)| greatest_of(words));
        words.filter(|&length| length > 0.0).reduce(f64::max).map_or(otherwise, |length| 2.0 * length)
    };
    let [distance, coordinate] = files
        .reach
        .unwrap_or_else(|| [of_first(&[Aov::Depth, Aov::Distance], most), of_first(&[Aov::Position], most / 2.0)]);
    AovFiles { reach: Some([if (least..most).contains(&distance) { most } else { distance }, coordinate]), ..files }
}

pub(super) fn name_of(set: &DataSet, number: usize) -> String {
    format!("{number:03}.{}", set.format.ending())
}

pub(super) fn write_lists(set: &DataSet, listed: &[Listed<'_>]) -> Result<()> {
    let (first, lens) = (&listed[0], lens_of(&listed[0]));
    let has_one_lens = listed.iter().all(|picture| lens_of(picture) == lens);
    // A lens at the top wins over a frame's in nerfstudio.
    let mut list = if has_one_lens { lens } else { json!({}) };
    let normalization = first.entry.normalization;
    list["camera_model"] = "OPENCV".into();
    (list["scale"], list["offset"]) = (normalization.scale.into(), json!(normalization.offset.to_array()));
    if normalization.is_applied {
        list["aabb"] = json!([[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]]);
    }
    if first.entry.aovs.contains(&Aov::Depth) {
        list["depth_unit_scale_factor"] = first.depth_scale().unwrap_or(1.0).into();
    }
    // NeRF's own loader has one lens for all pictures, adds `.png` to each name, and needs a picture in each list.
    if has_one_lens && set.format == FileFormat::Png {
        for (name, is_held_out) in LISTS[1..].iter().zip([false, true, true]) {
            let own = listed
                .iter()
                .enumerate()
                .filter(|(place, _)| listed.len() == 1 || (place % HELD_OUT == 0) == is_held_out);
            list["frames"] = own.map(|(_, picture)| frame(set, picture, format!("./{:03}", picture.number))).collect();
            set.write_json(name, &list)?;
        }
    }
    list["frames"] = listed.iter().map(|picture| frame(set, picture, name_of(set, picture.number))).collect();
    set.write_json(LISTS[0], &list)
}

fn lens_of(picture: &Listed<'_>) -> Value {
    let (k, [w, h]) = (picture.entry.sight.intrinsics().unwrap_or_default(), picture.entry.sight.size);
    let angle = |side: u32, focal: f64| 2.0 * (f64::from(side) / 2.0 / focal).atan();
    json!({
        "camera_angle_x": angle(w, k.x_axis.x), "camera_angle_y": angle(h, k.y_axis.y),
        "fl_x": k.x_axis.x, "fl_y": k.y_axis.y, "cx": k.z_axis.x + 0.5, "cy": k.z_axis.y + 0.5, "w": w, "h": h,
    })
}

fn frame(set: &DataSet, picture: &Listed<'_>, file_path: String) -> Value {
    let opencv_from_opengl = DAffine3::from_scale(DVec3::new(1.0, -1.0, -1.0));
    let mut frame = lens_of(picture);
    frame["file_path"] = file_path.into();
    frame["transform_matrix"] = json!(rows_of(picture.entry.sight.camera_from_world().inverse() * opencv_from_opengl));
    for &aov in &picture.entry.aovs {
        frame[format!("{}_file_path", aov.name())] =
            format!("{:03}.{}", picture.number, set.files.ending_of(aov)).into();
    }
    picture.with_notes(frame)
}
