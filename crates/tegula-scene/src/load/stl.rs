//! STL, binary and text. Facets are shaded flat by their corners; their stored normals are too often wrong.

use glam::DVec3;

use super::plain::{Import, RawPrimitive, linear};
use crate::error::{LoadError, WarningKind};
use crate::geometry::Triangulator;
use crate::input::{Blob, Lines, Tokens, ascii_compatible, decode_name, number};
use crate::scene::Scene;

/// Eighty free bytes, and the number of facets.
const HEADER_BYTES: usize = 84;

/// A normal, three corners and two spare bytes.
const FACET_BYTES: usize = 50;

/// A position, a normal and an index.
const CORNER_BYTES: usize = 28;

/// Facets that are read at a time, so that the file is never in memory whole.
const BATCH: usize = 1 << 14;

/// Words after `solid` in which a first facet would have ended, if it were on the same line.
const MAX_WORDS_TO_LOOP: usize = 64;

/// How MeshLab begins every binary file, whatever its colours.
const MESHLAB_HEADER: &[u8] = b"COLOR=\x7f\x7f\x7f MATERIAL=";

/// The length of the binary STL that would begin with these bytes.
pub(super) fn binary_len(start: &[u8]) -> Option<u64> {
    let count = u32::from_le_bytes(*start.get(..HEADER_BYTES)?.last_chunk()?);
    Some(HEADER_BYTES as u64 + u64::from(count) * FACET_BYTES as u64)
}

pub(super) fn begins_text(first_word: &[u8]) -> bool {
    first_word.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"solid"))
}

pub(super) fn load_binary(file: &Blob, mut import: Import) -> Result<Scene, LoadError> {
    let header = file.prefix(HEADER_BYTES);
    let header = header.read().map_err(LoadError::io)?;
    let stated_len = binary_len(&header).ok_or(LoadError::invalid("the STL header is truncated"))?;
    let stated = ((stated_len - HEADER_BYTES as u64) / FACET_BYTES as u64) as usize;
    let present = (file.len() - HEADER_BYTES) / FACET_BYTES;
    // A writer that streams cannot go back to fill in the count.
    let count = if stated == 0 && (file.len() - HEADER_BYTES).is_multiple_of(FACET_BYTES) { present } else { stated };
    if count > present {
        return Err(LoadError::invalid(format_args!("the file is truncated: it has {present} of {stated} triangles")));
    }
    if stated != present {
        let note = format_args!("the header counts {stated} triangles, and the file has room for {present}");
        import.warnings.add(WarningKind::Mended, format_args!("{note}; {count} are read"));
    }
    import.resources.budget.spend(count, 3 * CORNER_BYTES, "its triangles")?;

    let (mut positions, mut spares) = (Vec::with_capacity(count * 3), Vec::with_capacity(count));
    for first in (0..count).step_by(BATCH) {
        let batch = file.slice(HEADER_BYTES + first * FACET_BYTES, BATCH.min(count - first) * FACET_BYTES);
        let batch = batch.ok_or(LoadError::invalid("the file is truncated"))?;
        for facet in batch.read().map_err(LoadError::io)?.as_chunks::<FACET_BYTES>().0 {
            let corners = facet[12..48].as_chunks::<4>().0.as_chunks::<3>().0;
            positions.extend(corners.iter().map(|corner| corner.map(f32::from_le_bytes)));
            spares.push(u16::from_le_bytes([facet[48], facet[49]]));
        }
    }
    let colors = colors(&header, &spares, &import)?;
    let indices = (0..positions.len()).map(|index| index as u32).collect();
    import.add_node(None, vec![RawPrimitive { positions, colors, indices, ..RawPrimitive::default() }])?;
    Ok(import.finish("STL"))
}

