//! Pipelines: finding their compiled kernels, and choosing how their fragments are scheduled.

use tegula_device::backend::Program;
use tegula_device::{Error, RenderPipelineDescriptor, Result};
use tegula_kernel::{ComputeKernel, FragmentKernel, FragmentSlice, Kernel, Kernels, Variant, VertexKernel};

use crate::geometry::Record;

pub(crate) struct RenderCode {
    pub(crate) vertex: &'static VertexKernel,
    pub(crate) fragment: Option<&'static FragmentKernel>,
    pub(crate) shading: Shading,
    pub(crate) testing: Testing,
    /// What is kept of each vertex for shading, unless that is put off or needs nothing.
    pub(crate) record: Option<Record>,
}

/// When a pipeline's colours are computed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shading {
    /// Never: it writes depth or stencil only.
    None,
    /// Before rasterizing, once for each instance in a tile. Its one word, such as an id, is written with the depth.
    PerInstance,
    /// Once it is known what stays visible. The pipeline overwrites all its targets.
    Deferred,
    /// For every fragment that passes, in submission order.
    Ordered,
}

/// When a pipeline's fragments meet the depth and stencil tests.
#[derive(Clone, Copy)]
pub(crate) enum Testing {
    /// In the rasterizer.
    Early,
    /// After this slice has said which are discarded, or at what depth they lie.
    AfterCoverage(&'static FragmentSlice),
    /// After the whole shader, whose effects happen either way.
    Late,
}

impl RenderCode {
    pub(crate) fn new(descriptor: &RenderPipelineDescriptor, program: &Program) -> Result<Self> {
        let kernels =
            (0..program.entry_points.len()).map(|stage| kernel(program, stage)).collect::<Result<Vec<_>>>()?;
        let (vertex, fragment) = match kernels[..] {
            [Kernel::Vertex(vertex)] => (vertex, None),
            [Kernel::Vertex(vertex), Kernel::Fragment(fragment)] => (vertex, Some(fragment)),
            _ => return Err(untranslated(program)),
        };
        let colors = &descriptor.colors;
        let shading = match fragment {
            Some(kernel) if kernel.has_effects => Shading::Ordered,
            _ if colors.iter().all(|target| target.write == [false; 4]) => Shading::None,
            _ if colors.iter().all(|target| target.write == [true; 4] && target.blend.is_none()) => Shading::Deferred,
            _ => Shading::Ordered,
        };
        let testing = match fragment {
            Some(kernel) if kernel.has_effects && !kernel.early_tests => Testing::Late,
            Some(kernel @ FragmentKernel { coverage: Some(slice), .. })
                if kernel.writes_depth || (kernel.discards)(&program.constants) =>
            {
                Testing::AfterCoverage(slice)
            }
            _ => Testing::Early,
        };
        let kept =
            fragment.filter(|_| !descriptor.defers_varyings).and_then(|kernel| read_slots(kernel, shading, testing));
        Ok(Self { vertex, fragment, shading, testing, record: kept.map(|slots| Record::new(slots, vertex.per_view)) })
    }

    /// Whether all fragments of an instance get the same colours.
    pub(crate) fn is_flat_per_instance(&self) -> bool {
        let is_per_instance = |&(slot, _): &(u32, bool)| self.vertex.per_instance >> slot & 1 == 1;
        self.fragment.is_some_and(|kernel| kernel.color.is_flat && kernel.color.varyings.iter().all(is_per_instance))
    }
}

/// A bit for each varying that the slices which run need, unless they need nothing of their triangles.
fn read_slots(kernel: &FragmentKernel, shading: Shading, testing: Testing) -> Option<u64> {
    let coverage = if let Testing::AfterCoverage(slice) = testing { Some(slice) } else { None };
    let slices = coverage.into_iter().chain((shading != Shading::None).then_some(&kernel.color));
    let key = kernel.key.map_or(0, |slot| 1 << slot);
    let reading = slices.filter(|slice| slice.reads_triangle || key != 0);
    reading.map(|slice| slice.varying_slots() | key).reduce(|a, b| a | b)
}

pub(crate) struct ComputeCode(pub(crate) &'static ComputeKernel);

impl ComputeCode {
    pub(crate) fn new(program: &Program) -> Result<Self> {
        if let Kernel::Compute(kernel) = kernel(program, 0)? { Ok(Self(kernel)) } else { Err(untranslated(program)) }
    }
}

/// Whether a stage has no variant for the program's constants, and so branches on them as it runs.
pub(crate) fn is_unspecialized(program: &Program) -> bool {
    (0..program.entry_points.len()).any(|stage| variant(program, stage).is_ok_and(|variant| variant.is_general))
}

fn kernel(program: &Program, stage: usize) -> Result<&'static Kernel> {
    variant(program, stage).map(|variant| &variant.kernel)
}

fn variant(program: &Program, stage: usize) -> Result<&'static Variant> {
    let module = program.module;
    let find = || {
        let index = module.entry_points.iter().position(|entry| std::ptr::eq(entry, program.entry_points[stage]))?;
        let native: &'static dyn std::any::Any = module.native;
        native.downcast_ref::<Kernels>()?.select(index, &program.constants)
    };
    find().ok_or_else(|| untranslated(program))
}

fn untranslated(program: &Program) -> Error {
    Error::Failed(format!("shader `{}` was not translated for this version of the CPU device", program.module.name))
}
