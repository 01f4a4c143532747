//! Order-independent transparency (OIT): each pixel keeps its layers until the last pass sorts them.

use std::rc::Rc;

use tegula_device::{Bindings, Blend, ColorTarget, Feature, Load, Rect, RenderPipelineDescriptor, Support, TILE_SIZE};
use tegula_graph::{BufferHandle, RenderPass, Resources, TextureHandle};
use tegula_shading::layers::{HAS_OWN_ROOMS, ROOMS_BEFORE, WINDOW, Window};
use tegula_shading::{appending, transparency as shader};

use super::compose::Extent;
use super::layer_rooms::{COUNT_BYTES, LAYER_BYTES, MOST_WINDOW_BYTES, Rooms, most_layers};
use super::scene_draws::Draws;
use super::{Lighting, Passes, RADIANCE_FORMAT, Surfaces, refraction, slot_for};
use crate::frame::Frame;
use crate::{Result, Stage};

/// The layers of some tiles.
#[derive(Clone)]
pub(super) struct Layers {
    /// The pixels that the buffers have room for. It starts at a tile's corner.
    pub window: Rect,
    /// Those of them that can have layers.
    pub pixels: Rect,
    pub counts: BufferHandle,
    pub layers: BufferHandle,
    /// `rooms_before` of the shaders, unless every tile has room for the most layers.
    pub rooms_before: Option<Rc<[u32]>>,
}

impl Layers {
    /// Appending and sorting have the same slots.
    pub(super) fn bind(&self, bindings: Bindings, resources: &Resources<'_>) -> Result<Bindings> {
        let first_tile = self.window.origin.map(|pixel| pixel / TILE_SIZE);
        let window = Window { first_tile, columns: self.window.size[0].div_ceil(TILE_SIZE), ..Default::default() };
        Ok((self.rooms_before.iter().fold(bindings, |bindings, rooms| bindings.words(ROOMS_BEFORE, rooms)))
            .bytes(WINDOW, &window)
            .buffer(appending::LAYER_COUNTS, resources.buffer(self.counts)?)
            .buffer(appending::LAYERS, resources.buffer(self.layers)?))
    }

    pub(super) fn specialize(&self, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        pipeline.constant(HAS_OWN_ROOMS, self.rooms_before.is_some())
    }
}

/// Whether a frame's layers never leave their tiles.
pub(super) fn are_in_tile_memory(frame: &Frame<'_>) -> bool {
    let capabilities = frame.device.capabilities();
    // The layers of all tiles count as one buffer, also where they never exist at once.
    let fit = frame.tile_count() * u64::from(most_layers(frame) * LAYER_BYTES) <= capabilities.limits().binding_size;
    fit && frame.settings.merge_passes && capabilities.support(Feature::TileShaders) == Support::Native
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
        let (size, pixels) = (frame.targets.size, frame.viewers.pixels_around(self.draws.blended_bounds()));
        if are_in_tile_memory(frame) {
            let [counts, layers] = [("layer counts", COUNT_BYTES), ("layers", most_layers(frame) * LAYER_BYTES)]
                .map(|(name, bytes)| self.graph.tile_buffer(name, self.depth.texture, bytes).into());
            let layers = Layers { window: Rect { origin: [0; 2], size }, pixels, counts, layers, rooms_before: None };
            self.append_layers(layers.clone(), lighting, solids);
            return self.compose(Some(layers), Extent::Whole);
        }
        self.compose_solid();
        let windows = self.rooms.take().unwrap_or_else(|| Rooms::even(size, pixels, most_layers(frame))).windows();
        // All windows ask for the same sizes, so that they share their memory, and so do frames that differ a little.
        let most = |of: fn(&[u32]) -> u32| {
            let greatest = windows.iter().map(|window| of(&window.rooms)).fold(1, u32::max);
            u64::from(greatest.next_multiple_of(greatest.next_power_of_two().div_ceil(8)))
        };
        let count_bytes = most(|rooms| rooms.len() as u32) * u64::from(COUNT_BYTES);
        let layer_bytes = (most(|rooms| rooms.iter().sum()) * u64::from(LAYER_BYTES)).min(MOST_WINDOW_BYTES.into());
        for window in &windows {
            let ends = window.rooms.iter().scan(0, |sum, room| {
                *sum += room;
                Some(*sum)
            });
            let layers = Layers {
                window: window.pixels,
                pixels: window.pixels,
                counts: self.graph.zeroed_buffer("layer counts", count_bytes),
                layers: self.graph.buffer("layers", layer_bytes),
                rooms_before: Some([0].into_iter().chain(ends).collect()),
            };
            self.append_layers(layers.clone(), lighting, solids);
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
                    .color(ColorTarget::new(RADIANCE_FORMAT).blend(Blend::PREMULTIPLIED))
                    .constant(
                        appending::MIRRORS_SAMPLE_DEPTHS,
                        frame.is_multisampled() && frame.device.backend().mirrors_sample_depths(),
                    );
                lighting.specialize(frame, layers.specialize(pipeline))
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
