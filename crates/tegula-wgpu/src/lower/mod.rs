//! From a module's WGSL to the naga module of one pipeline. Nothing here needs a GPU.
//!
//! [`Source::new`] gives the marker functions their bodies and parses, once for all pipelines of a module.
//! [`Source::specialize`] then keeps one pipeline's entry points, applies its function constants, and drops
//! the code and bindings that those switch off.

mod centered_depth;
mod discard;
mod emulation;
mod outputs;
mod prune;
mod samples;
mod spill;
mod table;
mod views;
mod wrapper;

use std::error::Error as StdError;

use naga::back::PipelineConstants;
use naga::back::pipeline_constants::process_overrides;
use naga::compact::{KeepUnused, compact};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use tegula_device::shader::{Scalar, ShaderModule, Stage};
use tegula_device::{Error, Result};

pub(crate) use emulation::EMULATION_GROUP;
pub(crate) use outputs::Outputs;
pub(crate) use table::{TABLE_GROUP, TableBinding};
pub(crate) use views::{Layering, VIEW_GROUP, Views};

/// The fragment entry point of pipelines that have none but still need colour targets, which wgpu ties to one.
pub(crate) const EMPTY_FRAGMENT: &str = "tegula_empty_fragment";

/// A parsed module whose markers suit one way of binding tables.
pub(crate) struct Source {
    reflection: &'static ShaderModule,
    module: naga::Module,
    info: ModuleInfo,
}

/// What one pipeline takes from a [`Source`].
#[derive(Default)]
pub(crate) struct Specialization<'a> {
    pub(crate) entry_points: Vec<&'a str>,
    /// The bits of each of [`ShaderModule::constants`].
    pub(crate) constants: &'a [u32],
    pub(crate) outputs: Outputs,
    pub(crate) views: Views,
    /// The slots of the buffers that are read out of one.
    pub(crate) spilled: Vec<u32>,
}

/// A module that holds nothing but what one pipeline runs.
pub(crate) struct Lowered {
    pub(crate) module: naga::Module,
    pub(crate) info: ModuleInfo,
}

impl Source {
    pub(crate) fn new(reflection: &'static ShaderModule, table: TableBinding) -> Result<Self> {
        let text = format!(
            "{}\n{}\n{}\n@fragment fn {EMPTY_FRAGMENT}() {{}}\n",
            table.directives(),
            reflection.wgsl,
            table.prelude(&views::prelude(&samples::prelude(&emulation::prelude(reflection.prelude))))
        );
        let mut module = parse(reflection.name, &text)?;
        outputs::make_positions_invariant(&mut module);
        for (_, constant) in module.overrides.iter_mut() {
            // The device API knows constants by name, and naga would insist on the number.
            constant.id = None;
        }
        let info = validate(reflection.name, &module)?;
        Ok(Self { reflection, module, info })
    }

    pub(crate) fn specialize(&self, wanted: &Specialization<'_>) -> Result<Lowered> {
        let name = self.reflection.name;
        let mut module = self.module.clone();
        module.entry_points.retain(|entry| wanted.entry_points.contains(&entry.name.as_str()));
        let mut reflected =
            self.reflection.entry_points.iter().filter(|entry| wanted.entry_points.contains(&entry.name));
        if reflected.any(|entry| entry.stage == Stage::Compute && !entry.outputs.is_empty()) {
            emulation::begin_tile(&mut module);
        }
        views::adapt(&mut module, wanted.views);
        if wanted.views.centers_depth {
            centered_depth::pass_depth_on(&mut module);
        }
        let (module, _) = process_overrides(&module, &self.info, None, &self.values(wanted.constants))
            .map_err(|error| failure(name, &error))?;
        let mut module = module.into_owned();
        prune::prune(&mut module);
        compact(&mut module, KeepUnused::No);
        let discarded = discard::defer(&mut module);
        outputs::fit_vertex(&mut module);
        outputs::fit_fragment(&mut module, &wanted.outputs, discarded);
        compact(&mut module, KeepUnused::No);
        if !wanted.spilled.is_empty() {
            spill::spill(&mut module, &wanted.spilled);
            compact(&mut module, KeepUnused::No);
        }
        let info = validate(name, &module)?;
        Ok(Lowered { module, info })
    }

    fn values(&self, bits: &[u32]) -> PipelineConstants {
        let value = |scalar, bits: u32| match scalar {
            Scalar::Bool | Scalar::U32 => f64::from(bits),
            Scalar::I32 => f64::from(bits.cast_signed()),
            Scalar::F32 => f64::from(f32::from_bits(bits)),
        };
        let constants = self.reflection.constants.iter().zip(bits);
        constants.map(|(constant, &bits)| (constant.name.to_owned(), value(constant.scalar, bits))).collect()
    }
}

/// Under another name a marker's portable body is never called, and is dropped with all other dead code.
fn without_markers<const N: usize>(prelude: &str, names: [&str; N]) -> String {
    let rename = |text: String, name| text.replace(&format!("fn {name}("), &format!("fn tegula_portable_{name}("));
    names.into_iter().fold(prelude.to_owned(), rename)
}

pub(crate) fn parse(name: &str, text: &str) -> Result<naga::Module> {
    naga::front::wgsl::parse_str(text).map_err(|error| failure(name, &error))
}

/// What the adapter can do is for wgpu to check.
fn validate(name: &str, module: &naga::Module) -> Result<ModuleInfo> {
    Validator::new(ValidationFlags::all(), Capabilities::all()).validate(module).map_err(|error| failure(name, &*error))
}

fn failure(name: &str, error: &dyn StdError) -> Error {
    let causes: Vec<_> = std::iter::successors(Some(error), |&error| error.source()).map(ToString::to_string).collect();
    Error::Failed(format!("shader `{name}`: {}", causes.join(": ")))
}
