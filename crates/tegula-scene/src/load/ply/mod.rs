//! PLY, text and binary. A file with faces is a surface; without, its edges are lines; without those, it is a cloud.

mod faces;
mod header;
mod records;
mod vertices;

use super::plain::{Import, RawPrimitive, default_material};
use crate::error::LoadError;
use crate::geometry::Topology;
use crate::input::{Blob, ascii_compatible};
use crate::model::{Material, MaterialId, Texture};
use crate::scene::Scene;
use faces::Joins;
use header::Header;
use records::Records;

pub(super) fn load(file: &Blob, mut import: Import) -> Result<Scene, LoadError> {
    let budget = import.resources.budget;
    budget.admit_file(file.len())?;
    let bytes = file.read().map_err(LoadError::io)?;
    let text = ascii_compatible(&bytes);
    let (header, body) = header::parse(&text)?;
    let (vertices, triangles, edges) = read(&header, body, &mut import)?;
    drop(text);
    drop(bytes);

    let raw_primitives = if !triangles.is_empty() {
        triangles.raw_primitives(vertices, budget)?
    } else if !edges.is_empty() {
        edges.raw_primitives(vertices, budget)?
    } else {
        let indices = (0..vertices.positions.len()).map(|index| index as u32).collect();
        [(0, RawPrimitive { topology: Topology::Points, indices, ..vertices })].into()
    };
    let raw_primitives = raw_primitives.into_iter().map(|(texture, raw)| {
        let texture = header.textures.get(texture as usize).filter(|_| !raw.uvs.is_empty());
        Ok(match texture.map(|name| textured(name, &mut import)).transpose()?.flatten() {
            Some(material) => RawPrimitive { material: Some(material), ..raw },
            None => RawPrimitive { material: import.material_for(&raw.colors)?, ..raw },
        })
    });
    let raw_primitives = raw_primitives.collect::<Result<_, LoadError>>()?;
    import.add_node(None, raw_primitives)?;
    Ok(import.finish("PLY"))
}

/// The vertices, the triangles and the edges.
fn read(header: &Header, body: &[u8], import: &mut Import) -> Result<(RawPrimitive, Joins, Joins), LoadError> {
    let budget = import.resources.budget;
    let elements = Vec::from_iter(header.elements.iter().filter(|element| element.count > 0));
    let (mut triangles, mut edges) = (Joins::default(), Joins::default());
    let Some(vertex) = elements.iter().position(|element| element.name == "vertex") else {
        return match elements.first() {
            Some(other) => Err(LoadError::invalid(format_args!("the file has {:?} but no vertices", other.name))),
            None => Ok((RawPrimitive::default(), triangles, edges)),
        };
    };
    // Faces may come first, and cannot be cut without their vertices. So those are read ahead.
    let mut after_vertices = Records::new(header, body);
    elements[..vertex].iter().try_for_each(|element| after_vertices.each(element, |_| Ok(())))?;
    let vertices = vertices::read(elements[vertex], elements.len() == 1, &mut after_vertices, import)?;

    let halves = [(&elements[..vertex], Records::new(header, body)), (&elements[vertex + 1..], after_vertices)];
    for (elements, mut records) in halves {
        let wanted = elements.iter().rposition(|element| matches!(&*element.name, "face" | "tristrips" | "edge"));
        for element in &elements[..wanted.map_or(0, |last| last + 1)] {
            match &*element.name {
                "face" if triangles.is_empty() => {
                    triangles = faces::read_faces(element, &vertices, &mut records, budget)?
                }
                "tristrips" if triangles.is_empty() => {
                    triangles = faces::read_strips(element, &vertices, &mut records, budget)?
                }
                "edge" => edges = faces::read_edges(element, &vertices, &mut records, budget)?,
                _ => records.each(element, |_| Ok(()))?,
            }
        }
    }
    Ok((vertices, triangles, edges))
}

fn textured(name: &str, import: &mut Import) -> Result<Option<MaterialId>, LoadError> {
    let Some(image) = import.image(name)? else { return Ok(None) };
    let base_color_map = Some(Texture::new(import.scene.add_image(image)));
    Ok(Some(import.scene.add_material(Material { base_color_map, metallic: 0.0, ..default_material() })?))
}
