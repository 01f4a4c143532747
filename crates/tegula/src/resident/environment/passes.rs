//! The passes that make an environment's maps. They run once, so they need no frame graph.

use glam::Vec3;
use tegula_device::{
    Bindings, Buffer, CommandBuffer, ComputePipelineDescriptor, Device, Load, RenderPassDescriptor,
    RenderPipelineDescriptor, Store, TextureView,
};
use tegula_shading::maps::SPECULAR_LEVELS;
use tegula_shading::patches::{BRANCH_COUNT, LEAF_COUNT, Patch, ROOT_COUNT};
use tegula_shading::{capture, prefilter, summarize};

use super::regions::{Region, SkyLights, cut_into_regions, find_sun, power_of};
use super::{EnvironmentMaps, FORMAT};
use crate::Result;

impl EnvironmentMaps {
    /// Fills the maps and the mean from the sky. Returns its lights, if they are wanted.
    pub(super) fn draw(&self, device: &Device, as_lights: bool) -> Result<Option<SkyLights>> {
        let mut patches = self.survey(device, &capture::Cutout { cosine: 2.0, ..Default::default() })?;
        let mut lights = None;
        if as_lights {
            let [branches, leaves] = [ROOT_COUNT, ROOT_COUNT + BRANCH_COUNT].map(|start| start as usize);
            let mut tree = vec![Patch::default(); leaves + LEAF_COUNT as usize];
            device.read_buffer(&patches, 0, &mut tree)?;
            let mut sun = None;
            if let Some(cutout) = self.source.as_ref().and_then(|_| find_sun(&tree[leaves..])) {
                let with_sun = power_of(&tree[..branches]);
                patches = self.survey(device, &cutout)?;
                device.read_buffer(&patches, 0, &mut tree[..leaves])?;
                let power = (with_sun - power_of(&tree[..branches])).max(Vec3::ZERO);
                sun = Some(Region { direction: cutout.direction.into(), solid_angle: 0.0, power });
            }
            lights = Some(SkyLights { regions: cut_into_regions(&mut tree[branches..leaves]), sun });
        }
        let mut commands = device.command_buffer();
        self.prefilter(device, &mut commands, &patches)?;
        commands.submit()?;
        Ok(lights)
    }

    /// Captures and summarizes the sky, and returns its tree of patches.
    fn survey(&self, device: &Device, cutout: &capture::Cutout) -> Result<Buffer> {
        let mut commands = device.command_buffer();
        self.capture(device, &mut commands, cutout)?;
        let patches = self.summarize(device, &mut commands)?;
        commands.submit()?;
        Ok(patches)
    }

    /// Writes the specular map's first level. Samples the panorama.
    fn capture(&self, device: &Device, commands: &mut CommandBuffer, cutout: &capture::Cutout) -> Result<()> {
        let entry_point = if self.source.is_some() { "capture_panorama" } else { "capture_studio" };
        let bindings = Bindings::new().texture(capture::PANORAMA, self.sky.clone()).bytes(capture::CUTOUT, cutout);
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
