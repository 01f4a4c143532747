//! One draw that produces several views.

use tegula_conformance::mesh::Vertex;
use tegula_conformance::views;
use tegula_device::{
    CommandState, DeviceKind, Error, Family, Format, IndexFormat, IndirectCommand, ViewMapping, Violation,
};

use crate::indirect::{buffer_of, draw_of, each_capable_device};
use crate::support::*;

#[test]
fn a_device_tells_the_counts_that_it_supports_and_refuses_to_below_two() {
    each_device(|device| {
        let capabilities = device.capabilities();
        assert!((2..=8).all(|count| capabilities.supports_amplification(count) == Ok(true)));
        assert_eq!(capabilities.supports_amplification(capabilities.limits().amplification_count + 1), Ok(false));
        for count in [0, 1] {
            let Err(Error::Invalid { violation, .. }) = capabilities.supports_amplification(count) else { panic!() };
            assert_eq!(violation, Violation::AmplificationCount(count));
        }
        let supports =
            |family, count| device.restricted_to(family).capabilities().supports_amplification(count).unwrap();
        assert!(!supports(Family::Apple5, 2) && supports(Family::Apple6, 2) && !supports(Family::Apple6, 3));
    });
}

#[test]
fn both_stages_see_the_id_and_the_count_that_the_encoder_set() {
    each_device(|device| {
        let canvas = Canvas::new(device, [4, 4]);
        let pipeline = canvas.views_pipeline("vertex", "destination").amplification(8);
        for count in 1..=8 {
            let (layers, _) = canvas.render_layers(count, |pass| {
                if count > 1 {
                    pass.set_amplification(&to_layers(0..count));
                }
                canvas.set(pass, &pipeline, &canvas.views_bindings(&canvas.everywhere(0.5, NOTHING), &[]));
                pass.draw(0..6, 0..1);
            });
            for (id, layer) in (0..).zip(layers) {
                layer.assert_is(&format!("view {id} of {count}"), 0.0, |_, _| {
                    [id, 0, 11 * id, 11 * count].map(|n| n as f32)
                });
            }
        }
    });
}

#[test]
fn viewport_one_with_offsets_one_and_two_lands_in_viewports_two_and_three() {
    each_device(|device| {
        let canvas = Canvas::new(device, [40, 6]);
        let mut viewports = [0, 10, 20, 30].map(|x| area([x, 0], [10, 6]));
        viewports[3].1.size[1] = 2;
        let frame = canvas.render(|pass| {
            pass.set_viewports(&viewports);
            // The last view has no viewport to land in.
            pass.set_amplification(&[1, 2, 3].map(|viewport| ViewMapping { layer: 0, viewport }));
            let bindings = canvas.views_bindings(&canvas.everywhere(0.5, GREEN), &[]);
            canvas.set(pass, &canvas.views_pipeline("to_viewport", "destination").amplification(3), &bindings);
            pass.draw(0..6, 0..1);
        });
        frame.color.assert_is("picture", 0.0, |x, y| match (x / 10, y) {
            (2, _) => [0.0, 2.0, 0.0, 33.0],
            (3, 0..2) => [0.0, 3.0, 11.0, 33.0],
            _ => NOTHING,
        });
    });
}

#[test]
fn a_first_corner_picks_the_layer_and_each_view_adds_its_offset() {
    each_device(|device| {
        let canvas = Canvas::new(device, [4, 4]);
        // Column `x` picks layer `x`. The other corners of its triangles disagree.
        let mut vertices: Vec<_> = (0..4).flat_map(|x| canvas.column(x, 0.5, [9.0; 4])).collect();
        vertices.iter_mut().step_by(3).zip(0..).for_each(|(first, triangle)| first.value[0] = (triangle / 2) as f32);
        vertices.reverse();
        let indices = device.create_buffer_with("indices", &(0..24_u16).rev().collect::<Vec<_>>()).unwrap();
        let (layers, _) = canvas.render_layers(4, |pass| {
            pass.set_amplification(&to_layers([2, 0]));
            let pipeline = canvas.views_pipeline("to_layer", "destination").amplification(2);
            canvas.set(pass, &pipeline, &canvas.views_bindings(&vertices, &[]));
            pass.set_index_buffer(&indices, IndexFormat::U16);
            pass.draw_indexed(0..24, 0, 0..1);
        });
        for (layer, picture) in (0..).zip(layers) {
            picture.assert_is(&format!("layer {layer}"), 0.0, |x, _| {
                only_if(x == layer || x + 2 == layer, [layer as f32, 0.0, if x == layer { 11.0 } else { 0.0 }, 22.0])
            });
        }
    });
}

