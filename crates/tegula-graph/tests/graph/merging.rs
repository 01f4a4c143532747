//! The four rules by which render passes merge.

use tegula_device::{Family, Feature, Format, Load};
use tegula_graph::plan::{Rule, Store};
use tegula_graph::{ComputePass, Pool, RenderPass};

use crate::support::*;

#[test]
fn four_passes_that_merge_pairwise_become_one_on_every_device() {
    for device in [cpu(), cpu().restricted_to(Family::Common1)].into_iter().chain(gpu()) {
        let (mut graph, out) = graph_on(&device);
        for (name, load) in [("a", CLEAR), ("b", Load::Load), ("c", Load::Load), ("d", Load::Load)] {
            RenderPass::new(name).color(out, load).add_to(&mut graph);
        }
        let (plan, report) = run(&device, graph, &mut Pool::new());
        assert_eq!(labels(&plan), ["a + b + c + d"]);
        assert_eq!(actions(&plan, 0, "out"), (CLEAR, Store::Store));
        assert_eq!((plan.cost.attachment_bytes_moved, plan.saved().attachment_bytes_moved), (BYTES, 6 * BYTES));
        assert_eq!(report.counters.passes_executed, 1);
    }
}

#[test]
fn a_pass_that_must_run_between_two_keeps_them_apart() {
    let (mut graph, out) = graph_on(&cpu());
    let sums = graph.buffer("sums", 16);
    RenderPass::new("a").color(out, CLEAR).add_to(&mut graph);
    ComputePass::new("b").samples(out).writes(sums).add_to(&mut graph);
    RenderPass::new("c").color(out, Load::Load).reads(sums).add_to(&mut graph);
    let plan = graph.plan().unwrap();
    assert_eq!(labels(&plan), ["a", "b", "c"]);
    assert_eq!(rules(&plan), [Rule::Compute { pass: 1 }, Rule::Compute { pass: 1 }, Rule::Between { pass: 1 }]);
    assert_eq!((plan.blocked[2].earlier, plan.blocked[2].later), (0, 2));
}

#[test]
fn passes_with_unrelated_targets_stay_apart() {
    let (mut graph, out) = graph_on(&cpu());
    let other = graph.import_texture(&cpu().create_texture(image("other", COLOR)).unwrap());
    RenderPass::new("a").color(out, CLEAR).add_to(&mut graph);
    RenderPass::new("b").color(other, CLEAR).add_to(&mut graph);
    assert_eq!(rules(&graph.plan().unwrap()), [Rule::OtherTargets]);
}

#[test]
fn without_tile_memory_the_targets_must_be_the_same() {
    for device in [cpu().restricted_to(Family::Common1)].into_iter().chain(gpu()) {
        let (mut graph, out) = graph_on(&device);
        let depth = graph.texture(image("depth", DEPTH));
        RenderPass::new("prepass").depth(depth, FAR).add_to(&mut graph);
        RenderPass::new("opaque").color(out, CLEAR).depth(depth, Load::Load).add_to(&mut graph);
        RenderPass::new("blended").color(out, Load::Load).read_only_depth(depth).add_to(&mut graph);
        let plan = graph.plan().unwrap();
        assert_eq!(labels(&plan), ["prepass", "opaque + blended"]);
        assert_eq!(rules(&plan), [Rule::NotNative(Feature::ProgrammableBlending)]);
    }
}

#[test]
fn other_layers_and_formats_of_a_texture_are_other_targets() {
    let (mut graph, out) = graph_on(&cpu());
    let cube = graph.import_texture(&cpu().create_texture(image("cube", COLOR).layers(2)).unwrap());
    RenderPass::new("a").color(cube.layer(0), CLEAR).add_to(&mut graph);
    RenderPass::new("b").color(cube.layer(1), CLEAR).add_to(&mut graph);
    RenderPass::new("c").color(out, CLEAR).add_to(&mut graph);
    RenderPass::new("d").color(out.viewed_as(Format::Rgba8UnormSrgb), Load::Load).add_to(&mut graph);
    let (plan, _) = run(&cpu(), graph, &mut Pool::new());
    assert_eq!(rules(&plan), [Rule::OtherView { resource: 1 }, Rule::OtherTargets, Rule::OtherView { resource: 0 }]);
}

#[test]
fn sampling_a_target_of_the_earlier_pass_prevents_merging() {
    let (mut graph, out) = graph_on(&cpu());
    let glow = graph.texture(image("glow", COLOR));
    RenderPass::new("a").color(out, CLEAR).color(glow, CLEAR).add_to(&mut graph);
    RenderPass::new("b").color(out, Load::Load).samples(glow).add_to(&mut graph);
    assert_eq!(rules(&graph.plan().unwrap()), [Rule::Sampled { resource: 1 }]);
}

#[test]
fn a_later_pass_merges_whether_it_loads_clears_or_does_not_care() {
    for load in [Load::Load, Load::DontCare, CLEAR] {
        let (mut graph, out) = graph_on(&cpu().restricted_to(Family::Common1));
        RenderPass::new("a").color(out, Load::Load).side_effects().add_to(&mut graph);
        RenderPass::new("b").color(out, load).add_to(&mut graph);
        let plan = graph.plan().unwrap();
        assert_eq!(labels(&plan), ["a + b"]);
        assert_eq!(actions(&plan, 0, "out"), (Load::Load, Store::Store));
    }
}

#[test]
fn a_resolve_can_only_end_a_merged_pass() {
    let (mut graph, out) = graph_on(&cpu());
    let samples = graph.texture(image("samples", COLOR).samples(4));
    RenderPass::new("a").color(samples, CLEAR).add_to(&mut graph);
    RenderPass::new("b").resolved_color(samples, Load::Load, out).add_to(&mut graph);
    RenderPass::new("c").color(out, Load::Load).add_to(&mut graph);
    let (plan, _) = run(&cpu(), graph, &mut Pool::new());
    assert_eq!(labels(&plan), ["a + b", "c"]);
    assert_eq!(actions(&plan, 0, "samples"), (CLEAR, Store::Resolve(0)));
    assert_eq!(rules(&plan), [Rule::Resolved { resource: 0 }]);
}

#[test]
fn passes_can_share_a_buffer_only_if_both_just_read_it() {
    for (first_writes, second_writes) in [(false, false), (false, true), (true, false), (true, true)] {
        let (mut graph, out) = graph_on(&cpu());
        let buffer = graph.import_buffer(&cpu().create_buffer("buffer", 16).unwrap());
        for writes in [first_writes, second_writes] {
            let pass = RenderPass::new("pass").color(out, Load::Load);
            if writes { pass.writes(buffer) } else { pass.reads(buffer) }.add_to(&mut graph);
        }
        let expected = (first_writes || second_writes).then_some(Rule::Buffer { resource: 1 });
        assert_eq!(rules(&graph.plan().unwrap()), expected.as_slice());
    }
}

#[test]
fn merging_can_be_turned_off() {
    let (graph, out) = graph_on(&cpu());
    let mut graph = graph.merging(false);
    RenderPass::new("a").color(out, CLEAR).add_to(&mut graph);
    RenderPass::new("b").color(out, Load::Load).add_to(&mut graph);
    let plan = graph.plan().unwrap();
    assert_eq!(rules(&plan), [Rule::TurnedOff]);
    assert_eq!((plan.cost, plan.cost.attachment_bytes_moved), (plan.unmerged_cost, 3 * BYTES));
}
