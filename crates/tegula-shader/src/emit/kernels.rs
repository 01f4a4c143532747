//! Cuts an entry point into the slices that the CPU device runs, and describes them to it.

use std::collections::BTreeSet;

use naga::ShaderStage;

use super::function::Function;
use crate::analysis::{Slice, stage_reads};
use crate::error::Fault;
use crate::ir::{Action, BODY, Input, Program, StatementId, Value};
use crate::lower::{Entry, Output};

/// As many as the runtime has room for.
const MOST_OWN_PIXELS: usize = 32;

/// The functions of a build. Shaders, variants and slices that come out the same share one.
#[derive(Default)]
pub(super) struct Kernels {
    /// Each without its name.
    functions: Vec<String>,
    /// Whether a slice has read a function constant since this was cleared.
    pub(super) reads_constants: bool,
}

/// What a slice is for.
pub(super) struct Goal<'a> {
    /// The runtime's type for its inputs and outputs.
    pub(super) io: &'static str,
    /// An expression for the number of invocations.
    pub(super) count: String,
    pub(super) outputs: Vec<(Output, Value)>,
    pub(super) statements: Vec<StatementId>,
    pub(super) own_pixels: &'a [(usize, u32)],
}

impl Goal<'_> {
    pub(super) fn new(io: &'static str, entry: &Entry, wanted: impl Fn(Output) -> bool) -> Self {
        let outputs = entry.outputs.iter().copied().filter(|&(output, _)| wanted(output)).collect();
        Self { io, count: "io.count".into(), outputs, statements: Vec::new(), own_pixels: &[] }
    }

    pub(super) fn roots(&self) -> Vec<Value> {
        self.outputs.iter().map(|&(_, value)| value).collect()
    }
}

impl Kernels {
    /// Returns an expression of type `Kernel`.
    pub(super) fn kernel(&mut self, entry_point: &naga::EntryPoint, entry: &Entry) -> Result<String, Fault> {
        let program = &entry.program;
        let effects: Vec<_> =
            program.walk(BODY).into_iter().filter(|&id| program.action(id).is_some_and(Action::is_effect)).collect();
        match entry_point.stage {
            ShaderStage::Vertex => self.vertex(entry),
            ShaderStage::Fragment => {
                self.fragment(entry, effects, entry_point.early_depth_test == Some(naga::EarlyDepthTest::Force))
            }
            _ => {
                let count = entry_point.workgroup_size.iter().product::<u32>().to_string();
                let run = self.slice(
                    program,
                    &Goal { count, statements: effects, ..Goal::new("ComputeIo<'_>", entry, |_| false) },
                )?;
                Ok(format!(
                    "k::Kernel::Compute(k::ComputeKernel {{ run: {run}, workgroup_words: {} }})",
                    entry.workgroup_words
                ))
            }
        }
    }

    fn fragment(&mut self, entry: &Entry, effects: Vec<StatementId>, early_tests: bool) -> Result<String, Fault> {
        let is_coverage = |output| matches!(output, Output::Depth | Output::KeptSamples);
        let (has_effects, writes_depth) =
            (!effects.is_empty(), entry.outputs.iter().any(|&(output, _)| output == Output::Depth));
        // Effects must happen once, so a shader that has them is not cut in two.
        let color = Goal {
            statements: effects,
            ..Goal::new("FragmentIo", entry, |output| has_effects || !is_coverage(output))
        };
        let color = self.fragment_slice(entry, color)?;
        let coverage = if !has_effects && (writes_depth || entry.program.known(entry.may_discard) != Some(0)) {
            format!("Some({})", self.fragment_slice(entry, Goal::new("FragmentIo", entry, is_coverage))?)
        } else {
            "None".to_owned()
        };
        let discards =
            self.of_constants(&entry.program, &[entry.may_discard], ["(constants: &[u32]) -> bool", ""], |names| {
                names.concat()
            })?;
        Ok(format!(
            "k::Kernel::Fragment(k::FragmentKernel {{ color: {color}, coverage: {coverage}, discards: {discards}, \
             writes_depth: {writes_depth}, has_effects: {has_effects}, early_tests: {early_tests}, key: {:?} }})",
            entry.key
        ))
    }

