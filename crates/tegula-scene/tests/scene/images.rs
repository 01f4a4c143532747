//! Every kind of image becomes RGBA.

use jpeg_encoder::{ColorType as JpegColor, SamplingFactor};
use png::{BitDepth, ColorType};
use tegula_scene::{Image, ImageError};

use crate::{assert_says, with_damage};

fn png_of(info: png::Info<'static>, data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap().write_image_data(data).unwrap();
    file
}

fn info(width: u32, height: u32, color_type: ColorType, bit_depth: BitDepth) -> png::Info<'static> {
    let mut info = png::Info::with_size(width, height);
    (info.color_type, info.bit_depth) = (color_type, bit_depth);
    info
}

pub(crate) fn rgb_png(width: u32, height: u32, data: &[u8]) -> Vec<u8> {
    png_of(info(width, height, ColorType::Rgb, BitDepth::Eight), data)
}

/// A lossless WebP of RGB or RGBA pixels.
pub(crate) fn webp(width: u32, height: u32, data: &[u8]) -> Vec<u8> {
    let has_alpha = data.len() == (width * height * 4) as usize;
    let (mut file, color) =
        (Vec::new(), if has_alpha { image_webp::ColorType::Rgba8 } else { image_webp::ColorType::Rgb8 });
    image_webp::WebPEncoder::new(&mut file).encode(data, width, height, color).unwrap();
    file
}

/// A KTX2 of 3x2 pixels: one UASTC block in the mode for a single colour.
pub(crate) fn solid_ktx2(color: [u8; 4]) -> Vec<u8> {
    // Format, type size, width, height, depth, layers, faces, levels and supercompression.
    let header = [0, 1, 3, 2, 0, 0, 1, 1, 0];
    // Where the description, the absent metadata and the level are.
    let index = [104, 44, 0, 0, 0, 0, 0, 0, 160, 0, 16, 0, 16, 0];
    // UASTC in blocks of 4x4 pixels and 16 bytes, with one RGBA sample; then padding.
    let description = [44, 0, 0x0028_0002, 0x0001_01A6, 0x0303, 16, 0, 0x037F_0000, 0, 0, u32::MAX, 0, 0, 0];
    let words = [&header[..], &index, &description].concat().into_iter().flat_map(u32::to_le_bytes);
    let block = 0x17 | u128::from(u32::from_le_bytes(color)) << 5;
    b"\xABKTX 20\xBB\r\n\x1A\n".iter().copied().chain(words).chain(block.to_le_bytes()).collect()
}

fn legacy(format: image::ImageFormat, rgb: &[u8]) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    image::write_buffer_with_format(&mut file, rgb, 1, 2, image::ColorType::Rgb8, format).unwrap();
    file.into_inner()
}

