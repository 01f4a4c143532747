//! Which passes run, and in what order.

use tegula_device::Load;
use tegula_graph::plan::{Memory, Rule};
use tegula_graph::{ComputePass, Plan, Pool, RenderPass};

use crate::support::*;

fn dropped(plan: &Plan) -> Vec<&str> {
    plan.dropped().map(|pass| pass.name.as_str()).collect()
}

/// C continues A and samples what B drew.
fn a_b_c(b_samples_a: bool) -> Plan {
    let (mut graph, out) = graph_on(&cpu());
    let map = graph.texture(image("map", COLOR));
    let b = RenderPass::new("b").color(map, CLEAR);
    RenderPass::new("a").color(out, CLEAR).add_to(&mut graph);
    if b_samples_a { b.samples(out) } else { b }.add_to(&mut graph);
    RenderPass::new("c").color(out, Load::Load).samples(map).add_to(&mut graph);
    graph.plan().unwrap()
}

#[test]
fn an_independent_pass_moves_in_front_of_two_that_merge() {
    assert_eq!(labels(&a_b_c(false)), ["b", "a + c"]);
}

#[test]
fn a_chain_of_sampling_fixes_the_order_and_nothing_merges() {
    let plan = a_b_c(true);
    assert_eq!(labels(&plan), ["a", "b", "c"]);
    assert_eq!(rules(&plan), [Rule::Sampled { resource: 0 }, Rule::Sampled { resource: 1 }, Rule::Between { pass: 1 }]);
}

#[test]
fn a_pass_that_needs_the_first_of_two_moves_behind_both() {
    let (mut graph, out) = graph_on(&cpu());
    let (depth, pyramid) = (graph.texture(image("depth", DEPTH)), graph.buffer("pyramid", 64));
    RenderPass::new("a").color(out, CLEAR).depth(depth, FAR).add_to(&mut graph);
    ComputePass::new("b").samples(depth).writes(pyramid).side_effects().add_to(&mut graph);
    RenderPass::new("c").color(out, Load::Load).read_only_depth(depth).add_to(&mut graph);
    assert_eq!(labels(&graph.plan().unwrap()), ["a + c", "b"]);
}

#[test]
fn a_buffer_is_not_overwritten_before_its_reader_has_run() {
    let (mut graph, out) = graph_on(&cpu());
    let [first, second] = ["first", "second"].map(|name| graph.import_buffer(&cpu().create_buffer(name, 4).unwrap()));
    RenderPass::new("a").color(out, CLEAR).reads(first).add_to(&mut graph);
    ComputePass::new("b").writes(first).writes(second).add_to(&mut graph);
    RenderPass::new("c").color(out, Load::Load).reads(second).add_to(&mut graph);
    assert_eq!(labels(&graph.plan().unwrap()), ["a", "b", "c"]);
}

#[test]
fn passes_with_side_effects_stay_and_keep_their_order() {
    let (mut graph, _) = graph_on(&cpu());
    let scratch = graph.texture(image("scratch", COLOR));
    RenderPass::new("a").color(scratch, CLEAR).side_effects().add_to(&mut graph);
    ComputePass::new("b").side_effects().add_to(&mut graph);
    RenderPass::new("c").color(scratch, Load::Load).side_effects().add_to(&mut graph);
    assert_eq!(labels(&graph.plan().unwrap()), ["a", "b", "c"]);
}

#[test]
fn passes_that_lead_to_nothing_imported_are_dropped_with_their_closures_and_memory() {
    let (mut graph, out) = graph_on(&cpu());
    let (map, sums) = (graph.texture(image("map", COLOR)), graph.buffer("sums", 16));
    graph.render(RenderPass::new("unused").color(map, CLEAR), |_, _| panic!("it was dropped"));
    ComputePass::new("its user").samples(map).writes(sums).add_to(&mut graph);
    RenderPass::new("overwritten").color(out, CLEAR).add_to(&mut graph);
    RenderPass::new("kept").color(out, CLEAR).add_to(&mut graph);
    let mut pool = Pool::new();
    let (plan, _) = run(&cpu(), graph, &mut pool);
    assert_eq!(dropped(&plan), ["unused", "its user", "overwritten"]);
    assert_eq!((memory(&plan, "map"), pool.bytes()), (Memory::Unused, 0));
}

#[test]
fn layers_are_followed_one_by_one() {
    let (mut graph, out) = graph_on(&cpu());
    let cascades = graph.texture(image("cascades", DEPTH).layers(4));
    for layer in 0..4 {
        RenderPass::new(format!("cascade {layer}")).depth(cascades.layer(layer), FAR).add_to(&mut graph);
    }
    RenderPass::new("shade").color(out, CLEAR).samples(cascades.layers(0..3)).add_to(&mut graph);
    let plan = graph.plan().unwrap();
    assert_eq!(dropped(&plan), ["cascade 3"]);
    assert_eq!(plan.cost.attachment_bytes_moved, 4 * BYTES);
}

#[test]
fn importing_twice_gives_one_resource() {
    let (mut graph, _) = graph_on(&cpu());
    let texture = cpu().create_texture(image("twice", COLOR)).unwrap();
    let buffer = cpu().create_buffer("twice", 4).unwrap();
    assert_eq!(graph.import_texture(&texture), graph.import_texture(&texture));
    assert_eq!(graph.import_buffer(&buffer), graph.import_buffer(&buffer));
}

#[test]
fn an_empty_graph_does_nothing() {
    let (plan, report) = run(&cpu(), graph_on(&cpu()).0, &mut Pool::new());
    assert_eq!((plan.steps.len(), report.counters.passes_executed), (0, 0));
    assert!(plan.to_svg().contains("0 passes declared"));
}
