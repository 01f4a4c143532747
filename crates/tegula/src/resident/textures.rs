//! A scene's images as mipmapped textures, and the bindless table by which materials name them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use glam::Vec3;
use rayon::prelude::*;
use tegula_device::{Device, Filter, Format, Sampler, Texture, TextureDescriptor, TextureTable, TextureView, Wrap};
use tegula_scene::{self as scene, Image, ImageId, Scene};

use super::pixels;
use crate::Result;

/// One way of reading an image: an entry of the table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    image: ImageId,
    format: Format,
    sampler: Sampler,
}

impl Reading {
    pub(super) fn color(texture: &scene::Texture, anisotropy: u16) -> Self {
        Self { format: Format::Rgba8UnormSrgb, ..Self::data(texture, anisotropy) }
    }

    #[warn(clippy::wildcard_enum_match_arm, reason = "a new variant of the scene's must be handled here")]
    pub(super) fn data(texture: &scene::Texture, anisotropy: u16) -> Self {
        let filter = |filter| match filter {
            scene::Filter::Nearest => Filter::Nearest,
            scene::Filter::Linear => Filter::Linear,
            _ => Filter::Linear,
        };
        let wrap = |wrap| match wrap {
            scene::Wrap::MirroredRepeat => Wrap::Mirror,
            scene::Wrap::ClampToEdge => Wrap::Clamp,
            scene::Wrap::Repeat => Wrap::Repeat,
            _ => Wrap::Repeat,
        };
        let given = texture.sampler;
        let sampler = Sampler::new(filter(given.mag_filter), filter(given.min_filter), given.mip_filter.map(filter))
            .wrap(wrap(given.wrap_u), wrap(given.wrap_v))
            .anisotropy(anisotropy);
        Self { image: texture.image, format: Format::Rgba8Unorm, sampler }
    }
}

/// An entry keeps its number until an image is released. A clone shares the textures.
#[derive(Clone, Default)]
pub(crate) struct Textures {
    /// Those that a frame has needed. `None` for an image that does not decode.
    images: HashMap<ImageId, Option<Texture>>,
    entries: HashMap<Reading, u32>,
    table: Option<TextureTable>,
    last_levels: HashMap<ImageId, [u8; 4]>,
    warnings: Vec<String>,
}

impl Textures {
    /// Gives each reading an entry, and uploads the missing images of those that are marked as needed.
    ///
    /// The other entries hold a blank. So a scene has the same pipeline keys whatever results are asked for, and its
    /// surfaces are drawn in the same order, which decides between those at one depth.
    pub(super) fn provide(&mut self, device: &Device, scene: &Scene, readings: Vec<(Reading, bool)>) -> Result<()> {
        let mut missing = BTreeMap::new();
        for &(reading, is_needed) in readings.iter().filter(|(reading, _)| !self.images.contains_key(&reading.image)) {
            // An image that is both colour and data is mipmapped as colour.
            let (format, any_needs) = missing.entry(reading.image).or_insert((reading.format, false));
            *format = if format.is_srgb() { *format } else { reading.format };
            *any_needs |= is_needed;
        }
        // The largest go first, so that no thread is left alone with one at the end.
        let mut missing = Vec::from_iter(
            missing.into_iter().filter_map(|(id, (format, is_needed))| is_needed.then_some((id, format))),
        );
        let (has_new_images, known) = (!missing.is_empty(), self.entries.len());
        missing.sort_by_key(|&(id, _)| Reverse(scene[id].decoded_len()));
        let upload = |room: &mut _, (id, format)| Ok((id, upload(device, &scene[id], format, room)?));
        let uploads = missing.into_iter().par_bridge().map_init(Vec::new, upload);
        for (id, Upload { texture, problem }) in uploads.collect::<Result<BTreeMap<_, _>>>()? {
            let name = scene[id].name().map_or(id.index().to_string(), |name| format!("{name:?}"));
            self.warnings.extend(problem.map(|problem| format!("image {name} {problem}")));
            self.images.insert(id, texture);
        }

        for (reading, _) in readings {
            let next = self.entries.len() as u32;
            self.entries.entry(reading).or_insert(next);
        }
        if has_new_images || self.entries.len() > known {
            self.table = Some(self.new_table(device)?);
        }
        Ok(())
    }

