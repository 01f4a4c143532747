//! Samplers: filters, wrap modes, the choice of level, layers and comparisons.

use tegula_conformance::sampling::{self, Probe};
use tegula_device::{
    Bindings, Compare, DepthState, Filter, Format, RenderPassDescriptor, Sampler, Store, TextureDescriptor, Wrap,
};

use crate::depth::COMPARISONS;
use crate::support::*;

/// Filter weights may have as few as 8 bits, and each of the two axes may round its result to 8 bits.
const FILTER_TOLERANCE: f32 = 2.5 * STEP;

fn wrapped(index: i32, side: u32, wrap: Wrap) -> u32 {
    let side = side as i32;
    let inside = match wrap {
        Wrap::Clamp => index.clamp(0, side - 1),
        Wrap::Repeat => index.rem_euclid(side),
        Wrap::Mirror => index.rem_euclid(2 * side).min(2 * side - 1 - index.rem_euclid(2 * side)),
        other => panic!("{other:?} has no test"),
    };
    inside as u32
}

/// What the magnifying filter of `sampler` makes of `picture` at `uv`.
fn filtered(picture: &Picture, sampler: Sampler, uv: [f32; 2]) -> Color {
    let [across, down] = [0, 1].map(|axis| {
        let place = uv[axis] * picture.size[axis] as f32;
        let place = if sampler.magnify == Filter::Nearest { place.floor() } else { place - 0.5 };
        let texel = |ahead| wrapped(place.floor() as i32 + ahead, picture.size[axis], sampler.wrap[axis]);
        [(texel(0), 1.0 - (place - place.floor())), (texel(1), place - place.floor())]
    });
    let taps = down
        .iter()
        .flat_map(|&(y, below)| across.map(|(x, right)| picture.at(x, y).map(|value| value * right * below)));
    taps.fold(NOTHING, |sum, tap| [0, 1, 2, 3].map(|channel| sum[channel] + tap[channel]))
}

/// Points from two copies left of the texture to two copies right of it, none close to a texel's border.
fn scattered(size: [u32; 2]) -> Vec<Probe> {
    let mut random = fastrand::Rng::with_seed(7);
    let mut coordinate =
        |side: u32| (random.i32(-2 * side as i32..3 * side as i32) as f32 + 0.03 + 0.94 * random.f32()) / side as f32;
    (0..150).map(|_| probe_at(size.map(&mut coordinate))).collect()
}

#[test]
fn nearest_and_bilinear_reads_wrap_along_each_axis_at_any_size() {
    use Wrap::{Clamp, Mirror, Repeat};
    each_device(|device| {
        for size in [[8, 4], [5, 7], [1, 1]] {
            let texture = texture_with(
                device,
                TextureDescriptor::new("noise", Format::Rgba8Unorm, size),
                &random_texels(8, size),
            );
            let (picture, probes) = (Picture::read(device, &texture), scattered(size));
            for (filter, tolerance) in [(Sampler::NEAREST, 1e-6), (Sampler::LINEAR, FILTER_TOLERANCE)] {
                for (u, v) in [(Clamp, Repeat), (Repeat, Mirror), (Mirror, Clamp)] {
                    let sampler = filter.wrap(u, v);
                    let found = sample(device, "at_level", &image_bindings(&texture, sampler), &probes);
                    for (Probe { uv, .. }, found) in probes.iter().zip(found) {
                        let what = format!("{size:?} at {uv:?} with {sampler:?}");
                        assert_near(&what, found, filtered(&picture, sampler, *uv), tolerance);
                    }
                }
            }
        }
    });
}

#[test]
fn srgb_is_decoded_before_filtering() {
    each_device(|device| {
        let size = [6, 5];
        let texture = texture_with(
            device,
            TextureDescriptor::new("noise", Format::Rgba8UnormSrgb, size),
            &random_texels(9, size),
        );
        let mut linear = Picture::read(device, &texture);
        linear.texels = linear.texels.into_iter().map(linear_from_srgb).collect();
        let (sampler, probes) = (Sampler::LINEAR.wrap(Wrap::Repeat, Wrap::Repeat), scattered(size));
        for (probe, found) in probes.iter().zip(sample(device, "at_level", &image_bindings(&texture, sampler), &probes))
        {
            assert_near(&format!("at {:?}", probe.uv), found, filtered(&linear, sampler, probe.uv), FILTER_TOLERANCE);
        }
    });
}