#[test]
fn ten_instances_at_count_two_run_the_shared_part_ten_times_and_the_rest_twenty() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let indices = device.create_buffer_with("indices", &[0_u32, 1, 2, 2, 1, 3]).unwrap();
        let corners = [[0.0, 0.0], [0.0, 8.0], [8.0, 0.0], [8.0, 8.0]].map(|corner| canvas.vertex(corner, 0.5, RED));
        let (_, report) = canvas.render_layers(2, |pass| {
            pass.set_amplification(&to_layers(0..2));
            pass.set_occlusion_query(Some(0));
            let pipeline = canvas.views_pipeline("vertex", "shade").amplification(2);
            canvas.set(pass, &pipeline, &canvas.views_bindings(&corners, &[]));
            pass.set_index_buffer(&indices, IndexFormat::U32);
            pass.draw_indexed(0..6, 0, 0..10);
        });
        let counters = report.counters;
        assert_eq!(report.visible_samples, [20 * 64]);
        assert_eq!((counters.instances_drawn, counters.triangles_drawn), (Some(10), Some(20)));
        let counted = |runs: u64| (device.info().kind == DeviceKind::Cpu).then_some(runs * 4);
        assert_eq!(
            [counters.vertices_fetched, counters.vertex_shared_runs, counters.vertex_view_runs],
            [10, 10, 20].map(counted)
        );
    });
}

/// Looks from the origin, turned about y, with a near plane at 0.5.
pub(crate) fn camera(turn: f32) -> Matrix {
    let (sine, cosine) = turn.sin_cos();
    [[cosine, 0.0, sine, sine], [0.0, 1.0, 0.0, 0.0], [-sine, 0.0, cosine, cosine], [0.0, 0.0, -0.5, 0.0]]
}

/// They lie all around the cameras, so most cross a near plane or a side.
pub(crate) fn triangles_all_around() -> Vec<Vertex> {
    let mut random = fastrand::Rng::with_seed(3);
    let mut corner = || {
        let [x, y, z, red, green] = [(); 5].map(|()| random.f32());
        Vertex { position: [8.0 * x - 4.0, 8.0 * y - 4.0, 8.0 * z - 4.0, 1.0], value: [red, green, 0.0, 0.0] }
    };
    (0..450).map(|_| corner()).collect()
}

#[test]
fn amplified_views_equal_views_drawn_one_by_one_although_triangles_are_clipped() {
    let vertices = triangles_all_around();
    each_device(|device| {
        for (count, samples) in [(2_u32, 1), (6, 1), (8, 1), (3, 4)] {
            let canvas = Canvas::new(device, [70, 40]).half_float(samples).with_depth(Format::Depth32Float);
            let draw = |cameras: &[Matrix]| {
                let count = cameras.len() as u32;
                let pipeline = canvas.views_pipeline("vertex", "shade").amplification(8);
                canvas.render_layers(count, |pass| {
                    pass.set_amplification(&to_layers(0..count));
                    canvas.set(pass, &pipeline, &canvas.views_bindings(&vertices, cameras));
                    pass.draw(0..450, 0..1);
                })
            };
            let cameras: Vec<_> = (0..count).map(|view| camera(0.75 * view as f32)).collect();
            let (together, report) = draw(&cameras);
            // One on the CPU device and with multiview, else one for each view.
            assert!([1, count.into()].contains(&report.counters.passes_executed), "{report:?}");
            eprintln!("{count} views took {} passes", report.counters.passes_executed);
            for (view, picture) in together.iter().enumerate() {
                let alone = &draw(&cameras[view..=view]).0[0];
                assert!(alone.count(NOTHING) < 70 * 20, "view {view} shows too little");
                picture.assert_is(&format!("view {view} of {count}"), 0.0, |x, y| alone.at(x, y));
            }
        }
    });
}

