//! Rust for actions: calls into the runtime, under the mask of active lanes.

use super::function::Function;
use crate::ir::{Action, BODY, Memory, Op, PROLOGUE, Sample, StatementId, Value};

impl Function<'_> {
    pub(super) fn action(&mut self, id: StatementId, action: Action, arguments: &[Value]) {
        let mask = self.mask();
        let channels = self.slice.used_results(self.program, id);
        let call = match action {
            Action::Read(memory) | Action::Write(memory) => self.access(memory, arguments),
            Action::Clear { array } => format!("{}.clear(s, at)", self.memory(Memory::Local(array))),
            Action::Atomic { memory, operation } => {
                let operands = self.vectors(&[arguments[0], arguments[1], arguments[arguments.len() - 1]]);
                format!("{}.atomic(s, {mask}, k::Atomic::{operation}, [{operands}])", self.memory(memory))
            }
            Action::Barrier { .. } => return,
            Action::Reduce(name) => format!("v::{name}(s, {mask}, {})", self.vectors(arguments)),
            Action::Fetch { binding } => format!("r.fetch(s, {binding}, [{}])", self.vectors(arguments)),
            Action::ReadTexel { binding } => {
                format!("r.texture({binding}).load(s, {mask}, [{}])", self.vectors(arguments))
            }
            Action::WriteTexel { binding } => {
                format!("r.texture({binding}).store(s, {mask}, [{}])", self.vectors(arguments))
            }
            Action::WriteTile { location } => {
                format!("io.write_tile(s, {mask}, {location}, [{}])", self.vectors(arguments))
            }
            Action::QueryLevel([texture, sampler]) => {
                format!("r.texture({texture}).query_level(s, r.sampler({sampler}), [{}])", self.vectors(arguments))
            }
            Action::SampleCube([texture, sampler]) => {
                let [cube, point, detail] = [0..1, 1..5, 5..arguments.len()].map(|part| self.vectors(&arguments[part]));
                format!("r.texture({texture}).sample_cube(s, (r.sampler({sampler}), {cube}), [{point}], [{detail}])")
            }
            Action::Sample(sample) => self.sample(sample, arguments, channels),
            Action::Request { sample, site, twin } => {
                let first = self.value(arguments[0]);
                let source = match sample.source {
                    Some([texture, sampler]) => {
                        format!("Bound {{ texture: {texture}, sampler: {sampler}, layer: {first} }}")
                    }
                    None => format!("Table({first})"),
                };
                let coordinates = self.vectors(&[&arguments[1..3], &arguments[4..]].concat());
                format!("io.reads.request(s, at, [{site}, {twin}], k::Source::{source}, [{coordinates}])")
            }
        };
        let mut results = vec!["_".to_owned(); 4];
        for value in self.slice.defined_by(self.program, id) {
            if let Op::Result { index, .. } = self.program[value].op {
                results[index] = self.name(value);
            }
        }
        self.line(match action {
            Action::Sample(_) | Action::SampleCube(_) | Action::Fetch { .. } | Action::ReadTexel { .. } => {
                format!("let [{}] = {call};", results.join(", "))
            }
            _ if channels != 0 => format!("let {} = {call};", results[0]),
            _ => format!("{call};"),
        });
    }

    fn vectors(&mut self, values: &[Value]) -> String {
        values.iter().map(|&value| self.vector(value)).collect::<Vec<_>>().join(", ")
    }

    /// A read if `arguments` is an address, or a write if a word follows it.
    fn access(&mut self, memory: Memory, arguments: &[Value]) -> String {
        let (name, mask) = (self.memory(memory), self.mask());
        let varies = |index: usize| arguments.get(index).is_some_and(|&value| self.dependence.varies(value));
        match (memory, arguments, varies(0), varies(1)) {
            (Memory::Local(_), &[address], false, _) => format!("{name}.read_row(at, {})", self.value(address)),
            (Memory::Local(_), &[address, word], false, _) => {
                format!("{name}.write_row({mask}, at, {}, {})", self.value(address), self.vector(word))
            }
            (Memory::Local(_), [_], ..) => format!("{name}.read(s, at, {})", self.vectors(arguments)),
            (Memory::Local(_), ..) => format!("{name}.write({mask}, at, {})", self.vectors(arguments)),
            (_, &[address], false, _) => format!("{name}.read_one({})", self.value(address)),
            (_, &[address, word], false, false) => {
                format!("{name}.write_one({}, {})", self.value(address), self.value(word))
            }
            (_, [_], ..) => format!("{name}.read(s, {})", self.vectors(arguments)),
            _ => format!("{name}.write(s, {mask}, {})", self.vectors(arguments)),
        }
    }

    fn memory(&mut self, memory: Memory) -> String {
        match memory {
            Memory::Buffer(binding) => {
                self.declare_once(PROLOGUE, &format!("shared{binding}"), &format!("r.shared({binding})"))
            }
            Memory::Workgroup => "io.memory".to_owned(),
            Memory::Local(array) => {
                // Without barriers a vector runs to its end before the next starts, so all share one copy.
                let invocations = if self.barrier_in(BODY).is_some() { self.count.as_str() } else { "1" };
                let storage = format!("k::Local::new(s, {}, {invocations})", self.program.local_arrays[array]);
                self.declare_once(PROLOGUE, &format!("local{array}"), &storage)
            }
        }
    }

    fn sample(&mut self, sample: Sample, arguments: &[Value], channels: u8) -> String {
        let [first, uv, depth, detail] =
            [0..1, 1..3, 3..4, 4..arguments.len()].map(|range| self.vectors(&arguments[range]));
        if let (Some([texture, sampler]), false) = (sample.source, sample.gradients) {
            let kind = if sample.compare { "comparison" } else { "levels" };
            let (name, made) = (format!("{kind}{texture}_{sampler}"), format!("r.{kind}({texture}, {sampler})"));
            let reader = self.declare_once(PROLOGUE, &name, &made);
            // WGSL compares at no other given level than the first.
            return match (sample.compare, sample.is_tent) {
                (true, true) => format!("{reader}.sample_tent(s, [{uv}], {first}, {depth})"),
                (true, false) => format!("{reader}.sample(s, [{uv}], {first}, {depth})"),
                (false, _) => format!("{reader}.sample(s, [{uv}], ({first}, {detail}), {channels})"),
            };
        }
        let detail = if sample.gradients { format!("Gradients([{detail}])") } else { format!("Level({detail})") };
        let lookup = format!("k::Lookup::new::<S>([{uv}], k::Detail::{detail}, {channels})");
        let lookup = if sample.compare { format!("{lookup}.compare::<S>({depth})") } else { lookup };
        match sample.source {
            Some([texture, sampler]) => {
                format!("r.texture({texture}).sample(s, r.sampler({sampler}), {lookup}.layer::<S>({first}))")
            }
            None => format!("r.sample_table(s, {}, {first}, {lookup})", self.mask()),
        }
    }
}
