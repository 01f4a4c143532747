//! Meshes, points and solids, with their primvars and the materials of their subsets.

use glam::{DVec3, DVec4, Vec3};
use openusd::sdf::Value;
use openusd::usd::Prim;

use super::materials::{self, Materials, Slot};
use super::{Import, damaged, shapes, values};
use crate::error::{Error, Result};
use crate::host::{ITEM_BYTES, WarningKind};
use crate::model::{CORNER_BYTES, Corner, Mesh, Part, Topology, label};

/// What exporters call the first texture coordinates.
const UV_NAMES: [&str; 5] = ["st", "st0", "UVMap", "uv", "map1"];

/// Faces, without their attributes.
#[derive(Default)]
pub(super) struct Surface {
    pub points: Vec<DVec3>,
    pub face_sizes: Vec<u32>,
    pub corners: Vec<u32>,
}

/// A corner's number among the faces, the points and the corners, and 0 for what is constant.
type Place = [usize; 4];

/// The numbers of a [`Place`], by USD's names for the interpolations that go by them.
const UNIFORM: usize = 0;
const VERTEX: usize = 1;
const FACE_VARYING: usize = 2;
const CONSTANT: usize = 3;

/// Values that vary over a surface.
struct Primvar {
    numbers: Vec<f64>,
    width: usize,
    /// Empty if the values are in order.
    indices: Vec<u32>,
    /// Which number of a [`Place`] picks the value.
    rate: usize,
}

impl Primvar {
    fn of_normals(normals: &[DVec3]) -> Self {
        Self {
            numbers: normals.iter().flat_map(DVec3::to_array).collect(),
            width: 3,
            indices: Vec::new(),
            rate: VERTEX,
        }
    }

    /// Components that it lacks are 1.
    fn at(&self, place: Place) -> Option<glam::Vec4> {
        let index = self.indices.get(place[self.rate]).map_or(place[self.rate], |&index| index as usize);
        let value = self.numbers.get(index.checked_mul(self.width)?..)?.get(..self.width)?;
        Some(DVec4::from_array(std::array::from_fn(|axis| value.get(axis).copied().unwrap_or(1.0))).as_vec4())
    }
}

pub(super) fn read(
    import: &mut Import,
    materials: &mut Materials,
    prim: &Prim,
    kind: &str,
    binding: Option<&Prim>,
) -> Result<Mesh> {
    let (surface, normals) = match kind {
        "Mesh" | "Points" => (surface(import, prim, kind)?, None),
        _ => shapes::read(import, prim, kind).map(|(solid, normals)| (solid, Some(Primvar::of_normals(&normals))))?,
    };
    import.host.spend(surface.corners.len(), CORNER_BYTES, "its faces")?;
    let is_left_handed = kind == "Mesh" && import.text(prim, "orientation")? == "leftHanded";
    let is_one_sided = import.number(prim, "doubleSided")?.map_or(kind != "Plane", |flag| flag == 0.0);
    let mut reader = Reader { import, prim, surface: &surface };
    let normals = if normals.is_some() { normals } else { reader.normals(kind, is_left_handed)? };
    let starts = surface.face_sizes.iter().scan(0, |end, &size| Some(std::mem::replace(end, *end + size as usize)));
    let starts = Vec::from_iter(starts);

    let mut parts = Vec::new();
    for (binding, faces) in reader.subsets(binding)? {
        let slot = materials.add(reader.import, binding.as_ref())?;
        let (uvs, [colors, opacities]) = (reader.uvs(&slot)?, reader.colors(&slot)?);
        let material = if colors.is_some() { Some(materials.for_colors(reader.import, &slot)) } else { slot.material };
        let topology = if kind == "Points" { Topology::Points } else { Topology::Polygons };
        let mut part = Part { is_one_sided, ..Part::new(topology, material) };
        for face in faces {
            let (start, size) = (starts[face], surface.face_sizes[face] as usize);
            part.add_face((0..size).map(|step| {
                let corner = start + if is_left_handed { size - 1 - step } else { step };
                let point = surface.corners[corner];
                let at = |primvar: &Option<Primvar>| primvar.as_ref()?.at([face, point as usize, corner, 0]);
                let opacity = at(&opacities).map(|opacity| opacity.x.clamp(0.0, 1.0));
                let color = at(&colors).map(|color| color.truncate().max(Vec3::ZERO)).or(opacity.map(|_| Vec3::ONE));
                Corner {
                    point,
                    normal: at(&normals).map(|normal| normal.truncate()),
                    uvs: uvs.each_ref().map(|set| at(set).map(|uv| uv.truncate().truncate())),
                    color: color.map(|color| color.extend(opacity.unwrap_or(1.0))),
                }
            }));
        }
        parts.push(part);
    }
    Ok(Mesh { name: prim.path().name().and_then(label), points: surface.points, parts, ..Mesh::default() })
}

