//! Radiance pictures (Ward, "Real Pixels", Graphics Gems II): RGB with a shared exponent, in run-length coded lines.

use super::Environment;
use crate::error::LoadError;
use crate::image::check_size;

type Rgbe = [u8; 4];

pub(super) fn decode(mut bytes: &[u8]) -> Result<Environment, LoadError> {
    // EXPOSURE lines are ignored, as other viewers do: they describe a change that is already in the pixels.
    loop {
        match line(&mut bytes)?.trim() {
            "" => break,
            text => {
                if let Some(format) = text.strip_prefix("FORMAT=").filter(|name| name.trim() != "32-bit_rle_rgbe") {
                    return Err(LoadError::unsupported(format_args!("the pixel format {format:?} is not read")));
                }
            }
        }
    }
    let [across_lines, along_line] = axes(&line(&mut bytes)?)?;
    let (x, y) = if along_line.horizontal { (along_line, across_lines) } else { (across_lines, along_line) };
    check_size(x.length.into(), y.length.into())?;

    // The buffer grows with the data, so that a header alone cannot claim gigabytes.
    let mut stored = Vec::new();
    for number in 0..across_lines.length {
        scanline(&mut bytes, along_line.length as usize, &mut stored)
            .ok_or_else(|| LoadError::invalid(format_args!("scanline {number} is cut short or damaged")))?;
    }
    let (x_step, y_step) = if along_line.horizontal { (1, x.length as usize) } else { (y.length as usize, 1) };
    let mut pixels = Vec::with_capacity(stored.len());
    for row in y.order() {
        pixels.extend(x.order().map(|column| linear(stored[column * x_step + row * y_step])));
    }
    Ok(Environment::from_rgb(x.length, y.length, pixels)?)
}

fn line(bytes: &mut &[u8]) -> Result<String, LoadError> {
    let end = bytes.iter().position(|&byte| byte == b'\n').ok_or(LoadError::invalid("the header is cut short"))?;
    let text = String::from_utf8_lossy(&bytes[..end]).into_owned();
    *bytes = &bytes[end + 1..];
    Ok(text)
}

#[derive(Clone, Copy)]
struct Axis {
    horizontal: bool,
    /// Stored from the right or from the bottom.
    reversed: bool,
    length: u32,
}

impl Axis {
    /// The stored places, from the left or from the top.
    fn order(self) -> impl Iterator<Item = usize> {
        (0..self.length).map(move |place| if self.reversed { self.length - 1 - place } else { place } as usize)
    }
}

/// Parses a line such as `-Y 512 +X 1024`.
fn axes(text: &str) -> Result<[Axis; 2], LoadError> {
    let axis = |name: &str, length: &str| {
        let (horizontal, reversed) = match name {
            "+X" | "-X" => (true, name == "-X"),
            "-Y" | "+Y" => (false, name == "+Y"),
            _ => return None,
        };
        Some(Axis { horizontal, reversed, length: length.parse().ok()? })
    };
    let parsed = match text.split_whitespace().collect::<Vec<_>>()[..] {
        [a, a_length, b, b_length] => axis(a, a_length).zip(axis(b, b_length)),
        _ => None,
    };
    let parsed = parsed.filter(|(a, b)| a.horizontal != b.horizontal);
    parsed.map(Into::into).ok_or_else(|| LoadError::invalid(format_args!("{text:?} is not a picture size")))
}

fn scanline(bytes: &mut &[u8], length: usize, stored: &mut Vec<Rgbe>) -> Option<()> {
    let start = stored.len();
    match **bytes {
        [2, 2, high @ 0..=127, low, ..] if usize::from(u16::from_be_bytes([high, low])) == length => {
            *bytes = &bytes[4..];
            stored.resize(start + length, [0; 4]);
            (0..4).try_for_each(|channel| channel_runs(bytes, &mut stored[start..], channel))
        }
        _ => whole_pixels(bytes, start + length, stored),
    }
}

/// The usual coding: each channel of the line on its own, as repeats and literal stretches.
fn channel_runs(bytes: &mut &[u8], mut pixels: &mut [Rgbe], channel: usize) -> Option<()> {
    while !pixels.is_empty() {
        let code = usize::from(*bytes.split_off_first().filter(|&&code| code != 0)?);
        let (count, given) = if code > 128 { (code - 128, 1) } else { (code, code) };
        let values = bytes.split_off(..given)?.iter().cycle();
        pixels.split_off_mut(..count)?.iter_mut().zip(values).for_each(|(pixel, &value)| pixel[channel] = value);
    }
    Some(())
}

/// The old coding: plain pixels, where `1, 1, 1, n` repeats the last one and further such marks are higher digits.
fn whole_pixels(bytes: &mut &[u8], end: usize, stored: &mut Vec<Rgbe>) -> Option<()> {
    let mut digit = 1usize;
    while stored.len() < end {
        match Rgbe::try_from(bytes.split_off(..4)?).ok()? {
            [1, 1, 1, count] => {
                let count = digit.checked_mul(count.into()).filter(|&count| count <= end - stored.len())?;
                stored.resize(stored.len() + count, *stored.last()?);
                digit = digit.checked_mul(256)?;
            }
            pixel => {
                stored.push(pixel);
                digit = 1;
            }
        }
    }
    Some(())
}

fn linear([r, g, b, exponent]: Rgbe) -> [f32; 3] {
    // 2^(exponent - 128) over 256. An exponent of 0 means black; those up to 9 are below any normal `f32`.
    let scale = f32::from_bits(u32::from(exponent.saturating_sub(9)) << 23);
    [r, g, b].map(|mantissa| f32::from(mantissa) * scale)
}
