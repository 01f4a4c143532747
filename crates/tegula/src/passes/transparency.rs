//! Order-independent transparency (OIT): each pixel keeps its layers until the last pass sorts them.

use tegula_device::{Bindings, Blend, ColorTarget, Feature, Load, Rect, RenderPipelineDescriptor, Support, TILE_SIZE};
use tegula_graph::{BufferHandle, RenderPass, Resources, TextureHandle};
use tegula_shading::layers::{
    COUNT_WORDS, LAYER_WORDS, MOST_LAYERS, MOST_MULTISAMPLED_LAYERS, TILE_PIXELS, WINDOW, Window,
};
use tegula_shading::{appending, transparency as shader};

use super::compose::Extent;
use super::scene_draws::Draws;
use super::{Lighting, Passes, RADIANCE_FORMAT, Surfaces, refraction, slot_for};
use crate::{Result, Stage};

/// Outside tile memory, layers are kept for a window of tiles at a time, which takes at most this much.
const MOST_WINDOW_BYTES: u32 = 64 << 20;

/// The layers of some tiles.
#[derive(Clone, Copy)]
pub(super) struct Layers {
    /// The pixels that the buffers have room for. It starts at a tile's corner.
    window: Rect,
    /// Those of them that can have layers.
    pub pixels: Rect,
    pub counts: BufferHandle,
    pub layers: BufferHandle,
}

impl Layers {
    /// Appending and sorting have the same slots.
    pub(super) fn bind(self, bindings: Bindings, resources: &Resources<'_>) -> Result<Bindings> {
        let first_tile = self.window.origin.map(|pixel| pixel / TILE_SIZE);
        let window = Window { first_tile, columns: self.window.size[0].div_ceil(TILE_SIZE), ..Default::default() };
        Ok(bindings
            .bytes(WINDOW, &window)
            .buffer(appending::LAYER_COUNTS, resources.buffer(self.counts)?)
            .buffer(appending::LAYERS, resources.buffer(self.layers)?))
    }
}

impl Passes<'_> {
    /// Draws the blended surfaces, and finishes the picture.
    pub(crate) fn blend_and_compose(&mut self, lighting: Lighting) -> Result<()> {
        self.show_ground();
        self.radiance.texture = self.run_custom(Stage::Radiance, self.radiance.texture)?;
        self.blend(lighting);
        Ok(())
    }

    fn blend(&mut self, lighting: Lighting) {
        let frame = self.frame;
        if !self.draws.may_have(Surfaces::Layered) {
            return self.compose_solid();
        }
        let solids = self.picture_solids();
        let most_layers = if frame.is_multisampled() { MOST_MULTISAMPLED_LAYERS } else { MOST_LAYERS };
        let bytes_per_tile = [COUNT_WORDS * 4, most_layers * TILE_PIXELS * LAYER_WORDS * 4];
        let whole = Rect { origin: [0; 2], size: frame.targets.size };
        let (capabilities, pixels) =
            (frame.device.capabilities(), frame.viewers.pixels_around(self.draws.blended_bounds()));
        // The layers of all tiles count as one buffer, also where they never exist at once.
        let tiles = frame.tile_count();
        let fits = tiles * u64::from(bytes_per_tile[1]) <= capabilities.limits().binding_size;
        if fits && frame.settings.merge_passes && capabilities.support(Feature::TileShaders) == Support::Native {
            let [counts, layers] = [("layer counts", bytes_per_tile[0]), ("layers", bytes_per_tile[1])]
                .map(|(name, bytes)| self.graph.tile_buffer(name, self.depth.texture, bytes).into());
            let layers = Layers { window: whole, pixels, counts, layers };
            self.append_layers(layers, lighting, solids);
            return self.compose(Some(layers), Extent::Whole);
        }
        self.compose_solid();
        for window in windows(pixels, MOST_WINDOW_BYTES / bytes_per_tile[1]) {
            // All windows ask for the same size, so that they share their memory.
            let [counts, layers] = bytes_per_tile
                .map(|bytes| u64::from(bytes) * tiles.min((MOST_WINDOW_BYTES / bytes_per_tile[1]).into()));
            let layers = Layers {
                window,
                pixels: window,
                counts: self.graph.zeroed_buffer("layer counts", counts),
                layers: self.graph.buffer("layers", layers),
            };
            self.append_layers(layers, lighting, solids);
            self.compose(Some(layers), Extent::Layers);
        }
    }

    fn append_layers(&mut self, layers: Layers, lighting: Lighting, solids: Option<TextureHandle>) {
        let (frame, depth) = (self.frame, self.depth.texture);
        let draws = Draws { scissor: Some(layers.pixels), ..self.draws.clone() };
        let pass =
            draws.declare(RenderPass::new("transparency")).color(self.radiance.texture, Load::Load).reads_pixel(depth);
        let pass = solids.into_iter().fold(self.lit(lighting, pass), RenderPass::samples);
        self.graph.render(pass.writes(layers.counts).writes(layers.layers), move |pass, resources| {
            let pipeline = |module| {
                let pipeline = RenderPipelineDescriptor::new("transparency", module, "place_vertex")
                    .fragment("append_layer")
                    .color(ColorTarget::new(RADIANCE_FORMAT).blend(Blend::PREMULTIPLIED));
                lighting.specialize(frame, pipeline)
            };
            let slot = slot_for(depth, [appending::OPAQUE_DEPTHS, appending::OPAQUE_DEPTH_SAMPLES]);
            let mut bindings =
                layers.bind(lighting.bindings(frame, resources)?, resources)?.texture(slot, resources.texture(depth)?);
            if let Some(solids) = solids {
                bindings = refraction::bind(frame, solids, bindings, resources)?;
            }
            draws.shade(pass, (Surfaces::Layered, &shader::MODULE), pipeline, &bindings)
        });
    }
}

/// Covers `area` with rectangles that start at tiles' corners and touch at most `most_tiles`.
fn windows(area: Rect, most_tiles: u32) -> impl Iterator<Item = Rect> {
    let start = area.origin.map(|pixel| pixel / TILE_SIZE * TILE_SIZE);
    let end = [0, 1].map(|axis| area.origin[axis] + area.size[axis]);
    let columns = (end[0] - start[0]).div_ceil(TILE_SIZE).clamp(1, most_tiles);
    let [width, height] = [columns, most_tiles / columns].map(|tiles| tiles * TILE_SIZE);
    (start[1]..end[1]).step_by(height as usize).flat_map(move |y| {
        (start[0]..end[0])
            .step_by(width as usize)
            .map(move |x| Rect { origin: [x, y], size: [width.min(end[0] - x), height.min(end[1] - y)] })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_hold_each_pixel_of_the_area_once_and_fit_their_buffers() {
        let area = Rect { origin: [70, 130], size: [500, 333] };
        for most_tiles in [1, 3, 8, 20, 1000] {
            let all: Vec<Rect> = windows(area, most_tiles).collect();
            assert!(
                all.iter().all(
                    |window| window.size.map(|side| side.div_ceil(TILE_SIZE)).iter().product::<u32>() <= most_tiles
                )
            );
            let holds = |window: &&Rect, at: [u32; 2]| {
                (0..2).all(|axis| at[axis].wrapping_sub(window.origin[axis]) < window.size[axis])
            };
            for at in (70..570).flat_map(|x| [[x, 130], [x, 192], [x, 462]]) {
                assert_eq!(all.iter().filter(|window| holds(window, at)).count(), 1);
            }
        }
    }
}
