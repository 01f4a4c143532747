//! What the prelude's marker functions mean on the CPU device.

use super::texture::SAMPLES;
use super::{Item, Lowered, Lowerer};
use crate::error::Fault;
use crate::ir::Primitive::{IEq, Select};
use crate::ir::{Action, Input, Op, Type, Value};

impl Lowerer<'_> {
    pub(super) fn marker(&mut self, name: &str, arguments: &[Item]) -> Lowered<Vec<Value>> {
        let values = |item: &Item| if let Item::Scalars(scalars) = item { scalars.clone() } else { Vec::new() };
        let scalars: Vec<Value> = arguments.iter().flat_map(values).collect();
        Ok(match (name, arguments.first()) {
            (_, Some(&Item::Resource(binding))) => {
                let mut channels = self.own_pixel(binding, &scalars)?;
                channels.truncate(if name.ends_with("_depth") { 1 } else { 4 });
                channels
            }
            ("sample_table" | "sample_table_grad" | "sample_table_level", _) => {
                self.use_table();
                let (entry_and_uv, detail) = scalars.split_at(3);
                let detail = if detail.is_empty() { self.gradients(&entry_and_uv[1..]) } else { detail.to_vec() };
                let no_depth = self.program.float(0.0);
                self.sample(None, [entry_and_uv, &[no_depth], &detail].concat(), false)
            }
            ("batch_key", _) => vec![self.batch_key(scalars[0])?],
            ("lanes_min", _) => self.act(Action::Reduce("lanes_min"), scalars, [Type::Word]).into(),
            ("lanes_max", _) => self.act(Action::Reduce("lanes_max"), scalars, [Type::Word]).into(),
            ("lanes_or", _) => self.act(Action::Reduce("lanes_or"), scalars, [Type::Word]).into(),
            ("lanes_any", _) => self.act(Action::Reduce("lanes_any"), scalars, [Type::Bool]).into(),
            _ => return self.unsupported(format!("the marker `{name}`")),
        })
    }

    /// `arguments` are the position and, for a multisampled texture, the sample.
    fn own_pixel(&mut self, binding: usize, arguments: &[Value]) -> Lowered<Vec<Value>> {
        if arguments[..2] != [self.pixel_centre(0), self.pixel_centre(1)] {
            return Err(Fault::new(self.span, "an own-pixel read takes the fragment's @builtin(position), unchanged"));
        }
        self.use_binding(binding);
        let index = arguments.get(4).copied().unwrap_or_else(|| self.program.word(0));
        let ty = self.texel_type(binding);
        let channel = |channel| {
            let first = self.program.input(Input::OwnPixel { binding, sample: 0, channel }, Type::Word);
            let word = (1..SAMPLES).fold(first, |others, sample| {
                let this = self.program.input(Input::OwnPixel { binding, sample, channel }, Type::Word);
                let wanted = self.program.with_word(IEq, index, sample);
                self.program.apply(Select, [wanted, this, others])
            });
            self.program.decode(word, ty)
        };
        Ok((0..4).map(channel).collect())
    }

    fn batch_key(&mut self, key: Value) -> Lowered<Value> {
        match self.program[key].op {
            Op::Input(Input::Varying { slot, flat: true, .. }) if *self.key.get_or_insert(slot) == slot => {
                Ok(self.program.input(Input::BatchKey, Type::Word))
            }
            _ => Err(Fault::new(self.span, "`batch_key` takes one flat input of the fragment shader, unchanged")),
        }
    }
}
