//! Draws triangles of `mesh.wgsl`, given in pixels.

use tegula_conformance::mesh::{self, Vertex};
use tegula_conformance::pixel;
use tegula_device::shader::TexelKind;
use tegula_device::{
    Bindings, ClearValue, Compare, DepthState, Device, Format, Load, RenderEncoder, RenderPassDescriptor,
    RenderPipelineDescriptor, Report, Store, Texture,
};

use super::{Color, NOTHING, Picture, target, target_descriptor};

/// A colour target, perhaps a depth target, and what they are cleared to.
#[derive(Clone, Copy)]
pub(crate) struct Canvas<'a> {
    pub(crate) device: &'a Device,
    pub(crate) size: [u32; 2],
    pub(crate) format: Format,
    pub(crate) samples: u32,
    pub(crate) clear: Color,
    pub(crate) depth: Option<Format>,
    pub(crate) clear_depth: f32,
    pub(crate) clear_stencil: u8,
    pub(crate) sample_positions: Option<[[f32; 2]; 4]>,
}

/// What a canvas holds after one pass.
pub(crate) struct Frame {
    /// With several samples, the red of each in the four channels.
    pub(crate) color: Picture,
    /// In red; with several samples, one in each channel.
    pub(crate) depth: Option<Picture>,
    pub(crate) report: Report,
}

pub(crate) fn clear(color: Color) -> Load {
    Load::Clear(ClearValue::Color(color))
}

pub(crate) fn clear_depth(depth: f32) -> Load {
    Load::Clear(ClearValue::Depth(depth, 0))
}

/// A pipeline of `mesh.wgsl` without targets.
pub(crate) fn mesh_pipeline(fragment: &str) -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::new("mesh", &mesh::MODULE, "vertex").fragment(fragment)
}

/// A pipeline of `pixel.wgsl` with one target.
pub(crate) fn pixel_pipeline(fragment: &str, format: Format) -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::new("pixel", &pixel::MODULE, "cover").fragment(fragment).color(format)
}

