//! An object's mesh: vertices, and triangles that may each name their properties.

use std::collections::BTreeMap;

use glam::DVec3;

use super::properties::Properties;
use super::{Import, all_of, some_of};
use crate::error::Result;
use crate::input::xml::Element;
use crate::input::{excerpt, number, whole_number};
use crate::model::{CORNER_BYTES, Corner, Mesh, Part, Topology};

/// The attributes in which slicers keep what was painted on a triangle.
const PAINT: [&str; 2] = ["paint_color", "mmu_segmentation"];

pub(super) fn read(import: &mut Import, object: Element, mesh: Element, properties: &mut Properties) -> Result<Mesh> {
    let list = |name, item| mesh.children_named(name).flat_map(move |list| list.children_named(item));
    import.host.spend(list("vertices", "vertex").count(), size_of::<DVec3>(), "its vertices")?;
    let point = |vertex| all_of(vertex, ["x", "y", "z"], number).map(DVec3::from_array);
    let points = list("vertices", "vertex").map(point).collect::<Result<Vec<_>>>()?;

    let [object_group, object_index] = some_of(object, ["pid", "pindex"], whole_number)?;
    let mut parts = BTreeMap::new();
    for triangle in list("triangles", "triangle") {
        let [a, b, c, group, first, second, third] =
            some_of(triangle, ["v1", "v2", "v3", "pid", "p1", "p2", "p3"], whole_number)?;
        let mut corners = [Corner::default(); 3];
        for (corner, index) in corners.iter_mut().zip([a, b, c]) {
            let (index, count) = (index.ok_or_else(|| triangle.fault("it lacks a vertex"))?, points.len());
            if index >= count {
                return Err(triangle.fault(format_args!("index {index} is out of range: there are {count} vertices")));
            }
            corner.point = index as u32;
        }
        // Without a property of its own, a triangle has its object's.
        let (group, first) = match first {
            Some(first) => (group.or(object_group), first),
            None => (object_group.or(group), object_index.unwrap_or(0)),
        };
        let indices = [first, second.unwrap_or(first), third.unwrap_or(first)];
        let material = group.map_or(Ok(None), |group| properties.apply(group, indices, &mut corners, import))?;
        import.host.spend(3, if material.is_some() { CORNER_BYTES } else { size_of::<[u32; 2]>() }, "its faces")?;
        parts.entry(material).or_insert_with(|| Part::new(Topology::Polygons, material)).add_face(corners);
    }
    for other in mesh.children().filter(|child| !["vertices", "triangles", "trianglesets"].contains(&child.name())) {
        import.host.leave_out(format_args!("a mesh's <{}> elements", excerpt(other.name())));
    }
    if mesh.child("triangles").is_some_and(|triangles| PAINT.iter().any(|name| triangles.mentions(name))) {
        import.host.leave_out("the colours that were painted in a slicer");
    }
    Ok(Mesh { points, parts: parts.into_values().collect(), ..Mesh::default() })
}