    fn fragment_slice(&mut self, entry: &Entry, goal: Goal<'_>) -> Result<String, Fault> {
        let mut program = entry.program.clone();
        let whole = Slice::of(&program, &goal.roots(), &goal.statements);
        let (mut varyings, mut own_pixels, mut reads_triangle) = (BTreeSet::new(), BTreeSet::new(), false);
        for input in whole.inputs(&program) {
            match input {
                Input::Varying { slot, flat, .. } => _ = varyings.insert((slot, flat)),
                Input::OwnPixel { binding, sample, .. } => _ = own_pixels.insert((binding, sample)),
                Input::Pixel(_) | Input::Triangle(..) | Input::BatchKey => reads_triangle = true,
                _ => {}
            }
        }
        if own_pixels.len() > MOST_OWN_PIXELS {
            return Err(Fault {
                at: 0,
                message: format!("a shader can read {MOST_OWN_PIXELS} samples of its own pixel at most"),
            });
        }
        let differs_within_triangle = |input: Input| match input {
            Input::Varying { flat, .. } => !flat,
            Input::BatchKey => true,
            other => other.varies(),
        };
        let is_flat = !whole.inputs(&program).any(differs_within_triangle);
        let own_pixels = Vec::from_iter(own_pixels);
        let sites = stage_reads(&mut program, &whole);
        let goal = Goal { own_pixels: &own_pixels, ..goal };
        let shade = self.slice(&program, &goal)?;
        let request = if sites.is_empty() {
            "None".to_owned()
        } else {
            let statements = sites.iter().map(|site| site.request).collect();
            format!("Some({})", self.slice(&program, &Goal { outputs: Vec::new(), statements, ..goal })?)
        };
        Ok(format!(
            "k::FragmentSlice {{ request: {request}, shade: {shade}, staged_channels: &{:?}, own_pixels: &{own_pixels:?}, \
             varyings: &{:?}, reads_triangle: {}, is_flat: {is_flat}, reads_sample_mask: {} }}",
            sites.iter().map(|site| site.channels).collect::<Vec<_>>(),
            Vec::from_iter(&varyings),
            reads_triangle || !varyings.is_empty(),
            whole.inputs(&entry.program).any(|input| input == Input::SampleMask),
        ))
    }

    /// Writes the function for one slice and returns its name.
    pub(super) fn slice(&mut self, program: &Program, goal: &Goal<'_>) -> Result<String, Fault> {
        let stores: Vec<_> = goal.outputs.iter().map(|&(output, value)| (store(output), value)).collect();
        let slice = Slice::of(program, &goal.roots(), &goal.statements);
        self.reads_constants |= slice.inputs(program).any(|input| matches!(input, Input::Constant(_)));
        let function = Function::new(program, &goal.roots(), &goal.statements)?;
        let body = function.reading_own_pixels(goal.own_pixels).kernel(&goal.count, &stores)?;
        let parameters = format!("r: &k::Resources<'_>, io: &mut k::{}", goal.io);
        Ok(self.add(format!(
            "(level: k::Level, {parameters}) {{\n#[inline(always)]\nfn run<S: Lanes>(s: S, {parameters}) {{\n{body}}}\n\
             k::dispatch!(level, s => run(s, r, io))\n}}\n"
        )))
    }

    /// Writes a function of the function constants, whose result `finish` builds from `values`. If the `signature` has no
    /// `constants`, the `preamble` makes them.
    pub(super) fn of_constants(
        &mut self,
        program: &Program,
        values: &[Value],
        [signature, preamble]: [&str; 2],
        finish: impl FnOnce(&[String]) -> String,
    ) -> Result<String, Fault> {
        let (lines, names) = Function::new(program, values, &[])?.scalars(values);
        Ok(self.add(format!("{signature} {{\n{preamble}{lines}{}\n}}\n", finish(&names))))
    }

    fn add(&mut self, function: String) -> String {
        let index = self.functions.iter().position(|known| *known == function).unwrap_or_else(|| {
            self.functions.push(function);
            self.functions.len() - 1
        });
        format!("f{index}")
    }

    pub(super) fn functions(&self) -> String {
        self.functions.iter().enumerate().map(|(index, function)| format!("pub fn f{index}{function}")).collect()
    }
}

/// The condition under which an output is stored, if there is one, and the row of the runtime's structure that takes it.
fn store(output: Output) -> (Option<String>, String) {
    let row = match output {
        Output::Position(axis) => format!("io.position[{axis}]"),
        Output::Varying { slot, .. } => {
            return (Some(format!("io.wanted >> {slot} & 1 == 1")), format!("io.varyings[{slot}]"));
        }
        Output::Color { slot } => {
            let (target, channel) = (slot / 4, slot % 4);
            return ((target > 0).then(|| format!("io.targets > {target}")), format!("io.colors[{target}][{channel}]"));
        }
        Output::Route(index) => format!("io.route[{index}]"),
        Output::Shared(row) => format!("io.shared[{row}]"),
        Output::HandedOver(row) => return (Some("io.hands_over".to_owned()), format!("io.shared[{row}]")),
        Output::Depth => "io.depth".to_owned(),
        Output::KeptSamples => "io.kept_samples".to_owned(),
    };
    (None, row)
}
