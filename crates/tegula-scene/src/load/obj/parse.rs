//! The statements of an OBJ file. Indices are checked later, since a face may come before its vertices.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use super::statement;
use crate::error::{LoadError, WarningKind};
use crate::geometry::Topology;
use crate::input::{Lines, Tokens, decode_name, number};
use crate::load::plain::{ITEM_BYTES, Import};

/// Stands for an index that a corner does not have.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Model {
    pub pools: Pools,
    pub objects: Vec<Object>,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    pub materials: Vec<String>,
}

/// The lists that corners point into.
#[derive(Default)]
pub(super) struct Pools {
    pub positions: Vec<DVec3>,
    /// As stored, for each position up to the last that has one; NaN for those that have none.
    pub colors: Vec<[f32; 4]>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
}

pub(super) struct Object {
    pub name: Option<String>,
    pub parts: Vec<Part>,
}

/// An object's elements of one kind and one material.
pub(super) struct Part {
    pub topology: Topology,
    /// A place in [`Model::materials`].
    pub material: Option<usize>,
    pub corners: Vec<Corner>,
    pub elements: Vec<Element>,
    /// Whether its faces have others for their backs.
    pub is_one_sided: bool,
}

impl Part {
    pub(super) fn new(topology: Topology, material: Option<usize>) -> Self {
        Self { topology, material, corners: Vec::new(), elements: Vec::new(), is_one_sided: false }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Corner {
    pub position: u32,
    pub uv: u32,
    pub normal: u32,
}

/// A polygon, a line strip or a set of points.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub corners: u32,
    /// 0 for none.
    pub smoothing_group: u32,
    pub line: u32,
}

/// Each element with the places of its corners.
pub(super) fn ranges(elements: &[Element]) -> impl Iterator<Item = (Element, std::ops::Range<usize>)> {
    elements.iter().scan(0, |end, &element| {
        let start = std::mem::replace(end, *end + element.corners as usize);
        Some((element, start..*end))
    })
}

pub(super) fn parse(text: &[u8], import: &mut Import) -> Result<Model, LoadError> {
    let mut parser = Parser::default();
    let mut lines = Lines::new(text);
    while let Some(statement) = statement(&mut lines) {
        parser.line = lines.number();
        parser
            .statement(Tokens::new(&statement), import)
            .map_err(|e| e.within(format_args!("line {}", parser.line)))?;
    }
    let mut model = parser.model;
    let count = model.pools.positions.len();
    if model.objects.is_empty() && count > 0 && !parser.has_curves {
        // A cloud lists a normal for each point, if it has any.
        let normal = |index: u32| if model.pools.normals.len() == count { index } else { NONE };
        import.resources.budget.spend(count, size_of::<Corner>(), "its points")?;
        let corners =
            (0..count as u32).map(|position| Corner { position, uv: NONE, normal: normal(position) }).collect();
        let elements = vec![Element { corners: count as u32, smoothing_group: 0, line: 0 }];
        let parts = vec![Part { corners, elements, ..Part::new(Topology::Points, None) }];
        model.objects.push(Object { name: None, parts });
    }
    Ok(model)
}

#[derive(Default)]
struct Parser {
    model: Model,
    line: usize,
    /// The names of the last `o` and the last `g`.
    names: [Option<String>; 2],
    /// A place in the model's objects, once an element has needed it.
    object: Option<usize>,
    material: Option<usize>,
    smoothing_group: u32,
    has_curves: bool,
    known_objects: HashMap<[Option<String>; 2], usize>,
    known_materials: HashMap<String, usize>,
    /// By object, material and corners to an element.
    known_parts: BTreeMap<(usize, Option<usize>, usize), usize>,
}

impl Parser {
    fn statement(&mut self, mut words: Tokens, import: &mut Import) -> Result<(), LoadError> {
        let budget = import.resources.budget;
        match words.next().unwrap_or_default() {
            b"v" => self.vertex(words, import)?,
            b"vt" => {
                budget.spend(1, size_of::<[f32; 2]>(), "its vertices")?;
                let ([u, v], _) = self.numbers(words, 1, import);
                self.model.pools.uvs.push([u as f32, (1.0 - v) as f32]);
            }
            b"vn" => {
                budget.spend(1, size_of::<[f32; 3]>(), "its vertices")?;
                let (normal, _) = self.numbers(words, 3, import);
                self.model.pools.normals.push(normal.map(|value| value as f32));
            }
            b"f" | b"fo" => self.element(Topology::Triangles, words, import)?,
            b"l" => self.element(Topology::Lines, words, import)?,
            b"p" => self.element(Topology::Points, words, import)?,
            b"o" => (self.names, self.object) = ([name(&words), None], None),
            b"g" => (self.names[1], self.object) = (name(&words), None),
            b"s" => {
                let group = words.next().unwrap_or_default();
                self.smoothing_group = if group == b"on" { 1 } else { number(group).unwrap_or(0.0) as u32 };
            }
            b"usemtl" => {
                let (name, all) = (name(&words).unwrap_or_default(), &mut self.model.materials);
                self.material = Some(*self.known_materials.entry(name).or_insert_with_key(|name| {
                    all.push(name.clone());
                    all.len() - 1
                }));
            }
            b"mtllib" => self.model.libraries.push(decode_name(words.rest()).into()),
            b"curv" | b"surf" => {
                self.has_curves = true;
                import.warnings.add(WarningKind::NotDrawn, "free-form curves and surfaces are left out");
            }
            [] | [b'#', ..] => {}
            // Other plain words are statements that do not change the mesh. This may be a garbled vertex.
            word if !word.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_') => {
                let note = format_args!("line {}: {:?} is not a statement", self.line, decode_name(word));
                import.warnings.add(WarningKind::Mended, note);
            }
            _ => {}
        }
        Ok(())
    }

