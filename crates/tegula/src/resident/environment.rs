//! An environment's maps for image-based light, and the passes that make them.

use glam::Vec3;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;
use tegula_device::{
    Bindings, Buffer, CommandBuffer, ComputePipelineDescriptor, Device, Format, Load, RenderPassDescriptor,
    RenderPipelineDescriptor, Sampler, Store, Texture, TextureDescriptor, TextureView, Usage, Wrap,
};
use tegula_scene::Environment;
use tegula_shading::maps::{IRRADIANCE_WIDTH, SPECULAR_LEVELS, SPECULAR_WIDTH};
use tegula_shading::patches::{BRANCH_COUNT, LEAF_COUNT, Patch, ROOT_COUNT};
use tegula_shading::{capture, image_light, prefilter, summarize};

use super::pixels;
use crate::{EnvironmentLight, Result};

const FORMAT: Format = Format::Rgba16Float;
/// A panorama is scaled to have this peak. A real sun overflows half floats, and a dim room wastes their range.
const STORED_PEAK: f32 = 32768.0;
/// Wider panoramas are scaled down: this one has 23 texels to a degree, and takes 256 MiB.
const MOST_PANORAMA_WIDTH: u32 = 8192;

pub(crate) struct EnvironmentMaps {
    /// `None` for the studio.
    source: Option<Environment>,
    /// The sharpest picture of it, for backgrounds.
    pub sky: TextureView,
    specular: Texture,
    irradiance: Texture,
    mean: Buffer,
    /// The radiance of a texel of 1.
    pub unit: f32,
}

impl EnvironmentMaps {
    pub(crate) const SAMPLER: Sampler = Sampler::LINEAR.wrap(Wrap::Repeat, Wrap::Clamp);

    pub(super) fn update(old: Option<Self>, device: &Device, light: &EnvironmentLight) -> Result<Option<Self>> {
        let source = match light {
            EnvironmentLight::None => return Ok(None),
            EnvironmentLight::Studio => None,
            EnvironmentLight::Panorama(panorama) => Some(panorama),
        };
        let is_current = |old: &Self| match (&old.source, source) {
            (Some(old), Some(new)) => old.pixels().ptr_eq(new.pixels()),
            (old, new) => old.is_none() && new.is_none(),
        };
        old.filter(is_current).map_or_else(|| Self::new(device, source), Ok).map(Some)
    }

    fn new(device: &Device, source: Option<&Environment>) -> Result<Self> {
        let map = |label, width| TextureDescriptor::new(label, FORMAT, [width, width / 2]).usage(Usage::Target);
        let specular = device.create_texture(map("specular map", SPECULAR_WIDTH).levels(SPECULAR_LEVELS))?;
        let irradiance = device.create_texture(map("irradiance map", IRRADIANCE_WIDTH))?;
        let mean = device.create_buffer("mean radiance", size_of::<[f32; 4]>() as u64)?;
        let (sky, unit) = match source {
            Some(panorama) => upload_panorama(device, panorama)?,
            None => (specular.view().level(0), 1.0),
        };
        let maps = Self { source: source.cloned(), sky, specular, irradiance, mean, unit };

        let mut commands = device.command_buffer();
        maps.capture(device, &mut commands)?;
        let patches = maps.summarize(device, &mut commands)?;
        maps.prefilter(device, &mut commands, &patches)?;
        commands.submit()?;
        Ok(maps)
    }

    /// Writes the specular map's first level. Samples the panorama.
    fn capture(&self, device: &Device, commands: &mut CommandBuffer) -> Result<()> {
        let entry_point = if self.source.is_some() { "capture_panorama" } else { "capture_studio" };
        let bindings = Bindings::new().texture(capture::PANORAMA, self.sky.clone());
        let shader = RenderPipelineDescriptor::new("capture the environment", &capture::MODULE, "cover_target");
        fill(device, commands, shader.fragment(entry_point), &bindings, self.specular.view().level(0))
    }

