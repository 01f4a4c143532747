//! Load and store actions, memoryless attachments, shared memory and the pool.

use tegula_device::{Device, Family, Load, TextureDescriptor};
use tegula_graph::plan::{Memory, Store};
use tegula_graph::{ComputePass, Graph, Pool, RenderPass};

use crate::support::*;

#[test]
fn an_attachment_is_stored_only_if_something_reads_it_later() {
    let (graph, out) = graph_on(&cpu());
    let mut graph = graph.merging(false);
    let depth = graph.texture(image("depth", DEPTH));
    RenderPass::new("a").depth(depth, FAR).add_to(&mut graph);
    RenderPass::new("b").color(out, CLEAR).read_only_depth(depth).add_to(&mut graph);
    RenderPass::new("c").color(out, Load::Load).depth(depth, Load::Load).add_to(&mut graph);
    RenderPass::new("d").color(out, Load::Load).depth(depth, FAR).add_to(&mut graph);
    let plan = graph.plan().unwrap();
    assert_eq!(
        [0, 1, 2, 3].map(|step| actions(&plan, step, "depth")),
        [(FAR, Store::Store), (Load::Load, Store::Store), (Load::Load, Store::DontCare), (FAR, Store::DontCare)]
    );
}

#[test]
fn what_lives_in_one_pass_is_memoryless_where_the_family_allows() {
    for (family, expected) in [(Family::Apple1, Memory::Memoryless), (Family::Common1, Memory::Slot(0))] {
        let device = cpu().restricted_to(family);
        let (graph, out) = graph_on(&device);
        let mut graph = graph.merging(false);
        let samples = graph.texture(image("samples", COLOR).samples(4));
        RenderPass::new("a").resolved_color(samples, CLEAR, out).add_to(&mut graph);
        let mut pool = Pool::new();
        let (plan, _) = run(&device, graph, &mut pool);
        assert_eq!((memory(&plan, "samples"), pool.bytes()), (expected, plan.cost.attachment_bytes_allocated));
    }
}

#[test]
fn a_resolve_that_nobody_reads_is_left_out() {
    let (mut graph, _) = graph_on(&cpu());
    let (samples, mean) = (graph.texture(image("samples", COLOR).samples(4)), graph.texture(image("mean", COLOR)));
    RenderPass::new("a").resolved_color(samples, CLEAR, mean).side_effects().add_to(&mut graph);
    let (plan, _) = run(&cpu(), graph, &mut Pool::new());
    assert_eq!((actions(&plan, 0, "samples").1, memory(&plan, "mean")), (Store::DontCare, Memory::Unused));
}

/// Four passes, each of which samples the texture of the one before.
fn blur_chain(device: &Device, size: [u32; 2]) -> Graph<'_> {
    let (mut graph, out) = graph_on(device);
    let [a, b, c] = ["a", "b", "c"].map(|name| graph.texture(TextureDescriptor::new(name, COLOR, size)));
    RenderPass::new("draw").color(a, CLEAR).add_to(&mut graph);
    for (from, to) in [(a, b), (b, c), (c, out)] {
        RenderPass::new("blur").samples(from).color(to, CLEAR).add_to(&mut graph);
    }
    graph
}

#[test]
fn textures_whose_lives_do_not_overlap_share_memory() {
    let (device, mut pool) = (cpu(), Pool::new());
    let (plan, _) = run(&device, blur_chain(&device, SIZE), &mut pool);
    assert_eq!(["a", "b", "c"].map(|name| memory(&plan, name)), [0, 1, 0].map(Memory::Slot));
    assert_eq!((plan.cost.attachment_bytes_allocated, pool.bytes()), (2 * BYTES, 2 * BYTES));
}

#[test]
fn buffers_share_memory_and_keep_their_own_sizes() {
    let mut graph: Graph = Graph::new(&cpu());
    for bytes in [16, 64, 32] {
        let buffer = graph.buffer("scratch", bytes);
        graph.compute(ComputePass::new("use").writes(buffer).side_effects(), move |_, resources| {
            assert_eq!(resources.buffer(buffer).map(|range| (range.size, range.buffer.size()))?, (bytes, 64));
            Ok(())
        });
    }
    assert_eq!(run(&cpu(), graph, &mut Pool::new()).0.cost.buffer_bytes_allocated, 64);
}

#[test]
fn a_frame_like_the_last_gets_the_same_memory() {
    let (mut pool, mut ids) = (Pool::new(), Vec::new());
    for _ in 0..2 {
        let ((mut graph, out), ids) = (graph_on(&cpu()), &mut ids);
        let (map, sums) = (graph.texture(image("map", COLOR)), graph.buffer("sums", 16));
        RenderPass::new("a").color(map, CLEAR).writes(sums).add_to(&mut graph);
        graph.render(RenderPass::new("b").color(out, CLEAR).samples(map).reads(sums), move |_, resources| {
            ids.push([resources.texture(map)?.texture.id(), resources.buffer(sums)?.buffer.id()]);
            Ok(())
        });
        run(&cpu(), graph, &mut pool);
    }
    assert_eq!(ids[0], ids[1]);
}

#[test]
fn the_pool_frees_what_three_graphs_in_a_row_did_not_use() {
    let (device, mut pool) = (cpu(), Pool::new());
    let held = [SIZE, [1, 1], [1, 1], [1, 1]].map(|size| {
        run(&device, blur_chain(&device, size), &mut pool);
        pool.bytes()
    });
    assert_eq!(held, [2 * BYTES, 2 * BYTES + 8, 2 * BYTES + 8, 8]);
}
