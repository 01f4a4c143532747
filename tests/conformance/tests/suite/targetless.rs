//! Passes without attachments.

use tegula_conformance::tiles;
use tegula_device::{RenderPassDescriptor, RenderPipelineDescriptor};

use crate::compute::{buffer, words};
use crate::support::*;
use crate::tiles::sums_bindings;

#[test]
fn fragments_write_buffers_and_are_counted_at_the_sample_count_of_their_pipeline() {
    each_device(|device| {
        let (canvas, sums) = (Canvas::new(device, [70, 3]), buffer(device, &[0; 16]));
        let pipeline = |samples| RenderPipelineDescriptor::new("bare", &tiles::MODULE, "vertex").samples(samples);
        let report = run(device, RenderPassDescriptor::new("bare").size(canvas.size).layers(2), |pass| {
            for (layer, samples) in [(0, 1), (1, 4)] {
                pass.set_amplification(&to_layers([layer]));
                canvas.set(pass, &pipeline(samples).fragment("count"), &sums_bindings(canvas, &sums));
                pass.draw(0..6, 0..1);
            }
            pass.set_occlusion_query(Some(0));
            canvas.draw(pass, &pipeline(1), &canvas.rectangle([1.0, 0.0, 67.0, 2.0], 0.5, NOTHING));
        });
        assert_eq!(words(device, &sums), [64 * 3, 6 * 3, 4 * 64 * 3, 4 * 6 * 3].map(|count| [0, 0, 0, count]).concat());
        assert_eq!(report.visible_samples, [66 * 2]);
    });
}
