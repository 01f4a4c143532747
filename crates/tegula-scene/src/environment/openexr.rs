//! OpenEXR pictures: the layer that holds the finished colours, or else luminance alone, in sRGB's primaries.

use std::io::Cursor;

use exr::meta::MetaData;
use exr::meta::attribute::EnvironmentMap;
use exr::meta::header::Header;
use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel, Text, Vec2, read};

use super::{Environment, cube, primaries};
use crate::error::LoadError;
use crate::image::check_size;
use crate::input::guarded;

/// The last words of the names of red, green and blue, in any case.
const COLOR_NAMES: [[&str; 3]; 2] = [["r", "g", "b"], ["red", "green", "blue"]];

/// What renderers call the layer with the finished picture, among their other passes.
const FINISHED_LAYERS: [&str; 6] = ["combined", "beauty", "rgba", "rgb", "color", "image"];

/// The display window, of which the file may store a part, or more.
struct Canvas {
    size: Vec2<usize>,
    /// Where the stored pixels start in it.
    origin: [i64; 2],
    pixels: Vec<[f32; 3]>,
}

impl Canvas {
    fn of(header: &Header) -> Self {
        let (window, data) = (header.shared_attributes.display_window, header.own_attributes.layer_position);
        let origin = [(data.0, window.position.0), (data.1, window.position.1)];
        let origin = origin.map(|(data, window)| i64::from(data) - i64::from(window));
        Self { size: window.size, origin, pixels: vec![[0.0; 3]; window.size.area()] }
    }

    fn set(&mut self, stored: Vec2<usize>, pixel: [f32; 3]) {
        let within =
            |at: usize, origin: i64, side: usize| usize::try_from(at as i64 + origin).ok().filter(|&at| at < side);
        let x = within(stored.x(), self.origin[0], self.size.width());
        if let Some((x, y)) = x.zip(within(stored.y(), self.origin[1], self.size.height())) {
            self.pixels[y * self.size.width() + x] = pixel;
        }
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<Environment, LoadError> {
    guarded(|| read_environment(bytes)).map_err(LoadError::invalid)?
}

fn read_environment(bytes: &[u8]) -> Result<Environment, LoadError> {
    let headers = MetaData::read_from_buffered(bytes, false).map_err(load_error)?.headers;
    for size in headers.iter().flat_map(|header| [header.layer_size, header.shared_attributes.display_window.size]) {
        check_size(size.width() as u64, size.height() as u64)?;
    }
    let channels = read().no_deep_data().largest_resolution_level().specific_channels();
    let (header, canvas) = if let Some((header, [r, g, b])) = color_layer(&headers) {
        let rgb = channels.required(r).required(g).required(b);
        let reader = rgb.collect_pixels(|_, _| Canvas::of(header), |it, place, (r, g, b)| it.set(place, [r, g, b]));
        let image = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes));
        (header, image.map(|image| image.layer_data.channel_data.pixels))
    } else if let Some((header, name)) = luminance_layer(&headers) {
        let grey = channels.required(name);
        let reader = grey.collect_pixels(|_, _| Canvas::of(header), |it, place, (y,)| it.set(place, [y; 3]));
        let image = reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes));
        (header, image.map(|image| image.layer_data.channel_data.pixels))
    } else {
        return Err(LoadError::unsupported("the picture has neither R, G and B channels nor a Y channel alone"));
    };
    if header.own_attributes.environment_map == Some(EnvironmentMap::Cube) {
        return Err(cube::refusal());
    }
    let Canvas { size, pixels, .. } = canvas.map_err(load_error)?;
    // Infinity is made finite first, or it would mix to NaN.
    let mut environment = Environment::from_rgb(size.width() as u32, size.height() as u32, pixels)?;
    let own = header.shared_attributes.chromaticities.map(|it| [it.red, it.green, it.blue, it.white]);
    if let Some(srgb_from_own) = own.and_then(|own| primaries::srgb_from(own.map(|xy| glam::Vec2::new(xy.0, xy.1)))) {
        for pixel in environment.pixels.make_mut() {
            *pixel = (srgb_from_own * glam::Vec3::from(*pixel)).to_array().map(finite_amount);
        }
    }
    Ok(environment)
}

fn finite_amount(value: f32) -> f32 {
    if value > 0.0 { value.min(f32::MAX) } else { 0.0 }
}

/// Each channel, with its part, its layer in lower case, and the last word of its name likewise.
fn channels(headers: &[Header]) -> impl Iterator<Item = (&Header, &Text, String, String)> {
    headers.iter().flat_map(|header| {
        header.channels.list.iter().map(move |channel| {
            let name = channel.name.to_string().to_lowercase();
            let (layer, last) = name.rsplit_once('.').unwrap_or(("", &name));
            (header, &channel.name, layer.into(), last.into())
        })
    })
}

/// The channels of the layer without a name, or else of one that is called the finished picture, or else of the first.
fn color_layer(headers: &[Header]) -> Option<(&Header, [Text; 3])> {
    let reds = channels(headers).filter_map(|(header, _, layer, last)| {
        let words = COLOR_NAMES.into_iter().find(|words| words[0] == last)?;
        let is_finished = layer.rsplit('.').next().is_some_and(|name| FINISHED_LAYERS.contains(&name));
        Some(((!layer.is_empty(), !is_finished), header, layer, words))
    });
    let (_, header, layer, words) = reds.min_by_key(|(rank, ..)| *rank)?;
    let [r, g, b] = words.map(|word| {
        let found = channels(std::slice::from_ref(header)).find(|(.., own, last)| *own == layer && last == word);
        found.map(|(_, name, ..)| name.clone())
    });
    Some((header, [r?, g?, b?]))
}

/// A `Y` beside chroma is only part of a colour, and beside an `X` it is part of a vector.
fn luminance_layer(headers: &[Header]) -> Option<(&Header, Text)> {
    let (header, name, layer, _) = channels(headers).find(|(.., last)| last == "y")?;
    let is_part = channels(headers).any(|(.., own, last)| own == layer && matches!(&*last, "ry" | "x"));
    (!is_part).then(|| (header, name.clone()))
}

fn load_error(error: exr::error::Error) -> LoadError {
    match error {
        exr::error::Error::NotSupported(_) => LoadError::unsupported(error),
        _ => LoadError::invalid(error).within("damaged OpenEXR data"),
    }
}
