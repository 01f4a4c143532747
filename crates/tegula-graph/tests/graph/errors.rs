//! A broken rule is a typed error that names the pass.

use tegula_device::{Load, TextureDescriptor, Violation};
use tegula_graph::{ComputePass, Error, Fault, Graph, Pool, RenderPass, TextureHandle, TilePass};

use crate::support::*;

fn error_of(declare: impl FnOnce(&mut Graph<'_>, TextureHandle)) -> Error {
    let (mut graph, out) = graph_on(&cpu());
    declare(&mut graph, out);
    graph.record(&mut Pool::new(), &mut cpu().command_buffer()).unwrap_err()
}

/// The fault of the pass that `declare` makes of an empty one.
fn fault_of(declare: impl FnOnce(&mut Graph<'_>, RenderPass, TextureHandle) -> RenderPass) -> Fault {
    match error_of(|graph, out| declare(graph, RenderPass::new("bad"), out).add_to(graph)) {
        Error::Pass { pass, fault } if pass == "bad" => fault,
        other => panic!("{other}"),
    }
}

#[test]
fn reading_what_nobody_wrote_is_refused() {
    let unwritten = Fault::Unwritten("x".into());
    assert_eq!(fault_of(|g, pass, out| pass.color(out, CLEAR).samples(g.texture(image("x", COLOR)))), unwritten);
    assert_eq!(fault_of(|g, pass, out| pass.color(out, CLEAR).reads_pixel(g.texture(image("x", COLOR)))), unwritten);
    assert_eq!(fault_of(|g, pass, out| pass.color(out, CLEAR).reads(g.zeroed_buffer("x", 4))), unwritten);
    assert_eq!(fault_of(|g, pass, _| pass.color(g.texture(image("x", COLOR)), Load::Load)), unwritten);
    let half_written = fault_of(|graph, pass, out| {
        let layers = graph.texture(image("x", COLOR).layers(2));
        RenderPass::new("first layer").color(layers.layer(0), CLEAR).add_to(graph);
        pass.color(out, CLEAR).samples(layers)
    });
    let resolved = fault_of(|graph, pass, out| {
        let samples = graph.texture(image("x", COLOR).samples(4));
        RenderPass::new("resolve").resolved_color(samples, CLEAR, out).add_to(graph);
        pass.color(samples, Load::Load)
    });
    assert_eq!([half_written, resolved], [unwritten.clone(), unwritten]);
}

#[test]
fn targets_that_make_no_sense_are_refused() {
    let small = TextureDescriptor::new("x", COLOR, [8, 8]);
    assert_eq!(fault_of(|_, pass, _| pass), Fault::NoTargets);
    assert_eq!(fault_of(|_, pass, out| pass.depth(out, FAR)), Fault::Format("out".into()));
    assert_eq!(fault_of(|_, pass, out| pass.depth(out, FAR).read_only_depth(out)), Fault::SeveralDepths);
    assert_eq!(fault_of(|_, pass, out| pass.color(out.layer(1), CLEAR)), Fault::OutOfRange("out".into()));
    assert_eq!(fault_of(|_, pass, out| pass.color(out.level(u32::MAX), CLEAR)), Fault::OutOfRange("out".into()));
    assert_eq!(fault_of(|_, pass, out| pass.color(out, CLEAR).samples(out)), Fault::Conflict("out".into()));
    assert_eq!(fault_of(|_, pass, out| pass.color(out, CLEAR).color(out, CLEAR)), Fault::Conflict("out".into()));
    let mipmapped = fault_of(|g, pass, _| pass.color(g.texture(small.clone().mipmapped()), CLEAR));
    assert_eq!(mipmapped, Fault::SeveralLevels("x".into()));
    for other in [small, image("x", COLOR).layers(2)] {
        let fault = fault_of(|g, pass, out| pass.color(out, CLEAR).color(g.texture(other), CLEAR));
        assert_eq!(fault, Fault::Extent("x".into()));
    }
}

#[test]
fn a_handle_of_another_graph_is_refused() {
    assert_eq!(fault_of(|_, pass, _| pass.color(graph_on(&cpu()).1, CLEAR)), Fault::Foreign);
}

#[test]
fn a_tile_pass_needs_tiles() {
    let error = error_of(|graph, _| TilePass::new("bad").add_to(graph));
    assert_eq!(error, Error::Pass { pass: "bad".into(), fault: Fault::NoTiles });
}

#[test]
fn a_tile_pass_reads_one_layer() {
    let error = error_of(|graph, _| {
        let layers = graph.texture(image("x", COLOR).layers(2));
        RenderPass::new("draw").color(layers, CLEAR).add_to(graph);
        TilePass::new("good").reads_tile(layers.layer(1)).add_to(graph);
        TilePass::new("bad").reads_tile(layers).add_to(graph);
    });
    assert_eq!(error, Error::Pass { pass: "bad".into(), fault: Fault::SeveralLayers("x".into()) });
}

#[test]
fn a_closure_gets_only_what_its_own_pass_declared() {
    let error = error_of(|graph, out| {
        let lights = graph.import_buffer(&cpu().create_buffer("lights", 4).unwrap());
        RenderPass::new("honest").color(out, CLEAR).reads(lights).add_to(graph);
        graph.render(RenderPass::new("sly").color(out, Load::Load), move |_, all| all.buffer(lights).map(drop));
    });
    assert_eq!(error.to_string(), "pass `sly`: it touches `lights`, or a part of it, without declaring that");
}

#[test]
fn huge_resources_are_refused_before_anything_is_allocated() {
    let layers = error_of(|graph, _| _ = graph.texture(image("x", COLOR).layers(u32::MAX).levels(u32::MAX)));
    let bytes = error_of(|graph, _| _ = graph.buffer("x", u64::MAX));
    for error in [layers, bytes] {
        let Error::Device(tegula_device::Error::Invalid { object, violation }) = error else { panic!("{error}") };
        assert!(object.ends_with("`x`") && matches!(violation, Violation::Limit { .. }));
    }
}

#[test]
fn the_devices_errors_name_the_pass() {
    let error = error_of(|graph, out| {
        graph.render(RenderPass::new("hasty").color(out, CLEAR), |encoder, _| {
            encoder.draw(0..3, 0..1);
            Ok(())
        });
    });
    assert_eq!(error.to_string(), "pass `hasty`: no pipeline was set");
}

#[test]
fn a_closure_fails_with_the_callers_own_error_and_ends_the_frame() {
    let mut graph = Graph::<Box<dyn std::error::Error>>::new(&cpu());
    graph.compute(ComputePass::new("a").side_effects(), |_, _| Err("no such material".into()));
    graph.compute(ComputePass::new("b").side_effects(), |_, _| panic!("the frame has failed"));
    let error = graph.record(&mut Pool::new(), &mut cpu().command_buffer()).unwrap_err();
    assert_eq!(error.to_string(), "no such material");
}
