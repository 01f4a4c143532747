//! The compute pass that prepares a frame's point and spot lights.

use tegula_device::{ComputePipelineDescriptor, Feature, Support};
use tegula_graph::{BufferHandle, ComputePass};
use tegula_shading::lights::LocalLight;
use tegula_shading::lists::{GRID, Grid};
use tegula_shading::local_lights::{self as shader, CELLS_PER_WORKGROUP, LIGHTS_PER_WORKGROUP};

use super::{Lighting, Passes};
use crate::frame::Frame;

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
        let [columns, rows, slices] = grid.cells;
        let placed = self.graph.buffer("placed lights", u64::from(count) * size_of::<LocalLight>() as u64);
        let has_lists = frame.device.capabilities().support(Feature::LightLists) != Support::Absent;
        let mask_bytes = u64::from(columns + rows + grid.lists_per_tile) * u64::from(grid.mask_words) * 4;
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
            pass.dispatch(&pipeline("place_lights")?, &bindings, [count.div_ceil(LIGHTS_PER_WORKGROUP), 1, 1]);
            if let Some(masks) = cell_masks {
                let workgroups = [(columns + rows + slices).div_ceil(CELLS_PER_WORKGROUP), grid.mask_words, 1];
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
    let [columns, rows] = frame.tiles();
    let mask_words = light_count.div_ceil(u32::BITS);
    let summary_words = mask_words.div_ceil(u32::BITS);
    let bytes_per_slice = u64::from(columns * rows) * u64::from(mask_words + summary_words) * 4;
    let wanted = if light_count <= FEW_LIGHTS { SLICES_FOR_FEW } else { SLICES_FOR_MANY };
    let most_slices = (MOST_LIST_BYTES / bytes_per_slice).clamp(2, wanted) as u32;

    let [near, far] = frame.camera.depths;
    let (first, last, offset) = if frame.camera.is_orthographic {
        (far - near, 2.0 * (far - near), far - 2.0 * near)
    } else {
        (near.max(far * NEAREST_SLICE), far, 0.0)
    };
    let first_depth = (first as f32).max(f32::MIN_POSITIVE);
    let span = (last as f32).max(first_depth).to_bits() - first_depth.to_bits();
    let slice_shift = (span / most_slices + 1).next_power_of_two().ilog2();
    Grid {
        cells: [columns, rows, (span >> slice_shift) + 1],
        light_count,
        mask_words,
        summary_words,
        lists_per_tile: most_slices,
        first_depth,
        slice_shift,
        depth_offset: offset as f32,
        ..Default::default()
    }
}
