//! Telling model formats apart. Content comes first, since names are often wrong.

use std::path::Path;

use super::{obj, stl};
use crate::error::LoadError;
use crate::input::{Blob, Tokens, ascii_compatible};

/// Bytes that are looked at, so that a large file of another kind is not read. An OBJ may open with a long comment.
const SNIFF_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Gltf,
    Obj,
    Ply,
    BinaryStl,
    TextStl,
}

/// Signatures of files that people take for models.
const OTHERS: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a ZIP archive, as USDZ and 3MF are"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"Kaydara FBX", "an FBX file"),
    (b"; FBX", "an FBX file"),
    (b"BLENDER", "a Blender file"),
    (b"PXR-USDC", "a USD file"),
    (b"#usda", "a USD file"),
    (b"<", "XML or a web page"),
];

impl Format {
    pub(super) fn of(file: &Blob, path: Option<&Path>) -> Result<Self, LoadError> {
        let start = file.prefix(SNIFF_BYTES);
        let start = start.read().map_err(LoadError::io)?;
        let text = ascii_compatible(&start);
        let first_word = Tokens::new(&text).next().unwrap_or_default();
        let is_text = !text.trim_ascii_end().iter().rev().skip_while(|&&byte| byte == 0).any(|&byte| byte == 0);
        let ending = path.and_then(Path::extension).unwrap_or_default();
        let stl_bytes = stl::binary_len(&start);
        let known = [
            (start.starts_with(b"glTF") && start.get(5..8).is_none_or(|high| high == [0; 3]), Self::Gltf),
            // A binary STL may begin with anything, even with `solid`, but its length gives it away.
            (stl_bytes == Some(file.len() as u64), Self::BinaryStl),
            (first_word.starts_with(b"{"), Self::Gltf),
            (first_word.eq_ignore_ascii_case(b"ply"), Self::Ply),
            (is_text && stl::begins_text(first_word), Self::TextStl),
            ((is_text || ending.eq_ignore_ascii_case("obj")) && obj::has_vertex(&text), Self::Obj),
        ];
        if let Some(&(_, format)) = known.iter().find(|(fits, _)| *fits) {
            return Ok(format);
        }
        if start.starts_with(b"version https://git-lfs") {
            return Err(LoadError::invalid("this is a Git LFS pointer, not the model; run `git lfs pull`"));
        }
        let cause = match OTHERS.iter().find(|(mark, _)| text.trim_ascii_start().starts_with(mark)) {
            Some((_, kind)) => format!("this is {kind}; only glTF, OBJ, STL and PLY are read"),
            None if !is_text && (ending.eq_ignore_ascii_case("stl") || stl::begins_text(first_word)) => {
                return Ok(Self::BinaryStl);
            }
            None if is_text && ending.eq_ignore_ascii_case("obj") && obj::has_statement(&text) => return Ok(Self::Obj),
            None => "not a glTF, OBJ, STL or PLY file".into(),
        };
        Err(LoadError::unsupported(cause))
    }
}
