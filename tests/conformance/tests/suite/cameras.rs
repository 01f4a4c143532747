//! Several cameras in one tall target, each with a viewport of its own.

use tegula_conformance::{pixel, tiles};
use tegula_cpu::Simd;
use tegula_device::{Bindings, Device, Format, Load, RenderPassDescriptor, Store, Usage, ViewMapping};

use crate::amplification::{camera, triangles_all_around};
use crate::compute::{buffer, words};
use crate::support::*;
use crate::tiles::tile_shader;

const HALF: Format = Format::Rgba16Float;
const VIEW: [u32; 2] = [101, 75];
/// Far enough that a float loses subpixels at the last view's origin.
const SPACING: u32 = 36 * 64;

/// The colours and depths of each view, and what a tile shader adds up in its first tile.
fn render(device: &Device, cameras: &[Matrix], samples: u32) -> Vec<(Vec<Color>, Vec<Color>, Vec<u32>)> {
    let count = cameras.len() as u32;
    let canvas = Canvas::new(device, [VIEW[0], (count - 1) * SPACING + VIEW[1]])
        .half_float(samples)
        .with_depth(Format::Depth32Float);
    let in_tile = |format| {
        device.create_texture(target_descriptor(format, canvas.size).samples(samples).usage(Usage::Memoryless)).unwrap()
    };
    let [color, depth] = [HALF, Format::Depth32Float].map(in_tile);
    let [shown, shown_depth] = [(); 2].map(|()| target(device, Format::Rgba32Float, canvas.size));
    let sums = buffer(device, &vec![0; 8 * canvas.size[1].div_ceil(64) as usize]);
    let pass = RenderPassDescriptor::new("cameras")
        .attach(&color, clear(NOTHING), Store::DontCare)
        .attach(&depth, clear_depth(1.0), Store::DontCare)
        .attach(&shown, Load::DontCare, Store::Store)
        .attach(&shown_depth, Load::DontCare, Store::Store);
    run(device, pass, |pass| {
        pass.set_targets(&[0], Some(1));
        pass.set_viewports(&Vec::from_iter((0..count).map(|view| area([0, view * SPACING], VIEW))));
        pass.set_amplification(&Vec::from_iter((0..count).map(|viewport| ViewMapping { layer: 0, viewport })));
        let mut vertices = triangles_all_around();
        vertices.iter_mut().for_each(|vertex| vertex.value[0] *= 1000.0);
        let pipeline = canvas.views_pipeline("vertex", "shade").amplification(8);
        canvas.set(pass, &pipeline, &canvas.views_bindings(&vertices, cameras));
        pass.draw(0..450, 0..1);

        let bindings = Bindings::new().bytes(tiles::SIZE, &canvas.size).buffer(tiles::SUMS, &sums);
        let bindings =
            bindings.texture(tiles::COLOR, &color).texture(tiles::COLOR_SAMPLES, &color).texture(tiles::DEPTH, &depth);
        pass.dispatch_tiles(&tile_shader(device, if samples == 1 { "add_pixels" } else { "add_samples" }), &bindings);

        pass.set_viewports(&[area([0, 0], canvas.size)]);
        pass.set_amplification(&[ViewMapping::default()]);
        let bindings = Bindings::new()
            .texture(pixel::COLOR, &color)
            .texture(pixel::COLOR_SAMPLES, &color)
            .texture(pixel::DEPTH_SAMPLES, &depth);
        let readers = if samples == 1 { ["doubled"; 2] } else { ["red_of_samples", "depth_of_samples"] };
        for (target, fragment) in (2..).zip(readers) {
            pass.set_targets(&[target], None);
            canvas.cover(pass, &pixel_pipeline(fragment, Format::Rgba32Float), &bindings);
        }
    });
    let ([colors, depths], sums) =
        ([shown, shown_depth].map(|texture| Picture::read(device, &texture)), words(device, &sums));
    let part = |picture: &Picture, view| pixels(VIEW).map(|(x, y)| picture.at(x, view * SPACING + y)).collect();
    (0..count)
        .map(|view| (part(&colors, view), part(&depths, view), sums[(view * SPACING / 8) as usize..][..4].to_vec()))
        .collect()
}

#[test]
fn on_the_cpu_a_view_has_the_same_bytes_at_any_origin_on_the_grid_of_tiles() {
    let cameras = Vec::from_iter((0..8).map(|view| camera(0.75 * view as f32)));
    for simd in Simd::available() {
        let device = &cpu(simd).threads(2).open().unwrap();
        for samples in [1, 4] {
            for (view, together) in render(device, &cameras, samples).into_iter().enumerate() {
                assert!(
                    together.0.iter().filter(|&&color| color != NOTHING).count() > 101 * 40,
                    "view {view} shows too little"
                );
                assert!(
                    [together] == *render(device, &cameras[view..=view], samples),
                    "view {view} with {samples} samples"
                );
            }
        }
    }
}
