//! One scene in the format of BOP, the Benchmark for 6D Object Pose Estimation. Lengths are in millimetres, matrices are
//! flat rows, and cameras are OpenCV's.

use glam::DMat3;
use serde_json::{Value, json};

use super::shapes::{MILLIMETRES, rotation_of};
use super::{DataSet, Listed};
use crate::picture::write_png;
use crate::{Annotation, Aov, AovFiles, AovFormat, Picture, Result, Saved, write_file};

const SCENE: &str = "train/000000/";
pub(super) const LISTS: [&str; 3] =
    ["train/000000/scene_camera.json", "train/000000/scene_gt_info.json", "train/000000/scene_gt.json"];

/// The box of what is not seen.
const NO_BOX: [i32; 4] = [-1; 4];

pub(super) fn path_of(set: &DataSet, number: usize) -> String {
    format!("{SCENE}rgb/{number:06}.{}", set.format.ending())
}

pub(super) fn write_picture(set: &DataSet, number: usize, picture: &Picture) -> Result<Saved> {
    picture.save_color(&set.place(&path_of(set, number))?)?;
    let mut saved = set.write_outputs(SCENE, number, picture, |aov| aov != Aov::Depth)?;
    let depth = (Aov::Depth, bytemuck::cast_slice(picture.depth().unwrap_or_default()));
    let path = set.place(&format!("{SCENE}depth/{number:06}.png"))?;
    AovFiles::new(AovFormat::Png).write(picture.size(), depth, &path, &mut saved)?;
    for (place, annotation) in picture.annotations().unwrap_or_default().iter().enumerate() {
        for (folder, mask) in [("mask", &annotation.full), ("mask_visib", &annotation.visible)] {
            let levels = Vec::from_iter(mask.to_pixels().into_iter().map(|is_in| u8::from(is_in) * u8::MAX));
            let path = set.place(&format!("{SCENE}{folder}/{number:06}_{place:06}.png"))?;
            write_file(&path, |file| {
                write_png(mask.size(), (png::ColorType::Grayscale, png::BitDepth::Eight), &levels, file)
            })?;
        }
    }
    Ok(saved)
}

pub(super) fn write_lists(set: &DataSet, listed: &[Listed<'_>]) -> Result<()> {
    let (k, [width, height]) = (listed[0].entry.sight.intrinsics().unwrap_or_default(), listed[0].entry.sight.size);
    let sensor = json!({
        "fx": k.x_axis.x, "fy": k.y_axis.y, "cx": k.z_axis.x, "cy": k.z_axis.y, "width": width, "height": height,
        "depth_scale": depth_scale(&listed[0]),
    });
    set.write_json("camera.json", &sensor)?;
    let lists: [fn(&Listed<'_>) -> Value; 3] = [
        camera,
        |picture| picture.entry.annotations.iter().map(visibility).collect(),
        |picture| picture.entry.annotations.iter().map(pose).collect(),
    ];
    for (name, describe) in LISTS.into_iter().zip(lists) {
        set.write_json(name, &listed.iter().map(|picture| (picture.number.to_string(), describe(picture))).collect())?;
    }
    Ok(())
}

fn flat(matrix: DMat3) -> [f64; 9] {
    matrix.transpose().to_cols_array()
}

fn depth_scale(picture: &Listed<'_>) -> f64 {
    picture.depth_scale().unwrap_or(1.0) * MILLIMETRES
}

fn camera(picture: &Listed<'_>) -> Value {
    let (sight, camera_from_world) = (&picture.entry.sight, picture.entry.sight.camera_from_world());
    picture.with_notes(json!({
        "cam_K": sight.intrinsics().map(flat),
        "depth_scale": depth_scale(picture),
        "cam_R_w2c": flat(camera_from_world.matrix3),
        "cam_t_w2c": (camera_from_world.translation * MILLIMETRES).to_array(),
    }))
}

fn pose(annotation: &Annotation) -> Value {
    json!({
        "obj_id": annotation.label,
        "cam_R_m2c": rotation_of(annotation.model_to_camera.matrix3).map(flat),
        "cam_t_m2c": (annotation.model_to_camera.translation * MILLIMETRES).to_array(),
    })
}

fn visibility(annotation: &Annotation) -> Value {
    let (visible, all) = (annotation.visible.count(), annotation.uncropped_pixels);
    let if_seen = |own: [i32; 4]| if visible > 0 { own } else { NO_BOX };
    json!({
        "bbox_obj": if_seen(annotation.uncropped_box),
        "bbox_visib": if_seen(annotation.visible.bounding_box().map(u32::cast_signed)),
        "px_count_all": all,
        "px_count_valid": annotation.full.count(),
        "px_count_visib": visible,
        "visib_fract": visible as f64 / all.max(1) as f64,
    })
}
