//! Compute pipelines.

use std::sync::Arc;

use super::{ConstantValue, Program};
use crate::resource::{Object, handle};
use crate::shader::{ShaderModule, Stage};
use crate::{Limits, Violation};

/// What a compute pipeline is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
        let invocations: u64 = program.entry_points[0].workgroup_size.into_iter().map(u64::from).product();
        Violation::limit("the size of a workgroup", invocations, limits.workgroup_invocations)?;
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

    /// The shader and its constants.
    pub fn program(&self) -> &Program {
        &self.0.program
    }
}
