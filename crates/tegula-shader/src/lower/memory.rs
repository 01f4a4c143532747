//! Pointers, and reads and writes through them.

use naga::{AddressSpace, AtomicFunction, Expression, Handle, ScalarKind, ShaderStage, TypeInner};

use super::types::{self, Layout};
use super::{DISCARDED, Item, Lowered, Lowerer, private};
use crate::front::Resource;
use crate::ir::Primitive::{And, IAdd, IEq, IMul, ISub, Select, UDiv};
use crate::ir::{Action, Input, Memory, Op, Type, Value};

/// An index that is not known costs a select per element, so longer arrays go to memory.
const MOST_ARRAY_SCALARS: u32 = 16;

/// What a pointer points to.
#[derive(Clone)]
pub(super) enum Place {
    /// Variables, from one of several starts: the one whose condition holds.
    Variables(Vec<(Value, usize)>),
    /// A word address in a read-only buffer.
    ReadOnly {
        binding: usize,
        address: Value,
    },
    Memory {
        memory: Memory,
        address: Value,
    },
}

impl Place {
    fn layout(&self) -> Layout {
        match self {
            Self::ReadOnly { .. } | Self::Memory { memory: Memory::Buffer(_), .. } => Layout::Buffer,
            _ => Layout::Dense,
        }
    }
}

