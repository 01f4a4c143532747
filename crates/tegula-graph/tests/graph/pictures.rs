//! Merged passes draw the pixels that were worked out for them.

use tegula_device::{
    Bindings, ClearValue, Compare, DepthState, Device, Family, Format, Load, Rect, RenderEncoder,
    RenderPipelineDescriptor, StencilFace, StencilOperation, StencilState, ViewMapping, Viewport,
};
use tegula_graph::plan::Memory;
use tegula_graph::{Graph, Plan, Pool, RenderPass, Resources, TextureHandle};
use tegula_graph_shaders::paint;

use crate::support::probe::{Probe, TILE_BYTES, Use};
use crate::support::*;

const CORNER: Rect = Rect { origin: [0, 0], size: [8, 8] };

/// The first and last pixel of `out`, and the plan. The frame runs twice, so its memory has been used before.
fn ends<'a>(device: &'a Device, declare: impl Fn(&mut Graph<'a>, TextureHandle)) -> ([[u8; 4]; 2], Plan) {
    let (texture, mut pool) = (device.create_texture(image("out", COLOR)).unwrap(), Pool::new());
    let [_, plan] = [(); 2].map(|()| {
        let mut graph = Graph::new(device);
        let out = graph.import_texture(&texture);
        declare(&mut graph, out);
        run(device, graph, &mut pool).0
    });
    let pixels = pixels(device, &texture, 0);
    ([pixels[0], pixels[pixels.len() - 1]], plan)
}

fn devices() -> impl Iterator<Item = Device> {
    [cpu(), cpu().restricted_to(Family::Apple1), cpu().restricted_to(Family::Common1)].into_iter().chain(gpu())
}

#[test]
fn a_later_clear_covers_the_whole_target_whatever_the_scissor() {
    for device in &devices().collect::<Vec<_>>() {
        let (ends, plan) = ends(device, |graph, out| {
            Probe { is_kept: true, scissor: Some(CORNER), ..Probe::new("a", [9; 4], &[]) }
                .onto(out, CLEAR)
                .draw(device, graph);
            RenderPass::new("b").color(out, Load::Clear(ClearValue::Color([1.0, 0.0, 0.2, 1.0]))).add_to(graph);
        });
        assert_eq!((ends, plan.steps.len()), ([[255, 0, 51, 255]; 2], 1));
    }
}

#[test]
fn a_fragment_reads_what_an_earlier_pass_left_in_its_pixel() {
    for device in &devices().collect::<Vec<_>>() {
        let (ends, _) = ends(device, |graph, out| {
            let below = graph.texture(image("below", COLOR));
            Probe { scissor: Some(CORNER), ..Probe::new("a", [10, 20, 30, 40], &[]) }
                .onto(below, CLEAR)
                .draw(device, graph);
            Probe::new("b", [1; 4], &[Use::ReadsPixel(below)]).onto(out, Load::DontCare).draw(device, graph);
        });
        assert_eq!(ends, [[11, 21, 31, 41], [1; 4]]);
    }
}

#[test]
fn a_fragment_reads_its_own_target_where_there_is_tile_memory() {
    let device = &cpu();
    let (ends, plan) = ends(device, |graph, out| {
        for load in [CLEAR, Load::Load, Load::Load] {
            Probe::new("add", [1, 2, 3, 4], &[Use::ReadsPixel(out)]).onto(out, load).draw(device, graph);
        }
    });
    assert_eq!((ends, plan.steps.len()), ([[3, 6, 9, 12]; 2], 1));
}

#[test]
fn a_tile_buffer_starts_as_zeros_in_tile_memory_and_out_of_it() {
    for device in &devices().collect::<Vec<_>>() {
        let (ends, _) = ends(device, |graph, out| {
            let sums = graph.tile_buffer("sums", out, TILE_BYTES).into();
            let first_pixel = Some(Rect { origin: [0, 0], size: [1, 1] });
            let writer = Probe::new("a", [1, 2, 3, 4], &[Use::WritesTiles(sums)]).onto(out, CLEAR);
            Probe { scissor: first_pixel, ..writer }.draw(device, graph);
            Probe::new("b", [0; 4], &[Use::ReadsTiles(sums)]).onto(out, Load::Load).draw(device, graph);
        });
        assert_eq!(ends, [[10; 4], [0; 4]]);
    }
}

