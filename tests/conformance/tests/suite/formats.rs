//! Every colour format as a target and as a texture.

use tegula_conformance::pixel;
use tegula_conformance::sampling::Probe;
use tegula_device::{Bindings, ClearValue, Format, Load, RenderPassDescriptor, Sampler, Store, TextureDescriptor};

use crate::support::*;

/// Each format that shaders see as floats, with how far a stored value may be from the exact one. That is
/// a step for half floats, which may be rounded towards zero, and for sRGB, whose curve GPUs approximate.
const FLOAT_FORMATS: [(Format, f32); 10] = [
    (Format::Rgba8Unorm, 0.6 * STEP),
    (Format::Rgba8UnormSrgb, STEP),
    (Format::Bgra8Unorm, 0.6 * STEP),
    (Format::Bgra8UnormSrgb, STEP),
    (Format::Rgb10a2Unorm, 0.6 / 1023.0),
    (Format::Rg16Float, 1.0 / 2048.0),
    (Format::Rgba16Float, 1.0 / 2048.0),
    (Format::R32Float, 0.0),
    (Format::Rg32Float, 0.0),
    (Format::Rgba32Float, 0.0),
];

/// Alphas are thirds, which two bits hold.
const CLEARED: Color = [0.9, 0.02, 0.4, 1.0 / 3.0];
const DRAWN: Color = [0.2, 0.7, 0.05, 2.0 / 3.0];

fn stored(format: Format, color: Color) -> Color {
    let color = if format.is_srgb() { srgb_from_linear(color) } else { color };
    [0, 1, 2, 3].map(|channel| if channel < format.channels() { color[channel as usize] } else { 0.0 })
}

#[test]
fn float_formats_store_what_is_cleared_and_drawn() {
    each_device(|device| {
        for (format, tolerance) in FLOAT_FORMATS {
            let canvas = Canvas { format, clear: CLEARED, ..Canvas::new(device, [67, 3]) };
            canvas.paint(&canvas.pipeline("solid"), &canvas.column(65, 0.5, DRAWN)).assert_is(
                &format!("{format:?}"),
                tolerance,
                |x, _| stored(format, if x == 65 { DRAWN } else { CLEARED }),
            );
        }
    });
}

#[test]
fn normalized_formats_clamp_and_float_formats_do_not() {
    each_device(|device| {
        const WILD: Color = [-2.5, 1000.0, 1.5, -0.25];
        for (format, tolerance) in FLOAT_FORMATS {
            let canvas = Canvas { format, ..Canvas::new(device, [2, 2]) };
            let is_normalized = format.bytes_per_texel() == 4 && format.channels() == 4;
            let expected = stored(format, if is_normalized { [0.0, 1.0, 1.0, 0.0] } else { WILD });
            let found = canvas.paint(&canvas.pipeline("solid"), &canvas.everywhere(0.5, WILD)).at(0, 0);
            assert_near(&format!("{format:?}"), found, expected, tolerance);
        }
    });
}

#[test]
fn integer_formats_keep_all_their_bits() {
    const CLEAR: [u32; 4] = [u32::MAX, 0x7fc0_0001, 1, 0x0100_0003];
    const DRAW: [u32; 4] = [0xc800_00c8, 0x0100_0001, 0, 0xff00_00ff];
    each_device(|device| {
        for format in [Format::R32Uint, Format::Rg32Uint, Format::Rgba32Uint] {
            let canvas = Canvas { format, ..Canvas::new(device, [2, 1]) };
            let ids = target(device, format, canvas.size);
            let pass =
                RenderPassDescriptor::new("ids").attach(&ids, Load::Clear(ClearValue::Uint(CLEAR)), Store::Store);
            let column = canvas.column(1, 0.5, [200.0, 1.0, 0.0, 255.0]);
            run(device, pass, |pass| canvas.draw(pass, &canvas.pipeline("integer"), &column));
            let channels = format.channels() as usize;
            let mut found = vec![0_u32; 2 * channels];
            device.read_texture(&ids, &mut found).unwrap();
            assert_eq!(found, [&CLEAR[..channels], &DRAW[..channels]].concat(), "{format:?}");
        }
    });
}

