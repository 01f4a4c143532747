//! The transforms of a scene's instances, and the boxes that they are culled by.

use std::ops::Range;

use tegula_device::{Buffer, Device};
use tegula_scene::{Bounds, Instance, Scene};
use tegula_shading::geometry as shader;

use super::geometry::Geometry;
use super::split_digits;
use crate::Result;

/// Instances that are converted and written at a time, which bounds the memory on the way.
const UPLOAD_RUN: usize = 1 << 14;

pub(crate) struct Instances {
    buffer: Buffer,
    /// Instance by instance.
    objects: Vec<Object>,
    bounds: Option<Bounds>,
    /// What that box holds in any case. Cameras are fitted to it, and so round alike whatever is hidden.
    pub(super) least_bounds: Option<Bounds>,
}

/// One part of one instance: the unit that is culled and sorted.
pub(crate) struct Object {
    pub instance: u32,
    pub part: u32,
    pub is_mirrored: bool,
    /// In the world. `None` if its transform hides it: a scale of zero, or numbers that no f32 holds.
    pub bounds: Option<Bounds>,
}

impl Instances {
    pub(super) fn upload(device: &Device, scene: &Scene, geometry: &Geometry) -> Result<Self> {
        let bytes = scene.instance_count() as u64 * size_of::<shader::Instance>() as u64;
        let buffer = device.create_buffer("instances", bytes)?;
        let objects = scene.instances().zip(0..).flat_map(|(placed, instance)| {
            let parts = geometry.model_of(placed.node).parts.clone();
            parts.map(move |part| Object { instance, part: part as u32, is_mirrored: false, bounds: None })
        });
        let mut instances = Self { buffer, objects: objects.collect(), bounds: None, least_bounds: None };
        instances.update(device, scene, geometry, std::iter::once(0..scene.instance_count()))?;
        Ok(instances)
    }

    /// Uploads the instances whose numbers are in `moved`, which rise.
    pub(super) fn update(
        &mut self,
        device: &Device,
        scene: &Scene,
        geometry: &Geometry,
        moved: impl Iterator<Item = Range<usize>>,
    ) -> Result<()> {
        let mut moved = moved.peekable();
        if moved.peek().is_none() {
            return Ok(());
        }
        while let Some(mut range) = moved.next() {
            while let Some(next) = moved.next_if(|next| next.start == range.end) {
                range.end = next.end;
            }
            for first in range.clone().step_by(UPLOAD_RUN) {
                let records = self.place(scene, geometry, first..range.end.min(first + UPLOAD_RUN));
                device.write_buffer(&self.buffer, (first * size_of::<shader::Instance>()) as u64, &records)?;
            }
        }
        self.bounds =
            self.objects.iter().filter_map(|object| object.bounds).chain(self.least_bounds).reduce(Bounds::union);
        Ok(())
    }

    /// Moves the objects of these instances, and returns what shaders read of them.
    fn place(&mut self, scene: &Scene, geometry: &Geometry, numbers: Range<usize>) -> Vec<shader::Instance> {
        let first = self.objects.partition_point(|object| (object.instance as usize) < numbers.start);
        let mut objects = self.objects[first..].iter_mut();
        let place = |instance: Instance| {
            let model = geometry.model_of(instance.node);
            let record = record_of(&instance, model.origin);
            for object in objects.by_ref().take(model.parts.len()) {
                let bounds = geometry.parts[object.part as usize].bounds.transformed(&instance.world_from_mesh);
                let fits_f32 = bounds.min.as_vec3().is_finite() && bounds.max.as_vec3().is_finite();
                object.bounds = (fits_f32 && record.inverse_scale.is_normal()).then_some(bounds);
                object.is_mirrored = record.inverse_scale < 0.0;
            }
            record
        };
        scene.instances_in(numbers).map(place).collect()
    }

    pub(super) fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    pub(crate) fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// The box around all objects.
    pub(crate) fn bounds(&self) -> Option<Bounds> {
        self.bounds
    }
}

fn record_of(instance: &Instance, mesh_origin: glam::DVec3) -> shader::Instance {
    let axes = instance.world_from_mesh.matrix3;
    let [high, low] = split_digits(instance.world_from_mesh.transform_point3(mesh_origin));
    let [x_axis, y_axis, z_axis] = [0, 1, 2].map(|axis| axes.col(axis).as_vec3().extend(high[axis]).into());
    let largest = axes.to_cols_array().into_iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
    let inverse_scale = (if instance.is_mirrored() { -1.0 } else { 1.0 } / largest) as f32;
    shader::Instance { x_axis, y_axis, z_axis, translation_low: low, inverse_scale }
}
