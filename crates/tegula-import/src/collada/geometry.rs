//! A `<geometry>`: its inputs, and the seven kinds of primitive that index them.

use std::rc::Rc;

use glam::{DVec2, DVec3};

use super::materials::{self, Bindings};
use super::sources::{self, Source, Sources};
use super::{Import, name_of, polygons};
use crate::error::Result;
use crate::host::ITEM_BYTES;
use crate::input::xml::Element;
use crate::model::{CORNER_BYTES, Corner, Mesh, Part, Topology, linear};

pub(super) fn read<'a>(import: &mut Import<'a, '_>, geometry: Element<'a>, bindings: &Bindings) -> Result<Mesh> {
    let mut mesh = Mesh { name: name_of(geometry), ..Mesh::default() };
    let Some(element) = geometry.child("mesh").or_else(|| geometry.child("convex_mesh")) else {
        import.host.leave_out("splines and boundary representations");
        return Ok(mesh);
    };
    import.host.spend(element.children().count(), ITEM_BYTES, "its parts")?;
    let Some(vertices) = element.child("vertices") else { return Ok(mesh) };
    let mut sources = Sources::of(element);
    let positions = sources::input(vertices, "POSITION").ok_or_else(|| vertices.fault("it has no POSITION"))?;
    let positions = sources.numbers(import, positions, 3)?;
    import.host.spend(positions.len(), size_of::<DVec3>(), "its vertices")?;
    mesh.points = (0..positions.len()).filter_map(|point| positions.vector(point)).map(DVec3::from_array).collect();

    let mut reader = Reader { import, sources, vertices, points: &mesh.points };
    for primitive in element.children() {
        let topology = match primitive.name() {
            "triangles" | "polylist" | "polygons" | "trifans" | "tristrips" => Topology::Polygons,
            "lines" | "linestrips" => Topology::Lines,
            _ => continue,
        };
        mesh.parts.push(reader.part(primitive, topology, bindings)?);
    }
    if mesh.parts.is_empty() {
        mesh.parts.push(reader.cloud()?);
    }
    Ok(mesh)
}

/// A source, and which of a corner's indices reads it.
type Stream = Option<(Rc<Source>, usize)>;

/// How the indices of a corner become its attributes.
struct Layout {
    indices_per_corner: usize,
    point: usize,
    normal: Stream,
    uvs: [Stream; 2],
    color: Stream,
}

impl Layout {
    /// An attribute whose index is out of range is absent: exporters write -1 for corners that have none.
    fn corner(&self, indices: &[u32]) -> Corner {
        fn value<const N: usize>(stream: &Stream, indices: &[u32]) -> Option<[f64; N]> {
            stream.as_ref().and_then(|(source, offset)| source.vector(indices[*offset] as usize))
        }
        Corner {
            point: indices[self.point],
            normal: value(&self.normal, indices).map(|normal| DVec3::from_array(normal).as_vec3()),
            uvs: self.uvs.each_ref().map(|set| value(set, indices).map(|uv| DVec2::from_array(uv).as_vec2())),
            color: value(&self.color, indices).map(|color| linear(DVec3::from_array(color).as_vec3()).extend(1.0)),
        }
    }
}

struct Reader<'i, 'a, 'b> {
    import: &'i mut Import<'a, 'b>,
    sources: Sources<'a>,
    vertices: Element<'a>,
    points: &'i [DVec3],
}

