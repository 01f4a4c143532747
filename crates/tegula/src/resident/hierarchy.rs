//! Every object of a scene, in groups of neighbours with a box each: what the culling kernel walks, and where it writes.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use tegula_device::{Bindings, Buffer, Device, IndirectCommand};
use tegula_scene::Bounds;
use tegula_shading::casting::{Region, WHOLE_SCENE};
use tegula_shading::culling::{self as shader, Census, FAN_OUT};
use tegula_shading::encoding::{self, Task};
use tegula_shading::geometry::Drawn;
use tegula_shading::shapes::{SHAPES, Shape};

use super::geometry::{Geometry, Sections, curve_through};
use super::instances::Instances;
use super::mirror::Mirror;
use super::pipeline_key::PipelineKeys;
use super::shapes::shapes_of;
use super::split_digits;
use crate::Result;
use crate::error::require;

pub(crate) struct Hierarchy {
    /// The objects that show, by their place among all, along a Morton curve.
    order: Vec<u32>,
    /// Each state that a command can have, with as many entries as there can be such commands.
    pub spans: Vec<Span>,
    /// A box of the world around the blended objects.
    pub blended_bounds: Option<Bounds>,
    /// The indirect command buffer of draws, and the draw list with an entry for each of its slots.
    pub commands: Buffer,
    pub draw_list: Buffer,
    /// The indirect command buffer of dispatches, and a task for each of its slots.
    pub dispatches: Buffer,
    pub tasks: Buffer,
    /// Whether any object has meshlets.
    pub has_meshlets: bool,
    whole_scene: Region,
    objects: Mirror<shader::Object>,
    regions: Mirror<Region>,
    shapes: Mirror<Shape>,
}

/// The entries of the draw list that share a state.
pub(crate) struct Span {
    pub key: u32,
    pub is_mirrored: bool,
    pub entries: Range<u32>,
}

/// What a hierarchy is made from.
#[derive(Clone, Copy)]
pub(super) struct Contents<'a> {
    pub geometry: &'a Geometry,
    pub instances: &'a Instances,
    pub keys: &'a PipelineKeys,
}

impl Span {
    /// The number by which commands name its pipeline and buffers, as `encode_draw` writes it.
    pub(crate) fn state_number(&self) -> u32 {
        1 + 2 * self.key + u32::from(self.is_mirrored)
    }
}

impl Contents<'_> {
    /// A part, and those that simplify it.
    fn levels_of(self, part: usize) -> impl Iterator<Item = usize> {
        self.geometry.parts[part].levels.clone().chain([part])
    }

    /// The most draws that an object of each part can need.
    fn slots_of_parts(self) -> Vec<u32> {
        let parts = &self.geometry.parts;
        let most = |part| self.levels_of(part).map(|level| parts[level].sections.count()).fold(1, u32::max);
        (0..parts.len()).map(most).collect()
    }

    fn spans(self) -> Vec<Span> {
        let parts = &self.geometry.parts;
        let mut counts = vec![[0_u32; 2]; parts.len()];
        for object in self.instances.objects() {
            counts[object.part as usize][usize::from(object.is_mirrored)] += 1;
        }
        let mut capacities = BTreeMap::new();
        for ((part, counts), slots) in counts.into_iter().enumerate().zip(self.slots_of_parts()) {
            let pooled =
                if let Sections::Patches { tessellated, .. } = parts[part].sections { Some(tessellated) } else { None };
            let mut keys = Vec::from_iter(self.levels_of(part).chain(pooled).flat_map(|part| self.keys.of_part(part)));
            keys.sort_unstable();
            keys.dedup();
            for (is_mirrored, count) in [false, true].into_iter().zip(counts).filter(|&(_, count)| count > 0) {
                keys.iter().for_each(|&key| *capacities.entry((key, is_mirrored)).or_default() += count * slots);
            }
        }
        capacities.into_iter().map(|((key, is_mirrored), most)| Span { key, is_mirrored, entries: 0..most }).collect()
    }
}

impl Hierarchy {
    pub(super) fn new(device: &Device, contents: Contents<'_>) -> Result<Self> {
        let (objects, parts, slots_of_parts) =
            (contents.instances.objects(), &contents.geometry.parts, contents.slots_of_parts());
        let slots: u64 = objects.iter().map(|object| u64::from(slots_of_parts[object.part as usize])).sum();
        require(slots <= u32::MAX.into(), "the scene's tessellated triangles", "fewer than 2^38")?;
        let is_taken_apart = |part: usize| !matches!(parts[part].sections, Sections::Whole);
        let tasks =
            objects.iter().filter(|object| contents.levels_of(object.part as usize).any(is_taken_apart)).count().max(1);
        let mut hierarchy = Self {
            order: Vec::new(),
            spans: Vec::new(),
            blended_bounds: None,
            commands: device.create_buffer("draw commands", IndirectCommand::buffer_size(slots as u32))?,
            draw_list: device.create_buffer("draw list", slots * size_of::<Drawn>() as u64)?,
            dispatches: device.create_buffer("dispatch commands", IndirectCommand::buffer_size(tasks as u32))?,
            tasks: device.create_buffer("tasks", (tasks * size_of::<Task>()) as u64)?,
            has_meshlets: parts.iter().any(|part| matches!(part.sections, Sections::Meshlets { .. })),
            whole_scene: Region::default(),
            objects: Mirror::new(device, "objects")?,
            regions: Mirror::new(device, "regions")?,
            shapes: Mirror::new(device, "shapes")?,
        };
        hierarchy.update(device, contents).map(|()| hierarchy)
    }

