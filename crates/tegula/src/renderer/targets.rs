//! The textures that a batch of views is drawn to, and reading its pictures back from them.

use tegula_device::{Device, Format, Texture, TextureDescriptor, Usage};

use crate::frame::Viewers;
use crate::picture::OutputPass;
use crate::resident::Part;
use crate::{Picture, Result, Settings};

#[derive(Default)]
pub(super) struct Targets {
    color: Option<Texture>,
    pub outputs: Vec<(OutputPass, Vec<Texture>)>,
    /// What was last read of the colours, if they hold several pictures, and of each of the outputs' textures.
    color_bytes: Vec<u8>,
    output_words: Vec<Vec<u32>>,
}

impl Targets {
    /// Makes room for `count` pictures, and returns the texture of their colours.
    pub(super) fn provide(&mut self, device: &Device, settings: &Settings, count: usize) -> Result<Texture> {
        let descriptor = |label: &str, format: Format| {
            TextureDescriptor::new(label, format, Viewers::stack_size(count, settings.size)).usage(Usage::Target)
        };
        let color = descriptor("picture", Picture::format_of(settings.encoding));
        let passes = || OutputPass::all_for(&settings.aovs);
        let is_the_same = self.outputs.iter().map(|&(pass, _)| pass).eq(passes());
        if let Some(kept) = self.color.as_ref().filter(|kept| is_the_same && *kept.descriptor() == color) {
            return Ok(kept.clone());
        }
        *self = Self::default();
        for pass in passes() {
            let textures = pass.formats().iter().map(|&format| device.create_texture(descriptor(pass.name(), format)));
            self.outputs.push((pass, textures.collect::<Result<_, _>>()?));
        }
        Ok(self.color.insert(device.create_texture(color)?).clone())
    }

    fn output_textures(&self) -> impl Iterator<Item = &Texture> {
        self.outputs.iter().flat_map(|(_, textures)| textures)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.color.iter().chain(self.output_textures()).map(|texture| texture.descriptor().bytes()).sum()
    }

    /// Brings the pictures to host memory. The colours of a single one go straight to `picture`.
    pub(super) fn read(&mut self, device: &Device, settings: &Settings, picture: &mut Picture) -> Result<()> {
        let Some(color) = &self.color else { return Ok(()) };
        if color.descriptor().size == settings.size {
            device.read_texture(color, picture.reshape(settings.size, settings.encoding))?;
        } else {
            self.color_bytes.resize(color.descriptor().bytes() as usize, 0);
            device.read_texture(color, &mut self.color_bytes)?;
        }
        let mut all_words = std::mem::take(&mut self.output_words);
        all_words.resize_with(self.output_textures().count(), Vec::new);
        for (texture, words) in self.output_textures().zip(&mut all_words) {
            words.resize(texture.descriptor().bytes() as usize / 4, 0);
            device.read_texture(texture, words)?;
        }
        self.output_words = all_words;
        Ok(())
    }

    /// Fills `picture` with this one of those that were last read.
    pub(super) fn unpack(&self, index: usize, settings: &Settings, parts: &[Part], picture: &mut Picture) {
        let [width, height] = settings.size.map(|side| side as usize);
        let first = Viewers::top_of(index as u32, settings.size) as usize * width;
        let items = |per_pixel: u32| first * per_pixel as usize..(first + width * height) * per_pixel as usize;
        if !self.color_bytes.is_empty() {
            let bytes = &self.color_bytes[items(Picture::format_of(settings.encoding).bytes_per_texel())];
            picture.reshape(settings.size, settings.encoding).copy_from_slice(bytes);
        }
        picture.outputs = Default::default();
        let mut all_words = self.output_words.iter();
        for &(pass, _) in &self.outputs {
            let own = pass.formats().iter().zip(&mut all_words).map(|(format, words)| &words[items(format.channels())]);
            picture.outputs.fill(pass, &Vec::from_iter(own), &settings.aovs, parts);
        }
    }
}
