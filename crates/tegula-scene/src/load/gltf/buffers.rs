//! Buffers and buffer views.

use super::item;
use super::schema::Document;
use crate::error::LoadError;
use crate::input::Blob;
use crate::load::resources::Resources;

/// Opens every buffer, and frees its URI. A failure is kept for whoever needs that buffer, which may be nobody.
pub(super) fn open(
    document: &mut Document,
    mut binary_chunk: Option<Blob>,
    resources: &mut Resources,
) -> Vec<Result<Blob, LoadError>> {
    let uris = document.buffers.iter_mut().map(|buffer| buffer.uri.take().filter(|uri| !uri.is_empty()));
    uris.map(|uri| match uri {
        Some(uri) => resources.open(&uri),
        None => binary_chunk.take().ok_or(LoadError::invalid("it has no uri, and no binary chunk belongs to it")),
    })
    .collect()
}

/// The document's binary data.
pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    blobs: Vec<Result<Blob, LoadError>>,
}

/// The bytes of a buffer view.
pub(super) struct View {
    pub data: Blob,
    pub stride: Option<usize>,
}

impl<'a> Buffers<'a> {
    pub(super) fn new(document: &'a Document, blobs: Vec<Result<Blob, LoadError>>) -> Self {
        Self { document, blobs }
    }

    /// Views are checked against the bytes that a buffer really has, not the length that it declares.
    pub(super) fn view(&self, index: usize) -> Result<View, LoadError> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let (buffer, start, len) = (view.buffer.0, view.byte_offset.0, view.byte_length.0);
        let blob = item(&self.blobs, buffer, "buffer")?.as_ref();
        let blob = blob.map_err(|error| error.clone().within(format_args!("buffer {buffer}")))?;
        let data = blob.slice(start, len).ok_or_else(|| {
            LoadError::invalid(format_args!(
                "buffer view {index} ({len} bytes from byte {start}) reaches past the {} bytes of buffer {buffer}",
                blob.len()
            ))
        })?;
        Ok(View { data, stride: view.byte_stride.map(|stride| stride.0).filter(|&stride| stride != 0) })
    }
}
