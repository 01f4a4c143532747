//! Files of more than 8 bits, such as depth and ids, which would lose their differences as pictures.

use std::io::Cursor;
use std::path::Path;

use crate::picture::exr_layer;
use crate::{Picture, Result};

/// All that a 16-bit PNG file or an OpenEXR file holds, pixel by pixel.
#[derive(PartialEq)]
pub(super) struct Data {
    size: [u32; 2],
    channels: usize,
    /// The bits of floats.
    values: Vec<u32>,
    /// Whether it holds numbers in any unit, and not a picture's colours.
    is_unscaled: bool,
}

impl Data {
    /// `None` for any other file. [`Picture::load`] has read it, so it is whole and fits in memory.
    pub(super) fn read(path: &Path) -> Option<Self> {
        let file = std::fs::read(path).ok()?;
        Self::of_png(&file).or_else(|| Self::of_exr(&file))
    }

    fn of_png(file: &[u8]) -> Option<Self> {
        let mut reader = png::Decoder::new(Cursor::new(file)).read_info().ok()?;
        let (color, png::BitDepth::Sixteen) = reader.output_color_type() else { return None };
        let mut bytes = vec![0; reader.output_buffer_size()?];
        let frame = reader.next_frame(&mut bytes).ok()?;
        let values = bytes.as_chunks().0.iter().map(|&level| f32::from(u16::from_be_bytes(level)).to_bits()).collect();
        let channels = color.samples();
        Some(Self { size: [frame.width, frame.height], channels, values, is_unscaled: matches!(channels, 1 | 3) })
    }

    fn of_exr(file: &[u8]) -> Option<Self> {
        let layer = exr_layer(file).ok()?;
        let list = &layer.channel_data.list;
        let mut values = vec![0; layer.size.area() * list.len()];
        for (place, channel) in list.iter().enumerate() {
            let own = values.iter_mut().skip(place).step_by(list.len());
            own.zip(channel.sample_data.values_as_f32()).for_each(|(bits, value)| *bits = value.to_bits());
        }
        let size = [layer.size.0 as u32, layer.size.1 as u32];
        Some(Self { size, channels: list.len(), values, is_unscaled: matches!(list.len(), 1 | 2) })
    }

    /// Both as pictures whose levels span the range of their values, if they hold numbers.
    pub(super) fn as_pictures(&self, other: &Self) -> Result<Option<[Picture; 2]>> {
        if !(self.is_unscaled && other.is_unscaled) {
            return Ok(None);
        }
        let finite =
            self.values.iter().chain(&other.values).map(|&bits| f32::from_bits(bits)).filter(|it| it.is_finite());
        let (low, high) = finite.fold((f32::MAX, f32::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let level = |bits: u32| ((f32::from_bits(bits) - low) / (high - low) * 255.0).round() as u8;
        let picture = |data: &Self| {
            let pixel = |own: &[u32]| [level(own[0]), level(own[1 % own.len()]), level(own[2 % own.len()]), u8::MAX];
            Picture::from_rgba8(data.size, &Vec::from_iter(data.values.chunks(data.channels).map(pixel)))
        };
        Ok(Some([picture(self)?, picture(other)?]))
    }
}
