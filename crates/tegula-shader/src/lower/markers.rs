//! What the prelude's marker functions mean on the CPU device.

use super::entry::MOST_COLOR_TARGETS;
use super::texture::SAMPLES;
use super::{Item, KEPT_SAMPLES, Lowered, Lowerer, ROUTE, TileOutput};
use crate::error::Fault;
use crate::ir::Primitive::{IAnd, IEq, Select, Shared, Shl, ToS, UDiv, UMin};
use crate::ir::{Action, Input, Op, Type, Value};

/// Pixels along a tile's side, as in the prelude and the device API.
const TILE_SIZE: u32 = 64;

impl Lowerer<'_> {
    pub(super) fn marker(&mut self, name: &str, arguments: &[Item]) -> Lowered<Vec<Value>> {
        let values = |item: &Item| if let Item::Scalars(scalars) = item { scalars.clone() } else { Vec::new() };
        let scalars: Vec<Value> = arguments.iter().flat_map(values).collect();
        self.check_stage(name)?;
        Ok(match (name, arguments.first()) {
            ("sample_compare_tent" | "query_level", _) => match *arguments {
                [Item::Resource(texture), Item::Resource(sampler), ..] if name == "query_level" => {
                    vec![self.query_level([texture, sampler], &scalars)]
                }
                [Item::Resource(texture), Item::Resource(sampler), ..] => {
                    vec![self.sample_tent([texture, sampler], &scalars)]
                }
                _ => return self.unsupported("this texture or sampler"),
            },
            (_, Some(&Item::Resource(binding))) => {
                self.use_locally(binding);
                let mut channels = if name.starts_with("tile_") {
                    self.tile_pixel(binding, scalars)
                } else {
                    self.own_pixel(binding, &scalars)?
                };
                channels.truncate(if name.ends_with("_depth") { 1 } else { 4 });
                channels
            }
            ("sample_table" | "sample_table_grad" | "sample_table_flat" | "sample_table_level", _) => {
                self.use_table();
                let (entry_and_uv, detail) = scalars.split_at(3);
                let detail = if detail.is_empty() { self.gradients(&entry_and_uv[1..]) } else { detail.to_vec() };
                let no_depth = self.program.float(0.0);
                self.sample(None, [entry_and_uv, &[no_depth], &detail].concat(), false)
            }
            _ if name.starts_with("set_tile_") => {
                self.write_tile(&scalars, name.ends_with("_uint"))?;
                Vec::new()
            }
            ("tile_of", _) => self.tile_of(&scalars)?,
            ("amplification_id", _) => vec![self.program.input(Input::View("id"), Type::Word)],
            ("amplification_count", _) => vec![self.program.input(Input::View("count"), Type::Word)],
            ("command_argument", _) => vec![self.program.input(Input::CommandArgument, Type::Word)],
            ("layer_index", _) => vec![self.program.input(Input::View("layer"), Type::Word)],
            ("viewport_index", _) => vec![self.program.input(Input::View("viewport"), Type::Word)],
            ("set_layer" | "set_viewport", _) => {
                self.variables[ROUTE[usize::from(name == "set_viewport")]] = scalars[0];
                Vec::new()
            }
            ("keep_samples", _) => {
                self.variables[KEPT_SAMPLES] = self.program.apply(IAnd, [self.variables[KEPT_SAMPLES], scalars[0]]);
                Vec::new()
            }
            _ if name.starts_with("shared_") => self.each([scalars], |program, value| program.apply(Shared, value)),
            ("batch_key", _) => vec![self.batch_key(scalars[0])?],
            ("lanes_min", _) => self.act(Action::Reduce("lanes_min"), scalars, [Type::Word]).into(),
            ("lanes_max", _) => self.act(Action::Reduce("lanes_max"), scalars, [Type::Word]).into(),
            ("lanes_or", _) => self.act(Action::Reduce("lanes_or"), scalars, [Type::Word]).into(),
            ("lanes_any", _) => self.act(Action::Reduce("lanes_any"), scalars, [Type::Bool]).into(),
            _ => return self.unsupported(format!("the marker `{name}`")),
        })
    }

    fn check_stage(&self, marker: &str) -> Lowered<()> {
        use naga::ShaderStage::{Compute, Fragment, Vertex};
        let stages: &[_] = match marker {
            "set_layer" | "set_viewport" => &[Vertex],
            "tile_of" | "layer_index" | "viewport_index" | "batch_key" | "keep_samples" => &[Fragment],
            "sample_table" | "sample_table_flat" | "query_level" => &[Fragment],
            "amplification_id" | "amplification_count" => &[Vertex, Fragment],
            "command_argument" => &[Compute],
            _ if marker.starts_with("own_") => &[Fragment],
            _ if marker.starts_with("tile_") || marker.starts_with("set_tile_") => &[Compute],
            _ => return Ok(()),
        };
        if stages.contains(&self.stage) {
            Ok(())
        } else {
            Err(Fault::new(self.span, format!("`{marker}` is not for the {:?} stage", self.stage)))
        }
    }

    fn check_position(&mut self, position: &[Value]) -> Lowered<()> {
        if position[..2] == [self.pixel_centre(0), self.pixel_centre(1)] {
            return Ok(());
        }
        Err(Fault::new(self.span, "this marker takes the fragment's @builtin(position), unchanged"))
    }

    fn tile_of(&mut self, position: &[Value]) -> Lowered<Vec<Value>> {
        self.check_position(position)?;
        let tile = |axis| {
            let origin = self.program.input(Input::TileOrigin(axis), Type::Float);
            let origin = self.program.apply(ToS, [origin]);
            self.program.with_word(UDiv, origin, TILE_SIZE)
        };
        Ok([0, 1].map(tile).into())
    }

    /// `arguments` are the pixel and, for a multisampled texture, the sample.
    fn tile_pixel(&mut self, binding: usize, mut arguments: Vec<Value>) -> Vec<Value> {
        arguments.resize(4, self.program.word(0));
        self.fetch(binding, arguments)
    }

    /// `arguments` are the location, the pixel, perhaps a sample, and the colour.
    fn write_tile(&mut self, arguments: &[Value], is_uint: bool) -> Lowered<()> {
        let Some(location @ ..MOST_COLOR_TARGETS) = self.program.known(arguments[0]) else {
            let message = format!("this marker takes a constant below {MOST_COLOR_TARGETS} as its location");
            return Err(Fault::new(self.span, message));
        };
        let (place, color) = arguments[1..].split_at(arguments.len() - 5);
        let samples = match place.get(2) {
            Some(&sample) => {
                // A shift wraps around, and an index past the last sample must not.
                let operands = [self.program.word(1), self.program.with_word(UMin, sample, SAMPLES)];
                self.program.apply(Shl, operands)
            }
            None => self.program.word(u32::MAX),
        };
        let words = color.iter().map(|&channel| self.program.encode(channel));
        let arguments = [place[0], place[1], samples].into_iter().chain(words).collect();
        self.act(Action::WriteTile { location }, arguments, []);
        self.tile_outputs.insert(TileOutput { location, is_uint });
        Ok(())
    }

    /// `arguments` are the position and, for a multisampled texture, the sample.
    fn own_pixel(&mut self, binding: usize, arguments: &[Value]) -> Lowered<Vec<Value>> {
        self.check_position(arguments)?;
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
