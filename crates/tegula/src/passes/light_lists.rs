//! The compute pass that prepares a frame's point and spot lights.
//!
//! Reads the resident lights. Writes them in shading space, and the masks and summaries of their clusters.

use tegula_device::{Bindings, Buffer, CommandBuffer, ComputePipelineDescriptor};
use tegula_shading::clusters::{self, Grid, TILE_SIZE};
use tegula_shading::light_lists::{self as shader, CELLS_PER_WORKGROUP, LIGHTS_PER_WORKGROUP};
use tegula_shading::{lighting, lights::LocalLight};

use crate::Result;
use crate::frame::{Frame, Transients};

/// Few lights are large, and thin slices would only split fragments that share them. Many are small.
const FEW_LIGHTS: u32 = 256;
const SLICES_FOR_FEW: u32 = 16;
const SLICES_FOR_MANY: u32 = 64;
/// Slices start no nearer than this share of the farthest depth. Little lies in front of that.
const NEAREST_SLICE: f64 = 1.0 / 48.0;

pub(crate) struct LocalLights {
    grid: Grid,
    placed: Buffer,
    /// The masks and the summaries.
    lists: Option<[Buffer; 2]>,
}

impl LocalLights {
    /// Records the pass, unless there are no such lights. Without `clustered` it builds no lists.
    pub(crate) fn record(
        frame: &Frame<'_>,
        transients: &mut Transients,
        commands: &mut CommandBuffer,
        clustered: bool,
    ) -> Result<Option<Self>> {
        let (world_lights, count @ 1..) = frame.resident.lights.local() else { return Ok(None) };
        let grid = grid_of(frame, count);
        let placed = transients.buffer("placed lights", u64::from(count) * size_of::<LocalLight>() as u64)?;
        let mut bindings = frame
            .bindings()
            .bytes(clusters::GRID, &grid)
            .buffer(shader::WORLD_LIGHTS, world_lights)
            .buffer(shader::PLACED_LIGHTS, &placed);
        let pipeline =
            |name| frame.device.compute_pipeline(&ComputePipelineDescriptor::new(name, &shader::MODULE, name));
        let mut steps = vec![(pipeline("place_lights")?, [count.div_ceil(LIGHTS_PER_WORKGROUP), 1, 1])];
        let mut lists = None;
        if clustered {
            // Room for the most slices, so that a moving camera allocates nothing.
            let [columns, rows, slices] = grid.cells;
            let room = [columns, rows, most_slices(count)].map(u64::from);
            let masks = transients.buffer("light masks", room.iter().sum::<u64>() * u64::from(grid.mask_words) * 4)?;
            let bytes = room.iter().product::<u64>() * u64::from(grid.summary_words) * 4;
            let summaries = transients.buffer("light summaries", bytes)?;
            bindings = bindings.buffer(shader::MASKS, &masks).buffer(shader::SUMMARIES, &summaries);
            let cells = columns + rows + slices;
            steps.push((pipeline("mark_cells")?, [cells.div_ceil(CELLS_PER_WORKGROUP), grid.mask_words, 1]));
            steps.push((pipeline("summarize_clusters")?, [slices.div_ceil(CELLS_PER_WORKGROUP), columns, rows]));
            lists = Some([masks, summaries]);
        }
        commands.compute_pass(if clustered { "light lists" } else { "place lights" }, |pass| {
            steps.iter().for_each(|(pipeline, workgroups)| pass.dispatch(pipeline, &bindings, *workgroups));
        })?;
        Ok(Some(Self { grid, placed, lists }))
    }

    pub(super) fn has_lists(&self) -> bool {
        self.lists.is_some()
    }

    /// Adds what lighting reads.
    pub(super) fn bind(&self, bindings: Bindings) -> Bindings {
        let bindings = bindings.bytes(clusters::GRID, &self.grid).buffer(lighting::LOCAL_LIGHTS, &self.placed);
        let Some([masks, summaries]) = &self.lists else { return bindings };
        bindings.buffer(lighting::LIGHT_MASKS, masks).buffer(lighting::LIGHT_SUMMARIES, summaries)
    }
}

fn most_slices(light_count: u32) -> u32 {
    if light_count <= FEW_LIGHTS { SLICES_FOR_FEW } else { SLICES_FOR_MANY }
}

fn grid_of(frame: &Frame<'_>, light_count: u32) -> Grid {
    let [near, far] = frame.camera.depths;
    let (first, last, offset) = if frame.camera.is_orthographic {
        (far - near, 2.0 * (far - near), far - 2.0 * near)
    } else {
        (near.max(far * NEAREST_SLICE), far, 0.0)
    };
    let first_depth = (first as f32).max(f32::MIN_POSITIVE);
    let span = (last as f32).max(first_depth).to_bits() - first_depth.to_bits();
    let slice_shift = (span / most_slices(light_count) + 1).next_power_of_two().ilog2();
    let [columns, rows] = frame.target.size().map(|side| side.div_ceil(TILE_SIZE));
    let mask_words = light_count.div_ceil(u32::BITS);
    Grid {
        cells: [columns, rows, (span >> slice_shift) + 1],
        light_count,
        mask_words,
        summary_words: mask_words.div_ceil(u32::BITS),
        first_depth,
        slice_shift,
        depth_offset: offset as f32,
        ..Default::default()
    }
}