    /// Frees the images that the scene has released, which are those of another size now. All entries go with them.
    pub(super) fn drop_released(&mut self, device: &Device, scene: &Scene) {
        let (most, count) = (device.capabilities().limits().texture_size, self.images.len());
        let size_of = |id: ImageId| [scene[id].width(), scene[id].height()].map(|side| side.min(most));
        self.images.retain(|&id, texture| texture.as_ref().is_none_or(|it| it.descriptor().size == size_of(id)));
        if self.images.len() < count {
            self.last_levels.retain(|id, _| self.images.contains_key(id));
            (self.entries, self.table) = Default::default();
        }
    }

    fn new_table(&self, device: &Device) -> Result<TextureTable> {
        let blank = device.create_texture(TextureDescriptor::new("blank", Format::Rgba8Unorm, [1, 1]))?;
        let mut readings = Vec::from_iter(&self.entries);
        readings.sort_unstable_by_key(|&(_, entry)| entry);
        let row =
            |(reading, _): (&Reading, _)| (self.view_of(reading).unwrap_or_else(|| blank.view()), reading.sampler);
        Ok(device.create_texture_table("maps", readings.into_iter().map(row).collect())?)
    }

    pub(super) fn table(&self) -> Option<&TextureTable> {
        self.table.as_ref()
    }

    pub(super) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(super) fn entry_of(&self, reading: &Reading) -> Option<u32> {
        let is_damaged = self.images.get(&reading.image).is_some_and(Option::is_none);
        self.entries.get(reading).copied().filter(|_| !is_damaged)
    }

    /// The mean of a map, which is its last mip level.
    pub(super) fn mean_of(&mut self, device: &Device, reading: &Reading) -> Result<Vec3> {
        let Some(view) = self.view_of(reading) else { return Ok(Vec3::ONE) };
        let mut texel = [0; 4];
        if let Some(known) = self.last_levels.get(&reading.image) {
            texel = *known;
        } else {
            device.read_texture(view.texture.view().level(view.levels.end - 1), &mut texel)?;
            self.last_levels.insert(reading.image, texel);
        }
        Ok(pixels::decode(texel, reading.format.is_srgb()).truncate())
    }

    fn view_of(&self, reading: &Reading) -> Option<TextureView> {
        Some(self.images.get(&reading.image)?.as_ref()?.view().format(reading.format))
    }
}

struct Upload {
    texture: Option<Texture>,
    problem: Option<String>,
}

/// `decoded` is room for the pixels, which the system need not provide anew for each image.
fn upload(device: &Device, image: &Image, format: Format, decoded: &mut Vec<u8>) -> Result<Upload> {
    decoded.clear();
    decoded.resize(image.decoded_len(), 0);
    if let Err(error) = image.decode_into(decoded) {
        return Ok(Upload { texture: None, problem: Some(format!("is left out: {error}")) });
    }
    let full = [image.width(), image.height()];
    let size = full.map(|side| side.min(device.capabilities().limits().texture_size));
    let mut problem = None;
    if size != full {
        let read = |texel| pixels::decode(texel, format.is_srgb());
        let smaller = pixels::shrink(decoded.as_chunks().0, full, size, read);
        *decoded = smaller.flat_map(|color| pixels::encode(color, format.is_srgb())).collect();
        problem = Some(format!("is scaled down to {}x{}, the most that the device takes", size[0], size[1]));
    }
    let texture =
        device.create_texture(TextureDescriptor::new(image.name().unwrap_or("image"), format, size).mipmapped())?;
    device.write_texture(&texture, decoded)?;
    device.generate_mipmaps(&texture)?;
    Ok(Upload { texture: Some(texture), problem })
}