/// Colours in the spare bytes, five bits a channel. Magics marks its header and clears the top bit of a facet that has
/// its own colour, with red lowest. VisCAM and SolidView set that bit, and have blue lowest. MeshLab sets it too, but
/// has the order and the header of Magics, with a grey that stands for no colour.
fn colors(header: &[u8], spares: &[u16], import: &Import) -> Result<Vec<[f32; 4]>, LoadError> {
    let magics = header.windows(9).find_map(|text| text.strip_prefix(b"COLOR="));
    let shifts = if magics.is_some() { [0, 5, 10] } else { [10, 5, 0] };
    let magics = magics.filter(|_| !header.starts_with(MESHLAB_HEADER));
    let has_own = |spare: u16| (spare >> 15 == 0) == magics.is_some();
    if magics.is_none() && !spares.iter().any(|&spare| has_own(spare)) {
        return Ok(Vec::new());
    }
    import.resources.budget.spend(spares.len(), 3 * size_of::<[f32; 4]>(), "its colours")?;
    let levels: [f32; 32] = std::array::from_fn(|level| linear(level as f32 / 31.0));
    let overall = magics.map_or([1.0; 3], |rgb| [0, 1, 2].map(|channel| linear(f32::from(rgb[channel]) / 255.0)));
    // Some writers mark the header and leave the spare bytes at zero, which would be black.
    let all_blank = spares.iter().all(|&spare| spare == 0);
    let color = |&spare: &u16| {
        let own = shifts.map(|shift| levels[usize::from(spare >> shift & 31)]);
        if has_own(spare) && !all_blank { own } else { overall }
    };
    // Others set the top bit alone.
    if spares.iter().all(|spare| color(spare) == [0.0; 3]) {
        return Ok(Vec::new());
    }
    Ok(spares.iter().map(color).flat_map(|[r, g, b]| [[r, g, b, 1.0]; 3]).collect())
}

pub(super) fn load_text(file: &Blob, mut import: Import) -> Result<Scene, LoadError> {
    import.resources.budget.admit_file(file.len())?;
    let bytes = file.read().map_err(LoadError::io)?;
    let text = ascii_compatible(&bytes);
    let (mut lines, mut parser) = (Lines::new(&text), Parser::default());
    while let Some(line) = lines.next() {
        parser.line(Tokens::new(line), &import).map_err(|e| e.within(format_args!("line {}", lines.number())))?;
    }
    if !parser.outline.is_empty() {
        return Err(LoadError::invalid("the file is truncated: it ends inside a facet"));
    }
    if parser.is_open {
        import.warnings.add(WarningKind::Mended, "the file has no `endsolid`, and may be truncated");
    }
    let mut positions = import.narrow(parser.positions);
    let mut solids = Vec::new();
    for (name, start) in parser.solids.into_iter().rev() {
        solids.push((name, positions.split_off(start)));
    }
    for (name, positions) in solids.into_iter().rev() {
        let indices = (0..positions.len()).map(|index| index as u32).collect();
        import.add_node(name, vec![RawPrimitive { positions, indices, ..RawPrimitive::default() }])?;
    }
    Ok(import.finish("STL"))
}

#[derive(Default)]
struct Parser {
    /// Three for each triangle.
    positions: Vec<DVec3>,
    /// Each solid's name and first position.
    solids: Vec<(Option<String>, usize)>,
    is_open: bool,
    /// The corners of the facet that is being read.
    outline: Vec<DVec3>,
    triangulator: Triangulator,
}

impl Parser {
    fn line(&mut self, mut words: Tokens, import: &Import) -> Result<(), LoadError> {
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
            if is("vertex") {
                let mut coordinate = || words.next().and_then(number);
                let position = coordinate().and_then(|x| Some(DVec3::new(x, coordinate()?, coordinate()?)));
                self.outline.push(position.ok_or_else(|| LoadError::invalid("a vertex needs three numbers"))?);
            } else if is("endloop") || is("endfacet") {
                self.end_facet(import)?;
            } else if is("endsolid") || is("end") && words.clone().next().is_some_and(begins_text) {
                self.is_open = false;
                break;
            } else if is("end") {
                self.end_facet(import)?;
            } else if begins_text(word) {
                // The name is the rest of the line, unless the whole solid is on it.
                let is_alone = !words.clone().take(MAX_WORDS_TO_LOOP).any(|word| word.eq_ignore_ascii_case(b"endloop"));
                let name = Some(words.rest()).filter(|name| is_alone && !name.is_empty());
                self.solids.pop_if(|(_, start)| *start == self.positions.len());
                self.solids.push((name.map(|name| decode_name(name).into()), self.positions.len()));
                self.is_open = true;
                if is_alone {
                    break;
                }
            }
        }
        Ok(())
    }

    fn end_facet(&mut self, import: &Import) -> Result<(), LoadError> {
        if let count @ 1..=2 = self.outline.len() {
            return Err(LoadError::invalid(format_args!("a facet has only {count} of three vertices")));
        }
        let corners = self.triangulator.cut(self.outline.len(), |corner| self.outline[corner])?;
        import.resources.budget.spend(corners.len(), size_of::<DVec3>() + CORNER_BYTES, "its triangles")?;
        self.positions.extend(corners.iter().map(|&corner| self.outline[corner as usize]));
        self.outline.clear();
        Ok(())
    }
}
