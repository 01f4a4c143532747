//! Primitive indices, barycentrics, sample masks, and fragment shaders that write buffers.

use tegula_conformance::fragments;
use tegula_conformance::mesh::Vertex;
use tegula_device::{Compare, DepthState, Device, Format, IndexFormat, RenderPipelineDescriptor};
use tegula_wgpu::{Options, wgpu};

use crate::support::*;

/// A pipeline of `fragments.wgsl`.
pub(crate) fn fragments_pipeline(canvas: Canvas<'_>, fragment: &str) -> RenderPipelineDescriptor {
    let pipeline = RenderPipelineDescriptor::new("fragments", &fragments::MODULE, "vertex").fragment(fragment);
    pipeline.color(canvas.format).samples(canvas.samples)
}

/// Triangle `t` has its right angle at `x = 8 * t`, and covers the pixel one step in from there.
fn row_of_triangles(canvas: Canvas<'_>) -> Vec<Vertex> {
    let triangle = |x: f32| canvas.triangle([[x, 0.0], [x + 8.0, 0.0], [x, 4.0]], [x, 0.0, 0.0, 0.0]);
    [0.0, 8.0, 16.0, 24.0].into_iter().flat_map(triangle).collect()
}

/// The weights of that pixel.
const WEIGHTS: [f32; 3] = [0.4375, 0.1875, 0.375];

#[test]
fn triangles_count_from_the_start_of_each_draw_and_instance_and_corners_in_their_order() {
    each_device(|device| {
        let canvas = Canvas::new(device, [32, 8]);
        // The draw takes triangle 3 from its second corner on, and then triangle 1.
        let indices = [0_u16, 0, 0, 0, 0, 110, 111, 109, 103, 104, 105];
        let short = device.create_buffer_with("short", &indices).unwrap();
        let long = device.create_buffer_with("long", &indices.map(u32::from)).unwrap();
        let [a, b, c] = WEIGHTS;
        for (indexed, expected) in [
            (None, [None, Some([a, b, c, 0.0]), Some([a, b, c, 1.0]), Some([a, b, c, 2.0])]),
            (Some((&short, IndexFormat::U16)), [None, Some([a, b, c, 1.0]), None, Some([b, c, a, 0.0])]),
            (Some((&long, IndexFormat::U32)), [None, Some([a, b, c, 1.0]), None, Some([b, c, a, 0.0])]),
        ] {
            for fragment in ["place", "primitive"] {
                let frame = canvas.render(|pass| {
                    canvas.set(
                        pass,
                        &fragments_pipeline(canvas, fragment),
                        &canvas.bindings(&row_of_triangles(canvas)),
                    );
                    // A draw without indices ignores the buffer.
                    let (buffer, format) = indexed.unwrap_or((&long, IndexFormat::U32));
                    pass.set_index_buffer(buffer, format);
                    match indexed {
                        Some(_) => pass.draw_indexed(5..11, -100, 0..2),
                        None => pass.draw(3..12, 0..2),
                    }
                });
                for (triangle, instance) in pixels([4, 2]) {
                    let x = 8 * triangle;
                    let expected = expected[triangle as usize].map_or(NOTHING, |place| {
                        if fragment == "place" { place } else { [x as f32, 0.0, 0.0, place[3]] }
                    });
                    let what = format!("`{fragment}` of triangle {triangle} of instance {instance} with {indexed:?}");
                    assert_near(&what, frame.color.at(x + 1, 4 * instance + 1), expected, 1e-5);
                }
            }
        }
    });
}

#[test]
fn barycentrics_follow_the_surface_or_the_screen() {
    each_device(|device| {
        let canvas = Canvas::new(device, [32, 8]);
        let vertices: Vec<_> =
            row_of_triangles(canvas).into_iter().zip([1.0, 2.0, 4.0]).map(|(corner, w)| with_w(corner, w)).collect();
        let [a, b, c] = WEIGHTS;
        let on_surface = [a, b / 2.0, c / 4.0, 0.0].map(|weight| weight / (a + b / 2.0 + c / 4.0));
        for (fragment, expected) in [("place", on_surface), ("screen_weights", [a, b, c, 0.0])] {
            assert_near(
                fragment,
                canvas.paint(&fragments_pipeline(canvas, fragment), &vertices).at(1, 1),
                expected,
                1e-5,
            );
        }
    });
}

#[test]
fn a_clipped_triangle_keeps_its_number_and_its_corners_weights() {
    each_device(|device| {
        let canvas = Canvas::new(device, [32, 8]);
        let mut vertices = row_of_triangles(canvas);
        // The first triangle is clipped away, and the others lose their second corners.
        vertices[..3].iter_mut().for_each(|corner| corner.position[2] = -1.0);
        vertices.iter_mut().skip(1).step_by(3).for_each(|corner| corner.position[2] = -0.5);
        let paint = |fragment| canvas.paint(&fragments_pipeline(canvas, fragment), &vertices);
        let (places, primitives, [a, b, c]) = (paint("place"), paint("primitive"), WEIGHTS);
        for triangle in 1..4 {
            assert_near("place", places.at(8 * triangle + 1, 1), [a, b, c, triangle as f32], 1e-5);
            assert_eq!(primitives.at(8 * triangle + 1, 1)[3], triangle as f32);
            assert_eq!(places.at(8 * triangle + 5, 0), NOTHING);
        }
    });
}

