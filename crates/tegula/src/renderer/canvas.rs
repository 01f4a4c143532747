//! The renderer's own textures that a group of views is drawn to. On a device that stores its tiles straight to the
//! host's memory they are never touched.

use tegula_device::backend::HostRows;
use tegula_device::{Device, Texture, TextureDescriptor, Usage};

use crate::frame::{Targets, Viewers};
use crate::results::ResultType;
use crate::{Result, Settings};

/// A texture for each result, in the order of [`Settings::results`].
#[derive(Default)]
pub(super) struct Canvas(Vec<(&'static ResultType, Texture)>);

impl Canvas {
    /// Makes room for `count` pictures.
    pub(super) fn provide(&mut self, device: &Device, settings: &Settings, count: usize) -> Result<Targets> {
        let size = Viewers::stack_size(count, settings.size);
        let held = self.0.iter().map(|(result, texture)| (*result, texture.descriptor().size));
        if !held.eq(settings.results().map(|result| (result, size))) {
            self.0.clear();
            for result in settings.results() {
                let label = if result.is_color() { "picture" } else { result.name };
                let descriptor = TextureDescriptor::new(label, result.format, size).usage(Usage::Target);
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

    /// Pairs `arrays` with the rows that they get: picture by picture, and in each result by result.
    pub(super) fn rows_for<'a>(
        &self,
        size: [u32; 2],
        arrays: impl Iterator<Item = &'a mut [u32]>,
    ) -> Vec<HostRows<'a>> {
        let places = (0..).flat_map(|index| self.0.iter().map(move |held| (Viewers::top_of(index, size), held)));
        let rows = |(words, (top, (result, texture))): (_, (u32, &(&ResultType, Texture)))| HostRows {
            view: texture.view(),
            top,
            texel_words: result.pixel_words(),
            words,
        };
        arrays.zip(places).map(rows).collect()
    }
}
