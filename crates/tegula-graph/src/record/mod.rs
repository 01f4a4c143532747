//! Follows a plan: opens each device pass, and runs the closures of the passes in it.

mod pool;
mod resources;
mod tile;

use tegula_device::{
    Bindings, CommandBuffer, ComputeEncoder, Load, Rect, RenderEncoder, RenderPassDescriptor, Store, ViewMapping,
};

pub use pool::Pool;
use resources::Real;
pub use resources::Resources;
pub use tile::TileEncoder;

use crate::declare::{Access, Declaration, Extent, Frame, Resource, Role};
use crate::plan::{self, Memory, Plan, Step};
use crate::{BufferHandle, Error, Result};

type RenderBody<'a, E> = dyn FnOnce(&mut RenderEncoder<'_>, &Resources<'_>) -> Result<(), E> + 'a;
type ComputeBody<'a, E> = dyn FnOnce(&mut ComputeEncoder<'_>, &Resources<'_>) -> Result<(), E> + 'a;
type TileBody<'a, E> = dyn FnOnce(&mut TileEncoder<'_, '_>, &Resources<'_>) -> Result<(), E> + 'a;

/// What a pass records.
pub(crate) enum Body<'a, E> {
    Render(Box<RenderBody<'a, E>>),
    Compute(Box<ComputeBody<'a, E>>),
    PerTile(Box<TileBody<'a, E>>),
    Optimize(BufferHandle),
}

pub(crate) fn record<E: From<Error>>(
    frame: &Frame,
    plan: &Plan,
    real: &Real,
    bodies: Vec<Body<'_, E>>,
    commands: &mut CommandBuffer,
) -> Result<(), E> {
    let mut recorder = Recorder { frame, real, bodies: bodies.into_iter().map(Some).collect() };
    for (index, step) in plan.steps.iter().enumerate() {
        for (resource, planned) in plan.resources.iter().enumerate() {
            let moves_in = matches!(planned.memory, Memory::Slot(_)) && planned.steps.start == index;
            if moves_in && frame.resources[resource].is_zeroed() {
                commands.clear_buffer(real.buffer(resource)).map_err(Error::from)?;
            }
        }
        if let Some(Body::Optimize(buffer)) = recorder.bodies[step.passes[0]] {
            let resources = Resources::new(frame, real, step.passes[0]);
            commands.optimize_commands(&resources.buffer(buffer)?.buffer).map_err(Error::from)?;
            continue;
        }
        let (label, mut encoded) = (plan.label(step), Ok(()));
        let recorded = match frame.extent(&frame.passes[step.passes[0]]) {
            Some(extent) if !step.attachments.is_empty() => {
                let descriptor = descriptor(label, step, real).layers(extent.layers);
                commands.render_pass(descriptor, |encoder| encoded = recorder.render(encoder, step, extent))
            }
            extent => commands.compute_pass(&label, |encoder| encoded = recorder.compute(encoder, step, extent)),
        };
        encoded?;
        recorded.map_err(Error::from)?;
    }
    Ok(())
}

fn descriptor(label: String, step: &Step, real: &Real) -> RenderPassDescriptor {
    step.attachments.iter().fold(RenderPassDescriptor::new(label), |descriptor, attachment| {
        let store = match attachment.store {
            plan::Store::Store => Store::Store,
            plan::Store::DontCare => Store::DontCare,
            plan::Store::Resolve(into) => Store::Resolve(real.texture(into, attachment.resolved)),
        };
        descriptor.attach(real.texture(attachment.resource, attachment.part), attachment.load, store)
    })
}

struct Recorder<'r, 'a, E> {
    frame: &'r Frame,
    real: &'r Real,
    bodies: Vec<Option<Body<'a, E>>>,
}

impl<E> Recorder<'_, '_, E> {
    fn compute(&mut self, encoder: &mut ComputeEncoder<'_>, step: &Step, extent: Option<Extent>) -> Result<(), E> {
        let pass = step.passes[0];
        let resources = Resources::new(self.frame, self.real, pass);
        match (self.bodies[pass].take(), extent) {
            (Some(Body::Compute(body)), _) => body(encoder, &resources),
            (Some(Body::PerTile(body)), Some(extent)) => body(&mut TileEncoder::apart(encoder, extent), &resources),
            _ => unreachable!("a step without attachments is one compute or tile pass"),
        }
    }

    fn render(&mut self, encoder: &mut RenderEncoder<'_>, step: &Step, extent: Extent) -> Result<(), E> {
        for (place, &pass) in step.passes.iter().enumerate() {
            let resources = Resources::new(self.frame, self.real, pass);
            match self.bodies[pass].take() {
                Some(Body::Render(body)) => {
                    self.set_targets(encoder, step, place);
                    if place > 0 {
                        reset_state(encoder, extent);
                    }
                    body(encoder, &resources)?;
                }
                Some(Body::PerTile(body)) => {
                    if self.frame.passes[pass].colors().next().is_some() {
                        self.set_targets(encoder, step, place);
                    }
                    body(&mut TileEncoder::fused(encoder), &resources)?;
                }
                _ => unreachable!("compute passes do not merge, and a pass is in one step"),
            }
        }
        Ok(())
    }

    /// Gives the pass at `place` in the step its targets, cleared where it is too late for a load action.
    fn set_targets(&self, encoder: &mut RenderEncoder<'_>, step: &Step, place: usize) {
        let (pass, earlier) = (&self.frame.passes[step.passes[place]], &step.passes[..place]);
        let attachment = |target: &Access| step.attachment_of(target.resource());
        if !earlier.last().is_some_and(|&last| self.share_a_subpass(&self.frame.passes[last], pass)) {
            let colors: Vec<_> = pass.colors().filter_map(attachment).collect();
            encoder.set_targets(&colors, pass.depths().find_map(attachment));
        }
        for target in pass.targets() {
            if let (Some(Load::Clear(value)), Some(attachment)) = (target.role.load(), attachment(target))
                && self.frame.accesses(earlier).any(|access| access.id == target.id)
            {
                encoder.clear(attachment, value);
            }
        }
    }

    /// A new subpass has a price: a GPU ends its pass, and a tile device shades what later draws would have hidden.
    /// It is needed for other targets, and for reading what the tile holds.
    fn share_a_subpass(&self, earlier: &Declaration, later: &Declaration) -> bool {
        let reads_the_tile = |access: &Access| match self.frame.resources[access.resource()] {
            Resource::TileBuffer { .. } => self.real.is_tile_memory(access.resource()),
            _ => access.role == Role::Pixel && later.targets().any(|target| target.id == access.id),
        };
        later.has_the_targets_of(earlier) && !later.accesses.iter().any(reads_the_tile)
    }
}

/// Undoes what an earlier pass has set.
fn reset_state(encoder: &mut RenderEncoder<'_>, Extent { size, .. }: Extent) {
    let whole = Rect { origin: [0; 2], size };
    encoder.set_viewports(&[(whole.into(), whole)]);
    encoder.set_amplification(&[ViewMapping::default()]);
    encoder.set_stencil_reference(0);
    encoder.set_occlusion_query(None);
    encoder.set_bindings(&Bindings::new());
}
