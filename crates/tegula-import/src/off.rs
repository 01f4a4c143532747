//! Geomview's Object File Format: a keyword, three counts, and then a line for each vertex and each face.

use glam::{DVec3, Vec2, Vec4};

use crate::error::{Error, Result};
use crate::format::off_keyword;
use crate::host::Host;
use crate::input::{number, whole_number};
use crate::model::{CORNER_BYTES, Corner, Mesh, Model, Node, Part, Topology, linear};

/// The shortest line of a vertex, `0 0 0`, with its end.
const MIN_VERTEX_BYTES: usize = 6;

pub(crate) fn import(file: &[u8], host: &mut dyn Host) -> Result<Model> {
    let text = host.decode(file);
    let mut lines = Lines { rest: &text, number: 0 };
    let mesh = read(&mut lines, host).map_err(|error| error.within(format_args!("line {}", lines.number)))?;
    let nodes = vec![Node { mesh: Some(0), ..Node::default() }];
    Ok(Model { nodes, meshes: vec![mesh], is_for_shapes: true, ..Model::new("OFF") })
}

/// The lines that hold more than spaces and a comment.
struct Lines<'a> {
    rest: &'a str,
    /// That of the last line given, counting from 1.
    number: usize,
}

impl<'a> Lines<'a> {
    fn next(&mut self, wanted: &str) -> Result<&'a str> {
        while !self.rest.is_empty() {
            let end = self.rest.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(self.rest.len());
            let (line, rest) = self.rest.split_at(end);
            self.rest = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or(rest);
            self.number += 1;
            let line = line.split('#').next().unwrap_or(line).trim();
            if !line.is_empty() {
                return Ok(line);
            }
        }
        Err(Error::invalid(format_args!("the file ends before all its {wanted}")))
    }
}

/// What the letters of the keyword promise of each vertex, and the counts.
struct Header {
    is_homogeneous: bool,
    has_normals: bool,
    has_colors: bool,
    has_uvs: bool,
    vertices: usize,
    faces: usize,
}

fn header(lines: &mut Lines) -> Result<Header> {
    let first = lines.next("counts")?;
    // The keyword is optional, and in ModelNet the counts follow it without a space.
    let (letters, rest) = off_keyword(first.as_bytes()).unwrap_or((b"", first.as_bytes()));
    let mut words = first[first.len() - rest.len()..].split_whitespace();
    if words.clone().next() == Some("BINARY") {
        return Err(Error::unsupported("binary OFF is not read; save it as text"));
    }
    let mut count = || loop {
        match words.next() {
            Some(word) => return whole_number(word),
            None => words = lines.next("counts")?.split_whitespace(),
        }
    };
    let has = |letter: u8| letters.contains(&letter);
    let dimensions = if has(b'n') { count()? } else { 3 };
    if dimensions != 3 {
        return Err(Error::unsupported(format_args!("its points have {dimensions} dimensions, and only 3 are read")));
    }
    let (vertices, faces) = (count()?, count()?);
    if vertices > (lines.rest.len() + 1) / MIN_VERTEX_BYTES {
        return Err(Error::invalid(format_args!("the file is too short for the {vertices} vertices that it counts")));
    }
    let [is_homogeneous, has_normals, has_colors, has_uvs] = [b'4', b'N', b'C', b'T'].map(has);
    Ok(Header { is_homogeneous, has_normals, has_colors, has_uvs, vertices, faces })
}