    /// Writes the mean, and the tree of patches that it returns. Samples the specular map's first level.
    fn summarize(&self, device: &Device, commands: &mut CommandBuffer) -> Result<Buffer> {
        let count = ROOT_COUNT + BRANCH_COUNT + LEAF_COUNT;
        let patches = device.create_buffer("patches of sky", u64::from(count) * size_of::<Patch>() as u64)?;
        let bindings = Bindings::new()
            .texture(summarize::CAPTURED, self.specular.view().level(0))
            .buffer(summarize::TREE, &patches)
            .buffer(summarize::MEAN, &self.mean);
        let mut steps = Vec::new();
        for (entry_point, count) in
            [("sum_leaves", LEAF_COUNT), ("sum_branches", BRANCH_COUNT), ("sum_roots", ROOT_COUNT), ("sum_sky", 1)]
        {
            let descriptor = ComputePipelineDescriptor::new(entry_point, &summarize::MODULE, entry_point);
            steps.push((device.compute_pipeline(&descriptor)?, count.div_ceil(summarize::PATCHES_PER_WORKGROUP)));
        }
        commands.compute_pass("summarize the environment", |pass| {
            steps.iter().for_each(|(pipeline, workgroups)| pass.dispatch(pipeline, &bindings, [*workgroups, 1, 1]));
        })?;
        Ok(patches)
    }

    /// Writes the specular map's other levels and the irradiance map. Reads the patches.
    fn prefilter(&self, device: &Device, commands: &mut CommandBuffer, patches: &Buffer) -> Result<()> {
        let levels = (1..SPECULAR_LEVELS).map(|level| (self.specular.view().level(level), level));
        for (target, level) in levels.chain([(self.irradiance.view(), SPECULAR_LEVELS - 1)]) {
            let size = target.size().map(|side| side as f32);
            let blur = prefilter::Blur { size, level: level as f32, ..Default::default() };
            let bindings = Bindings::new().bytes(prefilter::BLUR, &blur).buffer(prefilter::PATCHES, patches);
            let shader = RenderPipelineDescriptor::new("prefilter the environment", &prefilter::MODULE, "cover_target")
                .fragment("convolve")
                .constant(prefilter::HAS_MASKING, target.texture == self.specular);
            fill(device, commands, shader, &bindings, target)?;
        }
        Ok(())
    }

    /// Adds what image-based lighting reads.
    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        bindings
            .buffer(image_light::MEAN_RADIANCE, &self.mean)
            .texture(image_light::SPECULAR_MAP, &self.specular)
            .texture(image_light::IRRADIANCE_MAP, &self.irradiance)
            .sampler(image_light::ENVIRONMENT_SAMPLER, Self::SAMPLER)
    }
}

/// Runs a fragment shader for every texel of `target`.
fn fill(
    device: &Device,
    commands: &mut CommandBuffer,
    shader: RenderPipelineDescriptor,
    bindings: &Bindings,
    target: TextureView,
) -> Result<()> {
    let pipeline = device.render_pipeline(&shader.color(FORMAT))?;
    let pass = RenderPassDescriptor::new(pipeline.label()).attach(target, Load::DontCare, Store::Store);
    Ok(commands.render_pass(pass, |pass| {
        pass.set_pipeline(&pipeline);
        pass.set_bindings(bindings);
        pass.draw(0..3, 0..1);
    })?)
}

/// Returns the texture, and the radiance of a texel of 1 in it.
fn upload_panorama(device: &Device, panorama: &Environment) -> Result<(TextureView, f32)> {
    /// Pixels that are converted at a time.
    const RUN: usize = 1024;
    let full = [panorama.width(), panorama.height()];
    let most = MOST_PANORAMA_WIDTH.min(device.capabilities().limits().texture_size);
    let size = [full[0].min(most), full[1].min(most / 2)];
    let smaller: Vec<[f32; 3]>;
    let mut colors = &panorama.pixels()[..];
    if size != full {
        let means = pixels::shrink(colors, full, size, |color| Vec3::from(color).extend(1.0));
        smaller = means.map(|color| color.truncate().into()).collect();
        colors = &smaller;
    }
    let peak = colors.iter().fold(Vec3::ZERO, |peak, &color| peak.max(color.into())).max_element();
    let unit = (peak / STORED_PEAK).max(f32::MIN_POSITIVE);
    let mut texels = vec![[f16::ZERO; 4]; colors.len()];
    texels.par_chunks_mut(RUN).zip(colors.par_chunks(RUN)).for_each(|(texels, colors)| {
        let scaled = Vec::from_iter(colors.iter().map(|&color| (Vec3::from(color) / unit).extend(1.0).to_array()));
        texels.as_flattened_mut().convert_from_f32_slice(scaled.as_flattened());
    });
    let texture = device.create_texture(TextureDescriptor::new("panorama", FORMAT, size))?;
    device.write_texture(&texture, &texels)?;
    Ok((texture.view(), unit))
}
