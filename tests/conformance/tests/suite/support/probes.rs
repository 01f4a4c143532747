//! Reads textures through `sampling.wgsl`.

use tegula_conformance::sampling::{self, Probe};
use tegula_device::{
    Bindings, Device, Format, RenderPipelineDescriptor, Sampler, Texture, TextureDescriptor, TextureView,
};

use super::{Canvas, Color, Picture};

pub(crate) fn probe_at(uv: [f32; 2]) -> Probe {
    Probe { uv, ..Default::default() }
}

pub(crate) fn image_bindings(view: impl Into<TextureView>, sampler: Sampler) -> Bindings {
    Bindings::new().texture(sampling::IMAGE, view).sampler(sampling::FILTERING, sampler)
}

pub(crate) fn sampling_pipeline(fragment: &str) -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::new("sampling", &sampling::MODULE, "cover").fragment(fragment).color(Format::Rgba32Float)
}

pub(crate) fn with_probes(device: &Device, bindings: &Bindings, probes: &[Probe]) -> Bindings {
    bindings.clone().buffer(sampling::PROBES, &device.create_buffer_with("probes", probes).unwrap())
}

/// Covers a target of this size, with one probe for each column.
pub(crate) fn sample_picture(canvas: Canvas<'_>, fragment: &str, bindings: &Bindings, probes: &[Probe]) -> Picture {
    let bindings = with_probes(canvas.device, bindings, probes);
    canvas.render(|pass| canvas.cover(pass, &sampling_pipeline(fragment), &bindings)).color
}

/// The result of each probe. Each gets 2 x 2 pixels, as a GPU may pick one level for those.
pub(crate) fn sample(device: &Device, fragment: &str, bindings: &Bindings, probes: &[Probe]) -> Vec<Color> {
    let columns: Vec<_> = probes.iter().flat_map(|&probe| [probe; 2]).collect();
    let picture = sample_picture(Canvas::new(device, [columns.len() as u32, 2]), fragment, bindings, &columns);
    (0..probes.len() as u32).map(|index| picture.at(2 * index, 0)).collect()
}

/// The red of level `n` of a [`ladder`] is `n` times this.
const RUNG: u8 = 40;

/// A mipmapped texture of 64 x 64 texels, whose red tells the level that was read and whose green is `green`.
pub(crate) fn ladder(device: &Device, green: u8) -> Texture {
    ladder_of(device, 1, green)
}

/// The same with this many layers.
pub(crate) fn ladder_of(device: &Device, layers: u32, green: u8) -> Texture {
    let descriptor = TextureDescriptor::new("ladder", Format::Rgba8Unorm, [64, 64]).mipmapped().layers(layers);
    let texture = device.create_texture(descriptor).unwrap();
    for level in 0..7 {
        let texels = vec![[RUNG * level, green, 0, 255]; 4096 >> (2 * level)];
        for layer in 0..layers {
            device.write_texture(texture.view().level(level.into()).layer(layer), &texels).unwrap();
        }
    }
    texture
}

/// Checks which level of a [`ladder`] gave `color`. GPUs approximate the logarithm, by up to a tenth of a level.
#[track_caller]
pub(crate) fn assert_level(what: &str, color: Color, expected: f32) {
    let level = color[0] * 255.0 / f32::from(RUNG);
    assert!((level - expected).abs() <= 0.1, "{what}: level {level} was read, not {expected}");
}
