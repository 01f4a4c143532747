//! OpenEXR pictures: the first layer with colour, or else with luminance alone.

use std::io::Cursor;

use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel, Vec2, read};

use super::Environment;
use crate::error::LoadError;
use crate::image::check_size;
use crate::input::guarded;

struct Canvas {
    size: Vec2<usize>,
    pixels: Vec<[f32; 3]>,
}

impl Canvas {
    fn new<Channels>(size: Vec2<usize>, _: &Channels) -> Self {
        Self { size, pixels: vec![[0.0; 3]; size.area()] }
    }

    fn set(&mut self, place: Vec2<usize>, pixel: [f32; 3]) {
        self.pixels[place.y() * self.size.width() + place.x()] = pixel;
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<Environment, LoadError> {
    let Canvas { size, pixels } = guarded(|| read_canvas(bytes)).map_err(LoadError::invalid)??;
    Ok(Environment::from_rgb(size.width() as u32, size.height() as u32, pixels)?)
}

fn read_canvas(bytes: &[u8]) -> Result<Canvas, LoadError> {
    let headers = MetaData::read_from_buffered(bytes, false).map_err(load_error)?.headers;
    for header in &headers {
        check_size(header.layer_size.width() as u64, header.layer_size.height() as u64)?;
    }
    let has = |name: &str| headers.iter().flat_map(|header| &header.channels.list).any(|c| c.name == *name);
    let channels = read().no_deep_data().largest_resolution_level().specific_channels();
    let canvas = if has("R") {
        let rgb = channels.required("R").required("G").required("B");
        let reader = rgb.collect_pixels(Canvas::new, |canvas, place, (r, g, b)| canvas.set(place, [r, g, b]));
        let image = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes));
        image.map(|image| image.layer_data.channel_data.pixels)
    } else if has("Y") && !has("RY") {
        let reader =
            channels.required("Y").collect_pixels(Canvas::new, |canvas, place, (y,)| canvas.set(place, [y; 3]));
        let image = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes));
        image.map(|image| image.layer_data.channel_data.pixels)
    } else {
        return Err(LoadError::unsupported("the picture has neither R, G and B channels nor a Y channel alone"));
    };
    canvas.map_err(load_error)
}

fn load_error(error: exr::error::Error) -> LoadError {
    match error {
        exr::error::Error::NotSupported(_) => LoadError::unsupported(error),
        _ => LoadError::invalid(error).within("damaged OpenEXR data"),
    }
}