fn surface(import: &mut Import, prim: &Prim, kind: &str) -> Result<Surface> {
    let points = Vec::from_iter(import.numbers(prim, "points")?.as_chunks().0.iter().copied().map(DVec3::from_array));
    let count = points.len();
    if kind == "Points" {
        return Ok(Surface { points, face_sizes: vec![count as u32], corners: (0..count as u32).collect() });
    }
    let (face_sizes, corners) = (import.indices(prim, "faceVertexCounts")?, import.indices(prim, "faceVertexIndices")?);
    let (counted, found) = (face_sizes.iter().map(|&size| u64::from(size)).sum::<u64>(), corners.len());
    if counted > found as u64 {
        return Err(Error::invalid(format_args!("its faces count {counted} corners, and it has {found}")));
    }
    if let Some(index) = corners.iter().find(|&&index| index as usize >= count).map(|index| index.cast_signed()) {
        return Err(Error::invalid(format_args!("index {index} is out of range: there are {count} points")));
    }
    Ok(Surface { points, face_sizes, corners })
}

struct Reader<'i, 'a, 'b> {
    import: &'i mut Import<'a, 'b>,
    prim: &'i Prim,
    surface: &'i Surface,
}

impl Reader<'_, '_, '_> {
    /// The faces of each material. Holes are in none.
    fn subsets(&mut self, binding: Option<&Prim>) -> Result<Vec<(Option<Prim>, Vec<usize>)>> {
        let mut is_taken = vec![false; self.surface.face_sizes.len()];
        let mut take = |faces: Vec<u32>| {
            let is_free = |&face: &usize| is_taken.get_mut(face).is_some_and(|taken| !std::mem::replace(taken, true));
            Vec::from_iter(faces.into_iter().map(|face| face as usize).filter(is_free))
        };
        take(self.import.indices(self.prim, "holeIndices")?);
        let mut subsets = Vec::new();
        for child in self.prim.children().map_err(damaged)? {
            self.import.host.spend(1, ITEM_BYTES, "its parts")?;
            let is_subset = child.type_name().map_err(damaged)?.is_some_and(|kind| kind.as_str() == "GeomSubset");
            if is_subset
                && ["", "face"].contains(&&*self.import.text(&child, "elementType")?)
                && let Some(material) = materials::bound_to(self.import, &child)?
            {
                subsets.push((Some(material), take(self.import.indices(&child, "indices")?)));
            }
        }
        subsets.push((binding.cloned(), take((0..self.surface.face_sizes.len() as u32).collect())));
        subsets.retain(|(_, faces)| !faces.is_empty());
        Ok(subsets)
    }

    /// The file's normals. A subdivision surface without any gets smooth ones, as its limit would have.
    fn normals(&mut self, kind: &str, is_left_handed: bool) -> Result<Option<Primvar>> {
        for name in ["primvars:normals", "normals"] {
            if let Some(normals) = self.primvar(name)? {
                return Ok(Some(normals));
            }
        }
        if kind != "Mesh" || ["none", "bilinear"].contains(&&*self.import.text(self.prim, "subdivisionScheme")?) {
            return Ok(None);
        }
        self.import.host.warn(WarningKind::NotDrawn, &"subdivision surfaces are drawn as their control meshes");
        let Surface { points, face_sizes, corners } = self.surface;
        let (mut normals, mut rest) = (vec![DVec3::ZERO; points.len()], &corners[..]);
        for face in face_sizes.iter().filter_map(|&size| rest.split_off(..size as usize)) {
            let spoke = |point: u32| points[point as usize] - points[face[0] as usize];
            let area: DVec3 = face.windows(2).map(|edge| spoke(edge[0]).cross(spoke(edge[1]))).sum();
            face.iter().for_each(|&point| normals[point as usize] += if is_left_handed { -area } else { area });
        }
        normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        Ok(Some(Primvar::of_normals(&normals)))
    }

    fn uvs(&mut self, slot: &Slot) -> Result<[Option<Primvar>; 2]> {
        let mut sets = [None, None];
        for (set, wanted) in sets.iter_mut().zip(slot.uv_sets.names()) {
            for name in wanted.into_iter().flat_map(|wanted| [wanted].into_iter().chain(UV_NAMES)) {
                if set.is_none() && !name.is_empty() {
                    *set = self.primvar(&format!("primvars:{name}"))?;
                }
            }
        }
        Ok(sets)
    }

    /// The colours that a material reads, or without a material the colours and opacities for display.
    fn colors(&mut self, slot: &Slot) -> Result<[Option<Primvar>; 2]> {
        Ok(match (slot.material, &slot.color_primvar) {
            (None, _) => [self.any_colors()?, self.primvar("primvars:displayOpacity")?],
            (_, Some(name)) => [self.primvar(&format!("primvars:{name}"))?, None],
            // Blender writes vertex colours, but no shader that reads them.
            (Some(material), None) if self.import.model.materials[material].has_stock_color() => {
                [self.any_colors()?.filter(|colors| colors.rate != CONSTANT), None]
            }
            _ => [None, None],
        })
    }

    /// The colours for display, or else the first primvar of colours.
    fn any_colors(&mut self) -> Result<Option<Primvar>> {
        if let Some(colors) = self.primvar("primvars:displayColor")? {
            return Ok(Some(colors));
        }
        for name in self.prim.property_names().map_err(damaged)? {
            let kind = || self.prim.attribute(name.as_str()).type_name().map_err(damaged);
            if name.as_str().starts_with("primvars:") && kind()?.is_some_and(|kind| kind.as_str().starts_with("color"))
            {
                return self.primvar(name.as_str());
            }
        }
        Ok(None)
    }

    fn primvar(&mut self, name: &str) -> Result<Option<Primvar>> {
        let attribute = values::attribute(self.prim, name);
        let Some(value) = self.import.value(&attribute)? else { return Ok(None) };
        let width = values::width(&value);
        let numbers = values::numbers(value).unwrap_or_default();
        self.import.host.spend(numbers.len(), size_of::<f32>(), "its arrays")?;
        let indices = self.import.indices(self.prim, &format!("{name}:indices"))?;
        let found = if indices.is_empty() { numbers.len() / width } else { indices.len() };
        let counts = [self.surface.face_sizes.len(), self.surface.points.len(), self.surface.corners.len(), 1];
        let stated = attribute.get_metadata::<Value>("interpolation").map_err(damaged)?.and_then(values::text);
        let stated = match stated.as_deref() {
            Some("uniform") => Some(UNIFORM),
            Some("vertex" | "varying") => Some(VERTEX),
            Some("faceVarying") => Some(FACE_VARYING),
            Some("constant") => Some(CONSTANT),
            _ => None,
        };
        // Where the interpolation is not stated or does not fit, the number of values tells it.
        let rate = stated.filter(|&rate| counts[rate] <= found);
        let rate =
            rate.or_else(|| [CONSTANT, VERTEX, FACE_VARYING, UNIFORM].into_iter().find(|&rate| counts[rate] == found));
        if rate.is_none() && found > 0 {
            let path = attribute.path();
            self.import.host.mended(format_args!("{path} is left out: its {found} values do not fit the mesh"));
        }
        Ok(rate.map(|rate| Primvar { numbers, width, indices, rate }))
    }
}