#[test]
fn half_floats_are_filtered_beyond_one() {
    each_device(|device| {
        let texture = device.create_texture(TextureDescriptor::new("bright", Format::Rgba16Float, [2, 1])).unwrap();
        device
            .write_texture(&texture, &[0.0, -4.0, 0.5, 1.0, 1000.0, 4.0, 0.25, 1.0].map(half::f16::from_f32))
            .unwrap();
        let found = sample(device, "at_level", &image_bindings(&texture, Sampler::LINEAR), &[probe_at([0.375, 0.5])]);
        assert_near("a quarter of the way", found[0], [250.0, -2.0, 0.4375, 1.0], 1e-3);
    });
}

#[test]
fn the_mip_filter_mixes_picks_or_ignores_levels() {
    const LEVELS: [f32; 7] = [-1.0, 0.0, 0.25, 1.75, 3.0, 5.4, 20.0];
    each_device(|device| {
        let texture = ladder(device, 0);
        let probes = LEVELS.map(|level| Probe { level, ..probe_at([0.3, 0.6]) });
        for (mip, expected) in [
            (Some(Filter::Linear), [0.0, 0.0, 0.25, 1.75, 3.0, 5.4, 6.0]),
            (Some(Filter::Nearest), [0.0, 0.0, 0.0, 2.0, 3.0, 5.0, 6.0]),
            (None, [0.0; 7]),
        ] {
            let bindings = image_bindings(&texture, Sampler::new(Filter::Linear, Filter::Linear, mip));
            for (found, expected) in sample(device, "at_level", &bindings, &probes).into_iter().zip(expected) {
                assert_level(&format!("{mip:?}"), found, expected);
            }
        }
    });
}

#[test]
fn trilinear_reads_filter_both_levels_of_an_odd_size() {
    each_device(|device| {
        let texture =
            device.create_texture(TextureDescriptor::new("noise", Format::Rgba8Unorm, [13, 7]).mipmapped()).unwrap();
        let levels = [1, 2].map(|level| {
            let view = texture.view().level(level);
            device.write_texture(view.clone(), &random_texels(level.into(), view.size())).unwrap();
            Picture::read(device, view)
        });
        let sampler = Sampler::LINEAR.wrap(Wrap::Repeat, Wrap::Mirror);
        let probes: Vec<_> = scattered([13, 7]).into_iter().map(|probe| Probe { level: 1.5, ..probe }).collect();
        for (probe, found) in probes.iter().zip(sample(device, "at_level", &image_bindings(&texture, sampler), &probes))
        {
            let [fine, coarse] = levels.each_ref().map(|level| filtered(level, sampler, probe.uv));
            let mean = [0, 1, 2, 3].map(|channel| 0.5 * (fine[channel] + coarse[channel]));
            assert_near(&format!("at {:?}", probe.uv), found, mean, FILTER_TOLERANCE + 0.5 * STEP);
        }
    });
}

/// Derivatives in texels of a ladder per pixel, and the level that they call for.
const FOOTPRINTS: [([f32; 2], [f32; 2], f32); 7] = [
    ([0.0, 0.0], [0.0, 0.0], 0.0),
    ([0.25, 0.0], [0.0, 0.5], 0.0),
    ([2.0, 0.0], [0.0, 2.0], 1.0),
    ([1.0, 0.0], [0.0, -8.0], 3.0),
    ([0.0, 4.0], [1.0, 0.0], 2.0),
    ([5.657, 0.0], [0.0, 5.657], 2.5),
    ([500.0, 0.0], [0.0, 1.0], 6.0),
];

fn footprint(ddx: [f32; 2], ddy: [f32; 2]) -> Probe {
    Probe { ddx: ddx.map(|texels| texels / 64.0), ddy: ddy.map(|texels| texels / 64.0), ..probe_at([0.3, 0.6]) }
}

#[test]
fn the_longer_side_of_a_pixels_footprint_picks_the_level() {
    each_device(|device| {
        let bindings = image_bindings(&ladder(device, 0), Sampler::LINEAR.wrap(Wrap::Repeat, Wrap::Repeat));
        for (ddx, ddy, level) in FOOTPRINTS {
            let (what, probes) = (format!("{ddx:?} by {ddy:?}"), [footprint(ddx, ddy)]);
            assert_level(&what, sample(device, "with_gradients", &bindings, &probes)[0], level);
            let implicit = sample_picture(Canvas::new(device, [16, 16]), "implicit", &bindings, &probes);
            implicit.texels.iter().for_each(|&texel| assert_level(&what, texel, level));
        }
    });
}