fn read(lines: &mut Lines, host: &mut dyn Host) -> Result<Mesh> {
    let header = header(lines)?;
    host.spend(header.vertices, size_of::<DVec3>() + size_of::<Corner>(), "its vertices")?;
    let (mut points, mut vertices, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for point in 0..header.vertices {
        read_numbers(lines.next("vertices")?.split_whitespace(), &mut values)?;
        let (position, corner) = vertex(&header, &values, host)?;
        points.push(position);
        vertices.push(Corner { point: point as u32, ..corner });
    }
    decode_colors(vertices.iter_mut().filter_map(|vertex| vertex.color.as_mut()));

    let (mut faces, mut corners) = (Vec::new(), Vec::new());
    for _ in 0..header.faces {
        let mut words = lines.next("faces")?.split_whitespace();
        let size = whole_number(words.next().unwrap_or_default())?;
        for _ in 0..size {
            let missing = || Error::invalid(format_args!("the face lacks some of its {size} corners"));
            let index = whole_number(words.next().ok_or_else(missing)?)?;
            if index >= vertices.len() {
                let count = vertices.len();
                return Err(Error::invalid(format_args!("index {index} is out of range: there are {count} vertices")));
            }
            host.spend(1, CORNER_BYTES, "its faces")?;
            corners.push(index as u32);
        }
        read_numbers(words, &mut values)?;
        faces.push((size, color(&values, host)));
    }
    decode_colors(faces.iter_mut().filter_map(|(_, color)| color.as_mut()));

    let mut parts = [Topology::Polygons, Topology::Lines, Topology::Points].map(|topology| Part::new(topology, None));
    let mut corners = corners.into_iter().map(|index| vertices[index as usize]);
    for (size, color) in faces {
        let face = corners.by_ref().take(size).map(|corner| Corner { color: color.or(corner.color), ..corner });
        parts[Topology::of_face(size) as usize].add_face(face);
    }
    if header.faces == 0 {
        host.spend(vertices.len(), CORNER_BYTES, "its points")?;
        parts[Topology::Points as usize].add_face(vertices);
    }
    Ok(Mesh { points, parts: parts.into(), ..Mesh::default() })
}

/// Reads as many numbers as a vertex can have: a position, a normal, a colour and texture coordinates.
fn read_numbers<'a>(words: impl Iterator<Item = &'a str>, values: &mut Vec<f64>) -> Result<()> {
    values.clear();
    words.take(4 + 3 + 4 + 2).try_for_each(|word| number(word).map(|value| values.push(value)))
}

fn vertex(header: &Header, values: &[f64], host: &mut dyn Host) -> Result<(DVec3, Corner)> {
    let [before_normal, normal, uv] =
        [3 + usize::from(header.is_homogeneous), 3 * usize::from(header.has_normals), 2 * usize::from(header.has_uvs)];
    let (found, needed) = (values.len(), before_normal + normal + uv);
    if found < needed {
        return Err(Error::invalid(format_args!("the vertex has {found} of the {needed} numbers that it needs")));
    }
    let (middle, uv) = values[before_normal..].split_at(found - before_normal - uv);
    let corner = Corner {
        point: 0,
        normal: header.has_normals.then(|| DVec3::from_slice(middle).as_vec3()),
        uvs: [header.has_uvs.then(|| Vec2::new(uv[0] as f32, uv[1] as f32)), None],
        color: if header.has_colors { color(&middle[normal..], host) } else { None },
    };
    Ok((DVec3::from_slice(values) / if header.is_homogeneous { values[3] } else { 1.0 }, corner))
}

/// A colour as it is stored. Its alpha is NaN if it has none.
fn color(values: &[f64], host: &mut dyn Host) -> Option<Vec4> {
    if values.len() == 1 {
        host.leave_out("colours that are given by their place in a colour map");
    }
    (values.len() >= 3).then(|| DVec3::from_slice(values).extend(values.get(3).copied().unwrap_or(f64::NAN)).as_vec4())
}

/// Makes stored colours linear. They run to 1 or to 255, and their largest value tells which.
fn decode_colors<'a>(colors: impl Iterator<Item = &'a mut Vec4>) {
    let colors = Vec::from_iter(colors);
    let largest = |of: fn(&Vec4) -> f32| colors.iter().map(|color| of(color)).fold(0.0, f32::max);
    let (brightest, most_opaque) = (largest(|color| color.x.max(color.y).max(color.z)), largest(|color| color.w));
    let full = |largest: f32| if largest < 2.0 { 1.0 } else { 255.0 };
    for color in colors {
        let alpha = if color.w.is_nan() || most_opaque == 0.0 { 1.0 } else { color.w / full(most_opaque) };
        *color = linear(color.truncate() / full(brightest)).extend(alpha.clamp(0.0, 1.0));
    }
}
