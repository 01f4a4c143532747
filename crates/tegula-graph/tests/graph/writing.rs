//! Tile passes that write attachments, and passes that write storage textures.

use tegula_device::Channel::{Blue, Green, One, Red};
use tegula_device::{
    Bindings, ClearValue, ComputePipeline, ComputePipelineDescriptor, Device, Load, RenderPipelineDescriptor,
};
use tegula_graph::plan::{Memory, Rule};
use tegula_graph::{ComputePass, Error, Fault, Graph, Pool, RenderPass, TextureHandle, TilePass};
use tegula_graph_shaders::paint;

use crate::support::*;

const ORANGE: [f32; 4] = [1.0, 0.4, 0.0, 1.0];

fn kernel(device: &Device, name: &str) -> ComputePipeline {
    device.compute_pipeline(&ComputePipelineDescriptor::new(name, &paint::MODULE, name)).unwrap()
}

/// Adds a pass that copies `from` to `to`.
fn show(device: &Device, graph: &mut Graph<'_>, from: TextureHandle, to: TextureHandle) {
    let pipeline = RenderPipelineDescriptor::new("show", &paint::MODULE, "cover").fragment("difference").color(COLOR);
    let pipeline = device.render_pipeline(&pipeline).unwrap();
    graph.render(RenderPass::new("show").reads_pixel(from).color(to, Load::DontCare), move |encoder, resources| {
        encoder.set_pipeline(&pipeline);
        encoder.set_bindings(
            &Bindings::new().bytes(paint::COLOR, &[0_f32; 4]).texture(paint::BELOW, resources.texture(from)?),
        );
        encoder.draw(0..3, 0..1);
        Ok(())
    });
}

#[test]
fn a_tile_pass_writes_its_target_in_tile_memory_where_it_can_and_gives_the_same_picture_elsewhere() {
    let setups = [(cpu(), true, 1), (cpu(), false, 3)].into_iter().chain(gpu().map(|gpu| (gpu, true, 3)));
    for (device, merges, steps) in setups {
        let (texture, mut graph) =
            (device.create_texture(image("out", COLOR)).unwrap(), Graph::new(&device).merging(merges));
        let (out, light) = (graph.import_texture(&texture), graph.texture(image("light", COLOR)));
        RenderPass::new("clear").color(light, Load::Clear(ClearValue::Color(ORANGE))).add_to(&mut graph);
        let invert = kernel(&device, "difference_in_corner");
        graph.per_tile(TilePass::new("invert").reads_tile(light).color(light, Load::Load), move |tiles, resources| {
            let bindings = Bindings::new().bytes(paint::COLOR, &[1_f32; 4]);
            tiles.dispatch(&invert, &bindings.texture(paint::BELOW, resources.texture(light)?));
            Ok(())
        });
        show(&device, &mut graph, light, out);
        let (plan, _) = run(&device, graph, &mut Pool::new());
        assert_eq!((plan.steps.len(), memory(&plan, "light") == Memory::Memoryless), (steps, steps == 1), "{plan}");
        let found = pixels(&device, &texture, 0);
        assert_eq!([found[0], found[1], found[64]], [[0, 153, 255, 255], [255, 102, 0, 255], [0, 153, 255, 255]]);
    }
}

#[test]
fn a_texture_that_a_kernel_writes_is_a_storage_texture_and_orders_its_readers() {
    for device in [cpu()].into_iter().chain(gpu()) {
        let (texture, mut graph) = (device.create_texture(image("out", COLOR)).unwrap(), Graph::new(&device));
        let (out, painted) = (graph.import_texture(&texture), graph.texture(image("painted", COLOR)));
        let fill = kernel(&device, "fill_texture");
        graph.compute(ComputePass::new("fill").writes_texture(painted), move |encoder, resources| {
            let bindings =
                Bindings::new().bytes(paint::COLOR, &ORANGE).texture(paint::PAINTED, resources.texture(painted)?);
            encoder.dispatch(&fill, &bindings, [SIZE[0] / 8, SIZE[1] / 8, 1]);
            Ok(())
        });
        show(&device, &mut graph, painted, out);
        run(&device, graph, &mut Pool::new());
        assert!(pixels(&device, &texture, 0).iter().all(|&pixel| pixel == [255, 102, 0, 255]));
    }
}

#[test]
fn a_pass_that_writes_a_texture_neither_samples_it_nor_merges_with_one_that_does() {
    let (mut graph, out) = graph_on(&cpu());
    let painted = graph.texture(image("painted", COLOR));
    RenderPass::new("write").color(out, CLEAR).writes_texture(painted).add_to(&mut graph);
    RenderPass::new("sample").color(out, Load::Load).samples(painted).add_to(&mut graph);
    let plan = graph.plan().unwrap();
    assert_eq!(rules(&plan), [Rule::Buffer { resource: resource(&plan, "painted") }]);

    ComputePass::new("both").samples(painted).writes_texture(painted).add_to(&mut graph);
    assert!(matches!(graph.plan(), Err(Error::Pass { fault: Fault::Conflict(_), .. })));
}

#[test]
fn an_imported_view_keeps_its_swizzle() {
    let (device, swizzle) = (cpu(), [Blue, Green, Red, One]);
    let (mut graph, out) = graph_on(&device);
    let swizzled = graph.import_texture(device.create_texture(image("map", COLOR)).unwrap().view().swizzle(swizzle));
    let mut seen = None;
    graph.render(RenderPass::new("sample").color(out, CLEAR).samples(swizzled), |_, resources| {
        seen = resources.texture(swizzled)?.swizzle;
        Ok(())
    });
    run(&device, graph, &mut Pool::new());
    assert_eq!(seen, Some(swizzle));
}
