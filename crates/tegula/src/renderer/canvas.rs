//! The renderer's own textures that a group of views is drawn to, and reading its pictures back from them.

use tegula_device::{Device, Format, Texture, TextureDescriptor, Usage};

use super::RenderTarget;
use super::call::Call;
use crate::frame::Viewers;
use crate::picture::OutputPass;
use crate::{Picture, Result, Settings};

#[derive(Default)]
pub(super) struct Canvas {
    color: Option<Texture>,
    pub outputs: Vec<(OutputPass, Vec<Texture>)>,
    /// Room for one picture's part of the targets of one pass of outputs.
    words: [Vec<u32>; 2],
}

impl Canvas {
    /// Makes room for `count` pictures, and returns the target of their colours.
    pub(super) fn provide(&mut self, device: &Device, settings: &Settings, count: usize) -> Result<RenderTarget> {
        let descriptor = |label: &str, format: Format| {
            TextureDescriptor::new(label, format, Viewers::stack_size(count, settings.size)).usage(Usage::Target)
        };
        let color = descriptor("picture", Picture::format_of(settings.encoding));
        let passes = || OutputPass::all_for(&settings.aovs);
        let is_the_same = self.outputs.iter().map(|&(pass, _)| pass).eq(passes());
        if let Some(kept) = self.color.as_ref().filter(|kept| is_the_same && *kept.descriptor() == color) {
            return Ok(kept.into());
        }
        *self = Self::default();
        for pass in passes() {
            let textures = pass.formats().iter().map(|&format| device.create_texture(descriptor(pass.name(), format)));
            self.outputs.push((pass, textures.collect::<Result<_, _>>()?));
        }
        Ok(self.color.insert(device.create_texture(color)?).view().into())
    }

    pub(super) fn bytes(&self) -> u64 {
        let outputs = self.outputs.iter().flat_map(|(_, textures)| textures);
        self.color.iter().chain(outputs).map(|texture| texture.descriptor().bytes()).sum()
    }

    /// Gives `picture` the colours of this one of the group's.
    pub(super) fn read_color(&self, call: &Call<'_>, index: usize, picture: &mut Picture) -> Result<()> {
        let (Some(color), &Call { device, settings, .. }) = (&self.color, call) else { return Ok(()) };
        let top = Viewers::top_of(index as u32, settings.size);
        Ok(device.read_texture_rows(
            color,
            top..top + settings.size[1],
            picture.reshape(settings.size, settings.encoding),
        )?)
    }

    /// The same for its extra outputs.
    pub(super) fn read_outputs(&mut self, call: &Call<'_>, index: usize, picture: &mut Picture) -> Result<()> {
        let &Call { device, settings, resident, .. } = call;
        let (top, [width, height]) = (Viewers::top_of(index as u32, settings.size), settings.size);
        picture.outputs = Default::default();
        for (pass, textures) in &self.outputs {
            for (texture, words) in textures.iter().zip(&mut self.words) {
                words.resize(width as usize * height as usize * texture.descriptor().format.channels() as usize, 0);
                device.read_texture_rows(texture, top..top + height, words)?;
            }
            picture.outputs.fill(*pass, &self.words, &settings.aovs, &resident.scene.geometry.parts);
        }
        Ok(())
    }
}
