//! Clustered forward shading: no prepass; tiles cut into depth slices give a 3D light list; forward shading.
//!
//! After Olsson, Billeter and Assarsson, "Clustered Deferred and Forward Shading" (2012).

use tegula_device::{
    ClearValue, CommandBuffer, Feature, Load, RenderPassDescriptor, Store, Support, TextureDescriptor, Usage,
};

use super::Recipe;
use crate::Result;
use crate::frame::{Frame, Transients};
use crate::passes::{Compose, DEPTH_FORMAT, LocalLights, RADIANCE_FORMAT, forward_shading};

pub(super) const CLUSTERED: Recipe = Recipe {
    name: "clustered-forward",
    record: |frame, transients, commands| record(frame, transients, commands, true),
};

/// For a family without light lists: every fragment tries every light.
pub(super) const WITHOUT_LISTS: Recipe =
    Recipe { name: "forward", record: |frame, transients, commands| record(frame, transients, commands, false) };

const NO_LIGHT: Load = Load::Clear(ClearValue::Color([0.0; 4]));
const FARTHEST: Load = Load::Clear(ClearValue::Depth(0.0, 0));

fn record(
    frame: &Frame<'_>,
    transients: &mut Transients,
    commands: &mut CommandBuffer,
    clustered: bool,
) -> Result<u64> {
    let support = |feature| frame.device.capabilities().support(feature);
    let fused = frame.settings.merge_passes && support(Feature::ProgrammableBlending) != Support::Absent;
    // Emulation keeps attachments in memory after all. They are ordinary textures then, and are counted as such.
    let mut attachment = |label, format, stays_in_tile: bool| {
        let memoryless = stays_in_tile && support(Feature::MemorylessAttachments) == Support::Native;
        let descriptor = TextureDescriptor::new(label, format, frame.target.size()).samples(frame.settings.msaa);
        transients.texture(descriptor.usage(if memoryless { Usage::Memoryless } else { Usage::Target }))
    };
    let radiance =
        attachment("radiance", RADIANCE_FORMAT, fused && support(Feature::ProgrammableBlending) == Support::Native)?;
    let depth = attachment("depth", DEPTH_FORMAT, true)?;

    let lights = LocalLights::record(frame, transients, commands, clustered)?;
    let shading = forward_shading(frame, transients, lights.as_ref())?;
    let compose = Compose::new(frame, &radiance)?;

    let surfaces = |label, store| {
        RenderPassDescriptor::new(label).attach(&radiance, NO_LIGHT, store).attach(&depth, FARTHEST, Store::DontCare)
    };
    let with_target = |pass: RenderPassDescriptor| pass.attach(frame.target.clone(), Load::DontCare, Store::Store);
    if fused {
        commands.render_pass(with_target(surfaces("forward shading + compose", Store::DontCare)), |pass| {
            pass.set_targets(&[0], Some(1));
            shading.encode(pass);
            pass.set_targets(&[2], None);
            compose.encode(pass);
        })?;
    } else {
        commands.render_pass(surfaces("forward shading", Store::Store), |pass| shading.encode(pass))?;
        commands.render_pass(with_target(RenderPassDescriptor::new("compose")), |pass| compose.encode(pass))?;
    }
    Ok(2 + u64::from(lights.is_some()))
}