#[test]
fn layered_passes_fuse_and_each_layer_reads_its_own() {
    let device = &cpu();
    let draw = |merges| {
        let texture = device.create_texture(image("out", COLOR).layers(2)).unwrap();
        let mut graph = Graph::new(device).merging(merges);
        let out = graph.import_texture(&texture);
        let below = graph.texture(image("below", COLOR).layers(2));
        let sums = graph.tile_buffer("sums", out, TILE_BYTES).into();
        let into_layer = |layer, color: [f32; 4], blends_with: Option<TextureHandle>| {
            move |encoder: &mut RenderEncoder<'_>, resources: &Resources<'_>| {
                let entry = if blends_with.is_some() { "difference" } else { "fill" };
                let pipeline = RenderPipelineDescriptor::new(entry, &paint::MODULE, "cover").fragment(entry);
                let mut bindings = Bindings::new().bytes(paint::COLOR, &color);
                if let Some(below) = blends_with {
                    bindings = bindings.texture(paint::BELOW, resources.texture(below)?);
                }
                encoder.set_pipeline(&device.render_pipeline(&pipeline.color(COLOR))?);
                encoder.set_bindings(&bindings);
                encoder.set_amplification(&[ViewMapping { layer, viewport: 0 }]);
                encoder.draw(0..3, 0..1);
                Ok(())
            }
        };
        graph.render(RenderPass::new("a").color(below, CLEAR), into_layer(1, [1.0; 4], None));
        Probe::new("b", [0, 0, 0, 1], &[Use::WritesTiles(sums)]).per_tile(device, &mut graph);
        graph.render(RenderPass::new("c").color(out, CLEAR).reads_pixel(below), into_layer(1, [0.2; 4], Some(below)));
        // It sets no view mapping, so it draws to the first layer, where 16 invocations added 1 to each word.
        Probe::new("d", [0; 4], &[Use::ReadsTiles(sums)]).onto(out, Load::Load).draw(device, &mut graph);
        let (plan, _) = run(device, graph, &mut Pool::new());
        ([0, 1].map(|layer| pixels(device, &texture, layer)[0]), plan.steps.len(), memory(&plan, "below"))
    };
    let expected = [[16; 4], [204, 204, 204, 255]];
    assert_eq!(draw(true), (expected, 1, Memory::Memoryless));
    assert_eq!(draw(false), (expected, 4, Memory::Slot(0)));
}

#[test]
fn encoder_state_does_not_leak_into_the_next_pass() {
    const FORMAT: Format = Format::Depth32FloatStencil8;
    let keep = StencilOperation::Keep;
    let equal = StencilState::new(StencilFace { compare: Compare::Equal, fail: keep, depth_fail: keep, pass: keep });
    let pipeline = RenderPipelineDescriptor::new("fill", &paint::MODULE, "cover").fragment("fill").color(COLOR);
    let pipeline = &pipeline.depth(DepthState::new(FORMAT, Compare::Always).stencil(equal));
    for device in &devices().collect::<Vec<_>>() {
        let texture = device.create_texture(image("out", COLOR)).unwrap();
        let mut graph: Graph = Graph::new(device);
        let (out, stencil) = (graph.import_texture(&texture), graph.texture(image("stencil", FORMAT)));
        graph.render(RenderPass::new("a").color(out, CLEAR).depth(stencil, FAR), |encoder, _| {
            encoder.set_viewport(Viewport { origin: [0.0; 2], size: [8.0; 2], depth: [0.0, 1.0] });
            encoder.set_scissor(CORNER);
            encoder.set_stencil_reference(7);
            encoder.set_occlusion_query(Some(0));
            Ok(())
        });
        graph.render(RenderPass::new("b").color(out, Load::Load).depth(stencil, Load::Load), |encoder, _| {
            encoder.set_pipeline(&device.render_pipeline(pipeline)?);
            encoder.set_bindings(&Bindings::new().bytes(paint::COLOR, &[1.0f32; 4]));
            encoder.draw(0..3, 0..1);
            Ok(())
        });
        let (plan, report) = run(device, graph, &mut Pool::new());
        assert_eq!((plan.steps.len(), report.visible_samples), (1, vec![0]));
        assert!(pixels(device, &texture, 0).iter().all(|pixel| *pixel == [255; 4]));
    }
}