    /// Three numbers are a position, and a fourth is a weight for curves. Six or seven add a colour.
    fn vertex(&mut self, words: Tokens, import: &mut Import) -> Result<(), LoadError> {
        let (values, count) = self.numbers::<7>(words, 3, import);
        let pools = &mut self.model.pools;
        if pools.positions.len() >= NONE as usize {
            return Err(crate::error::SceneError::TooMany("vertices").into());
        }
        import.resources.budget.spend(1, size_of::<DVec3>() + size_of::<[f32; 3]>(), "its vertices")?;
        if count >= 6 {
            let added = pools.positions.len() + 1 - pools.colors.len();
            import.resources.budget.spend(added, size_of::<[f32; 4]>(), "its colours")?;
            pools.colors.resize(pools.positions.len(), [f32::NAN; 4]);
            pools.colors.push([values[3], values[4], values[5], 0.0].map(|value| value as f32));
        }
        pools.positions.push(DVec3::from_slice(&values));
        Ok(())
    }

    /// Up to `N` numbers, and how many there were. If there are not `needed`, they are NaN and there is a warning.
    fn numbers<const N: usize>(&self, words: Tokens, needed: usize, import: &mut Import) -> ([f64; N], usize) {
        let mut values = [0.0; N];
        let count = values.iter_mut().zip(words.clone().map_while(number)).map(|(slot, value)| *slot = value).count();
        if count < needed {
            let (line, text) = (self.line, decode_name(words.rest()));
            import.warnings.add(WarningKind::Mended, format_args!("line {line}: {text:?} is not {needed} numbers"));
            values = [f64::NAN; N];
        }
        (values, count)
    }

    fn element(&mut self, topology: Topology, words: Tokens, import: &mut Import) -> Result<(), LoadError> {
        let words = words.take_while(|word| word[0] != b'#');
        let (object, part) = self.part(topology, import)?;
        let part = &mut self.model.objects[object].parts[part];
        let start = part.corners.len();
        for word in words {
            part.corners.push(corner(word, &self.model.pools)?);
        }
        let count = part.corners.len() - start;
        if count < topology.corners() {
            part.corners.truncate(start);
            let note = format_args!("line {}: an element with {count} corners is left out", self.line);
            import.warnings.add(WarningKind::Mended, note);
            return Ok(());
        }
        let corners = u32::try_from(count).map_err(|_| crate::error::SceneError::TooMany("corners"))?;
        part.elements.push(Element { corners, smoothing_group: self.smoothing_group, line: self.line as u32 });
        import.resources.budget.spend(count + 1, size_of::<Corner>(), "its faces")
    }

    /// The places of the object and the part that an element now belongs to.
    fn part(&mut self, topology: Topology, import: &Import) -> Result<(usize, usize), LoadError> {
        let objects = &mut self.model.objects;
        let object = *self.object.get_or_insert_with(|| {
            *self.known_objects.entry(self.names.clone()).or_insert_with(|| {
                objects.push(Object { name: self.names.iter().flatten().next_back().cloned(), parts: Vec::new() });
                objects.len() - 1
            })
        });
        let parts = &mut objects[object].parts;
        let part = *self.known_parts.entry((object, self.material, topology.corners())).or_insert(parts.len());
        if part == parts.len() {
            import.resources.budget.spend(1, ITEM_BYTES, "its parts")?;
            parts.push(Part::new(topology, self.material));
        }
        Ok((object, part))
    }
}

/// The rest of the line. Names are copied for each group, so a long one is cut short.
pub(super) fn name(words: &Tokens) -> Option<String> {
    const MAX_CHARACTERS: usize = 256;
    Some(words.rest())
        .filter(|name| !name.is_empty())
        .map(|name| decode_name(name).chars().take(MAX_CHARACTERS).collect())
}

/// Parses `position/uv/normal`. Indices count from 1, or back from the end of what has been read.
fn corner(word: &[u8], pools: &Pools) -> Result<Corner, LoadError> {
    let mut fields = word.split(|&byte| byte == b'/');
    let mut index = |known: usize| {
        let field = fields.next().unwrap_or_default();
        let digits = field.strip_prefix(b"-").or(field.strip_prefix(b"+")).unwrap_or(field);
        let digit = |sum: u32, byte: &u8| sum.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?);
        let count = digits.iter().try_fold(0, digit)?;
        let index = if field.starts_with(b"-") { (known as u32).checked_sub(count) } else { count.checked_sub(1) };
        Some(index.filter(|_| count > 0).unwrap_or(NONE))
    };
    match (index(pools.positions.len()), index(pools.uvs.len()), index(pools.normals.len())) {
        (Some(NONE), ..) => Err(LoadError::invalid(format_args!("the corner {:?} names no vertex", decode_name(word)))),
        (Some(position), Some(uv), Some(normal)) => Ok(Corner { position, uv, normal }),
        _ => Err(LoadError::invalid(format_args!("{:?} is not a corner", decode_name(word)))),
    }
}
