//! Passes with several layers, and draws of `views.wgsl`.

use tegula_conformance::mesh::Vertex;
use tegula_conformance::views;
use tegula_device::{
    Bindings, Device, Rect, RenderEncoder, RenderPassDescriptor, RenderPipelineDescriptor, Report, Store, Texture,
    ViewMapping, Viewport,
};

use super::{Canvas, NOTHING, Picture, clear, clear_depth, run, target_descriptor};

/// Column by column.
pub(crate) type Matrix = [[f32; 4]; 4];

pub(crate) const IDENTITY: Matrix =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

/// One view for each of these layers.
pub(crate) fn to_layers(layers: impl IntoIterator<Item = u32>) -> Vec<ViewMapping> {
    layers.into_iter().map(|layer| ViewMapping { layer, viewport: 0 }).collect()
}

/// A viewport and its scissor over the same pixels.
pub(crate) fn area(origin: [u32; 2], size: [u32; 2]) -> (Viewport, Rect) {
    let viewport =
        Viewport { origin: origin.map(|at| at as f32), size: size.map(|side| side as f32), depth: [0.0, 1.0] };
    (viewport, Rect { origin, size })
}

pub(crate) fn read_layers(device: &Device, texture: &Texture) -> Vec<Picture> {
    (0..texture.descriptor().layers).map(|layer| Picture::read(device, texture.view().layer(layer))).collect()
}

impl Canvas<'_> {
    /// A pipeline of `views.wgsl` for these targets.
    pub(crate) fn views_pipeline(&self, vertex: &str, fragment: &str) -> RenderPipelineDescriptor {
        let mut pipeline = RenderPipelineDescriptor::new("views", &views::MODULE, vertex).fragment(fragment);
        pipeline.depth = self.pipeline(fragment).depth;
        pipeline.color(self.format).samples(self.samples)
    }

    /// Cameras that are not given leave positions as they are.
    pub(crate) fn views_bindings(&self, vertices: &[Vertex], cameras: &[Matrix]) -> Bindings {
        let all: [Matrix; 8] = std::array::from_fn(|view| cameras.get(view).copied().unwrap_or(IDENTITY));
        self.bindings(vertices).bytes(views::CLIP_FROM_WORLD, &all)
    }

    /// The colours of each layer after one pass. Several samples are resolved.
    pub(crate) fn render_layers(
        &self,
        layers: u32,
        encode: impl FnOnce(&mut RenderEncoder<'_>),
    ) -> (Vec<Picture>, Report) {
        let create = |format, samples| {
            self.device.create_texture(target_descriptor(format, self.size).layers(layers).samples(samples)).unwrap()
        };
        let color = create(self.format, 1);
        let mut pass = RenderPassDescriptor::new("layers").layers(layers);
        pass = match self.samples {
            1 => pass.attach(&color, clear(NOTHING), Store::Store),
            samples => pass.attach(&create(self.format, samples), clear(NOTHING), Store::Resolve(color.view())),
        };
        if let Some(format) = self.depth {
            pass = pass.attach(&create(format, self.samples), clear_depth(1.0), Store::DontCare);
        }
        let report = run(self.device, pass, encode);
        (read_layers(self.device, &color), report)
    }
}