#[test]
fn reflection_tells_the_outputs_that_are_shared_by_proof_or_by_promise() {
    let entry = |name| views::MODULE.entry_points.iter().find(|entry| entry.name == name).unwrap();
    assert_eq!(["vertex", "shade"].map(|name| views::MODULE.shared_outputs(name)), [Some(vec![0, 2]), None]);
    let routes = ["vertex", "to_layer", "to_viewport"].map(|name| (entry(name).sets_layer, entry(name).sets_viewport));
    assert_eq!(routes, [(false, false), (true, false), (false, true)]);
}

#[test]
fn the_layer_is_shared_and_a_marked_output_reaches_every_view() {
    each_device(|device| {
        let canvas = Canvas::new(device, [4, 4]);
        let (layers, _) = canvas.render_layers(4, |pass| {
            pass.set_amplification(&to_layers(0..2));
            let pipeline = canvas.views_pipeline("to_layer_by_id", "shade").amplification(2);
            canvas.set(pass, &pipeline, &canvas.views_bindings(&canvas.everywhere(0.5, RED), &[]));
            pass.draw(0..6, 0..1);
        });
        for (layer, picture) in layers.iter().enumerate() {
            picture.assert_is(&format!("layer {layer}"), 1e-6, |_, _| {
                only_if(matches!(layer, 1 | 2), [1.0, 0.0, 1.0, 0.5])
            });
        }
    });
}

#[test]
fn indirect_commands_take_the_views_of_the_encoder_and_multiply_with_instances() {
    each_capable_device(|device| {
        let canvas = Canvas::new(device, [40, 6]);
        // The second shader picks viewport 1 itself.
        for (vertex, offsets) in [("vertex", [2, 3]), ("to_viewport", [1, 2])] {
            let pipeline =
                device.render_pipeline(&canvas.views_pipeline(vertex, "destination").amplification(2)).unwrap();
            let state = CommandState::new(1, &pipeline, &canvas.views_bindings(&canvas.everywhere(0.5, GREEN), &[]));
            let commands = [0, 1].map(|triangle| IndirectCommand { instance_count: 10, ..draw_of(1, triangle, 0) });
            let Frame { color, report, .. } = canvas.render(|pass| {
                pass.set_viewports(&[0, 10, 20, 30].map(|x| area([x, 0], [10, 6])));
                pass.set_amplification(&offsets.map(|viewport| ViewMapping { layer: 0, viewport }));
                pass.set_occlusion_query(Some(0));
                pass.execute_commands(&buffer_of(device, (0, 2), &commands), &[state]);
            });
            color.assert_is(vertex, 0.0, |x, _| match x / 10 {
                2 => [0.0, 2.0, 0.0, 22.0],
                3 => [0.0, 3.0, 11.0, 22.0],
                _ => NOTHING,
            });
            assert_eq!((report.visible_samples, report.counters.triangles_drawn), (vec![20 * 60], Some(20)));
            let counted = |runs: u64| (device.info().kind == DeviceKind::Cpu).then_some(runs * 6);
            assert_eq!([report.counters.vertex_shared_runs, report.counters.vertex_view_runs], [10, 20].map(counted));
        }
    });
}

#[test]
fn vertices_that_lie_far_apart_in_their_buffer_are_still_fetched_once() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 8]);
        let places = [5000, 3, 70_001, 900];
        let mut vertices = vec![Vertex::default(); 70_002];
        for (place, corner) in places.into_iter().zip([[0.0, 0.0], [0.0, 8.0], [8.0, 0.0], [8.0, 8.0]]) {
            vertices[place] = canvas.vertex(corner, 0.5, RED);
        }
        let indices = device.create_buffer_with("indices", &[0, 1, 2, 2, 1, 3].map(|corner| places[corner] as u32));
        let (layers, report) = canvas.render_layers(2, |pass| {
            pass.set_amplification(&to_layers(0..2));
            let pipeline = canvas.views_pipeline("vertex", "shade").amplification(2);
            canvas.set(pass, &pipeline, &canvas.views_bindings(&vertices, &[]));
            pass.set_index_buffer(&indices.unwrap(), IndexFormat::U32);
            pass.draw_indexed(0..6, 0, 0..1);
        });
        layers.iter().for_each(|layer| layer.assert_is("a view", 1e-6, |_, _| [1.0, 0.0, 1.0, 0.5]));
        assert_eq!(report.counters.vertices_fetched, (device.info().kind == DeviceKind::Cpu).then_some(4));
    });
}
