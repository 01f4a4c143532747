//! Culling: on the host, or in kernels that encode the draws.

use std::rc::Rc;

use tegula_device::shader::ShaderModule;
use tegula_device::{Bindings, ComputeEncoder, ComputePipeline, ComputePipelineDescriptor, DispatchState};
use tegula_graph::{BufferHandle, ComputePass, Graph};
use tegula_shading::culling::FAN_OUT;
use tegula_shading::shapes::{CASTS_SHADOW, OCCLUDES};
use tegula_shading::{box_test, casting, culling as shader, encoding, levels, meshlets};

use super::scene_draws::{Draws, Source};
use super::tessellation;
use crate::frame::{DrawList, Frame, Viewers};
use crate::resident::Hierarchy;
use crate::{CommandEncoding, Culling, Error, Result};

/// What a run of the kernels keeps.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    /// What may be seen, past this Hi-Z pyramid if there is one.
    Visible(Option<BufferHandle>),
    /// What may cast a shadow.
    Casters,
    /// What may cast one that the frame's cameras see, past their Hi-Z pyramid if they have one.
    SeenCasters(Option<BufferHandle>),
    Occluders,
}

impl Keep {
    fn hi_z(self) -> Option<BufferHandle> {
        if let Self::Visible(hi_z) | Self::SeenCasters(hi_z) = self { hi_z } else { None }
    }

    /// The traits that a shape needs.
    fn wanted(self) -> u32 {
        match self {
            Self::Visible(_) => 0,
            Self::Casters | Self::SeenCasters(_) => CASTS_SHADOW,
            Self::Occluders => OCCLUDES,
        }
    }
}

/// One run of the kernels.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub frame: &'a Frame<'a>,
    pub hierarchy: &'a Hierarchy,
    keep: Keep,
}

/// Kernels write to the same buffers each time, so the passes that draw the result come before the next call.
pub(super) fn cull<'a>(
    graph: &mut Graph<'a, Error>,
    frame: &'a Frame<'a>,
    viewers: Viewers,
    keep: Keep,
) -> Result<Draws<'a>> {
    let Some(hierarchy) = &frame.resident.scene.hierarchy else {
        let source = Source::Host(Rc::new(DrawList::new(frame, &viewers)?));
        return Ok(Draws { frame, viewers, source, scissor: None });
    };
    let (run, hi_z, commands) = (Run { frame, hierarchy, keep }, keep.hi_z(), graph.import_buffer(&hierarchy.commands));
    let pass = match keep {
        Keep::Visible(_) => ComputePass::new("cull and encode").writes(graph.import_buffer(frame.drawn_instances)),
        Keep::Casters | Keep::SeenCasters(_) => ComputePass::new("cull casters"),
        Keep::Occluders => ComputePass::new("pick occluders"),
    };
    let ledger = frame.resident.scene.geometry.pool().map(|pool| (pool, tessellation::ledger(graph)));
    let pass = ledger.into_iter().fold(pass.writes(commands), |pass, (_, ledger)| pass.writes(ledger));
    let bindings = viewers.bindings();
    graph.compute(hi_z.into_iter().fold(pass, ComputePass::reads), move |pass, resources| {
        let mut bindings = run.bind(bindings);
        if let Some(hi_z) = hi_z {
            bindings = bindings.buffer(box_test::HI_Z, resources.buffer(hi_z)?);
        }
        run.cull_objects_and_meshlets(pass, &bindings)?;
        ledger.map_or(Ok(()), |(pool, ledger)| {
            tessellation::tessellate(run, pass, bindings, pool, resources.buffer(ledger)?)
        })
    });
    if run.is_sparse() {
        graph.optimize_commands(commands);
    }
    Ok(Draws { frame, viewers, source: Source::Kernel(hierarchy, commands), scissor: None })
}

impl Run<'_> {
    fn is_sparse(self) -> bool {
        self.frame.settings.command_encoding == CommandEncoding::Sparse
    }

    /// With the function constant that all the kernels have.
    pub(super) fn kernel(self, module: &'static ShaderModule, name: &str) -> ComputePipelineDescriptor {
        ComputePipelineDescriptor::new(name, module, name).constant(encoding::IS_SPARSE, self.is_sparse())
    }

    fn testing(self, kernel: ComputePipelineDescriptor) -> Result<ComputePipeline> {
        let culls = self.frame.resident.scene.culling != Culling::None;
        let kernel = kernel
            .constant(box_test::TESTS_FRUSTUM, culls)
            .constant(box_test::TESTS_OCCLUSION, self.keep.hi_z().is_some())
            .constant(casting::FOLLOWS_SHADOWS, culls && matches!(self.keep, Keep::SeenCasters(_)));
        Ok(self.frame.device.compute_pipeline(&kernel)?)
    }

    fn bind(self, bindings: Bindings) -> Bindings {
        self.hierarchy
            .bind(self.frame.resident.scene.bind(bindings), self.keep.wanted())
            .bytes(casting::CAMERAS, &*self.frame.viewers.uniform)
            .bytes(levels::DETAIL, &self.frame.detail.rules)
            .buffer(shader::DRAWN_INSTANCES, self.frame.drawn_instances)
    }

    fn cull_objects_and_meshlets(self, pass: &mut ComputeEncoder<'_>, bindings: &Bindings) -> Result<()> {
        let Self { frame, hierarchy, keep, .. } = self;
        let resets = if self.is_sparse() { hierarchy.slots().div_ceil(FAN_OUT * FAN_OUT) } else { 1 };
        pass.dispatch(
            &frame.device.compute_pipeline(&self.kernel(&shader::MODULE, "reset_commands"))?,
            bindings,
            [resets, 1, 1],
        );
        let objects = self
            .kernel(&shader::MODULE, "cull_and_encode")
            .constant(levels::CHOOSES_DETAIL, frame.detail.chooses())
            .constant(shader::PICKS_OCCLUDERS, keep == Keep::Occluders)
            .constant(shader::COUNTS_INSTANCES, matches!(keep, Keep::Visible(_)));
        pass.dispatch(&self.testing(objects)?, bindings, [hierarchy.districts(), 1, 1]);
        if hierarchy.has_meshlets && frame.resident.scene.culling != Culling::None {
            let kernel = self
                .kernel(&meshlets::MODULE, "cull_meshlets")
                .constant(meshlets::CULLS_BACKS, keep.wanted() != CASTS_SHADOW);
            let bindings = bindings.clone().buffer(meshlets::MESHLETS, &frame.resident.scene.geometry.meshlets);
            pass.execute_commands(
                &hierarchy.dispatches,
                &[DispatchState::new(encoding::MESHLET_KERNEL, &self.testing(kernel)?, &bindings)],
            );
        }
        Ok(())
    }
}
