//! Draws of depth alone, or with ids, which the CPU device reorders and culls. A query makes it draw them as any other.

use tegula_conformance::mesh::{self, Vertex};
use tegula_conformance::views;
use tegula_cpu::Simd;
use tegula_device::{
    ClearValue, ColorTarget, Compare, DepthState, Format, IndexFormat, Load, Rect, RenderPassDescriptor,
    RenderPipelineDescriptor, Store,
};

use crate::amplification::{camera, triangles_all_around};
use crate::support::*;

/// Clusters of triangles from under a pixel to over a tile in size, of which some cross the near and far planes.
fn clutter(canvas: Canvas<'_>) -> Vec<Vertex> {
    let (mut random, mut vertices) = (fastrand::Rng::with_seed(8), Vec::new());
    for cluster in 0..300 {
        let ([x, y, depth], reach) = ([(); 3].map(|()| random.f32()), [2.0, 9.0, 9.0, 40.0, 150.0][cluster % 5]);
        for _ in 0..if reach < 50.0 { 60 } else { 3 } {
            let [across, down, deep] = [(); 3].map(|()| random.f32() - 0.5);
            let place = [150.0 * x + reach * across, 140.0 * y + reach * down];
            vertices.push(canvas.vertex(place, depth + deep * reach / 400.0, WHITE));
        }
    }
    vertices
}

#[test]
fn on_the_cpu_depth_alone_has_the_bits_that_any_draw_gives_it() {
    for simd in Simd::available() {
        let device = &cpu(simd).threads(2).open().unwrap();
        for (compare, clear_depth) in [(Compare::Less, 1.0), (Compare::GreaterEqual, 0.0)] {
            for (samples, bias) in [(1, 0.0), (4, 0.0), (1, 30.0), (4, -30.0)] {
                let canvas = Canvas::new(device, [150, 140]).half_float(samples).with_depth(Format::Depth32Float);
                let (canvas, vertices) = (Canvas { clear_depth, ..canvas }, clutter(canvas));
                let pipeline = RenderPipelineDescriptor::new("depth", &mesh::MODULE, "position_only")
                    .color(ColorTarget::new(canvas.format).write([false; 4]))
                    .depth(DepthState::new(Format::Depth32Float, compare).bias(0, bias, 0.0))
                    .samples(samples);
                let [alone, general] = [None, Some(0)].map(|query| {
                    let frame = canvas.render(|pass| {
                        pass.set_occlusion_query(query);
                        canvas.draw(pass, &pipeline, &vertices[..6000]);
                        pass.set_scissor(Rect { origin: [5, 70], size: [130, 61] });
                        canvas.draw(pass, &pipeline, &vertices[6000..]);
                    });
                    frame.depth.unwrap()
                });
                assert!(general.texels.iter().filter(|texel| texel[0] != clear_depth).count() > 150 * 100);
                alone.assert_is(&format!("{compare:?}, {samples} samples, bias {bias}"), 0.0, |x, y| general.at(x, y));
            }
        }
    }
}

#[test]
fn on_the_cpu_ids_that_are_shaded_once_per_instance_win_the_samples_that_any_draw_would() {
    for simd in Simd::available() {
        let device = &cpu(simd).threads(2).open().unwrap();
        for compare in [Compare::Less, Compare::LessEqual, Compare::Greater, Compare::GreaterEqual] {
            let canvas = Canvas { format: Format::R32Uint, ..Canvas::new(device, [150, 140]) };
            let (vertices, farthest) = (clutter(canvas), matches!(compare, Compare::Less | Compare::LessEqual));
            let pipeline = RenderPipelineDescriptor::new("ids", &mesh::MODULE, "numbered")
                .fragment("instance_id")
                .color(Format::R32Uint)
                .depth(DepthState::new(Format::Depth32Float, compare));
            // Walls at one depth tie wherever they overlap.
            let wall = canvas.triangle([[-50.0, 0.0], [75.0, 200.0], [200.0, 0.0]], WHITE);
            let wall = Vec::from_iter(wall.iter().map(|&corner| Vertex {
                position: [corner.position[0], corner.position[1], if farthest { 0.2 } else { 0.8 }, 1.0],
                ..corner
            }));
            let [(short, few), (general, many)] = [None, Some(0)].map(|query| {
                let [ids, depth] =
                    [Format::R32Uint, Format::Depth32Float].map(|format| target(device, format, canvas.size));
                let pass = RenderPassDescriptor::new("ids")
                    .attach(&ids, Load::Clear(ClearValue::Uint([0; 4])), Store::Store)
                    .attach(&depth, clear_depth(f32::from(u8::from(farthest))), Store::DontCare);
                let mut commands = device.command_buffer();
                let draws = commands.render_pass(pass, |pass| {
                    pass.set_occlusion_query(query);
                    for triangles in [&wall.repeat(400), &vertices] {
                        canvas.set(pass, &pipeline, &canvas.bindings(triangles));
                        pass.draw(0..triangles.len() as u32, 0..5);
                    }
                });
                let (report, mut words) =
                    (draws.and(commands.submit()).unwrap().wait().unwrap(), vec![0_u32; 150 * 140]);
                device.read_texture(&ids, &mut words).unwrap();
                (words, report.counters.fragments_shaded.unwrap())
            });
            assert!(short == general && (1..=3).all(|id| general.contains(&id)), "{compare:?}");
            assert!(few * 100 < many, "{few} fragments against {many}");
        }
    }
}

#[test]
fn scattered_indices_give_amplified_views_the_depths_of_single_ones() {
    // Vertices are shared, and their indices have few low bits in which they differ.
    let (corners, mut random) = (triangles_all_around(), fastrand::Rng::with_seed(2));
    let mut vertices = vec![Vertex::default(); 64 * corners.len()];
    vertices.iter_mut().step_by(64).zip(&corners).for_each(|(place, corner)| *place = *corner);
    let indices = Vec::from_iter((0..3 * 601).map(|_| 64 * random.u32(..450)));
    each_device(|device| {
        let (canvas, indices) =
            (Canvas::new(device, [40, 30]), device.create_buffer_with("indices", &indices).unwrap());
        let pipeline = RenderPipelineDescriptor::new("depth", &views::MODULE, "vertex")
            .depth(DepthState::new(Format::Depth32Float, Compare::Less))
            .amplification(3);
        let draw = |cameras: &[Matrix]| {
            let count = cameras.len() as u32;
            let depth =
                device.create_texture(target_descriptor(Format::Depth32Float, canvas.size).layers(count)).unwrap();
            let pass = RenderPassDescriptor::new("depth").layers(count).attach(&depth, clear_depth(1.0), Store::Store);
            run(device, pass, |pass| {
                pass.set_amplification(&to_layers(0..count));
                canvas.set(pass, &pipeline, &canvas.views_bindings(&vertices, cameras));
                pass.set_index_buffer(&indices, IndexFormat::U32);
                pass.draw_indexed(0..3 * 601, 0, 0..1);
            });
            read_layers(device, &depth)
        };
        // The second has everything beyond one of its sides.
        let cameras = [camera(0.0), [IDENTITY[0], IDENTITY[1], IDENTITY[2], [9.0, 0.0, 0.0, 1.0]], camera(2.0)];
        let together = draw(&cameras);
        assert!(together.iter().map(|view| view.count([1.0, 0.0, 0.0, 0.0])).eq([0, 40 * 30, 0]));
        assert!(together == cameras.map(|camera| draw(&[camera]).remove(0)));
    });
}