#[test]
fn discarded_neighbours_leave_the_level_as_it_is() {
    each_device(|device| {
        let bindings = image_bindings(&ladder(device, 0), Sampler::LINEAR);
        let probes = [footprint([8.0, 0.0], [0.0, 1.0])];
        // A tenth of a level is four steps of a ladder's red.
        sample_picture(Canvas::new(device, [16, 16]), "after_discard", &bindings, &probes).assert_is(
            "level 3",
            4.0 * STEP,
            |x, _| only_if(x % 2 == 1, unorm([120, 0, 0, 255])),
        );
    });
}

#[test]
fn a_bias_shifts_the_level() {
    each_device(|device| {
        let bindings = image_bindings(&ladder(device, 0), Sampler::LINEAR);
        for (bias, level) in [(1.5, 3.5), (-1.0, 1.0)] {
            let probes = [Probe { level: bias, ..footprint([4.0, 0.0], [0.0, 4.0]) }];
            assert_level(
                "biased",
                sample_picture(Canvas::new(device, [16, 16]), "biased", &bindings, &probes).at(7, 7),
                level,
            );
        }
    });
}

#[test]
fn magnifying_and_minifying_have_their_own_filters_without_mipmaps_too() {
    each_device(|device| {
        let texture = texture_with(
            device,
            TextureDescriptor::new("step", Format::Rgba8Unorm, [2, 2]).mipmapped(),
            &[[0; 4], [255; 4], [0; 4], [255; 4]],
        );
        let probes =
            [0.1, 2.0].map(|change| Probe { ddx: [change, 0.0], ddy: [0.0, change], ..probe_at([0.375, 0.5]) });
        for (magnify, minify, expected) in
            [(Filter::Linear, Filter::Nearest, [0.25, 0.0]), (Filter::Nearest, Filter::Linear, [0.0, 0.25])]
        {
            let found = sample(
                device,
                "with_gradients",
                &image_bindings(&texture, Sampler::new(magnify, minify, None)),
                &probes,
            );
            for (found, expected) in found.into_iter().zip(expected) {
                assert_near(&format!("{magnify:?}, {minify:?}"), found, [expected; 4], FILTER_TOLERANCE);
            }
        }
    });
}

#[test]
fn levels_count_from_the_start_of_a_view_and_end_with_it() {
    each_device(|device| {
        let mut view = ladder(device, 0).view();
        view.levels = 2..5;
        let bindings = image_bindings(view, Sampler::LINEAR);
        let probes = [0.0, 1.0, 6.0].map(|level| Probe { level, ..probe_at([0.5; 2]) });
        for (found, expected) in sample(device, "at_level", &bindings, &probes).into_iter().zip([2.0, 3.0, 4.0]) {
            assert_level("sampled", found, expected);
        }
        // SwiftShader loads from a later level of such a view.
        if !is_swiftshader(device) {
            assert_level("loaded", sample(device, "loaded", &bindings, &probes[1..2])[0], 3.0);
        }
        assert_level(
            "by footprint",
            sample(device, "with_gradients", &bindings, &[footprint([8.0, 0.0], [0.0, 8.0])])[0],
            3.0,
        );
    });
}

#[test]
fn layers_are_picked_per_pixel_from_the_start_of_a_view() {
    each_device(|device| {
        let texture = device
            .create_texture(TextureDescriptor::new("layers", Format::Rgba8Unorm, [5, 3]).levels(2).layers(4))
            .unwrap();
        for layer in 0..4_u8 {
            device.write_texture(texture.view().layer(layer.into()), &[[50 * layer; 4]; 15]).unwrap();
        }
        let mut view = texture.view();
        view.layers = 1..4;
        let bindings = Bindings::new().texture(sampling::LAYERS, view).sampler(sampling::FILTERING, Sampler::LINEAR);
        let probes = [2, 0, 1, 9].map(|index| Probe { index, ..probe_at([0.5; 2]) });
        sample_picture(Canvas::new(device, [4, 2]), "in_layer", &bindings, &probes).assert_is(
            "layers",
            0.5 * STEP,
            |x, _| unorm([[150, 50, 100, 150][x as usize]; 4]),
        );
        let one = sample(device, "at_level", &image_bindings(texture.view().layer(2), Sampler::LINEAR), &probes[..1]);
        assert_near("one layer as a plain texture", one[0], unorm([100; 4]), 0.5 * STEP);
    });
}

