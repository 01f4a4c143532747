//! Finds each object's masks. For the full one a second renderer draws the object alone, from the same geometry, so the
//! first keeps its shadow maps and its global light.

use std::collections::BTreeMap;

use glam::DVec2;
use tegula_scene::{Bounds, Lens, Scene};

use super::Renderer;
use super::call::Call;
use crate::picture::{Region, regions_of};
use crate::results::{Drawn, ResultType};
use crate::view::Sight;
use crate::{Annotation, Aov, Mask, Picture, Result, Settings, View};

/// A silhouette that the picture crops is measured in one of so many times its width and height, as BOP's tools do.
const WIDENING: u32 = 3;

/// The second renderer with its clone of the scene, once an object has had to be drawn alone.
#[derive(Default)]
struct Twin(Option<(Renderer, Scene)>);

#[derive(Default)]
pub(super) struct Annotator {
    twin: Twin,
    alone: Picture,
    widened: Picture,
}

impl Annotator {
    /// One for each object that has something to show.
    pub(super) fn annotate(&mut self, call: &Call<'_>, view: &View, drawn: &Drawn<'_>) -> Result<Vec<Annotation>> {
        let (scene, size) = (call.resident.source, drawn.sight.size);
        let instances = drawn.array::<u32>(ResultType::of(Aov::Instance));
        let object_at = |at: usize| drawn.objects[instances[at] as usize];
        let regions = regions_of(instances, size[0], |instance| drawn.objects[instance as usize]);
        // For each object that is not hidden, whether the picture may crop it.
        let mut shown = BTreeMap::<u32, bool>::new();
        for part in call.resident.scene.instances.objects() {
            if let Some(bounds) = part.bounds {
                *shown.entry(drawn.objects[part.instance as usize + 1]).or_default() |=
                    may_be_cropped(bounds, &drawn.sight);
            }
        }

        let mut annotations = Vec::new();
        for object in scene.objects().into_iter().filter(|object| shown.contains_key(&object.number)) {
            let region = regions.get(&object.number).copied();
            let visible = Mask::within(size, region, |at| object_at(at) == object.number);
            let full = if shown.len() == 1 {
                visible.clone()
            } else {
                let alone = self.twin.draw(call, object.number, (view, size), &mut self.alone)?;
                let region = Region::around(silhouette(alone, size[0]).into_iter().chain(region));
                Mask::within(size, region, |at| alone[at] != 0 || object_at(at) == object.number)
            };
            let (uncropped_box, uncropped_pixels) =
                self.uncropped(call, (object.number, shown[&object.number]), view, &full)?;
            annotations.push(Annotation {
                model_to_camera: drawn.sight.camera_from_world() * object.world_from_model,
                object: object.number,
                node: object.node,
                name: object.name,
                label: object.label,
                visible,
                full,
                uncropped_box,
                uncropped_pixels,
            });
        }
        Ok(annotations)
    }

    /// The box and the pixels of a silhouette, with what lies outside the picture.
    fn uncropped(
        &mut self,
        call: &Call<'_>,
        (object, is_cropped): (u32, bool),
        view: &View,
        full: &Mask,
    ) -> Result<([i32; 4], u64)> {
        let ([x, y, width, height], size) = (full.bounding_box(), full.size());
        let wide = size.map(|side| side * WIDENING);
        if !is_cropped || wide[0].max(wide[1]) > call.device.capabilities().limits().texture_size {
            return Ok(([x, y, width, height].map(u32::cast_signed), full.count()));
        }
        let view = View { lens: widened(view.lens, size), ..*view };
        let pixels = self.twin.draw(call, object, (&view, wide), &mut self.widened)?;
        let Some(Region { first, end }) = silhouette(pixels, wide[0]) else { return Ok(([0; 4], full.count())) };
        let [x, y] = [0, 1].map(|axis| first[axis].cast_signed() - size[axis].cast_signed());
        let [width, height] = [0, 1].map(|axis| (end[axis] - first[axis]).cast_signed());
        Ok(([x, y, width, height], (pixels.iter().filter(|&&id| id != 0).count() as u64).max(full.count())))
    }
}

impl Twin {
    /// The instance output of one object alone.
    fn draw<'a>(
        &mut self,
        call: &Call<'_>,
        object: u32,
        (view, size): (&View, [u32; 2]),
        picture: &'a mut Picture,
    ) -> Result<&'a [u32]> {
        let (renderer, scene) = match &mut self.0 {
            Some(twin) => twin,
            none => {
                let (mut renderer, scene) = (Renderer::with_device(call.device.clone()), call.resident.source.clone());
                let aovs = vec![Aov::Instance];
                renderer.settings =
                    Settings { color: false, aovs, annotations: false, tells_hits: false, ..call.settings.clone() };
                renderer.resident = call.resident.twin(call.device, &scene, &renderer.settings, true)?;
                none.insert((renderer, scene))
            }
        };
        scene.isolate(object);
        renderer.settings.size = size;
        renderer.render_into(scene, view, picture)?;
        Ok(picture.instance().unwrap_or_default())
    }
}

/// Whether any of a box may show outside the picture, and inside the widened one.
fn may_be_cropped(bounds: Bounds, sight: &Sight) -> bool {
    let pixels = Vec::from_iter(bounds.corners().into_iter().filter_map(|corner| sight.pixel_of(corner)));
    if pixels.len() < 8 {
        return !pixels.is_empty();
    }
    let size = DVec2::from(sight.size.map(f64::from));
    let [low, high] = [DVec2::min, DVec2::max].map(|extreme| pixels.iter().copied().fold(pixels[0], extreme));
    let is_inside = low.min_element() >= 0.0 && high.cmplt(size - 1.0).all();
    !is_inside && high.cmpge(-size - 1.0).all() && low.cmple(2.0 * size).all()
}

fn silhouette(instances: &[u32], width: u32) -> Option<Region> {
    regions_of(instances, width, |_| 1).remove(&1)
}

/// The lens that shows a picture of `size` in the middle of a widened one.
fn widened(lens: Lens, size: [u32; 2]) -> Lens {
    let factor = f64::from(WIDENING);
    let [right, down] = size.map(|side| f64::from(side) * (factor - 1.0) / 2.0);
    match lens {
        Lens::Perspective { fov } => {
            Lens::Perspective { fov: 2.0 * ((fov.to_radians() / 2.0).tan() * factor).atan().to_degrees() }
        }
        Lens::Orthographic { height } => Lens::Orthographic { height: height * factor },
        Lens::Pinhole { fx, fy, cx, cy, skew } => Lens::Pinhole { fx, fy, cx: cx + right, cy: cy + down, skew },
        other => other,
    }
}
