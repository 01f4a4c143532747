//! Passes with different targets that become one through tile memory.

use tegula_device::{Device, Family, Feature, Format, Load};
use tegula_graph::plan::{Memory, Rule};
use tegula_graph::{ComputePass, Graph, Pool, RenderPass, TilePass};

use crate::support::*;

/// With `refracts`, a late pass samples the lit scene and reads the light lists again.
fn tiled_deferred(device: &Device, refracts: bool) -> Graph<'_> {
    let (mut graph, out) = graph_on(device);
    let [albedo, light] = ["albedo", "light"].map(|name| graph.texture(image(name, COLOR)));
    let depth = graph.texture(image("depth", DEPTH));
    let (lights, lists) = (graph.buffer("lights", 256), graph.tile_buffer("lists", depth, 64));
    RenderPass::new("g-buffer").color(albedo, CLEAR).depth(depth, FAR).add_to(&mut graph);
    ComputePass::new("place").writes(lights).add_to(&mut graph);
    TilePass::new("cull").reads_tile(depth).reads(lights).writes(lists).add_to(&mut graph);
    RenderPass::new("light").color(light, CLEAR).reads_pixel(albedo).reads(lists).reads(lights).add_to(&mut graph);
    let last = RenderPass::new("compose").color(out, Load::DontCare);
    if refracts { last.samples(light).reads(lists) } else { last.reads_pixel(light) }.add_to(&mut graph);
    graph
}

#[test]
fn tiled_deferred_shading_is_one_render_pass_with_nothing_in_main_memory() {
    let device = cpu();
    let (plan, report) = run(&device, tiled_deferred(&device, false), &mut Pool::new());
    assert_eq!(labels(&plan), ["place", "g-buffer + cull + light + compose"]);
    assert_eq!(["albedo", "depth", "light", "lists"].map(|name| memory(&plan, name)), [Memory::Memoryless; 4]);
    assert_eq!((plan.cost.attachment_bytes_allocated, plan.cost.buffer_bytes_allocated), (0, 256));
    assert_eq!(report.counters.attachment_bytes_moved, Some(BYTES));
    assert_eq!(plan.unmerged_cost, tiled_deferred(&device, false).merging(false).plan().unwrap().cost);
    // Unmerged, three textures are stored, and two of them are read back into tiles.
    assert_eq!((plan.saved().attachment_bytes_moved, plan.saved().attachment_bytes_allocated), (5 * BYTES, 3 * BYTES));
}

#[test]
fn a_family_without_tile_shaders_fuses_what_is_left() {
    let device = cpu().restricted_to(Family::Apple1);
    let (plan, _) = run(&device, tiled_deferred(&device, false), &mut Pool::new());
    assert_eq!(labels(&plan), ["g-buffer", "place", "cull", "light + compose"]);
    assert!(rules(&plan).contains(&Rule::NotNative(Feature::TileShaders)));
    assert!(matches!((memory(&plan, "lists"), memory(&plan, "light")), (Memory::Slot(_), Memory::Memoryless)));
}

#[test]
fn without_native_tile_memory_the_same_passes_run_separately() {
    for device in [cpu().restricted_to(Family::Common1)].into_iter().chain(gpu()) {
        let (plan, _) = run(&device, tiled_deferred(&device, false), &mut Pool::new());
        assert_eq!(labels(&plan), ["g-buffer", "place", "cull", "light", "compose"]);
        assert!(plan.resources.iter().all(|resource| resource.memory != Memory::Memoryless));
    }
}

#[test]
fn a_tile_buffer_that_outlives_its_pass_is_real_and_parts_its_writer_from_its_readers() {
    let plan = tiled_deferred(&cpu(), true).plan().unwrap();
    assert_eq!(labels(&plan), ["place", "g-buffer + cull", "light", "compose"]);
    assert!(matches!(memory(&plan, "lists"), Memory::Slot(_)));
    assert_eq!(plan.blocked[1].rule, Rule::Buffer { resource: resource(&plan, "lists") });
}

