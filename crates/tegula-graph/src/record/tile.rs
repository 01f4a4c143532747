//! The encoder of a per-tile pass.

use tegula_device::{Bindings, ComputeEncoder, ComputePipeline, RenderEncoder};

use crate::declare::Extent;

/// Runs pipelines once per tile, wherever the plan has put the pass.
#[derive(Debug)]
pub struct TileEncoder<'e, 'd>(Place<'e, 'd>);

#[derive(Debug)]
enum Place<'e, 'd> {
    Fused(&'e mut RenderEncoder<'d>),
    Apart(&'e mut ComputeEncoder<'d>, [u32; 3]),
}

impl<'e, 'd> TileEncoder<'e, 'd> {
    pub(super) fn fused(encoder: &'e mut RenderEncoder<'d>) -> Self {
        Self(Place::Fused(encoder))
    }

    pub(super) fn apart(encoder: &'e mut ComputeEncoder<'d>, extent: Extent) -> Self {
        Self(Place::Apart(encoder, extent.tiles()))
    }

    /// Runs one workgroup of `pipeline` per tile: `workgroup_id.xy` is the tile and `workgroup_id.z` the layer.
    pub fn dispatch(&mut self, pipeline: &ComputePipeline, bindings: &Bindings) {
        match &mut self.0 {
            Place::Fused(encoder) => encoder.dispatch_tiles(pipeline, bindings),
            Place::Apart(encoder, tiles) => encoder.dispatch(pipeline, bindings, *tiles),
        }
    }
}
