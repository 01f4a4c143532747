//! The tile shaders that list each tile's lights.

use tegula_device::ComputePipelineDescriptor;
use tegula_graph::{TextureHandle, TilePass};
use tegula_shading::lists::{BLENDED_LIST, CLUSTER_LISTS, GRID, TILE_LISTS};
use tegula_shading::{light_lists as shader, samples};

use super::local_lights::LocalLights;
use super::{Lighting, Passes, slot_for};

impl Passes<'_> {
    /// Cuts each tile into slices of depth, and lists the lights of each.
    pub(crate) fn list_lights_by_cluster(&mut self, lighting: Lighting) -> Lighting {
        self.list_lights(lighting, None)
    }

    /// Lists the lights between each tile's nearest and farthest surface so far, and those in front of the farthest.
    pub(crate) fn list_lights_by_depth_bounds(&mut self, mut lighting: Lighting) -> Lighting {
        if let Some(local) = &mut lighting.local {
            local.grid.lists_per_tile = BLENDED_LIST + 1;
        }
        self.list_lights(lighting, Some(self.depth.texture))
    }

    fn list_lights(&mut self, lighting: Lighting, depth: Option<TextureHandle>) -> Lighting {
        let frame = self.frame;
        let Some(LocalLights { grid, placed, cell_masks: Some(cell_masks) }) = lighting.local else { return lighting };
        let (kind, name, entry_point) = match depth {
            Some(_) => (TILE_LISTS, "cull lights by tile", "list_by_depth_bounds"),
            None => (CLUSTER_LISTS, "cull lights by cluster", "list_by_cluster"),
        };
        let bytes_per_tile = grid.lists_per_tile * (grid.summary_words + grid.mask_words) * 4;
        let lists = self.graph.tile_buffer("light lists", self.depth.texture, bytes_per_tile);
        let pass = TilePass::new(name).reads(placed).reads(cell_masks).writes(lists);
        self.graph.per_tile(depth.into_iter().fold(pass, TilePass::reads_tile), move |tiles, resources| {
            let pipeline = ComputePipelineDescriptor::new(name, &shader::MODULE, entry_point)
                .constant(samples::IS_MULTISAMPLED, frame.is_multisampled());
            let mut bindings = frame
                .bindings()
                .bytes(GRID, &grid)
                .buffer(shader::PLACED_LIGHTS, resources.buffer(placed)?)
                .buffer(shader::CELL_MASKS, resources.buffer(cell_masks)?)
                .buffer(shader::LISTS, resources.buffer(lists)?);
            if let Some(depth) = depth {
                bindings = bindings
                    .texture(slot_for(depth, [shader::DEPTHS, shader::DEPTH_SAMPLES]), resources.texture(depth)?);
            }
            tiles.dispatch(&frame.device.compute_pipeline(&pipeline)?, &bindings);
            Ok(())
        });
        Lighting { lists: Some((kind, lists)), ..lighting }
    }
}
