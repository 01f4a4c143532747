//! What only the CPU device promises: the same bytes however the work is split.

use tegula_cpu::Simd;
use tegula_device::{Blend, Compare, DepthState, Device, Format};

use crate::support::*;

/// Thousands of opaque, cut-out and blended triangles of all sizes, many at equal depths, some clipped.
fn busy_frame(device: &Device, samples: u32) -> (Picture, Option<Picture>, Vec<u64>) {
    let canvas = Canvas::new(device, [300, 170]).half_float(samples).with_depth(Format::Depth32Float);
    let mut blended =
        canvas.pipeline("perspective").depth(DepthState::new(Format::Depth32Float, Compare::LessEqual).read_only());
    blended.colors[0].blend = Some(Blend::PREMULTIPLIED);
    let pipelines =
        [canvas.pipeline("perspective"), canvas.pipeline("cut_out"), canvas.pipeline("derivatives"), blended];
    let mut random = fastrand::Rng::with_seed(13);
    let mut triangle = |index: usize| {
        let reach = if index.is_multiple_of(100) { 500.0 } else { 20.0 * random.f32() };
        let (centre, depth) = ([300.0 * random.f32(), 170.0 * random.f32()], f32::from(random.u8(1..8)) / 8.0);
        [(); 3].map(|()| {
            let place = centre.map(|coordinate| coordinate + reach * (random.f32() - 0.5));
            with_w(canvas.vertex(place, depth, [(); 4].map(|()| random.f32())), 0.5 + random.f32())
        })
    };
    let frame = canvas.render(|pass| {
        for (draw, pipeline) in (0..12).zip(pipelines.iter().cycle()) {
            pass.set_occlusion_query((draw % 5 == 0).then_some(draw / 5));
            canvas.draw(pass, pipeline, &(0..1500).flat_map(&mut triangle).collect::<Vec<_>>());
        }
    });
    (frame.color, frame.depth, frame.report.visible_samples)
}

#[test]
fn any_number_of_threads_and_any_budget_for_bins_give_the_same_bytes() {
    for simd in Simd::available() {
        for samples in [1, 4] {
            let alone = busy_frame(&cpu(simd).threads(1).open().unwrap(), samples);
            assert!(alone.0.count(NOTHING) < 1000 && !alone.2.contains(&0), "the frame is not busy");
            for (what, options) in [
                ("2 threads", cpu(simd).threads(2)),
                ("5 threads", cpu(simd).threads(5)),
                ("small bins", cpu(simd).threads(2).bin_memory(64 << 10)),
            ] {
                assert!(busy_frame(&options.open().unwrap(), samples) == alone, "{simd:?}, {samples} samples, {what}");
            }
        }
    }
}
