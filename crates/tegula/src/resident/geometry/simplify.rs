//! Simplified versions of a submesh, by meshoptimizer's edge collapse.

use meshoptimizer_rs::{Attributes, Positions, SimplifyOptions, SimplifySettings, Workspace, simplify_with_attributes};
use tegula_scene::{Topology, UvSet};

use super::submesh::Submesh;

/// A level with fewer triangles would save less than its draw costs.
const LEAST_TRIANGLES: usize = 32;
/// Each level aims at half the triangles of the one before. One that keeps more than this share is not worth having.
const MOST_KEPT: f32 = 0.8;
/// What a change of 1 in a normal, a texture coordinate and a colour counts for, beside distances in a mesh of size 1.
const WEIGHTS: [f32; 8] = [0.25, 0.25, 0.25, 1.0, 1.0, 1.0, 1.0, 1.0];

/// From the finest on. A submesh with neighbours in its mesh keeps its borders, so that no gap opens between them.
pub(super) fn levels_of<'a>(submesh: &Submesh<'a>, has_neighbours: bool) -> Vec<Submesh<'a>> {
    // The shape at rest does not tell what a pose needs, nor how large it is.
    if submesh.primitive.topology() != Topology::Triangles || submesh.is_deformable() {
        return Vec::new();
    }
    let (mut levels, mut workspace) = (Vec::new(), Workspace::default());
    while let Some(level) = halve(levels.last().unwrap_or(submesh), has_neighbours, &mut workspace) {
        levels.push(level);
    }
    levels
}

fn halve<'a>(submesh: &Submesh<'a>, keeps_borders: bool, workspace: &mut Workspace) -> Option<Submesh<'a>> {
    let triangles = Some(submesh.indices.len() / 6).filter(|&half| half >= LEAST_TRIANGLES)?;
    let (sources, indices) = in_order_of_use(submesh, &submesh.indices);
    let primitive = submesh.primitive;
    let positions = Vec::from_iter(sources.iter().map(|&source| primitive.positions()[source as usize]));
    let attributes_of = |source: usize| {
        let [x, y, z] = primitive.normals()[source];
        let [u, v] = primitive.uvs(UvSet::First).map_or([0.0; 2], |uvs| uvs[source]);
        let [r, g, b, _] = primitive.colors().map_or([0.0; 4], |colors| colors[source]);
        [x, y, z, u, v, r, g, b]
    };
    let attributes = Vec::from_iter(sources.iter().flat_map(|&source| attributes_of(source as usize)));
    let attributes = Attributes::from_interleaved(&attributes, sources.len(), WEIGHTS.len(), WEIGHTS.len(), 0).ok()?;
    // Permissive, or a mesh with flat shading, whose every edge is a seam, could not lose a triangle.
    let mut options = SimplifyOptions::ERROR_ABSOLUTE | SimplifyOptions::PERMISSIVE;
    if keeps_borders {
        options |= SimplifyOptions::LOCK_BORDER;
    }
    let settings = SimplifySettings { target_index_count: 3 * triangles, target_error: f32::MAX, options };
    let positions = Positions::from_packed(&positions);
    let simpler =
        simplify_with_attributes(&indices, positions, attributes, &WEIGHTS, None, settings, workspace).ok()?;
    if simpler.indices.is_empty() || simpler.indices.len() as f32 > MOST_KEPT * indices.len() as f32 {
        return None;
    }
    let (vertices, indices) = in_order_of_use(&submesh.with(Vec::new(), sources, 0), &simpler.indices);
    Some(Submesh { error: submesh.error + simpler.error, ..submesh.with(indices, vertices, 0) })
}

/// The primitive's vertices that `indices` name through `submesh`, each once, and the same triangles over those.
fn in_order_of_use(submesh: &Submesh<'_>, indices: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let (mut sources, mut places) = (Vec::new(), vec![u32::MAX; submesh.primitive.vertex_count()]);
    let renumber = |&vertex: &u32| {
        let source = submesh.source_of(vertex as usize);
        if places[source] == u32::MAX {
            places[source] = sources.len() as u32;
            sources.push(source as u32);
        }
        places[source]
    };
    let indices = indices.iter().map(renumber).collect();
    (sources, indices)
}
