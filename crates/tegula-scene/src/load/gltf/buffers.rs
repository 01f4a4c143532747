//! Buffers and buffer views.

use std::sync::OnceLock;

use super::scalars::Int;
use super::schema::{Document, Meshopt};
use super::{item, meshopt};
use crate::error::LoadError;
use crate::input::Blob;
use crate::load::budget::Budget;
use crate::load::resources::{Resources, Role};

/// Opens every buffer, and frees its URI. A failure is kept for whoever needs that buffer, which may be nobody.
pub(super) fn open(
    document: &mut Document,
    mut binary_chunk: Option<Blob>,
    resources: &mut Resources,
) -> Vec<Result<Blob, LoadError>> {
    let open = |buffer: &mut super::schema::Buffer| match buffer.uri.take().filter(|uri| !uri.is_empty()) {
        Some(uri) => resources.open(&uri, Role::Data),
        None if buffer.extensions.meshopt().is_some_and(|meshopt| meshopt.fallback) => {
            Err(LoadError::invalid("it only stands in for compressed data"))
        }
        None => binary_chunk.take().ok_or(LoadError::invalid("it has no uri, and no binary chunk belongs to it")),
    };
    document.buffers.iter_mut().map(open).collect()
}

/// The document's binary data.
pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    pub budget: &'a Budget,
    blobs: Vec<Result<Blob, LoadError>>,
    /// For each view, its bytes once they have been decompressed.
    decompressed: Vec<OnceLock<Result<Blob, LoadError>>>,
}

/// The bytes of a buffer view.
pub(super) struct View {
    pub data: Blob,
    pub stride: Option<usize>,
}

impl<'a> Buffers<'a> {
    pub(super) fn new(document: &'a Document, blobs: Vec<Result<Blob, LoadError>>, budget: &'a Budget) -> Self {
        Self { document, budget, blobs, decompressed: vec![OnceLock::new(); document.buffer_views.len()] }
    }

    pub(super) fn view(&self, index: usize) -> Result<View, LoadError> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let data = match view.extensions.meshopt() {
            Some(compressed) => self.decompressed[index].get_or_init(|| self.decompress(index, compressed)).clone(),
            None => self.range(index, [view.buffer, view.byte_offset, view.byte_length]),
        };
        Ok(View { data: data?, stride: view.byte_stride.map(|stride| stride.0).filter(|&stride| stride != 0) })
    }

    fn decompress(&self, index: usize, view: &Meshopt) -> Result<Blob, LoadError> {
        let source = self.range(index, [view.buffer, view.byte_offset, view.byte_length])?;
        let bytes = meshopt::decode(view, &source.read().map_err(LoadError::io)?, self.budget);
        bytes.map(Blob::from).map_err(|error| error.within(format_args!("buffer view {index}")))
    }

    /// Views are checked against the bytes that a buffer really has, not the length that it declares.
    fn range(&self, view: usize, [Int(buffer), Int(start), Int(len)]: [Int; 3]) -> Result<Blob, LoadError> {
        let blob = item(&self.blobs, buffer, "buffer")?.as_ref();
        let blob = blob.map_err(|error| error.clone().within(format_args!("buffer {buffer}")))?;
        blob.slice(start, len).ok_or_else(|| {
            LoadError::invalid(format_args!(
                "buffer view {view} ({len} bytes from byte {start}) reaches past the {} bytes of buffer {buffer}",
                blob.len()
            ))
        })
    }
}
