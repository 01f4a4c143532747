//! Render pipelines.

use std::sync::Arc;

use super::{ColorTarget, ConstantValue, DepthState, Program};
use crate::resource::{Object, handle};
use crate::shader::{EntryPoint, Location, ShaderModule, Stage};
use crate::{Capabilities, Feature, Limits, Violation};

/// Which triangles are dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cull {
    /// None.
    None,
    /// Those that face the viewer.
    Front,
    /// Those that face away.
    Back,
}

/// The order in which a front-facing triangle's corners appear on screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FrontFace {
    /// Counter-clockwise, as in glTF.
    CounterClockwise,
    /// Clockwise, as under a mirroring transform.
    Clockwise,
}

/// What a render pipeline is made of. It draws lists of triangles.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use]
pub struct RenderPipelineDescriptor {
    /// A name for errors.
    pub label: String,
    module: &'static ShaderModule,
    vertex: String,
    fragment: Option<String>,
    constants: Vec<(String, ConstantValue)>,
    /// The colour targets, by `@location`.
    pub colors: Vec<ColorTarget>,
    /// The depth target.
    pub depth: Option<DepthState>,
    /// Samples per pixel of the targets.
    pub samples: u32,
    /// Which triangles are dropped.
    pub cull: Cull,
    /// Which triangles face the viewer.
    pub front_face: FrontFace,
    /// The most views that one draw may produce.
    pub amplification: u32,
    /// Whether the device may put off the vertex shader's varyings until a triangle proves visible.
    pub defers_varyings: bool,
}