impl Lowerer<'_> {
    /// Makes room for a variable of one invocation. Without a value it starts as zeros.
    pub(super) fn allocate(&mut self, ty: &TypeInner, value: Option<Vec<Value>>) -> Lowered<Place> {
        let naga = &self.module.naga;
        let words = types::scalar_count(naga, ty);
        if words <= MOST_ARRAY_SCALARS || !types::contains_array(naga, ty) {
            return Ok(self.allocate_values(ty, value));
        }
        let array = self.program.local_arrays.len();
        self.program.local_arrays.push(words);
        let place = Place::Memory { memory: Memory::Local(array), address: self.program.word(0) };
        match value {
            Some(value) => self.store(&place, ty, &value)?,
            None => _ = self.act(Action::Clear { array }, Vec::new(), []),
        }
        Ok(place)
    }

    fn allocate_values(&mut self, ty: &TypeInner, value: Option<Vec<Value>>) -> Place {
        let value = value.unwrap_or_else(|| self.zero(ty));
        Place::Variables(vec![(self.program.boolean(true), self.declare(value))])
    }

    /// Gives the private and workgroup variables that the entry point uses their places.
    pub(super) fn allocate_globals(&mut self, info: &naga::valid::FunctionInfo) -> Lowered<()> {
        let naga = &self.module.naga;
        for (handle, global) in naga.global_variables.iter().filter(|&(handle, _)| !info[handle].is_empty()) {
            self.span = naga.global_variables.get_span(handle);
            let ty = &naga.types[global.ty].inner;
            let place = match global.space {
                AddressSpace::Private => {
                    let value = global.init.map(|init| self.global_expression(init)).transpose()?;
                    if private::is_record(naga, handle) {
                        self.allocate_values(ty, value)
                    } else {
                        self.allocate(ty, value)?
                    }
                }
                AddressSpace::WorkGroup => {
                    let address = self.program.word(self.workgroup_words);
                    self.workgroup_words += types::scalar_count(naga, ty);
                    Place::Memory { memory: Memory::Workgroup, address }
                }
                _ if global.binding.is_some() => continue,
                _ => return self.unsupported("this address space"),
            };
            self.globals.insert(handle, place);
        }
        Ok(())
    }

    pub(super) fn global(&mut self, variable: Handle<naga::GlobalVariable>) -> Lowered<Item> {
        let interface = &self.module.interface;
        let Some(binding) = interface.binding_of(variable) else {
            return self
                .globals
                .get(&variable)
                .cloned()
                .map(Item::Pointer)
                .map_or_else(|| self.unsupported("this variable"), Ok);
        };
        let address = self.program.word(0);
        Ok(match interface.bindings[binding].resource {
            Resource::Buffer { writable: false, .. } => Item::Pointer(Place::ReadOnly { binding, address }),
            Resource::Buffer { .. } => Item::Pointer(Place::Memory { memory: Memory::Buffer(binding), address }),
            _ => Item::Resource(binding),
        })
    }

    /// The member or element `index` of `base`, which is a value or a pointer.
    pub(super) fn access(&mut self, base: Handle<Expression>, index: Value) -> Lowered<Item> {
        let naga = &self.module.naga;
        let ty = types::pointee(naga, self.type_of(base));
        Ok(match self.item(base)? {
            Item::Scalars(scalars) => {
                let (choices, length) = self.choices(&ty, index)?;
                Item::Scalars(self.choose(&scalars, &choices, length))
            }
            Item::Pointer(Place::Variables(starts)) => {
                let (choices, _) = self.choices(&ty, index)?;
                let pairs = starts.iter().flat_map(|outer| choices.iter().map(move |inner| (outer, inner)));
                let joined =
                    pairs.map(|(outer, inner)| (self.program.apply(And, [outer.0, inner.0]), outer.1 + inner.1));
                Item::Pointer(Place::Variables(joined.collect()))
            }
            Item::Pointer(mut place) => {
                let layout = place.layout();
                let known = self.program.known(index).and_then(|index| types::part(naga, &ty, index, layout));
                let offset = match (known, types::elements(naga, &ty, layout)) {
                    (Some((offset, _)), _) => self.program.word(offset),
                    (None, Some(elements)) => self.program.with_word(IMul, index, elements.stride),
                    (None, None) => return self.unsupported("indexing this type"),
                };
                if let Place::ReadOnly { address, .. } | Place::Memory { address, .. } = &mut place {
                    *address = self.program.apply(IAdd, [*address, offset]);
                }
                Item::Pointer(place)
            }
            Item::Resource(_) => return self.unsupported("an array of resources"),
        })
    }

    /// Where in a composite's scalars the part `index` can start, and how many scalars it has.
    fn choices(&mut self, ty: &TypeInner, index: Value) -> Lowered<(Vec<(Value, usize)>, usize)> {
        let naga = &self.module.naga;
        if let Some(elements) = types::elements(naga, ty, Layout::Dense) {
            let choice = |element| (self.program.with_word(IEq, index, element), (element * elements.stride) as usize);
            let mut choices: Vec<_> = (0..elements.count).map(choice).collect();
            // An index out of range matches nothing: it reads the first element and writes none.
            if let Some(&certain) = choices.iter().find(|(matches, _)| self.program.known(*matches) == Some(1)) {
                choices = vec![certain];
            }
            return Ok((choices, elements.stride as usize));
        }
        match self.program.known(index).and_then(|index| types::part(naga, ty, index, Layout::Dense)) {
            Some((offset, part)) => {
                Ok((vec![(self.program.boolean(true), offset as usize)], types::scalar_count(naga, &part) as usize))
            }
            None => self.unsupported("indexing this type"),
        }
    }

    fn choose(&mut self, scalars: &[Value], choices: &[(Value, usize)], length: usize) -> Vec<Value> {
        let pick = |offset: usize| {
            let first = scalars[choices[0].1 + offset];
            choices[1..]
                .iter()
                .fold(first, |rest, &(holds, start)| self.program.apply(Select, [holds, scalars[start + offset], rest]))
        };
        (0..length).map(pick).collect()
    }

    fn pointer(&mut self, pointer: Handle<Expression>) -> Lowered<(Place, TypeInner)> {
        let Item::Pointer(place) = self.item(pointer)? else { return self.unsupported("this pointer") };
        if let Place::ReadOnly { binding, .. } | Place::Memory { memory: Memory::Buffer(binding), .. } = place {
            self.use_binding(binding);
        }
        Ok((place, types::pointee(&self.module.naga, self.type_of(pointer))))
    }

    pub(super) fn load_through(&mut self, pointer: Handle<Expression>) -> Lowered<Vec<Value>> {
        let (place, ty) = self.pointer(pointer)?;
        let scalars = types::scalars(&self.module.naga, &ty, place.layout());
        Ok(match place {
            Place::Variables(starts) => self.choose(&self.variables.clone(), &starts, scalars.len()),
            Place::ReadOnly { binding, address } => self.load(address, scalars, |this, address| {
                let (base, offset) = this.program.split_offset(address);
                this.program.float_node(Op::Load { binding, base, offset }, Type::Word)
            }),
            Place::Memory { memory, address } => self
                .load(address, scalars, |this, address| this.act(Action::Read(memory), vec![address], [Type::Word])[0]),
        })
    }

    /// The `scalars` at their offsets from `start`. `read` gives the word at an address.
    fn load(
        &mut self,
        start: Value,
        scalars: Vec<(u32, Type)>,
        read: impl Fn(&mut Self, Value) -> Value,
    ) -> Vec<Value> {
        let load = |(offset, ty)| {
            let address = self.program.with_word(IAdd, start, offset);
            let word = read(self, address);
            self.program.decode(word, ty)
        };
        scalars.into_iter().map(load).collect()
    }

    pub(super) fn store_through(&mut self, pointer: Handle<Expression>, value: Handle<Expression>) -> Lowered<()> {
        let (place, ty) = self.pointer(pointer)?;
        let value = self.scalars(value)?;
        if !matches!(place, Place::Memory { memory: Memory::Buffer(_), .. }) {
            return self.store(&place, &ty, &value);
        }
        self.effect("a buffer", |this| this.store(&place, &ty, &value))
    }

    /// Runs a write that other invocations can see. A discarded fragment makes none.
    pub(super) fn effect(&mut self, to: &str, mut write: impl FnMut(&mut Self) -> Lowered<()>) -> Lowered<()> {
        // The device runs only slices of a vertex shader, each as often as it needs to.
        if self.stage == ShaderStage::Vertex {
            return self.unsupported(format!("a write to {to} in a vertex shader"));
        }
        self.branch(self.variables[DISCARDED], |this, discarded| if discarded { Ok(()) } else { write(this) })
    }

    fn store(&mut self, place: &Place, ty: &TypeInner, value: &[Value]) -> Lowered<()> {
        match *place {
            Place::Variables(ref starts) => {
                for &(holds, start) in starts {
                    for (variable, &scalar) in self.variables[start..].iter_mut().zip(value) {
                        *variable = self.program.apply(Select, [holds, scalar, *variable]);
                    }
                }
            }
            Place::Memory { memory, address } => {
                for ((offset, _), &scalar) in
                    types::scalars(&self.module.naga, ty, place.layout()).into_iter().zip(value)
                {
                    let arguments = vec![self.program.with_word(IAdd, address, offset), self.program.encode(scalar)];
                    self.act(Action::Write(memory), arguments, []);
                }
            }
            Place::ReadOnly { .. } => return self.unsupported("writing a read-only buffer"),
        }
        Ok(())
    }

    pub(super) fn atomic(
        &mut self,
        pointer: Handle<Expression>,
        function: &AtomicFunction,
        operand: Handle<Expression>,
    ) -> Lowered<Vec<Value>> {
        let (Place::Memory { memory, address }, _) = self.pointer(pointer)? else {
            return self.unsupported("this atomic");
        };
        let signed = self.type_of(operand).scalar_kind() == Some(ScalarKind::Sint);
        let mut arguments = vec![address, self.scalar(operand)?];
        let operation = match *function {
            AtomicFunction::Add => "Add",
            AtomicFunction::Subtract => "Subtract",
            AtomicFunction::And => "And",
            AtomicFunction::ExclusiveOr => "Xor",
            AtomicFunction::InclusiveOr => "Or",
            AtomicFunction::Min if signed => "SignedMin",
            AtomicFunction::Max if signed => "SignedMax",
            AtomicFunction::Min => "Min",
            AtomicFunction::Max => "Max",
            AtomicFunction::Exchange { compare: None } => "Exchange",
            AtomicFunction::Exchange { compare: Some(expected) } => {
                arguments.push(self.scalar(expected)?);
                "CompareExchange"
            }
        };
        let zero = self.program.word(0);
        let result = self.declare([zero]);
        self.effect("a buffer", |this| {
            this.variables[result] = this.act(Action::Atomic { memory, operation }, arguments.clone(), [Type::Word])[0];
            Ok(())
        })?;
        let mut results = self.variables.split_off(result);
        results.extend(arguments.get(2).map(|&expected| self.program.apply(IEq, [results[0], expected])));
        Ok(results)
    }

    pub(super) fn array_length(&mut self, array: Handle<Expression>) -> Lowered<Value> {
        let (place, ty) = self.pointer(array)?;
        match (place, types::elements(&self.module.naga, &ty, Layout::Buffer)) {
            (
                Place::ReadOnly { binding, address } | Place::Memory { memory: Memory::Buffer(binding), address },
                Some(elements),
            ) => {
                let words = self.program.input(Input::BufferLength(binding), Type::Word);
                let words = self.program.apply(ISub, [words, address]);
                Ok(self.program.with_word(UDiv, words, elements.stride))
            }
            _ => self.unsupported("the length of this array"),
        }
    }
}
