//! COCO's format for object detection and instance segmentation. Ids count from 1, since its tools take 0 for none.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{DataSet, Listed};
use crate::picture::rows_of;
use crate::{Annotation, Picture, Result, Saved};

pub(super) const LIST: &str = "annotations.json";

fn name_of(set: &DataSet, number: usize) -> String {
    format!("{number:06}.{}", set.format.ending())
}

pub(super) fn path_of(set: &DataSet, number: usize) -> String {
    format!("images/{}", name_of(set, number))
}

pub(super) fn write_picture(set: &DataSet, number: usize, picture: &Picture) -> Result<Saved> {
    picture.save_color(&set.place(&path_of(set, number))?)?;
    set.write_outputs("", number, picture, |_| true)
}

pub(super) fn write_lists(set: &DataSet, listed: &[Listed<'_>]) -> Result<()> {
    let all = || listed.iter().flat_map(|picture| picture.entry.annotations.iter().map(|it| (picture.number + 1, it)));
    let mut names = BTreeMap::<u32, Option<&String>>::new();
    for (_, annotation) in all() {
        let name = names.entry(annotation.label).or_default();
        *name = name.or(annotation.name.as_ref());
    }
    let category = |(label, name): (u32, Option<&String>)| json!({"id": label, "name": name.cloned().unwrap_or_else(|| label.to_string()), "supercategory": "object"});
    let visible = all().filter(|(_, annotation)| annotation.visible.count() > 0);
    let list = json!({
        "info": {"description": "Rendered by Tegula"},
        "licenses": [],
        "categories": Value::from_iter(names.into_iter().map(category)),
        "images": Value::from_iter(listed.iter().map(|picture| image(set, picture))),
        "annotations": Value::from_iter(visible.zip(1..).map(|((image, annotation), id)| entry(id, image, annotation))),
    });
    set.write_json(LIST, &list)
}

fn image(set: &DataSet, picture: &Listed<'_>) -> Value {
    let sight = &picture.entry.sight;
    picture.with_notes(json!({
        "id": picture.number + 1,
        "file_name": name_of(set, picture.number),
        "width": sight.size[0],
        "height": sight.size[1],
        "K": sight.intrinsics().map(|k| k.transpose().to_cols_array_2d()),
        "world_to_camera": rows_of(sight.camera_from_world()),
    }))
}

fn entry(id: u64, image: usize, annotation: &Annotation) -> Value {
    json!({
        "id": id,
        "image_id": image,
        "category_id": annotation.label,
        "iscrowd": 0,
        "bbox": annotation.visible.bounding_box(),
        "area": annotation.visible.count(),
        "segmentation": annotation.visible.to_compressed_json(),
        "object": annotation.object,
        "full_bbox": annotation.full.bounding_box(),
        "full_area": annotation.full.count(),
        "full_segmentation": annotation.full.to_compressed_json(),
        "model_to_camera": rows_of(annotation.model_to_camera),
    })
}