#[test]
fn a_pass_fuses_with_all_that_it_reads_from() {
    let (mut graph, out) = graph_on(&cpu());
    let [left, right] = ["left", "right"].map(|name| graph.texture(image(name, COLOR)));
    let layers = graph.tile_buffer("layers", out, 16);
    TilePass::new("prepare").writes(layers).add_to(&mut graph);
    RenderPass::new("a").color(left, CLEAR).add_to(&mut graph);
    RenderPass::new("b").color(right, CLEAR).add_to(&mut graph);
    RenderPass::new("c").color(out, CLEAR).reads_pixel(left).reads_pixel(right).reads(layers).add_to(&mut graph);
    assert_eq!(labels(&graph.plan().unwrap()), ["prepare + a + b + c"]);
}

#[test]
fn tile_passes_without_a_render_pass_are_ordinary_dispatches() {
    let (mut graph, out) = graph_on(&cpu());
    let sums = graph.tile_buffer("sums", out, 16);
    TilePass::new("a").reads_tile(out).writes(sums).add_to(&mut graph);
    TilePass::new("b").reads(sums).side_effects().add_to(&mut graph);
    let (plan, _) = run(&cpu(), graph, &mut Pool::new());
    assert_eq!((labels(&plan), memory(&plan, "sums")), (vec!["a".to_owned(), "b".to_owned()], Memory::Slot(0)));
}

#[test]
fn fusing_stops_where_the_textures_no_longer_fit_the_tile() {
    let (mut graph, _) = graph_on(&cpu());
    let mut last = None;
    for number in 0..9 {
        let target = graph.texture(image("wide", Format::Rgba32Float));
        let pass = RenderPass::new(number.to_string()).color(target, Load::DontCare).side_effects();
        last.replace(target).into_iter().fold(pass, RenderPass::reads_pixel).add_to(&mut graph);
    }
    let (plan, _) = run(&cpu(), graph, &mut Pool::new());
    assert_eq!(labels(&plan), ["0 + 1 + 2 + 3 + 4 + 5 + 6 + 7", "8"]);
    assert_eq!(rules(&plan), [Rule::TileMemory { bytes: 144, limit: 128 }]);
}

#[test]
fn tile_buffers_past_the_devices_limit_are_real() {
    let (mut graph, out) = graph_on(&cpu());
    let most = cpu().capabilities().limits().tile_memory;
    let (large, small) = (graph.tile_buffer("large", out, most), graph.tile_buffer("small", out, 4));
    RenderPass::new("a").color(out, CLEAR).writes(large).writes(small).add_to(&mut graph);
    let plan = graph.plan().unwrap();
    assert_eq!([memory(&plan, "large"), memory(&plan, "small")], [Memory::Memoryless, Memory::Slot(0)]);
}

#[test]
fn thousands_of_passes_that_sum_in_parts_fuse_into_one_or_all_stay_apart() {
    const PARTS: usize = 1000;
    for (device, steps) in [(cpu(), 1), (cpu().restricted_to(Family::Common1), 1 + 2 * PARTS)] {
        let (mut graph, out) = graph_on(&device);
        let [surfaces, part] = ["surfaces", "part"].map(|name| graph.texture(image(name, COLOR)));
        let depth = graph.texture(image("depth", DEPTH));
        RenderPass::new("surfaces").color(surfaces, CLEAR).depth(depth, FAR).add_to(&mut graph);
        for _ in 0..PARTS {
            let lights = RenderPass::new("lights").color(part, CLEAR).read_only_depth(depth);
            lights.reads_pixel(surfaces).add_to(&mut graph);
            RenderPass::new("add").color(out, Load::Load).reads_pixel(part).add_to(&mut graph);
        }
        let plan = graph.plan().unwrap();
        assert_eq!(plan.steps.len(), steps);
        assert!(plan.steps.iter().flat_map(|step| &step.passes).copied().eq(0..=2 * PARTS));
    }
}
