//! Texture reads and queries.

use naga::{Expression, Handle, ImageQuery, SampleLevel};

use super::types::scalar_type;
use super::{Item, Lowered, Lowerer};
use crate::front::Resource;
use crate::ir::Primitive::{Add, Div, Exp2, FromS, Mul, UDiv, UMax, UShr};
use crate::ir::{Action, Input, Sample, TextureQuery, Type, Value};

/// Multisampled textures have one sample count.
pub(super) const SAMPLES: u32 = 4;

impl Lowerer<'_> {
    /// Returns four channels or a query's answer; the caller keeps as many as the expression has.
    pub(super) fn texture_expression(&mut self, expression: &Expression) -> Lowered<Vec<Value>> {
        match *expression {
            Expression::ImageSample { gather: Some(_), .. } => self.unsupported("textureGather"),
            Expression::ImageSample { clamp_to_edge: true, .. } => self.unsupported("textureSampleBaseClampToEdge"),
            Expression::ImageSample { image, sampler, coordinate, array_index, offset, level, depth_ref, .. } => {
                let (texture, sampler) = (self.resource(image)?, self.resource(sampler)?);
                self.use_sampled(texture);
                self.use_binding(sampler);
                let mut uv = self.scalars(coordinate)?;
                let detail = self.detail(level, &uv)?;
                if let Some(offset) = offset {
                    uv = self.offset(texture, &uv, offset, level)?;
                }
                let no_depth = self.program.float(0.0);
                let depth = depth_ref.map_or(Ok(no_depth), |depth| self.scalar(depth))?;
                let arguments = [vec![self.optional(array_index)?], uv, vec![depth], detail].concat();
                if self.is_cube(texture) {
                    return Ok(self.act(Action::SampleCube([texture, sampler]), arguments, [Type::Float; 4]).into());
                }
                Ok(self.sample(Some([texture, sampler]), arguments, depth_ref.is_some()))
            }
            Expression::ImageLoad { image, coordinate, array_index, sample, level } => {
                let binding = self.resource(image)?;
                self.use_sampled(binding);
                let mut arguments = self.scalars(coordinate)?;
                arguments.push(self.optional(array_index.or(sample))?);
                if let Resource::StorageTexture { writes: true, .. } = self.module.interface.bindings[binding].resource
                {
                    return Ok(self.texel(Action::ReadTexel { binding }, binding, arguments));
                }
                arguments.push(self.optional(level)?);
                Ok(self.fetch(binding, arguments))
            }
            Expression::ImageQuery { image, query } => {
                let binding = self.resource(image)?;
                self.use_queried(binding);
                Ok(match query {
                    ImageQuery::Size { level } => {
                        let level = self.optional(level)?;
                        self.level_size(binding, level).into()
                    }
                    ImageQuery::NumLevels => vec![self.query(binding, TextureQuery::Levels)],
                    ImageQuery::NumLayers => {
                        let (layers, each) =
                            (self.query(binding, TextureQuery::Layers), if self.is_cube(binding) { 6 } else { 1 });
                        vec![self.program.with_word(UDiv, layers, each)]
                    }
                    ImageQuery::NumSamples => vec![self.program.word(SAMPLES)],
                })
            }
            _ => self.unsupported("this expression"),
        }
    }

    /// Appends a filtered read; see [`Action::Sample`] for the arguments.
    pub(super) fn sample(&mut self, source: Option<[usize; 2]>, arguments: Vec<Value>, compare: bool) -> Vec<Value> {
        let sample = Sample { source, gradients: arguments.len() > 5, compare, is_tent: false };
        self.act(Action::Sample(sample), arguments, [Type::Float; 4]).into()
    }

    /// Appends `sample_compare_tent`, given u, v, the layer and the depth.
    pub(super) fn sample_tent(&mut self, [texture, sampler]: [usize; 2], scalars: &[Value]) -> Value {
        self.use_sampled(texture);
        self.use_binding(sampler);
        let sample = Sample { source: Some([texture, sampler]), gradients: false, compare: true, is_tent: true };
        let arguments = vec![scalars[2], scalars[0], scalars[1], scalars[3], self.program.float(0.0)];
        self.act(Action::Sample(sample), arguments, [Type::Float; 4])[0]
    }

    /// Appends a read of one texel; see [`Action::Fetch`] for the arguments.
    pub(super) fn fetch(&mut self, binding: usize, arguments: Vec<Value>) -> Vec<Value> {
        self.texel(Action::Fetch { binding }, binding, arguments)
    }

    /// Appends `textureStore`.
    pub(super) fn store_texel(
        &mut self,
        [image, coordinate, value]: [Handle<Expression>; 3],
        layer: Option<Handle<Expression>>,
    ) -> Lowered<()> {
        let binding = self.resource(image)?;
        self.use_sampled(binding);
        let mut arguments = [self.scalars(coordinate)?, vec![self.optional(layer)?]].concat();
        arguments.extend(self.scalars(value)?.into_iter().map(|channel| self.program.encode(channel)));
        self.effect("a texture", |this| {
            this.act(Action::WriteTexel { binding }, arguments.clone(), []);
            Ok(())
        })
    }

    /// Appends `query_level`.
    pub(super) fn query_level(&mut self, [texture, sampler]: [usize; 2], uv: &[Value]) -> Value {
        self.use_queried(texture);
        self.use_binding(sampler);
        let gradients = self.gradients(uv);
        self.act(Action::QueryLevel([texture, sampler]), gradients, [Type::Float])[0]
    }

    fn is_cube(&self, binding: usize) -> bool {
        matches!(self.module.interface.bindings[binding].resource, Resource::Cube { .. })
    }

    /// Appends an action that gives the words of a texel's channels.
    fn texel(&mut self, read: Action, binding: usize, arguments: Vec<Value>) -> Vec<Value> {
        let (words, ty) = (self.act(read, arguments, [Type::Word; 4]), self.texel_type(binding));
        words.map(|word| self.program.decode(word, ty)).into()
    }

    /// The derivatives of the coordinates along x, then along y.
    pub(super) fn gradients(&mut self, uv: &[Value]) -> Vec<Value> {
        let pairs = (0..2).flat_map(|axis| uv.iter().map(move |&coordinate| (coordinate, axis)));
        pairs.map(|(coordinate, axis)| self.derivative(coordinate, axis)).collect()
    }

    pub(super) fn texel_type(&self, binding: usize) -> Type {
        match self.module.interface.bindings[binding].resource {
            Resource::Texture { texel: Some(kind), .. } | Resource::StorageTexture { texel: kind, .. } => {
                scalar_type(kind)
            }
            _ => Type::Float,
        }
    }

    /// The level or the gradients.
    fn detail(&mut self, level: SampleLevel, uv: &[Value]) -> Lowered<Vec<Value>> {
        Ok(match level {
            SampleLevel::Auto => self.gradients(uv),
            SampleLevel::Bias(bias) => {
                let bias = self.scalar(bias)?;
                let operands = [self.gradients(uv), vec![self.program.apply(Exp2, [bias])]];
                self.each(operands, |program, factors| program.apply(Mul, factors))
            }
            SampleLevel::Gradient { x, y } => [self.scalars(x)?, self.scalars(y)?].concat(),
            SampleLevel::Zero => vec![self.program.float(0.0)],
            SampleLevel::Exact(level) => {
                let level = self.scalar(level)?;
                vec![if self.program[level].ty == Type::Word { self.program.apply(FromS, [level]) } else { level }]
            }
        })
    }

    /// An offset counts texels of the level that is read, so it can join the coordinates only on level 0.
    fn offset(
        &mut self,
        texture: usize,
        uv: &[Value],
        offset: Handle<Expression>,
        level: SampleLevel,
    ) -> Lowered<Vec<Value>> {
        let first_level = match level {
            SampleLevel::Exact(level) => self.scalar(level).map(|level| self.program.known(level) == Some(0))?,
            other => other == SampleLevel::Zero,
        };
        if !first_level {
            return self.unsupported("a texel offset on another level than 0");
        }
        let zero = self.program.word(0);
        let operands = [uv.to_vec(), self.scalars(offset)?, self.level_size(texture, zero).into()];
        Ok(self.each(operands, |program, [coordinate, texels, size]| {
            let terms = [texels, size].map(|whole| program.apply(FromS, [whole]));
            let step = program.apply(Div, terms);
            program.apply(Add, [coordinate, step])
        }))
    }

    fn level_size(&mut self, binding: usize, level: Value) -> [Value; 2] {
        [0, 1].map(|axis| {
            let size = self.query(binding, TextureQuery::Size(axis));
            let size = self.program.apply(UShr, [size, level]);
            self.program.with_word(UMax, size, 1)
        })
    }

    fn query(&mut self, binding: usize, query: TextureQuery) -> Value {
        self.program.input(Input::Texture(binding, query), Type::Word)
    }

    fn optional(&mut self, integer: Option<Handle<Expression>>) -> Lowered<Value> {
        match integer {
            Some(integer) => self.scalar(integer),
            None => Ok(self.program.word(0)),
        }
    }

    fn resource(&mut self, expression: Handle<Expression>) -> Lowered<usize> {
        match self.item(expression)? {
            Item::Resource(binding) => Ok(binding),
            _ => self.unsupported("this texture or sampler"),
        }
    }
}
