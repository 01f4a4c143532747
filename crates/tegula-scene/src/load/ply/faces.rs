//! The elements that join vertices: faces, triangle strips and edges.

use std::collections::BTreeMap;

use glam::Vec3;

use super::header::Element;
use super::records::Records;
use super::vertices::ColorColumns;
use crate::error::LoadError;
use crate::geometry::{Topology, Triangulator};
use crate::load::budget::Budget;
use crate::load::plain::{RawPrimitive, decode_colors};

const INDEX_NAMES: &[&str] = &["vertex_indices", "vertex_index"];

/// Triangles or lines, with what their records add to the vertices. Those lists are empty if they add nothing.
#[derive(Default)]
pub(super) struct Joins {
    topology: Topology,
    indices: Vec<u32>,
    /// For each corner.
    uvs: Vec<[f32; 2]>,
    /// For each triangle or line.
    colors: Vec<[f32; 4]>,
    /// For each triangle, which of the header's textures it shows.
    textures: Vec<u32>,
}

fn index(value: f64, vertices: &RawPrimitive) -> Result<u32, LoadError> {
    let count = vertices.positions.len();
    if (0.0..count as f64).contains(&value) {
        return Ok(value as u32);
    }
    Err(LoadError::invalid(format_args!("index {value} is out of range: there are {count} vertices")))
}

fn index_list(element: &Element) -> Result<usize, LoadError> {
    let missing = || LoadError::invalid(format_args!("the element {:?} has no list of vertex_indices", element.name));
    element.list(INDEX_NAMES).ok_or_else(missing)
}

pub(super) fn read_faces(
    element: &Element,
    vertices: &RawPrimitive,
    records: &mut Records,
    budget: &Budget,
) -> Result<Joins, LoadError> {
    let (list, uv_list) = (index_list(element)?, element.list(&["texcoord"]));
    let (color, texture) = (ColorColumns::of(element), element.scalar(&["texnumber"]));
    let triangle_bytes = 16 + uv_list.map_or(0, |_| 24) + color.as_ref().map_or(0, |_| 16);
    let (mut triangles, mut triangulator, mut outline) = (Joins::default(), Triangulator::default(), Vec::new());
    records.each(element, |record| {
        budget.spend(record.list(list).len().saturating_sub(2), triangle_bytes, "its faces")?;
        outline.clear();
        for &value in record.list(list) {
            outline.push(index(value, vertices)?);
        }
        let position = |corner: usize| Vec3::from(vertices.positions[outline[corner] as usize]).as_dvec3();
        let corners = triangulator.cut(outline.len(), position)?;
        triangles.indices.extend(corners.iter().map(|&corner| outline[corner as usize]));
        if let Some(uv_list) = uv_list {
            let uv =
                |&corner: &u32| record.list(uv_list).as_chunks().0.get(corner as usize).copied().unwrap_or([0.0; 2]);
            triangles.uvs.extend(corners.iter().map(uv).map(|[u, v]| [u as f32, (1.0 - v) as f32]));
        }
        for _ in 0..corners.len() / 3 {
            triangles.colors.extend(color.as_ref().map(|color| color.read(record)));
            triangles.textures.extend(texture.map(|texture| record.scalar(texture) as u32));
        }
        Ok(())
    })?;
    decode_colors(&mut triangles.colors);
    Ok(triangles)
}

/// An index of -1 starts a new strip.
pub(super) fn read_strips(
    element: &Element,
    vertices: &RawPrimitive,
    records: &mut Records,
    budget: &Budget,
) -> Result<Joins, LoadError> {
    let (list, mut indices) = (index_list(element)?, Vec::new());
    records.each(element, |record| {
        budget.spend(record.list(list).len(), size_of::<[u32; 3]>(), "its faces")?;
        for (place, corners) in
            record.list(list).split(|&value| value < 0.0).flat_map(|strip| strip.windows(3).enumerate())
        {
            for corner in if place % 2 == 0 { [0, 1, 2] } else { [0, 2, 1] } {
                indices.push(index(corners[corner], vertices)?);
            }
        }
        Ok(())
    })?;
    Ok(Joins { indices, ..Joins::default() })
}

pub(super) fn read_edges(
    element: &Element,
    vertices: &RawPrimitive,
    records: &mut Records,
    budget: &Budget,
) -> Result<Joins, LoadError> {
    let (ends, color) = (element.scalars(&[["vertex1", "vertex2"]]), ColorColumns::of(element));
    let (mut indices, mut colors) = (Vec::new(), Vec::new());
    records.each(element, |record| {
        budget.spend(1, size_of::<([u32; 2], [f32; 4])>(), "its edges")?;
        colors.extend(color.as_ref().map(|color| color.read(record)));
        ends.iter().flatten().try_for_each(|&end| index(record.scalar(end), vertices).map(|index| indices.push(index)))
    })?;
    decode_colors(&mut colors);
    Ok(Joins { topology: Topology::Lines, indices, colors, ..Joins::default() })
}

impl Joins {
    pub(super) fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    /// A raw primitive for each texture that is shown, with its number.
    pub(super) fn raw_primitives(
        mut self,
        vertices: RawPrimitive,
        budget: &Budget,
    ) -> Result<BTreeMap<u32, RawPrimitive>, LoadError> {
        // Programs that write both kinds of colour leave one of them blank.
        if vertices.colors.iter().any(|color| *color != vertices.colors[0]) {
            self.colors.clear();
        }
        let blank_faces = !vertices.colors.is_empty() && self.colors.iter().all(|color| *color == self.colors[0]);
        if blank_faces {
            self.colors.clear();
        }
        if self.uvs.is_empty() && self.colors.is_empty() && self.textures.is_empty() {
            return Ok([(0, RawPrimitive { topology: self.topology, indices: self.indices, ..vertices })].into());
        }
        // What a face says holds for its own corners alone, so each becomes a vertex.
        budget.spend(self.indices.len(), size_of::<[f32; 13]>(), "its faces")?;
        let mut raw_primitives = BTreeMap::<u32, RawPrimitive>::new();
        for (corner, &vertex) in self.indices.iter().enumerate() {
            let join = corner / self.topology.corners();
            let raw = raw_primitives.entry(self.textures.get(join).copied().unwrap_or(0)).or_default();
            raw.topology = self.topology;
            let vertex = vertex as usize;
            raw.indices.push(raw.positions.len() as u32);
            raw.positions.push(vertices.positions[vertex]);
            raw.normals.extend(vertices.normals.get(vertex));
            raw.uvs.extend(self.uvs.get(corner).or(vertices.uvs.get(vertex)));
            raw.colors.extend(self.colors.get(join).or(vertices.colors.get(vertex)));
        }
        Ok(raw_primitives)
    }
}