/// Submits one render pass and waits for it.
pub(crate) fn run(device: &Device, pass: RenderPassDescriptor, encode: impl FnOnce(&mut RenderEncoder<'_>)) -> Report {
    let mut commands = device.command_buffer();
    commands.render_pass(pass, encode).unwrap();
    commands.submit().unwrap().wait().unwrap()
}

/// Moves a corner along its line of sight, so that it has this w and lands on the same pixel.
pub(crate) fn with_w(vertex: Vertex, w: f32) -> Vertex {
    Vertex { position: vertex.position.map(|coordinate| coordinate * w), ..vertex }
}

impl<'a> Canvas<'a> {
    pub(crate) fn new(device: &'a Device, size: [u32; 2]) -> Self {
        let format = Format::Rgba32Float;
        Self {
            device,
            size,
            format,
            samples: 1,
            clear: NOTHING,
            depth: None,
            clear_depth: 1.0,
            clear_stencil: 0,
            sample_positions: None,
        }
    }

    /// With a format that can be blended and multisampled.
    pub(crate) fn half_float(self, samples: u32) -> Self {
        Self { format: Format::Rgba16Float, samples, ..self }
    }

    pub(crate) fn with_depth(self, format: Format) -> Self {
        Self { depth: Some(format), ..self }
    }

    pub(crate) fn vertex(&self, [x, y]: [f32; 2], depth: f32, value: Color) -> Vertex {
        let [width, height] = self.size.map(|side| side as f32);
        Vertex { position: [2.0 * x / width - 1.0, 1.0 - 2.0 * y / height, depth, 1.0], value }
    }

    pub(crate) fn triangle(&self, corners: [[f32; 2]; 3], value: Color) -> [Vertex; 3] {
        corners.map(|corner| self.vertex(corner, 0.5, value))
    }

    /// Two counter-clockwise triangles.
    pub(crate) fn rectangle(&self, [left, top, right, bottom]: [f32; 4], depth: f32, value: Color) -> [Vertex; 6] {
        [[left, top], [left, bottom], [right, top], [right, top], [left, bottom], [right, bottom]]
            .map(|corner| self.vertex(corner, depth, value))
    }

    pub(crate) fn column(&self, x: u32, depth: f32, value: Color) -> [Vertex; 6] {
        self.rectangle([x as f32, 0.0, x as f32 + 1.0, self.size[1] as f32], depth, value)
    }

    pub(crate) fn everywhere(&self, depth: f32, value: Color) -> [Vertex; 6] {
        self.rectangle([0.0, 0.0, self.size[0] as f32, self.size[1] as f32], depth, value)
    }

    /// A pipeline for these targets. With a depth target, nearer fragments win.
    pub(crate) fn pipeline(&self, fragment: &str) -> RenderPipelineDescriptor {
        let mut pipeline = mesh_pipeline(fragment).color(self.format).samples(self.samples);
        pipeline.depth = self.depth.map(|format| DepthState::new(format, Compare::Less));
        pipeline
    }

    pub(crate) fn bindings(&self, vertices: &[Vertex]) -> Bindings {
        Bindings::new().buffer(mesh::VERTICES, &self.device.create_buffer_with("vertices", vertices).unwrap())
    }

    pub(crate) fn set(&self, pass: &mut RenderEncoder<'_>, pipeline: &RenderPipelineDescriptor, bindings: &Bindings) {
        pass.set_pipeline(&self.device.render_pipeline(pipeline).unwrap());
        pass.set_bindings(bindings);
    }

    pub(crate) fn draw(&self, pass: &mut RenderEncoder<'_>, pipeline: &RenderPipelineDescriptor, vertices: &[Vertex]) {
        self.set(pass, pipeline, &self.bindings(vertices));
        pass.draw(0..vertices.len() as u32, 0..1);
    }

    /// Draws with a pipeline whose vertex shader makes one triangle over everything.
    pub(crate) fn cover(&self, pass: &mut RenderEncoder<'_>, pipeline: &RenderPipelineDescriptor, bindings: &Bindings) {
        self.set(pass, pipeline, bindings);
        pass.draw(0..3, 0..1);
    }

    /// The colours after one draw.
    pub(crate) fn paint(&self, pipeline: &RenderPipelineDescriptor, vertices: &[Vertex]) -> Picture {
        self.render(|pass| self.draw(pass, pipeline, vertices)).color
    }

    pub(crate) fn render(&self, encode: impl FnOnce(&mut RenderEncoder<'_>)) -> Frame {
        let create = |format| self.device.create_texture(target_descriptor(format, self.size).samples(self.samples));
        let (color, depth) = (create(self.format).unwrap(), self.depth.map(|format| create(format).unwrap()));
        let load = match self.format.texel_kind() {
            TexelKind::Uint => Load::Clear(ClearValue::Uint(self.clear.map(|channel| channel as u32))),
            _ => clear(self.clear),
        };
        let mut pass = RenderPassDescriptor::new("canvas").attach(&color, load, Store::Store);
        if let Some(depth) = &depth {
            pass =
                pass.attach(depth, Load::Clear(ClearValue::Depth(self.clear_depth, self.clear_stencil)), Store::Store);
        }
        let report = run(
            self.device,
            self.sample_positions.into_iter().fold(pass, RenderPassDescriptor::sample_positions),
            encode,
        );
        Frame { color: self.read(&color), depth: depth.map(|depth| self.read(&depth)), report }
    }

    fn read(&self, texture: &Texture) -> Picture {
        if self.samples == 1 {
            return Picture::read(self.device, texture);
        }
        let (fragment, slot) = if texture.descriptor().format.is_depth() {
            ("depth_of_samples", pixel::DEPTH_SAMPLES)
        } else {
            ("red_of_samples", pixel::COLOR_SAMPLES)
        };
        let spread = target(self.device, Format::Rgba32Float, self.size);
        run(self.device, RenderPassDescriptor::new("samples").attach(&spread, Load::DontCare, Store::Store), |pass| {
            self.cover(pass, &pixel_pipeline(fragment, Format::Rgba32Float), &Bindings::new().texture(slot, texture));
        });
        Picture::read(self.device, &spread)
    }
}