#[test]
fn a_draw_may_have_more_indices_than_a_binding_holds() {
    if !has_gpu() {
        return;
    }
    let required_limits = wgpu::Limits { max_storage_buffer_binding_size: 1024, ..Default::default() };
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    let (device, queue) = pollster::block_on(Application::adapter().request_device(&descriptor)).unwrap();
    let device: &Device = &Options::new().embed(&device, &queue).unwrap();
    let canvas = Canvas::new(device, [32, 8]);
    let numbers = [0, 42, 300, 999];
    let mut indices = vec![0_u32; 3001];
    for (first, number) in (0..).step_by(3).zip(numbers) {
        indices[1 + 3 * number..][..3].copy_from_slice(&[first, first + 1, first + 2]);
    }
    let frame = canvas.render(|pass| {
        canvas.set(pass, &fragments_pipeline(canvas, "place"), &canvas.bindings(&row_of_triangles(canvas)));
        pass.set_index_buffer(&device.create_buffer_with("indices", &indices).unwrap(), IndexFormat::U32);
        pass.draw_indexed(1..3001, 0, 0..2);
    });
    for (triangle, instance) in pixels([4, 2]) {
        assert_eq!(frame.color.at(8 * triangle + 1, 4 * instance + 1)[3], numbers[triangle as usize] as f32);
    }
}

#[test]
fn a_fragment_knows_the_samples_that_it_covers() {
    each_device(|device| {
        let canvas = Canvas::new(device, [16, 16]).half_float(4);
        // It lies inside the target, since a GPU may cut a clipped triangle into several.
        let triangle = canvas.triangle([[8.5, 0.0], [0.0, 8.0], [8.5, 16.0]], NOTHING);
        let picture = canvas.paint(&fragments_pipeline(canvas, "coverage"), &triangle);
        // Samples 0 and 2 lie in the left half of a pixel.
        assert_eq!([7, 8, 9].map(|x| picture.at(x, 8)), [[15.0; 4], [5.0, 0.0, 5.0, 0.0], NOTHING]);
    });
}

/// One triangle over the canvas, whose red grows by three with each pixel.
fn ramp(canvas: Canvas<'_>) -> [Vertex; 3] {
    [[-1.0, -1.0], [-1.0, 50.0], [200.0, -1.0]].map(|at| canvas.vertex(at, 0.5, [3.0 * at[0], 0.0, 0.0, 0.0]))
}

#[test]
fn what_a_fragment_wrote_stays_when_it_is_discarded_afterwards() {
    each_device(|device| {
        for samples in [1, 4] {
            // The odd size leaves helpers for derivatives outside the target, and those write nothing.
            let canvas = Canvas::new(device, [67, 5]).half_float(samples);
            let records = device.create_buffer("records", 68 * 8).unwrap();
            let bindings = canvas.bindings(&ramp(canvas)).buffer(fragments::RECORDS, &records);
            let frame = canvas.render(|pass| canvas.cover(pass, &fragments_pipeline(canvas, "record"), &bindings));
            frame.color.assert_is("picture", 0.0, |x, _| only_if(x % 2 == 0, [3.0; 4]));
            let mut found = [[0_u32; 2]; 68];
            device.read_buffer(&records, 0, &mut found).unwrap();
            assert_eq!(
                (&found[..67], found[67]),
                (&[[15 * samples, (1 << samples) - 1]; 67][..], [0; 2]),
                "{samples} samples"
            );
        }
    });
}

#[test]
fn a_returned_mask_limits_colour_depth_and_queries_but_adds_no_sample() {
    each_device(|device| {
        for samples in [1, 4] {
            let canvas = Canvas::new(device, [17, 2]).half_float(samples).with_depth(Format::Depth32Float);
            let pipeline =
                fragments_pipeline(canvas, "masked").depth(DepthState::new(Format::Depth32Float, Compare::Less));
            // The last column that it reaches has a full mask, and only the left of its samples covered.
            let mut vertices = canvas.rectangle([0.0, 0.0, 15.5625, 2.0], 0.5, NOTHING);
            vertices.iter_mut().for_each(|corner| corner.value = [3.0 * 8.5 * corner.position[0], 2.0, 0.0, 0.0]);
            let records = device.create_buffer("records", 17 * 8).unwrap();
            let frame = canvas.render(|pass| {
                pass.set_occlusion_query(Some(0));
                canvas.set(pass, &pipeline, &canvas.bindings(&vertices).buffer(fragments::RECORDS, &records));
                pass.draw(0..6, 0..1);
            });
            let kept = |x: u32| if x == 15 { 0b0101 } else { x } & ((1 << samples) - 1);
            let per_sample = |x, inside, outside| {
                [0, 1, 2, 3].map(|at| if kept(x) >> (at % samples) & 1 == 1 { inside } else { outside })
            };
            frame.color.assert_is("colour", 0.0, |x, _| per_sample(x, 5.0, 0.0));
            let (depth, read) = (frame.depth.unwrap(), samples as usize);
            assert!((0..17).all(|x| depth.at(x, 1)[..read] == per_sample(x, 0.5, 1.0)[..read]), "{depth:?}");
            let counts: Vec<_> = (0..17).map(|x| [2 * kept(x).count_ones(), 0]).collect();
            let mut found = [[0_u32; 2]; 17];
            device.read_buffer(&records, 0, &mut found).unwrap();
            assert_eq!(found[..], counts);
            assert_eq!(frame.report.visible_samples, [counts.iter().map(|count| u64::from(count[0])).sum::<u64>()]);
        }
    });
}