impl<'a> Reader<'_, 'a, '_> {
    fn part(&mut self, primitive: Element<'a>, topology: Topology, bindings: &Bindings) -> Result<Part> {
        let bound = materials::bind(self.import, &primitive.attribute("material").unwrap_or_default(), bindings)?;
        let layout = self.layout(primitive, bound.uv_sets)?;
        let mut part = Part::new(topology, bound.material);
        // Some exporters write a polylist's counts before a list for each polygon.
        let counts = primitive.child("vcount").filter(|_| primitive.children_named("p").nth(1).is_none());
        for list in primitive.children().filter(|list| ["p", "ph"].contains(&list.name())) {
            if list.name() == "ph" {
                let rings = list.children().map(|ring| self.corners(ring, &layout)).collect::<Result<Vec<_>>>()?;
                polygons::add_with_holes(&mut part, &rings, self.points).map_err(|error| list.blame(error))?;
                continue;
            }
            let corners = self.corners(list, &layout)?;
            match (primitive.name(), counts) {
                ("triangles", _) => self.add_runs(&mut part, &corners, 3),
                ("lines", _) => self.add_runs(&mut part, &corners, 2),
                ("trifans" | "tristrips", _) => {
                    self.import.host.spend(corners.len(), 2 * CORNER_BYTES, "its faces")?;
                    polygons::add_strip(&mut part, &corners, primitive.name() == "trifans");
                }
                (_, Some(counts)) => {
                    let mut rest = &corners[..];
                    for size in counts.list(self.import.host, sources::index)? {
                        let face = rest.split_off(..size as usize);
                        let face = face.ok_or_else(|| counts.fault("it counts more corners than <p> has"))?;
                        part.add_face(face.iter().copied());
                    }
                }
                _ => part.add_face(corners),
            }
        }
        Ok(part)
    }

    /// The points of a mesh that has no primitive.
    fn cloud(&mut self) -> Result<Part> {
        let layout = self.layout(self.vertices, [Some(None), None])?;
        self.import.host.spend(self.points.len(), CORNER_BYTES, "its points")?;
        let mut part = Part::new(Topology::Points, None);
        if layout.indices_per_corner == 1 {
            part.add_face((0..self.points.len() as u32).map(|point| layout.corner(&[point])));
        }
        Ok(part)
    }

    fn add_runs(&mut self, part: &mut Part, corners: &[Corner], size: usize) {
        if !corners.len().is_multiple_of(size) {
            self.import.host.mended("corners after the last whole triangle or line are left out");
        }
        corners.chunks_exact(size).for_each(|face| part.add_face(face.iter().copied()));
    }

    fn corners(&self, list: Element, layout: &Layout) -> Result<Vec<Corner>> {
        let indices = list.list(self.import.host, sources::index)?;
        let corners = indices.chunks_exact(layout.indices_per_corner);
        self.import.host.spend(corners.len(), CORNER_BYTES, "its faces")?;
        let count = self.points.len();
        let corner = |indices: &[u32]| match indices[layout.point] {
            index if (index as usize) < count => Ok(layout.corner(indices)),
            index => Err(list.fault(format_args!("index {index} is out of range: there are {count} vertices"))),
        };
        corners.map(corner).collect()
    }

    /// `uv_sets` has, for each set of the part that is wanted, the number of the file's set if one is named.
    fn layout(&mut self, primitive: Element<'a>, uv_sets: [Option<Option<usize>>; 2]) -> Result<Layout> {
        let point = sources::input(primitive, "VERTEX").map_or(Ok(0), sources::offset)?;
        let mut inputs = Vec::new();
        for input in primitive.children_named("input") {
            inputs.push((input, sources::offset(input)?));
        }
        inputs.extend(self.vertices.children_named("input").map(|input| (input, point)));
        self.import.host.spend(inputs.len(), size_of::<Stream>(), "its parts")?;
        let mut stream = |semantic: &str, set: Option<usize>, width: usize| -> Result<Stream> {
            let all = || inputs.iter().filter(|(input, _)| input.attribute("semantic").as_deref() == Some(semantic));
            let in_set = all().find(|(input, _)| set.is_some() && input.whole_number("set").ok() == Some(set));
            let Some(&(input, offset)) = in_set.or_else(|| all().next()) else { return Ok(None) };
            if self.sources.element(self.import, input).is_none() {
                self.import.host.mended(format_args!("a {semantic} input whose source is missing is left out"));
                return Ok(None);
            }
            Ok(Some((self.sources.numbers(self.import, input, width)?, offset)))
        };
        let [first, second] = uv_sets.map(|wanted| wanted.map_or(Ok(None), |set| stream("TEXCOORD", set, 2)));
        Ok(Layout {
            indices_per_corner: sources::indices_per_corner(primitive)?,
            point,
            normal: stream("NORMAL", None, 3)?,
            uvs: [first?, second?],
            color: stream("COLOR", None, 3)?,
        })
    }
}
