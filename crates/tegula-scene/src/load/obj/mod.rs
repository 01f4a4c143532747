//! Wavefront OBJ. `parse` reads the statements, `library` and `materials` the MTL files, and `channels` their maps.
//! `sides` finds faces that have a back of their own, `winding` those that are turned over, and `weld` makes vertices.

mod channels;
mod library;
mod materials;
mod parse;
mod sides;
mod weld;
mod winding;

use std::borrow::Cow;
use std::collections::HashMap;

use super::plain::{Import, RawPrimitive};
use crate::error::LoadError;
use crate::input::{Blob, Lines, Tokens, ascii_compatible, number};
use crate::model::Material;
use crate::scene::Scene;

/// `stem` is the model's name without its ending.
pub(super) fn load(file: &Blob, stem: Option<&str>, mut import: Import) -> Result<Scene, LoadError> {
    import.resources.budget.admit_file(file.len())?;
    let mut model = parse::parse(&ascii_compatible(&file.read().map_err(LoadError::io)?), &mut import)?;
    let materials = materials::add(&model, stem, &mut import)?;
    let unnamed = materials::add_unnamed(&model, stem, &mut import)?;
    sides::separate(&mut model, import.resources.budget)?;
    let mut one_sided = HashMap::new();
    let objects = std::mem::take(&mut model.objects);
    let mut welder = weld::Welder::new(model.pools, &mut import);
    for object in objects {
        let raw_primitives = object.parts.into_iter().map(|part| {
            let material = part.material.map_or(unnamed, |material| materials[material]);
            let is_one_sided = part.is_one_sided;
            let mut raw = RawPrimitive { material, ..welder.raw_primitive(part, &mut import)? };
            if is_one_sided {
                let material = import.material_of(&raw)?;
                let copy = Material { double_sided: false, ..import.scene[material].clone() };
                let id = one_sided.entry(material).or_insert_with(|| import.scene.add_material(copy));
                raw.material = Some(id.clone()?);
            }
            Ok(raw)
        });
        let raw_primitives = raw_primitives.collect::<Result<_, LoadError>>()?;
        import.add_node(object.name, raw_primitives)?;
    }
    Ok(import.finish("OBJ"))
}

/// Whether a line of this text is a vertex, which marks it as OBJ.
pub(super) fn has_vertex(text: &[u8]) -> bool {
    Lines::new(text).map(Tokens::new).any(|mut words| {
        matches!(words.next(), Some(b"v" | b"vn" | b"vt")) && words.take(2).filter_map(number).count() == 2
    })
}

/// Whether this text opens as an OBJ without vertices, or with a very long preamble, would.
pub(super) fn has_statement(text: &[u8]) -> bool {
    Tokens::new(text).next().is_some_and(|word| matches!(word, [b'#', ..] | b"mtllib" | b"o" | b"g" | b"v" | b"f"))
}

/// The next line, joined with those that a backslash at its end calls for.
fn statement<'a>(lines: &mut Lines<'a>) -> Option<Cow<'a, [u8]>> {
    let mut statement = Cow::Borrowed(lines.next()?.trim_ascii());
    // A comment that ends in a Windows folder does not go on, nor does a name whose last character ends in that byte.
    while matches!(*statement, [first, .., last, b'\\'] if first != b'#' && last.is_ascii()) {
        let joined = statement.to_mut();
        joined.pop();
        joined.push(b' ');
        joined.extend(lines.next().unwrap_or_default().trim_ascii());
    }
    Some(statement)
}