impl RenderPipelineDescriptor {
    /// A pipeline with this vertex entry point and no targets yet, which culls nothing.
    pub fn new(label: impl Into<String>, module: &'static ShaderModule, vertex: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            module,
            vertex: vertex.into(),
            fragment: None,
            constants: Vec::new(),
            colors: Vec::new(),
            depth: None,
            samples: 1,
            cull: Cull::None,
            front_face: FrontFace::CounterClockwise,
            amplification: 1,
            defers_varyings: false,
        }
    }

    /// Sets the fragment entry point, from the same module.
    pub fn fragment(self, entry_point: impl Into<String>) -> Self {
        Self { fragment: Some(entry_point.into()), ..self }
    }

    /// Takes the entry points and constants of the same names from another module.
    ///
    /// For the renderer, and no part of the API.
    #[doc(hidden)]
    pub fn in_module(self, module: &'static ShaderModule) -> Self {
        Self { module, ..self }
    }

    /// Gives a function constant its value.
    pub fn constant(mut self, name: impl Into<String>, value: impl Into<ConstantValue>) -> Self {
        self.constants.push((name.into(), value.into()));
        self
    }

    /// Adds the next colour target.
    pub fn color(mut self, target: impl Into<ColorTarget>) -> Self {
        self.colors.push(target.into());
        self
    }

    /// Sets the depth target.
    pub fn depth(self, depth: DepthState) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Sets the samples per pixel.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Sets which triangles are dropped.
    pub fn cull(self, cull: Cull) -> Self {
        Self { cull, ..self }
    }

    /// Sets which triangles face the viewer.
    pub fn front_face(self, front_face: FrontFace) -> Self {
        Self { front_face, ..self }
    }

    /// Sets the most views that one draw may produce.
    pub fn amplification(self, amplification: u32) -> Self {
        Self { amplification, ..self }
    }

    /// Lets the device put off the vertex shader's varyings until a triangle proves visible. It then runs the whole shader
    /// again for each corner, tile and view, where by default it computes shared outputs once for each vertex and keeps
    /// them. That pays if the shader is cheap, or few triangles are seen. The picture is the same.
    pub fn defer_varyings(self, defers_varyings: bool) -> Self {
        Self { defers_varyings, ..self }
    }

    /// Whether it has a colour or depth target.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn has_targets(&self) -> bool {
        !self.colors.is_empty() || self.depth.is_some()
    }

    /// Checks what a restriction can take away. Restricted devices share their pipelines, so this is asked anew
    /// of one that exists.
    pub(crate) fn require(&self, capabilities: &Capabilities) -> Result<(), Violation> {
        let is_used = |entry: &&EntryPoint| entry.name == self.vertex || Some(entry.name) == self.fragment.as_deref();
        let of_shaders = self.module.entry_points.iter().filter(is_used).flat_map(|entry| {
            [
                (entry.sets_layer, Feature::LayeredRendering),
                (entry.sets_viewport, Feature::MultipleViewports),
                (entry.reads_primitive_index, Feature::PrimitiveId),
                (entry.reads_barycentrics, Feature::Barycentrics),
            ]
        });
        of_shaders
            .chain([(self.amplification > 1, Feature::VertexAmplification)])
            .chain([(!self.has_targets(), Feature::PassesWithoutAttachments)])
            .filter(|&(is_needed, _)| is_needed)
            .try_for_each(|(_, feature)| capabilities.require(feature))?;
        Violation::limit("the amplification count", self.amplification, capabilities.limits().amplification_count)
    }

    pub(crate) fn link(&self, limits: &Limits) -> Result<Program, Violation> {
        self.validate_targets(limits)?;
        if self.amplification == 0 {
            return Err(Violation::Zero { what: "the amplification count" });
        }
        let fragment = self.fragment.as_deref().map(|name| (Stage::Fragment, name));
        let stages = [(Stage::Vertex, self.vertex.as_str())].into_iter().chain(fragment);
        let program = Program::new(self.module, stages, &self.constants, limits)?;
        let fragment = program.entry_points.get(1);
        if let Some(fragment) = fragment {
            validate_varyings(program.entry_points[0], fragment)?;
        }
        self.validate_outputs(fragment.map_or(&[], |fragment| fragment.outputs))?;
        Ok(program)
    }

    fn validate_targets(&self, limits: &Limits) -> Result<(), Violation> {
        if !matches!(self.samples, 1 | 4) {
            return Err(Violation::SampleCount(self.samples));
        }
        Violation::limit("the number of colour targets", self.colors.len() as u64, limits.color_targets)?;
        for &ColorTarget { format, blend, .. } in &self.colors {
            if format.is_depth() {
                return Err(Violation::Format { format, purpose: "a colour target" });
            }
            if blend.is_some() && !format.is_filterable() {
                return Err(Violation::Format { format, purpose: "blended" });
            }
        }
        match self.depth {
            Some(DepthState { format, .. }) if !format.is_depth() => {
                Err(Violation::Format { format, purpose: "a depth target" })
            }
            Some(DepthState { format, stencil: Some(_), .. }) if !format.has_stencil() => {
                Err(Violation::Format { format, purpose: "a stencil target" })
            }
            Some(DepthState { bias, .. }) if !(bias.slope_scale().is_finite() && bias.clamp().is_finite()) => {
                Err(Violation::NotFinite("the depth bias"))
            }
            _ => Ok(()),
        }
    }

    fn validate_outputs(&self, outputs: &[Location]) -> Result<(), Violation> {
        for (location, target) in (0..).zip(&self.colors).filter(|(_, target)| target.write.contains(&true)) {
            let fault = |problem| Violation::Interface { stage: "fragment output", location, problem };
            let output = outputs.iter().find(|output| output.location == location);
            let output = output.ok_or_else(|| fault("is missing, and its target is written"))?;
            if output.scalar != target.format.texel_kind().scalar() {
                return Err(fault("has another type than its target"));
            }
            if output.components < if target.blend.is_some() { 4 } else { target.format.channels() } {
                return Err(fault("has fewer components than its target needs"));
            }
        }
        Ok(())
    }
}

fn validate_varyings(vertex: &EntryPoint, fragment: &EntryPoint) -> Result<(), Violation> {
    match fragment.inputs.iter().find(|input| !vertex.outputs.contains(input)) {
        Some(input) => Err(Violation::Interface {
            stage: "fragment input",
            location: input.location,
            problem: "has no vertex output of the same type and interpolation",
        }),
        None => Ok(()),
    }
}

/// Specialized shaders with their fixed-function state.
#[derive(Clone, Debug)]
pub struct RenderPipeline(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    object: Object,
    descriptor: RenderPipelineDescriptor,
    program: Program,
}

handle!(RenderPipeline);

impl RenderPipeline {
    pub(crate) fn new(object: Object, descriptor: RenderPipelineDescriptor, program: Program) -> Self {
        Self(Arc::new(Inner { object, descriptor, program }))
    }

    /// What it was created with.
    pub fn descriptor(&self) -> &RenderPipelineDescriptor {
        &self.0.descriptor
    }

    /// The `@binding` number and the name of each resource that must be bound. Those that its function constants switch
    /// off are left out.
    pub fn bindings(&self) -> impl Iterator<Item = (u32, &'static str)> + use<> {
        self.0.program.bindings().map(|(_, binding)| (binding.slot, binding.name))
    }

    /// The shaders and their constants.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn program(&self) -> &Program {
        &self.0.program
    }
}
