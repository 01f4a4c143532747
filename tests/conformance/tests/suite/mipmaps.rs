//! Mipmap generation.

use half::f16;
use tegula_device::{Device, Format, Texture, TextureDescriptor};

use crate::support::*;

/// The mean of `finer` over the area of texel (`x`, `y`) of a level of this size.
fn area_mean(finer: &Picture, size: [u32; 2], x: u32, y: u32) -> Color {
    let share = |axis: usize, coarse: u32, fine: u32| {
        let span = finer.size[axis] as f32 / size[axis] as f32;
        let overlap = ((coarse + 1) as f32 * span).min(fine as f32 + 1.0) - (coarse as f32 * span).max(fine as f32);
        overlap.max(0.0) / span
    };
    [0, 1, 2, 3]
        .map(|channel| pixels(finer.size).map(|(u, v)| finer.at(u, v)[channel] * share(0, x, u) * share(1, y, v)).sum())
}

fn assert_area_filtered(device: &Device, texture: &Texture, tolerance: f32) {
    let descriptor = texture.descriptor();
    let is_srgb = descriptor.format.is_srgb();
    for (layer, level) in pixels([descriptor.layers, descriptor.levels - 1]) {
        let [mut finer, coarser] =
            [level, level + 1].map(|level| Picture::read(device, texture.view().layer(layer).level(level)));
        if is_srgb {
            finer.texels = finer.texels.into_iter().map(linear_from_srgb).collect();
        }
        let what = format!("{:?} {:?}, layer {layer}, level {}", descriptor.format, descriptor.size, level + 1);
        coarser.assert_is(&what, tolerance, |x, y| {
            let mean = area_mean(&finer, coarser.size, x, y);
            if is_srgb { srgb_from_linear(mean) } else { mean }
        });
    }
}

#[test]
fn each_texel_is_the_mean_in_linear_light_of_the_area_that_it_covers() {
    each_device(|device| {
        // GPUs approximate the sRGB curve in both directions, which can cost one step more than rounding does.
        for (format, tolerance) in
            [(Format::Rgba8Unorm, STEP), (Format::Rgba8UnormSrgb, 1.5 * STEP), (Format::Bgra8UnormSrgb, 1.5 * STEP)]
        {
            for size in [[16, 8], [23, 11], [14, 5], [1, 9], [3, 1]] {
                let descriptor = TextureDescriptor::new("noise", format, size).mipmapped();
                let texture = texture_with(device, descriptor, &random_texels(10, size));
                device.generate_mipmaps(&texture).unwrap();
                assert_area_filtered(device, &texture, tolerance);
            }
        }
    });
}

#[test]
fn every_layer_of_a_half_float_texture_gets_its_own_levels() {
    each_device(|device| {
        for format in [Format::Rgba16Float, Format::Rg16Float] {
            let texture =
                device.create_texture(TextureDescriptor::new("layers", format, [10, 7]).levels(3).layers(3)).unwrap();
            let mut random = fastrand::Rng::with_seed(11);
            for layer in 0..3 {
                let values: Vec<_> =
                    (0..70 * format.channels()).map(|_| f16::from_f32(8.0 * random.f32() - 2.0)).collect();
                device.write_texture(texture.view().layer(layer), &values).unwrap();
            }
            device.generate_mipmaps(&texture).unwrap();
            // One step of a half float between 4 and 8.
            assert_area_filtered(device, &texture, 1.0 / 256.0);
        }
    });
}

#[test]
fn a_plain_colour_stays_the_same_down_to_the_last_level() {
    const TEXEL: [u8; 4] = [3, 77, 190, 255];
    each_device(|device| {
        for format in [Format::Rgba8Unorm, Format::Rgba8UnormSrgb] {
            let texture =
                texture_with(device, TextureDescriptor::new("plain", format, [100, 75]).mipmapped(), &[TEXEL; 7500]);
            device.generate_mipmaps(&texture).unwrap();
            assert_near(
                &format!("{format:?}"),
                Picture::read(device, texture.view().level(6)).at(0, 0),
                unorm(TEXEL),
                0.0,
            );
        }
    });
}
