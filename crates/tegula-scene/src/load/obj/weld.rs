//! From corners with three indices each to vertices with one.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::parse::{Corner, Element, NONE, Part, Pools, ranges};
use super::winding;
use crate::error::{LoadError, WarningKind};
use crate::geometry::{Topology, Triangulator};
use crate::load::plain::{Import, RawPrimitive, decode_colors};

/// Vertices at one position that are searched for a match, so that the hub of a large fan does not take quadratic time.
const MAX_SEARCH: usize = 16;

/// A position, a normal and texture coordinates.
const VERTEX_BYTES: usize = 32;

pub(super) struct Welder {
    positions: Vec<[f32; 3]>,
    colors: Vec<[f32; 4]>,
    uvs: Vec<[f32; 2]>,
    normals: Vec<[f32; 3]>,
    /// For each position, the newest vertex at it in the part at hand.
    newest: Vec<u32>,
    triangulator: Triangulator,
}

impl Welder {
    pub(super) fn new(pools: Pools, import: &mut Import) -> Self {
        let Pools { positions, mut colors, uvs, normals } = pools;
        decode_colors(&mut colors);
        colors.iter_mut().filter(|color| color[0].is_nan()).for_each(|color| *color = [1.0; 4]);
        let (newest, triangulator) = (vec![NONE; positions.len()], Triangulator::default());
        Self { positions: import.narrow(positions), colors, uvs, normals, newest, triangulator }
    }

    pub(super) fn raw_primitive(&mut self, mut part: Part, import: &mut Import) -> Result<RawPrimitive, LoadError> {
        self.check_indices(&mut part, import)?;
        let given_normals = self.normals.len();
        if part.topology == Topology::Triangles {
            self.fill_in_normals(&mut part, import)?;
        }
        let (vertices, vertex_of_corner) = self.weld(&part.corners);
        let color_bytes = self.colors.first().map_or(0, size_of_val);
        import.resources.budget.spend(vertices.len(), VERTEX_BYTES + color_bytes, "its vertices")?;
        let raw = RawPrimitive {
            topology: part.topology,
            indices: self.indices(&part, &vertex_of_corner, import)?,
            positions: gather(&self.positions, vertices.iter().map(|vertex| vertex.position), [0.0; 3]),
            colors: gather(&self.colors, vertices.iter().map(|vertex| vertex.position), [1.0; 4]),
            uvs: gather(&self.uvs, vertices.iter().map(|vertex| vertex.uv), [0.0, 1.0]),
            normals: gather(&self.normals, vertices.iter().map(|vertex| vertex.normal), [0.0; 3]),
            material: None,
        };
        self.normals.truncate(given_normals);
        Ok(raw)
    }

    /// A position must exist. Exporters often write the other two indices without their lists.
    fn check_indices(&self, part: &mut Part, import: &mut Import) -> Result<(), LoadError> {
        let mut first_dangling = None;
        for (Element { line, .. }, range) in ranges(&part.elements) {
            for corner in &mut part.corners[range] {
                if corner.position as usize >= self.positions.len() {
                    let (index, count) = (u64::from(corner.position) + 1, self.positions.len());
                    let cause = format_args!("line {line}: vertex {index} is out of range: the file has {count}");
                    return Err(LoadError::invalid(cause));
                }
                for (index, count) in [(&mut corner.uv, self.uvs.len()), (&mut corner.normal, self.normals.len())] {
                    if *index != NONE && *index as usize >= count {
                        *index = NONE;
                        first_dangling.get_or_insert(line);
                    }
                }
            }
        }
        if let Some(line) = first_dangling {
            let note = format_args!("line {line}: normals or texture coordinates that do not exist are left out");
            import.warnings.add(WarningKind::Mended, note);
        }
        Ok(())
    }

