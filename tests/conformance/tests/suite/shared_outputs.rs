//! Outputs that are computed once for each vertex, or put off until a triangle is visible.

use tegula_conformance::costly;
use tegula_conformance::mesh::Vertex;
use tegula_cpu::Simd;
use tegula_device::{Cull, Device, DeviceKind, IndexFormat, RenderPipelineDescriptor, Report};

use crate::support::*;

const SIZE: [u32; 2] = [128, 128];
/// Of the loop in the shared part of the shader.
const ROUNDS: u32 = 2000;

/// A grid over the target, of `cells` by `cells` squares. Red is the square of `1 + x / 16`, green is y and blue is 3.
struct Grid {
    cells: u32,
    views: u32,
    defers: bool,
    cull: Cull,
}

const SMALL: Grid = Grid { cells: 8, views: 4, defers: false, cull: Cull::None };

impl Grid {
    fn draw(&self, device: &Device) -> (Vec<Picture>, Report) {
        let (canvas, side) = (Canvas::new(device, SIZE), self.cells + 1);
        let vertex = |(x, y): (u32, u32)| {
            let [x, y] = [x, y].map(|at| (at * SIZE[0]) as f32 / self.cells as f32);
            canvas.vertex([x, y], 0.5, [(1.0 + x / 16.0).powi(2), y, 3.0, 0.0])
        };
        let vertices: Vec<Vertex> = pixels([side; 2]).map(vertex).collect();
        let square = |(x, y)| [0, side, 1, 1, side, side + 1].map(|corner| y * side + x + corner);
        let indices: Vec<u32> = pixels([self.cells; 2]).flat_map(square).collect();
        let pipeline = RenderPipelineDescriptor::new("costly", &costly::MODULE, "vertex").fragment("shade");
        let pipeline = pipeline.color(canvas.format).amplification(8).cull(self.cull).defer_varyings(self.defers);
        canvas.render_layers(self.views, |pass| {
            pass.set_amplification(&to_layers(0..self.views));
            canvas.set(pass, &pipeline, &canvas.bindings(&vertices).bytes(costly::ROUNDS, &ROUNDS));
            pass.set_index_buffer(&device.create_buffer_with("indices", &indices).unwrap(), IndexFormat::U32);
            pass.draw_indexed(0..indices.len() as u32, 0, 0..1);
        })
    }

    fn check(&self, device: &Device) -> Vec<Picture> {
        let (views, _) = self.draw(device);
        for (view, picture) in (0..).zip(&views) {
            picture.assert_is(&format!("view {view}, deferred: {}", self.defers), 1e-3, |x, y| {
                let root = 1.0 + (x as f32 + 0.5) / 16.0 - view as f32;
                only_if(x >= 16 * view, [root, y as f32 + 0.5, root * view as f32, 3.0])
            });
        }
        views
    }
}

#[test]
fn kept_and_deferred_varyings_give_the_same_picture() {
    each_device(|device| {
        for (cells, views) in [(8, 4), (64, 1), (64, 3)] {
            let [kept, deferred] = [false, true].map(|defers| Grid { cells, views, defers, ..SMALL }.check(device));
            assert!(kept == deferred, "{cells} cells in {views} views");
        }
    });
}

#[test]
fn kept_varyings_outlast_neither_their_wave_nor_their_thread() {
    for simd in Simd::available() {
        let grid = Grid { cells: 64, ..SMALL };
        let [one, many] =
            [(1, usize::MAX), (5, 1)].map(|(threads, bytes)| cpu(simd).threads(threads).bin_memory(bytes));
        assert!(grid.check(&one.open().unwrap()) == grid.check(&many.open().unwrap()));
    }
}

#[test]
fn by_default_a_vertex_runs_once_and_a_deferred_one_again_for_each_visible_corner() {
    each_device(|device| {
        let counts = |grid: Grid| {
            let counters = grid.draw(device).1.counters;
            [
                counters.vertices_fetched,
                counters.vertex_shared_runs,
                counters.vertex_view_runs,
                counters.vertex_deferred_runs,
            ]
        };
        let counted = |counts: [u64; 4]| counts.map(|count| (device.info().kind == DeviceKind::Cpu).then_some(count));
        assert_eq!(counts(SMALL), counted([81, 81, 4 * 81, 0]));
        // No triangle lies in two tiles, and each view loses one more column. The batch key takes a fourth run.
        let visible = 2 * 8 * (8 + 7 + 6 + 5);
        assert_eq!(counts(Grid { defers: true, ..SMALL }), counted([81, 81, 4 * 81, 4 * visible]));
        assert_eq!(counts(Grid { defers: true, cull: Cull::Front, ..SMALL }), counted([81, 81, 4 * 81, 0]));
    });
}
