//! Telling model formats apart. Content comes first, since names are often wrong.

use std::path::Path;

use super::{obj, refusals, stl};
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
    Imported(tegula_import::Format),
}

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
        if let Some(format) = tegula_import::Format::of(&text) {
            return Ok(Self::Imported(format));
        }
        let cause = match refusals::explain(&text, ending) {
            Some(cause) => cause,
            None if !is_text && (ending.eq_ignore_ascii_case("stl") || stl::begins_text(first_word)) => {
                return Ok(Self::BinaryStl);
            }
            None if is_text && ending.eq_ignore_ascii_case("obj") && obj::has_statement(&text) => return Ok(Self::Obj),
            // OFF's keyword is optional.
            None if is_text && ending.eq_ignore_ascii_case("off") => {
                return Ok(Self::Imported(tegula_import::Format::Off));
            }
            None => "not a glTF, OBJ, STL, PLY, FBX, USD, COLLADA, 3MF or OFF file".into(),
        };
        Err(LoadError::unsupported(cause))
    }
}
