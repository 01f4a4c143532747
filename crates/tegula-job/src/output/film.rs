//! Several pictures as one file that loops: GIF or APNG. Each is encoded as it comes.

use std::io::{self, Write};
use std::path::Path;

use tegula::Picture;

/// Without a frame rate, all pictures together take this long, in seconds, as far as `FRAME_SECONDS` allows.
const LOOP_SECONDS: f64 = 4.0;
const FRAME_SECONDS: [f64; 2] = [0.02, 0.5];
/// The quantizer looks at one pixel in so many.
const GIF_SAMPLING: i32 = 10;
/// In hundredths of a second. Viewers slow down shorter frames, so a faster film leaves some of its pictures out.
const LEAST_GIF_DELAY: u64 = 2;

#[derive(Clone, Copy)]
pub(super) enum FilmFormat {
    Gif,
    Apng,
}

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub size: [u32; 2],
    pub count: usize,
    pub fps: Option<f64>,
}

type Frames<'a> = &'a mut dyn Iterator<Item = io::Result<Picture>>;

impl FilmFormat {
    pub(super) fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gif" => Some(Self::Gif),
            "apng" => Some(Self::Apng),
            _ => None,
        }
    }
}

impl Shape {
    /// When a frame starts, at `ticks` a second. What rounding takes from one frame, a later one gets.
    fn start(self, frame: usize, ticks: u16) -> u64 {
        let seconds =
            self.fps.map_or((LOOP_SECONDS / self.count as f64).clamp(FRAME_SECONDS[0], FRAME_SECONDS[1]), f64::recip);
        (frame as f64 * seconds * f64::from(ticks)).round() as u64
    }
}

/// If `pictures` has fewer than the shape says, no file is written.
pub(super) fn write(
    path: &Path,
    format: FilmFormat,
    shape: Shape,
    mut pictures: impl Iterator<Item = tegula::Result<Picture>>,
) -> tegula::Result<()> {
    let mut frames =
        (0..shape.count).map(|_| pictures.next().ok_or(io::ErrorKind::UnexpectedEof)?.map_err(io::Error::other));
    tegula::write_file(path, |file| match format {
        FilmFormat::Gif => write_gif(file, shape, &mut frames),
        FilmFormat::Apng => write_apng(file, shape, &mut frames),
    })
}

fn write_gif(file: &mut dyn Write, shape: Shape, frames: Frames<'_>) -> io::Result<()> {
    let [Ok(width), Ok(height)] = shape.size.map(u16::try_from) else {
        return Err(io::Error::other("a GIF is at most 65,535 pixels wide and high"));
    };
    let mut encoder = gif::Encoder::new(file, width, height, &[]).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    let mut shown_until = 0;
    for (number, picture) in frames.enumerate() {
        let (picture, end) = (picture?, shape.start(number + 1, 100));
        if number > 0 && end <= shown_until {
            continue;
        }
        let delay = (end - shown_until).max(LEAST_GIF_DELAY);
        shown_until += delay;
        // A GIF's pixel is either there or not.
        let cut_out = |&pixel: &[u8; 4]| if pixel[3] < 128 { [0; 4] } else { pixel };
        let mut pixels = Vec::from_iter(picture.rgba8().unwrap_or_default().iter().map(cut_out));
        let mut frame = gif::Frame::from_rgba_speed(width, height, pixels.as_flattened_mut(), GIF_SAMPLING);
        (frame.delay, frame.dispose) = (delay.try_into().unwrap_or(u16::MAX), gif::DisposalMethod::Background);
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}

fn write_apng(file: &mut dyn Write, shape: Shape, frames: Frames<'_>) -> io::Result<()> {
    const TICKS: u16 = 1000;
    let mut encoder = png::Encoder::new(file, shape.size[0], shape.size[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_animated(shape.count.try_into().map_err(io::Error::other)?, 0)?;
    let mut writer = encoder.write_header()?;
    for (number, picture) in frames.enumerate() {
        let delay = shape.start(number + 1, TICKS) - shape.start(number, TICKS);
        writer.set_frame_delay(delay.try_into().unwrap_or(u16::MAX), TICKS)?;
        writer.write_image_data(picture?.rgba8().unwrap_or_default().as_flattened())?;
    }
    Ok(writer.finish()?)
}