#[test]
fn size_queries_describe_the_view() {
    each_device(|device| {
        let descriptor = TextureDescriptor::new("layers", Format::Rgba8Unorm, [11, 6]).levels(3).layers(4);
        let mut view = device.create_texture(descriptor).unwrap().view();
        (view.levels, view.layers) = (1..3, 1..4);
        let bindings = Bindings::new().texture(sampling::LAYERS, view);
        // One draw for each level, because lavapipe answers for one level in all pixels of a vector.
        let sizes =
            [0.0, 1.0].map(|level| sample(device, "sizes", &bindings, &[Probe { level, ..Default::default() }])[0]);
        assert_eq!(sizes, [[5.0, 3.0, 2.0, 3.0], [2.0, 1.0, 2.0, 3.0]]);
    });
}

#[test]
fn comparison_samplers_compare_each_texel_and_then_filter() {
    each_device(|device| {
        for format in [Format::Depth32Float, Format::Depth16Unorm] {
            let canvas = Canvas::new(device, [2, 2]);
            let depths = target(device, format, canvas.size);
            run(device, RenderPassDescriptor::new("shadow").attach(&depths, clear_depth(1.0), Store::Store), |pass| {
                let pipeline = mesh_pipeline("cut_out_depth").depth(DepthState::new(format, Compare::Always));
                canvas.draw(pass, &pipeline, &canvas.column(0, 0.5, WHITE));
            });
            let compared = |sampler, probes: &[Probe]| {
                let bindings = Bindings::new().texture(sampling::DEPTHS, &depths).sampler(sampling::COMPARING, sampler);
                sample(device, "compared", &bindings, probes)
            };
            let between = Probe { reference: 0.75, ..probe_at([0.375, 0.5]) };
            assert_near(
                "a quarter lit",
                compared(Sampler::LINEAR.compare(Compare::Less), &[between])[0],
                [0.25; 4],
                STEP,
            );
            // Sixteen bits do not hold 0.5, so nothing equals it there.
            for (compare, passes) in COMPARISONS.into_iter().filter(|_| format == Format::Depth32Float) {
                let probes = [0.25, 0.5, 0.75].map(|reference| Probe { reference, ..between });
                let expected = passes.map(|passes| only_if(passes, WHITE));
                assert_eq!(compared(Sampler::NEAREST.compare(compare), &probes), expected, "{compare:?}");
            }
        }
    });
}

#[test]
fn reads_out_of_range_give_zeros_or_texels_of_the_texture() {
    const TEXEL: [u8; 4] = [51, 102, 153, 204];
    each_device(|device| {
        let texture = texture_with(device, TextureDescriptor::new("plain", Format::Rgba8Unorm, [3, 5]), &[TEXEL; 15]);
        let texels = [[-1, 0], [3, 0], [0, 5], [i32::MAX, i32::MAX], [i32::MIN, 2], [1 << 16, 1 << 16]];
        let mut probes = texels.map(|texel| Probe { texel, ..Default::default() }).to_vec();
        probes.extend([1.0, 40.0, -1.0].map(|level| Probe { level, ..Default::default() }));
        let allowed =
            [NOTHING, [0.0, 0.0, 0.0, 1.0], unorm(TEXEL)].map(|color| color.map(|value| (value * 255.0).round()));
        for found in sample(device, "loaded", &image_bindings(&texture, Sampler::NEAREST), &probes) {
            assert!(allowed.contains(&found.map(|value| (value * 255.0).round())), "{found:?}");
        }
        // What these read is not defined, but they must leave the probe after them alone.
        let wild = [f32::NAN, f32::INFINITY, f32::MIN, 1e12, 0.5]
            .map(|value| Probe { ddx: [value; 2], ..probe_at([value; 2]) });
        for wrap in [Wrap::Clamp, Wrap::Repeat, Wrap::Mirror] {
            let found =
                sample(device, "with_gradients", &image_bindings(&texture, Sampler::LINEAR.wrap(wrap, wrap)), &wild);
            assert_near(&format!("{wrap:?}"), found[4], unorm(TEXEL), STEP);
        }
    });
}