/// A 33x19 JPEG of one colour: an odd size, so that blocks and chroma are cut off at both edges.
fn jpeg_of(color: JpegColor, pixel: &[u8], configure: impl Fn(&mut jpeg_encoder::Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    configure(&mut encoder);
    encoder.encode(&pixel.repeat(33 * 19), 33, 19, color).unwrap();
    file
}

/// A JPEG whose header holds a thumbnail's end.
pub(crate) fn jpeg_with_thumbnail() -> Vec<u8> {
    jpeg_of(JpegColor::Rgb, &[200, 100, 50], |encoder| encoder.add_app_segment(5, b"\xFF\xD8\xFF\xD9").unwrap())
}

fn decoded(file: Vec<u8>) -> Vec<u8> {
    let image = Image::from_encoded(file).unwrap();
    // A reused buffer must not show through.
    let mut pixels = vec![77; image.decoded_len()];
    image.decode_into(&mut pixels).unwrap();
    pixels
}

#[test]
fn each_png_colour_type_and_depth_gives_its_rgba() {
    use BitDepth::{Eight, One, Sixteen, Two};
    let pair = |color, depth, data: &[u8]| decoded(png_of(info(2, 1, color, depth), data));
    assert_eq!(pair(ColorType::Grayscale, One, &[0b1000_0000]), [255, 255, 255, 255, 0, 0, 0, 255]);
    assert_eq!(pair(ColorType::Grayscale, Sixteen, &[9, 9, 200, 200]), [9, 9, 9, 255, 200, 200, 200, 255]);
    assert_eq!(pair(ColorType::GrayscaleAlpha, Eight, &[1, 2, 3, 4]), [1, 1, 1, 2, 3, 3, 3, 4]);
    assert_eq!(pair(ColorType::Rgba, Eight, &[1, 2, 3, 4, 5, 6, 7, 8]), [1, 2, 3, 4, 5, 6, 7, 8]);
    let deep: Vec<u8> = (1..=8).flat_map(|value| [value; 2]).collect();
    assert_eq!(pair(ColorType::Rgba, Sixteen, &deep), [1, 2, 3, 4, 5, 6, 7, 8]);

    let mut palette = info(2, 1, ColorType::Indexed, Two);
    palette.palette = Some(vec![1, 2, 3, 4, 5, 6].into());
    palette.trns = Some(vec![9].into());
    assert_eq!(decoded(png_of(palette, &[0b0100_0000])), [4, 5, 6, 255, 1, 2, 3, 9]);

    let mut keyed = info(2, 1, ColorType::Rgb, Eight);
    keyed.trns = Some(vec![0, 1, 0, 2, 0, 3].into());
    assert_eq!(decoded(png_of(keyed, &[1, 2, 3, 4, 5, 6])), [1, 2, 3, 0, 4, 5, 6, 255]);
}

#[test]
fn an_interlaced_png_is_put_back_in_order() {
    // In a picture two pixels square, the passes hold the top left pixel, the top right one and the bottom row.
    let passes = [0, 10, 0, 20, 0, 30, 40];
    let (sum, sum_of_sums) = passes.iter().fold((1u16, 0u16), |(a, b), &x| (a + u16::from(x), b + a + u16::from(x)));
    let stored_block = [&[0x78, 1, 1, 7, 0, !7, !0], &passes[..], &sum_of_sums.to_be_bytes(), &sum.to_be_bytes()];
    let mut interlaced = info(2, 2, ColorType::Grayscale, BitDepth::Eight);
    interlaced.interlaced = true;
    let mut file = Vec::new();
    let writer = png::Encoder::with_info(&mut file, interlaced).unwrap().write_header();
    writer.unwrap().write_chunk(png::chunk::IDAT, &stored_block.concat()).unwrap();
    assert_eq!(decoded(file), [10, 20, 30, 40].map(|grey| [grey, grey, grey, 255]).concat());
}

#[test]
fn widening_a_large_image_keeps_every_pixel() {
    let mut random = fastrand::Rng::with_seed(1);
    let rgb: Vec<u8> = (0..101 * 53 * 3).map(|_| random.u8(..)).collect();
    let rgba: Vec<u8> = rgb.chunks(3).flat_map(|p| [p[0], p[1], p[2], 255]).collect();
    assert_eq!(decoded(rgb_png(101, 53, &rgb)), rgba);
}

#[test]
fn each_jpeg_kind_gives_its_colour() {
    let kinds: [(JpegColor, &[u8], [u8; 4]); 4] = [
        (JpegColor::Luma, &[90], [90, 90, 90, 255]),
        (JpegColor::Rgb, &[200, 100, 50], [200, 100, 50, 255]),
        (JpegColor::Cmyk, &[55, 155, 205, 0], [200, 100, 50, 255]),
        (JpegColor::CmykAsYcck, &[55, 155, 205, 127], [100, 50, 25, 255]),
    ];
    for (color, pixel, expected) in kinds {
        for progressive in [false, true] {
            for sampling in [SamplingFactor::R_4_4_4, SamplingFactor::R_4_2_2, SamplingFactor::R_4_2_0] {
                let file = jpeg_of(color, pixel, |encoder| {
                    encoder.set_progressive(progressive);
                    encoder.set_sampling_factor(sampling);
                });
                let pixels = decoded(file);
                // Each of the two colour conversions rounds.
                let off = pixels.chunks(4).position(|found| found.iter().zip(expected).any(|(a, b)| a.abs_diff(b) > 2));
                assert_eq!(off, None, "{color:?}, {sampling:?}, progressive: {progressive}: {:?}", &pixels[..4]);
            }
        }
    }
}

#[test]
fn a_jpeg_with_a_scan_for_each_channel_keeps_its_picture() {
    let rgb = Vec::from_iter((0..40).flat_map(|y| (0..50).flat_map(move |x| [x * 4, y * 5, 99])));
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    encoder.set_sampling_factor(SamplingFactor::R_4_2_0);
    encoder.set_optimized_huffman_tables(true);
    encoder.encode(&rgb, 50, 40, JpegColor::Rgb).unwrap();
    assert_eq!(file.windows(5).filter(|bytes| bytes == b"\xFF\xDA\0\x08\x01").count(), 3);
    // Halving the chroma moves it by up to a pixel's step.
    let is_close = |(found, given): (&[u8], &[u8])| found.iter().zip(given).all(|(a, b)| a.abs_diff(*b) <= 6);
    assert!(decoded(file).chunks(4).zip(rgb.chunks(3)).all(is_close));
}

#[test]
fn a_png_may_lack_its_end_but_none_of_its_pixels() {
    let file = rgb_png(1, 1, &[1, 2, 3]);
    assert_eq!(decoded(file[..file.len() - 12].into()), [1, 2, 3, 255]);
    assert!(Image::from_encoded(&file[..file.len() - 26]).unwrap().decode().is_err());
}

/// A KTX2 of 2x1 pixels in a Vulkan format.
fn plain_ktx2(format: u32, scheme: u32, level: &[u8]) -> Vec<u8> {
    let words = [format, 1, 2, 1, 0, 0, 1, 1, scheme, 0, 0, 0, 0, 0, 0, 0, 0, 104, 0, level.len() as u32, 0, 8, 0];
    [b"\xABKTX 20\xBB\r\n\x1A\n", words.map(u32::to_le_bytes).as_flattened(), level].concat()
}

/// A Zstandard frame of one block that repeats the byte 7 eight times.
const SEVENS: &[u8] = b"\x28\xB5\x2F\xFD\x20\x08\x43\0\0\x07";

#[test]
fn a_ktx2_of_plain_channels_gives_its_pixels() {
    assert_eq!(decoded(plain_ktx2(9, 0, &[1, 2])), [1, 1, 1, 255, 2, 2, 2, 255]);
    assert_eq!(decoded(plain_ktx2(29, 0, &[1, 2, 3, 4, 5, 6])), [1, 2, 3, 255, 4, 5, 6, 255]);
    assert_eq!(decoded(plain_ktx2(43, 2, SEVENS)), [7; 8]);
    assert_says(Image::from_encoded(plain_ktx2(43, 0, &[0; 7])).unwrap().decode().unwrap_err(), &["too few"]);
    assert_says(Image::from_encoded(plain_ktx2(145, 0, &[0; 16])).unwrap_err(), &["Vulkan format 145"]);
}

#[test]
fn a_jpeg_size_is_found_behind_long_metadata() {
    let file = jpeg_of(JpegColor::Luma, &[0], |encoder| encoder.add_app_segment(5, &[0; 60_000]).unwrap());
    let image = Image::from_encoded(file).unwrap();
    assert_eq!((image.width(), image.height()), (33, 19));
}

#[test]
fn webp_ktx2_and_the_older_formats_give_their_pixels() {
    let (rgb, rgba) = ([1, 2, 3, 4, 5, 6], [1, 2, 3, 255, 4, 5, 6, 255]);
    assert_eq!(decoded(webp(1, 2, &rgb)), rgba);
    assert_eq!(decoded(webp(1, 1, &[1, 2, 3, 4])), [1, 2, 3, 4]);
    assert_eq!(decoded(solid_ktx2([10, 20, 30, 40])), [10, 20, 30, 40].repeat(6));
    for format in [image::ImageFormat::Bmp, image::ImageFormat::Gif, image::ImageFormat::Tga] {
        assert_eq!(decoded(legacy(format, &rgb)), rgba, "{format:?}");
    }
}

#[test]
fn other_formats_and_impossible_sizes_are_refused() {
    assert_says(Image::from_encoded(*b"\0\0\0\x1cftypavif").unwrap_err(), &["AVIF"]);
    assert_eq!(Image::from_rgba8(2, 2, [0; 4]).unwrap_err(), ImageError::BufferLength { found: 4, expected: 16 });
    assert_eq!(Image::from_rgba8(0, 2, []).unwrap_err(), ImageError::Size { width: 0, height: 2 });
    let header_only = |side| {
        let mut file = Vec::new();
        png::Encoder::new(&mut file, side, side).write_header().unwrap();
        Image::from_encoded(file).unwrap_err()
    };
    assert_says(header_only(16_000), &["cannot hold 16000x16000"]);
    assert_eq!(header_only(100_000), ImageError::Size { width: 100_000, height: 100_000 });
}

#[test]
fn damaged_images_give_an_error_or_pixels_of_the_stated_size() {
    let jpeg = jpeg_of(JpegColor::Rgb, &[1, 2, 3], |encoder| encoder.set_progressive(true));
    let older = [image::ImageFormat::Bmp, image::ImageFormat::Tga].map(|format| legacy(format, &[7; 6]));
    let rare =
        [jpeg_of(JpegColor::Rgb, &[1, 2, 3], |it| it.set_optimized_huffman_tables(true)), plain_ktx2(43, 2, SEVENS)];
    let usual = [rgb_png(4, 4, &[7; 48]), jpeg, webp(4, 4, &[7; 48]), solid_ktx2([7; 4])];
    for file in usual.into_iter().chain(older).chain(rare) {
        with_damage(&file, |bytes| {
            if let Ok(image) = Image::from_encoded(bytes)
                // A loader would have asked its budget about a size that the damage made huge.
                && image.decoded_len() < 1 << 20
                && let Ok(pixels) = image.decode()
            {
                assert_eq!(pixels.len(), (image.width() * image.height() * 4) as usize);
            }
        });
    }
}

/// zune-jpeg 0.5.15 believes a late marker that claims four channels, and looks for a second one.
#[test]
fn the_panic_of_a_real_decoder_comes_back_as_an_error() {
    let grey = jpeg_of(JpegColor::Luma, &[90], |encoder| encoder.set_progressive(true));
    let (headers, scans) = grey.split_at(grey.windows(2).position(|marker| marker == b"\xFF\xDA").unwrap());
    let image = Image::from_encoded([headers, b"\xFF\xEE\0\x0EAdobe\0\x64\0\0\0\0\x02", scans].concat()).unwrap();
    assert_says(image.decode().unwrap_err(), &["damaged JPEG data", "the decoder failed", "index out of bounds"]);
    assert!(!tegula_scene::is_decoding());
}
