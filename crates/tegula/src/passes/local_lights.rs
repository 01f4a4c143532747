//! The compute pass that prepares a frame's point and spot lights.

use tegula_device::{ComputePipelineDescriptor, Feature, Support, TILE_SIZE};
use tegula_graph::{BufferHandle, ComputePass};
use tegula_shading::lights::LocalLight;
use tegula_shading::lists::{GRID, Grid, Slicing};
use tegula_shading::local_lights::{self as shader, CELLS_PER_WORKGROUP, LIGHTS_PER_WORKGROUP};

use super::{Lighting, Passes};
use crate::frame::Frame;
use crate::view::Camera;

/// Few lights are large, and thin slices would only split fragments that share them. Many are small.
const FEW_LIGHTS: u32 = 256;
const SLICES_FOR_FEW: u64 = 16;
const SLICES_FOR_MANY: u64 = 64;
/// Slices start no nearer than this share of the farthest depth. Little lies in front of that.
const NEAREST_SLICE: f64 = 1.0 / 48.0;
/// There are fewer slices where the lists of all tiles would take more than this, outside tile memory.
const MOST_LIST_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy)]
pub(super) struct LocalLights {
    pub grid: Grid,
    /// The lights in shading space.
    pub placed: BufferHandle,
    /// Which of them reach each column of tiles, each row and each slice. `None` in a family without light lists.
    pub cell_masks: Option<BufferHandle>,
}

impl Passes<'_> {
    /// Lighting in which every fragment tries every light, until lists are added to it.
    pub(crate) fn place_lights(&mut self) -> Lighting {
        let frame = self.frame;
        let (world_lights, count @ 1..) = frame.resident.lights.local() else { return Lighting::DISTANT };
        let grid = grid_of(frame, count);
        let (cells, views) = (grid.cells.iter().sum::<u32>(), frame.viewers.count());
        let placed =
            self.graph.buffer("placed lights", u64::from(views) * u64::from(count) * size_of::<LocalLight>() as u64);
        let has_lists = frame.device.capabilities().support(Feature::LightLists) != Support::Absent;
        let mask_bytes = u64::from(views * cells) * u64::from(grid.mask_words) * 4;
        let cell_masks = has_lists.then(|| self.graph.buffer("lights by column, row and slice", mask_bytes));

        let pass = cell_masks.into_iter().fold(ComputePass::new("place lights").writes(placed), ComputePass::writes);
        self.graph.compute(pass, move |pass, resources| {
            let pipeline =
                |name| frame.device.compute_pipeline(&ComputePipelineDescriptor::new(name, &shader::MODULE, name));
            let bindings = frame
                .bindings()
                .bytes(GRID, &grid)
                .buffer(shader::WORLD_LIGHTS, world_lights)
                .buffer(shader::PLACED_LIGHTS, resources.buffer(placed)?);
            pass.dispatch(&pipeline("place_lights")?, &bindings, [count.div_ceil(LIGHTS_PER_WORKGROUP), 1, views]);
            if let Some(masks) = cell_masks {
                let workgroups = [cells.div_ceil(CELLS_PER_WORKGROUP), grid.mask_words, views];
                pass.dispatch(
                    &pipeline("mark_cells")?,
                    &bindings.buffer(shader::CELL_MASKS, resources.buffer(masks)?),
                    workgroups,
                );
            }
            Ok(())
        });
        Lighting { local: Some(LocalLights { grid, placed, cell_masks }), lists: None }
    }
}

/// It has room for the most slices, so that a moving camera allocates nothing.
fn grid_of(frame: &Frame<'_>, light_count: u32) -> Grid {
    let [columns, rows] = frame.viewers.cameras[0].size.map(|side| side.div_ceil(TILE_SIZE));
    let mask_words = light_count.div_ceil(u32::BITS);
    let summary_words = mask_words.div_ceil(u32::BITS);
    let bytes_per_slice = frame.tile_count() * u64::from(mask_words + summary_words) * 4;
    let wanted = if light_count <= FEW_LIGHTS { SLICES_FOR_FEW } else { SLICES_FOR_MANY };
    let most_slices = (MOST_LIST_BYTES / bytes_per_slice).clamp(2, wanted) as u32;

    let cells = [columns, rows, most_slices];
    let mut grid =
        Grid { cells, light_count, mask_words, summary_words, lists_per_tile: most_slices, ..Default::default() };
    for (slicing, camera) in grid.slicings.iter_mut().zip(&*frame.viewers.cameras) {
        *slicing = slicing_of(camera, most_slices);
    }
    grid
}

fn slicing_of(camera: &Camera, most_slices: u32) -> Slicing {
    let [near, far] = camera.depths;
    let (first, last, offset) = if camera.is_orthographic {
        (far - near, 2.0 * (far - near), far - 2.0 * near)
    } else {
        (near.max(far * NEAREST_SLICE), far, 0.0)
    };
    let first_depth = (first as f32).max(f32::MIN_POSITIVE);
    let span = (last as f32).max(first_depth).to_bits() - first_depth.to_bits();
    let shift = (span / most_slices + 1).next_power_of_two().ilog2();
    Slicing { first_depth, shift, count: (span >> shift) + 1, depth_offset: offset as f32 }
}