#[test]
fn sixteen_bit_integers_keep_their_bits_in_memory_and_in_each_sample() {
    const FORMAT: Format = Format::Rgba16Uint;
    const CLEAR: Load = Load::Clear(ClearValue::Uint([0xffff, 0x7e01, 1, 0x8000]));
    const DRAW: Color = [65534.0, 0.0, 32769.0, 258.0];
    each_device(|device| {
        let canvas = Canvas { format: FORMAT, ..Canvas::new(device, [2, 1]) };
        let ids = target(device, FORMAT, canvas.size);
        run(device, RenderPassDescriptor::new("ids").attach(&ids, CLEAR, Store::Store), |pass| {
            canvas.draw(pass, &canvas.pipeline("small_integer"), &canvas.column(1, 0.5, DRAW));
        });
        let mut found = [0_u16; 8];
        device.read_texture(&ids, &mut found).unwrap();
        assert_eq!(found, [0xffff, 0x7e01, 1, 0x8000, 0xfffe, 0, 0x8001, 0x0102]);

        let samples = device.create_texture(target_descriptor(FORMAT, canvas.size).samples(4)).unwrap();
        let shown = target(device, Format::Rgba32Float, canvas.size);
        let pass = RenderPassDescriptor::new("samples").attach(&samples, CLEAR, Store::DontCare);
        run(device, pass.attach(&shown, Load::DontCare, Store::Store), |pass| {
            pass.set_targets(&[0], None);
            let left = canvas.rectangle([0.0, 0.0, 1.5, 1.0], 0.5, DRAW);
            canvas.draw(pass, &canvas.pipeline("small_integer").samples(4), &left);
            pass.set_targets(&[1], None);
            let bindings = Bindings::new().texture(pixel::ID_SAMPLES, &samples);
            canvas.cover(pass, &pixel_pipeline("ids_of_samples", Format::Rgba32Float), &bindings);
        });
        assert_eq!(Picture::read(device, &shown).texels, [DRAW, [DRAW[0], 32257.0, DRAW[2], 32768.0]]);
    });
}

#[test]
fn shaders_read_every_float_format_with_missing_channels_filled_in() {
    each_device(|device| {
        for (format, tolerance) in FLOAT_FORMATS {
            let texture = target(device, format, [3, 3]);
            run(device, RenderPassDescriptor::new("fill").attach(&texture, clear(DRAWN), Store::Store), |_| {});
            let expected =
                [0, 1, 2, 3].map(|at| if at < format.channels() { DRAWN } else { [0.0, 0.0, 0.0, 1.0] }[at as usize]);
            // Near white, a step of sRGB is more than two of linear light.
            let tolerance = if format.is_srgb() { 2.0 * tolerance } else { tolerance };
            let sampler = if format.is_filterable() { Sampler::LINEAR } else { Sampler::NEAREST };
            for fragment in ["loaded", "at_level"] {
                let probe = Probe { texel: [2, 1], ..probe_at([0.4, 0.6]) };
                let found = sample(device, fragment, &image_bindings(&texture, sampler), &[probe]);
                assert_near(&format!("{format:?}, {fragment}"), found[0], expected, tolerance);
            }
        }
    });
}

#[test]
fn a_view_reads_the_same_bytes_with_or_without_srgb() {
    const TEXEL: [u8; 4] = [188, 64, 10, 128];
    each_device(|device| {
        for own in [Format::Rgba8Unorm, Format::Rgba8UnormSrgb] {
            let texture = texture_with(device, TextureDescriptor::new("twin", own, [1, 1]), &[TEXEL]);
            for (format, expected) in
                [(Format::Rgba8Unorm, unorm(TEXEL)), (Format::Rgba8UnormSrgb, linear_from_srgb(unorm(TEXEL)))]
            {
                let bindings = image_bindings(texture.view().format(format), Sampler::LINEAR);
                let found = sample(device, "at_level", &bindings, &[probe_at([0.5; 2])]);
                assert_near(&format!("{own:?} as {format:?}"), found[0], expected, 0.6 * STEP);
            }
        }
    });
}

#[test]
fn a_view_decides_whether_a_target_is_encoded() {
    each_device(|device| {
        for (own, format) in
            [(Format::Bgra8Unorm, Format::Bgra8UnormSrgb), (Format::Rgba8UnormSrgb, Format::Rgba8Unorm)]
        {
            let canvas = Canvas { format, ..Canvas::new(device, [2, 1]) };
            let texture = target(device, own, canvas.size);
            let pass =
                RenderPassDescriptor::new("twin").attach(texture.view().format(format), clear(CLEARED), Store::Store);
            run(device, pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &canvas.column(1, 0.5, DRAWN)));
            Picture::read(device, &texture)
                .assert_is(&format!("{format:?}"), STEP, |x, _| stored(format, [CLEARED, DRAWN][x as usize]));
        }
    });
}
