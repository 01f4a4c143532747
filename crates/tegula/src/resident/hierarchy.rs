//! Every object of a scene, in groups of neighbours with a box each: what the culling kernel walks.

use std::ops::Range;

use rayon::prelude::*;
use tegula_device::{Bindings, Buffer, Device, IndirectCommand};
use tegula_scene::Bounds;
use tegula_shading::culling::{self as shader, Census, FAN_OUT, Region, Shape};
use tegula_shading::geometry::Drawn;

use super::geometry::Geometry;
use super::instances::{Instances, Object};
use super::locality::curve_through;
use super::mirror::Mirror;
use super::split_digits;
use super::style::{Coverage, Styles};
use crate::Result;

pub(crate) struct Hierarchy {
    /// The objects that show, by their place among all: those of one span together, and there along a Morton curve.
    order: Vec<u32>,
    pub spans: Vec<Span>,
    /// A box of the world around the blended objects.
    pub blended_bounds: Option<Bounds>,
    /// An indirect command buffer with a slot for each object.
    pub commands: Buffer,
    draw_list: Mirror<Drawn>,
    regions: Mirror<Region>,
    shapes: Mirror<Shape>,
}

/// The entries of the draw list that share a state.
pub(crate) struct Span {
    pub style: u32,
    pub is_mirrored: bool,
    pub entries: Range<u32>,
}

/// What a hierarchy is made from.
#[derive(Clone, Copy)]
pub(super) struct Contents<'a> {
    pub geometry: &'a Geometry,
    pub instances: &'a Instances,
    pub styles: &'a Styles,
    pub quality_weight: f32,
}

/// The number by which commands name the pipeline and buffers of a style.
pub(crate) fn state_number(style: u32, is_mirrored: bool) -> u32 {
    1 + 2 * style + u32::from(is_mirrored)
}

impl Contents<'_> {
    /// `None` for an object that does not show.
    fn state_of(self, object: &Object) -> Option<(u32, bool)> {
        object.bounds.map(|_| (self.styles.number_of(object.part), object.is_mirrored))
    }

    fn shapes(self) -> Vec<Shape> {
        let parts = self.geometry.meshes.iter().flat_map(|mesh| mesh.parts.clone().map(|number| (number, mesh.origin)));
        let shape = |(number, origin): (usize, glam::DVec3)| {
            let (part, style) = (&self.geometry.parts[number], self.styles.number_of(number as u32));
            let center = (part.bounds.center() - origin).as_vec3();
            Shape {
                center: center.into(),
                // The rounding of the centre is added, since a small part can lie far out in its mesh.
                half_size: (part.bounds.size().as_vec3() / 2.0 + center.abs() * 1e-6).into(),
                first_index: part.indices.start,
                index_count: part.indices.len() as u32,
                state: state_number(style, false),
                is_opaque: (self.styles.get(style).features.coverage == Coverage::Opaque).into(),
                ..Default::default()
            }
        };
        parts.map(shape).collect()
    }
}

impl Hierarchy {
    pub(super) fn new(device: &Device, contents: Contents<'_>) -> Result<Self> {
        let slots = contents.instances.objects().len() as u32;
        let mut hierarchy = Self {
            order: Vec::new(),
            spans: Vec::new(),
            blended_bounds: None,
            commands: device.create_buffer("commands", IndirectCommand::buffer_size(slots))?,
            draw_list: Mirror::new(device, "all objects")?,
            regions: Mirror::new(device, "regions")?,
            shapes: Mirror::new(device, "shapes")?,
        };
        hierarchy.update(device, contents).map(|()| hierarchy)
    }

    /// Objects that only moved keep their groups, whose boxes grow or shrink. Only what differs is uploaded.
    pub(super) fn update(&mut self, device: &Device, contents: Contents<'_>) -> Result<()> {
        let objects = contents.instances.objects();
        if !self.is_sorted(contents) {
            self.sort(contents);
        }
        let entry = |&place: &u32| {
            let Object { instance, part, .. } = objects[place as usize];
            Drawn { instance, primitive: part, quality_weight: contents.quality_weight }
        };
        self.draw_list.replace(device, self.order.iter().map(entry).collect())?;
        self.shapes.replace(device, contents.shapes())?;

        let around =
            |places: &[u32]| places.iter().filter_map(|&place| objects[place as usize].bounds).reduce(Bounds::union);
        let groups: Vec<Bounds> = self.order.par_chunks(FAN_OUT as usize).filter_map(around).collect();
        let districts =
            groups.chunks(FAN_OUT as usize).filter_map(|groups| groups.iter().copied().reduce(Bounds::union));
        self.regions.replace(device, districts.chain(groups.iter().copied()).map(region_of).collect())?;

        let is_blended = |span: &&Span| contents.styles.get(span.style).features.coverage == Coverage::Blended;
        let blended = self.spans.iter().filter(is_blended).filter_map(|span| around(self.places_in(span)));
        self.blended_bounds = blended.reduce(Bounds::union);
        Ok(())
    }

    fn places_in(&self, span: &Span) -> &[u32] {
        &self.order[span.entries.start as usize..span.entries.end as usize]
    }

    /// Whether each object that shows is still in the span of its state.
    fn is_sorted(&self, contents: Contents<'_>) -> bool {
        let objects = contents.instances.objects();
        let holds_its_own = |span: &Span| {
            let state = Some((span.style, span.is_mirrored));
            self.places_in(span).iter().all(|&place| contents.state_of(&objects[place as usize]) == state)
        };
        objects.iter().filter(|object| object.bounds.is_some()).count() == self.order.len()
            && self.spans.iter().all(holds_its_own)
    }

    fn sort(&mut self, contents: Contents<'_>) {
        let curve = contents.instances.bounds().map(curve_through);
        let key = |(place, object): (usize, &Object)| {
            Some((contents.state_of(object)?, curve.as_ref()?(object.bounds?.center()), place as u32))
        };
        let mut keys: Vec<_> = contents.instances.objects().par_iter().enumerate().filter_map(key).collect();
        keys.par_sort_unstable();
        self.order = keys.iter().map(|&(.., place)| place).collect();
        let spans = keys.chunk_by(|a, b| a.0 == b.0).scan(0, |end, keys| {
            let ((style, is_mirrored), start) = (keys[0].0, std::mem::replace(end, *end + keys.len() as u32));
            Some(Span { style, is_mirrored, entries: start..*end })
        });
        self.spans = spans.collect();
    }

    pub(crate) fn draw_list(&self) -> &Buffer {
        self.draw_list.buffer()
    }

    pub(crate) fn districts(&self) -> u32 {
        self.draw_list.len().div_ceil(FAN_OUT * FAN_OUT)
    }

    /// Adds what only the culling kernel reads and writes.
    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        bindings
            .bytes(shader::CENSUS, &Census { objects: self.draw_list.len(), districts: self.districts() })
            .buffer(shader::REGIONS, self.regions.buffer())
            .buffer(shader::SHAPES, self.shapes.buffer())
            .buffer(shader::COMMANDS, &self.commands)
    }
}

fn region_of(bounds: Bounds) -> Region {
    let [center_high, center_low] = split_digits(bounds.center());
    Region { center_high, center_low, half_size: (bounds.size() / 2.0).as_vec3().into(), ..Default::default() }
}