    /// Gives corners without a normal the mean of their smoothing group at their position, or else their face's.
    /// A part with no normals and no groups is left to be shaded flat.
    fn fill_in_normals(&mut self, part: &mut Part, import: &Import) -> Result<(), LoadError> {
        let missing = part.corners.iter().filter(|corner| corner.normal == NONE).count();
        let is_flat = missing == part.corners.len() && part.elements.iter().all(|face| face.smoothing_group == 0);
        if missing == 0 || is_flat {
            return Ok(());
        }
        import.resources.budget.spend(missing, size_of::<[f32; 3]>(), "its normals")?;
        let mut shared = HashMap::new();
        let signs = winding::signs(part);
        for ((face, range), sign) in ranges(&part.elements).zip(signs) {
            let corners = &mut part.corners[range];
            let points = |place: usize| point(&self.positions, corners[place % corners.len()]);
            let area = (2..corners.len()).map(|place| (points(place - 1) - points(0)).cross(points(place) - points(0)));
            let normal = area.sum::<DVec3>().normalize_or_zero().as_vec3() * sign;
            let mut own = None;
            for place in 0..corners.len() {
                if corners[place].normal != NONE {
                    continue;
                }
                let [before, at, after] = [corners.len() - 1, 0, 1]
                    .map(|step| point(&self.positions, corners[(place + step) % corners.len()]));
                let add = || {
                    self.normals.push([0.0; 3]);
                    self.normals.len() as u32 - 1
                };
                let index = match face.smoothing_group {
                    0 => *own.get_or_insert_with(add),
                    group => *shared.entry((corners[place].position, group)).or_insert_with(add),
                };
                // Weighing by the corner's angle makes the mean independent of how a surface is cut into faces.
                let (from, to) = (before - at, after - at);
                let angle = from.cross(to).length().atan2(from.dot(to)) as f32;
                let sum = &mut self.normals[index as usize];
                *sum = (Vec3::from(*sum) + normal * angle).to_array();
                corners[place].normal = index;
            }
        }
        Ok(())
    }

    /// The distinct corners, and the place among them of each corner.
    fn weld(&mut self, corners: &[Corner]) -> (Vec<Corner>, Vec<u32>) {
        // The vertices at a position form a list, from the newest to the oldest.
        let (mut vertices, mut older) = (Vec::new(), Vec::<u32>::new());
        let places = Vec::from_iter(corners.iter().map(|&corner| {
            let newest = &mut self.newest[corner.position as usize];
            let exists = |vertex: u32| Some(vertex).filter(|&vertex| vertex != NONE);
            let candidates = std::iter::successors(exists(*newest), |&vertex| exists(older[vertex as usize]));
            let found = candidates.take(MAX_SEARCH).find(|&vertex| vertices[vertex as usize] == corner);
            found.unwrap_or_else(|| {
                older.push(std::mem::replace(newest, vertices.len() as u32));
                vertices.push(corner);
                *newest
            })
        }));
        vertices.iter().for_each(|vertex| self.newest[vertex.position as usize] = NONE);
        (vertices, places)
    }

    fn indices(&mut self, part: &Part, vertex_of_corner: &[u32], import: &Import) -> Result<Vec<u32>, LoadError> {
        let per_element = part.topology.corners();
        let count = (part.corners.len() - part.elements.len() * (per_element - 1)) * per_element;
        import.resources.budget.spend(count, size_of::<u32>(), "its faces")?;
        let mut indices = Vec::with_capacity(count);
        for (Element { line, .. }, range) in ranges(&part.elements) {
            let (corners, vertices) = (&part.corners[range.clone()], &vertex_of_corner[range]);
            if part.topology == Topology::Triangles {
                let cut = self.triangulator.cut(corners.len(), |corner| point(&self.positions, corners[corner]));
                let cut = cut.map_err(|error| LoadError::from(error).within(format_args!("line {line}")))?;
                indices.extend(cut.iter().map(|&corner| vertices[corner as usize]));
            } else {
                indices.extend(vertices.windows(per_element).flatten());
            }
        }
        Ok(indices)
    }
}

fn point(positions: &[[f32; 3]], corner: Corner) -> DVec3 {
    Vec3::from(positions[corner.position as usize]).as_dvec3()
}

/// The items at these places, with `absent` for those past the end. Empty if all are.
fn gather<T: Copy>(pool: &[T], places: impl Iterator<Item = u32> + Clone, absent: T) -> Vec<T> {
    let items = places.map(|place| pool.get(place as usize).copied());
    if items.clone().all(|item| item.is_none()) {
        Vec::new()
    } else {
        items.map(|item| item.unwrap_or(absent)).collect()
    }
}
