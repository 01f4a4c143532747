//! `keep_samples`, which gives cut-outs alpha to coverage.

use tegula_conformance::fragments::IS_CUT_OUT;
use tegula_device::{Compare, DepthState, Format};

use crate::fragments::fragments_pipeline;
use crate::support::*;

#[test]
fn dropped_samples_keep_their_depth_and_show_what_is_drawn_behind_them_later() {
    each_device(|device| {
        for (samples, is_cut_out) in [(1, true), (4, true), (4, false)] {
            for (fragment, returned) in [("partly_cut", 15), ("partly_cut_and_masked", 7), ("partly_cut_depth", 15)] {
                let canvas = Canvas::new(device, [16, 2]).half_float(samples).with_depth(Format::Depth32Float);
                let mut pipeline = fragments_pipeline(canvas, fragment)
                    .depth(DepthState::new(Format::Depth32Float, Compare::Less))
                    .constant(IS_CUT_OUT, is_cut_out);
                let has_color = fragment != "partly_cut_depth";
                pipeline.colors[0].write = [has_color; 4];
                let frame = canvas.render(|pass| {
                    pass.set_occlusion_query(Some(0));
                    canvas.draw(pass, &pipeline, &canvas.everywhere(0.25, [2.0; 4]));
                    pass.set_occlusion_query(None);
                    canvas.draw(pass, &canvas.pipeline("solid"), &canvas.everywhere(0.5, WHITE));
                });
                let kept = |x: u32, y: u32| returned & ((1 << samples) - 1) & if is_cut_out { x & !y } else { 15 };
                let per_sample = |x, y, inside, outside| {
                    [0, 1, 2, 3].map(|at| if kept(x, y) >> (at % samples) & 1 == 1 { inside } else { outside })
                };
                let what = format!("`{fragment}` with {samples} samples, cut out: {is_cut_out}");
                frame.color.assert_is(&what, 0.0, |x, y| per_sample(x, y, if has_color { 2.0 } else { 0.0 }, 1.0));
                let (depth, read) = (frame.depth.unwrap(), samples as usize);
                for (x, y) in pixels(canvas.size) {
                    assert_eq!(depth.at(x, y)[..read], per_sample(x, y, 0.25, 0.5)[..read], "{what}");
                }
                let visible: u32 = pixels(canvas.size).map(|(x, y)| kept(x, y).count_ones()).sum();
                assert_eq!(frame.report.visible_samples, [u64::from(visible)], "{what}");
            }
        }
    });
}
