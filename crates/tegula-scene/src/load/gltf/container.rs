//! From a `.gltf` or `.glb` file to its parsed JSON and its binary chunk.

use super::schema::{Asset, Document, Header};
use super::{extensions, lenient};
use crate::error::{LoadError, WarningKind};
use crate::input::{Blob, decode_text, json};
use crate::load::budget::Budget;
use crate::load::warnings::Warnings;

const GLB_HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

pub(super) fn parse(
    file: &Blob,
    budget: &Budget,
    warnings: &mut Warnings,
) -> Result<(Document, Option<Blob>), LoadError> {
    let is_glb = words(file, 0)?.is_some_and(|[magic]| magic.to_le_bytes() == *b"glTF");
    let (json, binary) = if is_glb { chunks(file)? } else { (file.clone(), None) };
    budget.admit_file(json.len())?;
    let bytes = json.read().map_err(LoadError::io)?;
    let (text, guessed) = decode_text(&bytes);
    if guessed {
        warnings.add(WarningKind::Mended, "the JSON is not UTF-8, and was read as Windows-1252");
    }
    // Some writers pad the chunk with zeros instead of spaces.
    let text = text.trim_end_matches('\0');
    let document = match document(text, warnings) {
        Err(error) if guessed => document(&json::with_trail_bytes_escaped(text), warnings).or(Err(error))?,
        other => other?,
    };
    check_version(&document.asset)?;
    extensions::check_required(&document.extensions_required)?;
    Ok((document, binary))
}

/// The JSON chunk and the binary chunk.
fn chunks(file: &Blob) -> Result<(Blob, Option<Blob>), LoadError> {
    let [_, version, length] = words(file, 0)?.ok_or(LoadError::invalid("the GLB header is truncated"))?;
    if version != 2 {
        return Err(LoadError::unsupported(format_args!("GLB version {version} is not read, only version 2")));
    }
    if length as usize > file.len() {
        return Err(LoadError::invalid(format_args!("the file is truncated: it has {} of {length} bytes", file.len())));
    }
    let mut json = None;
    let mut offset = GLB_HEADER_BYTES;
    // What follows the declared length is not ours, but a length that leaves no room for the JSON is plainly wrong.
    while json.is_none() || offset < length as usize {
        let truncated = || LoadError::invalid(format_args!("the GLB chunk at byte {offset} is truncated"));
        let [chunk_length, kind] = words(file, offset)?.ok_or_else(truncated)?;
        let data = file.slice(offset + CHUNK_HEADER_BYTES, chunk_length as usize).ok_or_else(truncated)?;
        offset += CHUNK_HEADER_BYTES + data.len();
        match (json, &kind.to_le_bytes()) {
            (None, b"JSON") => json = Some(data),
            (None, _) => return Err(LoadError::invalid("the first GLB chunk is not JSON")),
            (Some(json), b"BIN\0") => return Ok((json, Some(data))),
            (found, _) => json = found,
        }
    }
    json.map(|json| (json, None)).ok_or(LoadError::invalid("the GLB has no JSON chunk"))
}

/// Little-endian 32-bit words, if the file has them.
fn words<const N: usize>(file: &Blob, offset: usize) -> Result<Option<[u32; N]>, LoadError> {
    let Some(part) = file.slice(offset, N * 4) else { return Ok(None) };
    let mut bytes = [[0; 4]; N];
    part.read_into(bytes.as_flattened_mut()).map_err(LoadError::io)?;
    Ok(Some(bytes.map(u32::from_le_bytes)))
}

fn document(text: &str, warnings: &mut Warnings) -> Result<Document, LoadError> {
    let error = match serde_json::from_str::<Document>(text) {
        Ok(document) => return Ok(document),
        Err(error) => error,
    };
    if let Some(document) = lenient::document(text) {
        warnings.add(WarningKind::Mended, format_args!("the JSON has {}: {error}", lenient::FAULTS));
        return Ok(document);
    }
    // Another version or a required extension explains a misfit better than the property where it showed.
    if let Ok(header) = serde_json::from_str::<Header>(text) {
        check_version(&header.asset)?;
        extensions::check_required(&header.extensions_required)?;
    }
    Err(match json::path_to(&error, text) {
        _ if !error.is_data() => json::explained(&error, text).within("invalid JSON"),
        path if path.is_empty() => LoadError::invalid(error),
        path => LoadError::invalid(format_args!("{path}: {error}")),
    })
}

fn check_version(asset: &Asset) -> Result<(), LoadError> {
    let text = |value: &serde_json::Value| match value {
        serde_json::Value::Null => None,
        serde_json::Value::String(text) => Some(text.clone()),
        other => Some(other.to_string()),
    };
    let version = text(&asset.version).ok_or(LoadError::invalid("not a glTF file: the JSON has no asset.version"))?;
    let too_new = text(&asset.min_version).filter(|least| least != "2.0" && least != "2");
    match too_new.or(Some(version).filter(|version| version.split('.').next() != Some("2"))) {
        Some(version) => Err(LoadError::unsupported(format_args!("glTF {version} is not read, only glTF 2.0"))),
        None => Ok(()),
    }
}
