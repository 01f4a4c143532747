//! The renderer's own textures that a group of views is drawn to. On a device that stores its tiles straight to the
//! host's memory they are never touched.

use std::ops::Range;

use tegula_device::backend::{HostRows, PendingRows};
use tegula_device::{Device, Texture, TextureDescriptor, TextureView, Usage};

use crate::frame::{Targets, Viewers};
use crate::results::ResultType;
use crate::{Result, Settings};

/// A texture for each result, in the order of [`Settings::results`].
#[derive(Default)]
pub(super) struct Canvas(Vec<(&'static ResultType, Texture)>);

impl Canvas {
    /// Makes room for `count` pictures.
    pub(super) fn provide(&mut self, device: &Device, settings: &Settings, count: usize) -> Result<Targets> {
        let (size, layers) = if Viewers::stack_on(device) {
            (Viewers::stack_size(count, settings.size), 1)
        } else {
            (settings.size, count as u32)
        };
        let held =
            self.0.iter().map(|(result, texture)| (*result, texture.descriptor().size, texture.descriptor().layers));
        if !held.eq(settings.results().map(|result| (result, size, layers))) {
            self.0.clear();
            for result in settings.results() {
                let label = if result.is_color() { "picture" } else { result.name };
                let descriptor = TextureDescriptor::new(label, result.format, size).layers(layers).usage(Usage::Target);
                self.0.push((result, device.create_texture(descriptor)?));
            }
        }
        let mut all = self.0.iter().map(|(result, texture)| (*result, texture.view())).peekable();
        let color = all.next_if(|(result, _)| result.is_color()).map(|(_, view)| view);
        Ok(Targets { size, color, depth_buffer: None, outputs: all.collect() })
    }

    pub(super) fn bytes(&self) -> u64 {
        self.0.iter().map(|(_, texture)| texture.descriptor().bytes()).sum()
    }

    /// Where the pictures of this size lie: picture by picture, and in each result by result.
    pub(super) fn places(&self, size: [u32; 2], count: usize) -> Vec<Place> {
        let place = |index: u32, &(result, ref texture): &(&ResultType, Texture)| {
            let (layer, top) =
                if texture.descriptor().layers > 1 { (index, 0) } else { (0, Viewers::top_of(index, size)) };
            Place { view: texture.view().layer(layer), rows: top..top + size[1], texel_words: result.pixel_words() }
        };
        (0..count as u32).flat_map(|index| self.0.iter().map(move |held| place(index, held))).collect()
    }
}

/// The rows of the canvas that hold one result of one picture.
pub(super) struct Place {
    view: TextureView,
    rows: Range<u32>,
    texel_words: usize,
}

impl Place {
    /// Pairs them with the array that gets them.
    pub(super) fn bound_for(self, words: &mut [u32]) -> HostRows<'_> {
        HostRows { view: self.view, top: self.rows.start, texel_words: self.texel_words, words }
    }

    /// Has them copied out after what has been submitted so far.
    pub(super) fn start_reading(&self, device: &Device) -> Result<Box<dyn PendingRows>> {
        Ok(device.backend().start_reading(&self.view, self.rows.start as usize..self.rows.end as usize)?)
    }
}