    /// Objects that only moved keep their groups, whose boxes grow or shrink. Only what differs is uploaded.
    pub(super) fn update(&mut self, device: &Device, contents: Contents<'_>) -> Result<()> {
        let objects = contents.instances.objects();
        let shown = objects.iter().filter(|object| object.bounds.is_some()).count();
        if shown != self.order.len() || self.order.iter().any(|&place| objects[place as usize].bounds.is_none()) {
            self.sort(device, contents)?;
        }
        self.shapes.replace(device, shapes_of(contents.geometry, contents.keys))?;
        self.spans = contents.spans();
        self.whole_scene = contents.instances.bounds().map(region_of).unwrap_or_default();

        let around =
            |places: &[u32]| places.iter().filter_map(|&place| objects[place as usize].bounds).reduce(Bounds::union);
        let groups: Vec<Bounds> = self.order.par_chunks(FAN_OUT as usize).filter_map(around).collect();
        let districts =
            groups.chunks(FAN_OUT as usize).filter_map(|groups| groups.iter().copied().reduce(Bounds::union));
        self.regions.replace(device, districts.chain(groups.iter().copied()).map(region_of).collect())?;

        let blended = objects.iter().filter(|object| contents.keys.is_layered(object.part as usize));
        self.blended_bounds = blended.filter_map(|object| object.bounds).reduce(Bounds::union);
        Ok(())
    }

    fn sort(&mut self, device: &Device, contents: Contents<'_>) -> Result<()> {
        let (objects, curve) = (contents.instances.objects(), contents.instances.bounds().map(curve_through));
        let key = |place: usize| Some((curve.as_ref()?(objects[place].bounds?.center()), place as u32));
        let mut keys: Vec<_> = (0..objects.len()).into_par_iter().filter_map(key).collect();
        keys.par_sort_unstable();
        self.order = keys.into_iter().map(|(_, place)| place).collect();
        let slots = contents.slots_of_parts();
        let records = self.order.iter().map(|&place| &objects[place as usize]).scan(0, |end, object| {
            let first_slot = std::mem::replace(end, *end + slots[object.part as usize]);
            Some(shader::Object { instance: object.instance, shape: object.part, first_slot })
        });
        self.objects.replace(device, records.collect())
    }

    pub(crate) fn districts(&self) -> u32 {
        self.objects.len().div_ceil(FAN_OUT * FAN_OUT)
    }

    pub(crate) fn slots(&self) -> u32 {
        IndirectCommand::slots_in(&self.commands)
    }

    /// Adds what only kernels read and write. They keep the shapes that have the `wanted` traits.
    pub(crate) fn bind(&self, bindings: Bindings, wanted: u32) -> Bindings {
        let census = Census { objects: self.objects.len(), districts: self.districts(), slots: self.slots(), wanted };
        bindings
            .bytes(shader::CENSUS, &census)
            .bytes(WHOLE_SCENE, &self.whole_scene)
            .buffer(shader::OBJECTS, self.objects.buffer())
            .buffer(shader::REGIONS, self.regions.buffer())
            .buffer(shader::DISPATCHES, &self.dispatches)
            .buffer(shader::NEXT_TASKS, &self.tasks)
            .buffer(SHAPES, self.shapes.buffer())
            .buffer(encoding::TASKS, &self.tasks)
            .buffer(encoding::COMMANDS, &self.commands)
            .buffer(encoding::NEXT_DRAW_LIST, &self.draw_list)
    }
}

fn region_of(bounds: Bounds) -> Region {
    let [center_high, center_low] = split_digits(bounds.center());
    Region { center_high, center_low, half_size: (bounds.size() / 2.0).as_vec3().into(), ..Default::default() }
}

#[cfg(test)]
mod tests {
    use glam::{Affine3, Vec3};
    use tegula_scene::{Mesh, Node, Primitive, Scene};

    use super::*;
    use crate::{DeviceChoice, DeviceOptions, Picture, Renderer, View};

    /// If the kernel looked inside a district that failed its test, it would find objects in sight.
    #[test]
    fn one_test_of_a_districts_box_decides_for_all_that_it_holds() {
        const DISTRICT: u32 = FAN_OUT * FAN_OUT;
        // Two towns, whose houses take turns in the scene's order.
        let place = |house: u32| Vec3::new((house % 2 * 1000 + house / 2 % 64) as f32, (house / 128) as f32, 0.0);
        let places = Vec::from_iter((0..2 * DISTRICT).map(place).map(Affine3::from_translation));
        let house = Primitive::builder([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]).build().unwrap();
        let mut scene = Scene::new();
        let mesh = scene.add_mesh(Mesh::new([house])).unwrap();
        scene.add_node(Node::new().with_mesh(mesh).with_instances(places)).unwrap();

        let device = DeviceOptions::new(DeviceChoice::Cpu).open().unwrap();
        let mut renderer = Renderer::with_device(device.clone());
        (renderer.settings.size, renderer.settings.shadows) = ([64, 64], false);
        let drawn = |renderer: &mut Renderer| {
            renderer.render_into(&scene, &View::auto(), &mut Picture::default()).unwrap().instances_drawn as u32
        };
        assert_eq!(drawn(&mut renderer), 2 * DISTRICT);

        // The first district, and then the last group of the other.
        for (region, left) in [(0, DISTRICT), (1 + 2 * FAN_OUT as usize, DISTRICT - FAN_OUT)] {
            let hierarchy = renderer.resident().scene.as_mut().and_then(|scene| scene.hierarchy.as_mut()).unwrap();
            let mut regions = hierarchy.regions.items().to_vec();
            assert!(regions.iter().all(|region| region.half_size[0] <= 32.0), "a district reaches into both towns");
            regions[region].center_high[1] = 1e5;
            hierarchy.regions.replace(&device, regions).unwrap();
            assert_eq!(drawn(&mut renderer), left);
        }
    }
}
