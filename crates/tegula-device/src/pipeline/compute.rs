//! Compute pipelines.

use std::sync::Arc;

use super::{ConstantValue, Program};
use crate::resource::{Object, handle};
use crate::shader::{ShaderModule, Stage};
use crate::{Limits, Violation};

/// What a compute pipeline is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct ComputePipelineDescriptor {
    pub(crate) label: String,
    module: &'static ShaderModule,
    entry_point: String,
    constants: Vec<(String, ConstantValue)>,
}

impl ComputePipelineDescriptor {
    /// A pipeline that runs this entry point.
    pub fn new(label: impl Into<String>, module: &'static ShaderModule, entry_point: impl Into<String>) -> Self {
        Self { label: label.into(), module, entry_point: entry_point.into(), constants: Vec::new() }
    }

    /// Gives a function constant its value.
    pub fn constant(mut self, name: impl Into<String>, value: impl Into<ConstantValue>) -> Self {
        self.constants.push((name.into(), value.into()));
        self
    }

    pub(crate) fn link(&self, limits: &Limits) -> Result<Program, Violation> {
        let program =
            Program::new(self.module, [(Stage::Compute, self.entry_point.as_str())], &self.constants, limits)?;
        let entry = program.entry_points[0];
        let invocations: u64 = entry.workgroup_size.into_iter().map(u64::from).product();
        Violation::limit("the size of a workgroup", invocations, limits.workgroup_invocations)?;
        Violation::limit("the size of workgroup memory", entry.workgroup_bytes, limits.workgroup_memory)?;
        Ok(program)
    }
}

/// A specialized compute shader.
#[derive(Clone, Debug)]
pub struct ComputePipeline(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    object: Object,
    program: Program,
}

handle!(ComputePipeline);

impl ComputePipeline {
    pub(crate) fn new(object: Object, program: Program) -> Self {
        Self(Arc::new(Inner { object, program }))
    }

    /// The `@binding` number and the name of each resource that must be bound. Those that its function constants switch
    /// off are left out.
    pub fn bindings(&self) -> impl Iterator<Item = (u32, &'static str)> + use<> {
        self.0.program.bindings().map(|(_, binding)| (binding.slot, binding.name))
    }

    /// The shader and its constants.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn program(&self) -> &Program {
        &self.0.program
    }
}
