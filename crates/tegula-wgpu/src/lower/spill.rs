//! Has a shader read several read-only storage buffers out of one, on an adapter that cannot bind them all.
//!
//! That **spill buffer** is an array of words, and takes the slot of the first buffer that it stands for. It starts with
//! two words for each of them: where its words begin, and how many they are. `submit::spill` fills it.

use std::collections::HashMap;

use naga::{
    AddressSpace, Arena, ArraySize, BinaryOperator, Block, Expression, Function, FunctionArgument, FunctionResult,
    GlobalVariable, Handle, Literal, Module, Scalar, Span, Statement, StorageAccess, Type, TypeInner, UniqueArena,
    VectorSize,
};

/// A part of a spilled buffer that an expression points to.
#[derive(Clone)]
struct Part {
    /// The buffer's place among those that are spilled.
    buffer: u32,
    /// Its offset in words: this, and each index times its stride.
    words: u32,
    indices: Vec<(Handle<Expression>, u32)>,
    ty: Handle<Type>,
}

/// An expression that reads a spilled buffer.
enum Read {
    Value(Part),
    /// The length of an array that runs to the buffer's end.
    Length(Part),
}

/// The reads of one function, each with the type that it gives.
type Reads = HashMap<Handle<Expression>, (Read, Handle<Type>)>;

/// Spills the buffers in these `slots` of group 0. Their own variables are left for `naga::compact` to drop.
pub(super) fn spill(module: &mut Module, slots: &[u32]) {
    let place_of = |variable: &GlobalVariable| {
        let binding = variable.binding.filter(|binding| binding.group == 0)?;
        slots.iter().position(|&slot| slot == binding.binding)
    };
    let whole = |(handle, variable): (_, &GlobalVariable)| {
        Some((handle, Part { buffer: place_of(variable)? as u32, words: 0, indices: Vec::new(), ty: variable.ty }))
    };
    let spilled: HashMap<_, _> = module.global_variables.iter().filter_map(whole).collect();
    let Some((&any, _)) = spilled.iter().next() else { return };

    let word = unnamed(&mut module.types, TypeInner::Scalar(Scalar::U32));
    let words = GlobalVariable {
        name: Some("tegula_spilled".into()),
        space: AddressSpace::Storage { access: StorageAccess::LOAD },
        binding: Some(naga::ResourceBinding { group: 0, binding: slots[0] }),
        ty: unnamed(&mut module.types, TypeInner::Array { base: word, size: ArraySize::Dynamic, stride: 4 }),
        ..module.global_variables[any].clone()
    };
    let words = module.global_variables.append(words, Span::UNDEFINED);

    let Module { types, functions, entry_points, .. } = module;
    let mut old = Vec::from_iter(functions.drain());
    let count = old.len();
    let bodies = old.iter_mut().map(|(_, function, _)| function);
    let mut bodies = Vec::from_iter(bodies.chain(entry_points.iter_mut().map(|entry| &mut entry.function)));
    let reads = Vec::from_iter(bodies.iter().map(|function| reads_of(function, &spilled, types, word)));

    // An expression can only name earlier ones, but a call can take any. So a read's words are put together at the end
    // of the arena, and a function that returns its argument hands them to the read's own place. Callees come first.
    let mut identities = HashMap::new();
    for (ty, _) in types.iter().filter(|(ty, _)| reads.iter().flat_map(Reads::values).any(|(_, given)| given == ty)) {
        identities.insert(ty, functions.append(identity(ty), Span::UNDEFINED));
    }
    let moved = Vec::from_iter((0..count).map(|_| functions.append(Function::default(), Span::UNDEFINED)));
    for (function, reads) in bodies.iter_mut().zip(reads) {
        let Function { expressions, body, .. } = &mut **function;
        for (_, expression) in expressions.iter_mut() {
            if let Expression::CallResult(callee) = expression {
                *callee = moved[callee.index()];
            }
        }
        let operands = Vec::new();
        Rewriter { types, expressions, words, reads, identities: &identities, moved: &moved, operands }.block(body);
    }
    for (handle, function, _) in old {
        functions[moved[handle.index()]] = function;
    }
}

fn unnamed(types: &mut UniqueArena<Type>, inner: TypeInner) -> Handle<Type> {
    types.insert(Type { name: None, inner }, Span::UNDEFINED)
}

fn identity(ty: Handle<Type>) -> Function {
    let mut function = Function {
        name: Some("tegula_spilled_value".into()),
        arguments: vec![FunctionArgument { name: Some("value".into()), ty, binding: None }],
        result: Some(FunctionResult { ty, binding: None }),
        ..Default::default()
    };
    let value = Some(function.expressions.append(Expression::FunctionArgument(0), Span::UNDEFINED));
    function.body.push(Statement::Return { value }, Span::UNDEFINED);
    function
}

/// The type of an array's, a vector's or a matrix's elements, the words from one to the next, and their number.
fn elements_of(types: &mut UniqueArena<Type>, ty: Handle<Type>) -> Option<(Handle<Type>, u32, u32)> {
    Some(match types[ty].inner {
        TypeInner::Array { base, stride, size: ArraySize::Constant(length) } => (base, stride / 4, length.get()),
        TypeInner::Array { base, stride, .. } => (base, stride / 4, 0),
        TypeInner::Vector { size, scalar } => (unnamed(types, TypeInner::Scalar(scalar)), 1, size as u32),
        TypeInner::Matrix { columns, rows, scalar } => {
            let stride = if rows == VectorSize::Bi { 2 } else { 4 };
            (unnamed(types, TypeInner::Vector { size: rows, scalar }), stride, columns as u32)
        }
        _ => return None,
    })
}

/// The type of a member or an element, and its offset in words.
fn component_of(types: &mut UniqueArena<Type>, ty: Handle<Type>, index: u32) -> Option<(Handle<Type>, u32)> {
    match &types[ty].inner {
        TypeInner::Struct { members, .. } => members.get(index as usize).map(|member| (member.ty, member.offset / 4)),
        _ => elements_of(types, ty).map(|(element, stride, _)| (element, index.wrapping_mul(stride))),
    }
}

fn reads_of(
    function: &Function,
    spilled: &HashMap<Handle<GlobalVariable>, Part>,
    types: &mut UniqueArena<Type>,
    word: Handle<Type>,
) -> Reads {
    let (mut parts, mut reads) = (HashMap::<_, Part>::new(), Reads::new());
    for (handle, expression) in function.expressions.iter() {
        let part = match *expression {
            Expression::GlobalVariable(variable) => spilled.get(&variable).cloned(),
            Expression::AccessIndex { base, index } => parts.get(&base).cloned().and_then(|part| {
                let (ty, words) = component_of(types, part.ty, index)?;
                Some(Part { ty, words: part.words.wrapping_add(words), ..part })
            }),
            Expression::Access { base, index } => parts.get(&base).cloned().and_then(|mut part| {
                let (ty, stride, _) = elements_of(types, part.ty)?;
                part.indices.push((index, stride));
                Some(Part { ty, ..part })
            }),
            Expression::Load { pointer } => {
                reads.extend(parts.get(&pointer).map(|part| (handle, (Read::Value(part.clone()), part.ty))));
                None
            }
            Expression::ArrayLength(pointer) => {
                reads.extend(parts.get(&pointer).map(|part| (handle, (Read::Length(part.clone()), word))));
                None
            }
            _ => None,
        };
        parts.extend(part.map(|part| (handle, part)));
    }
    reads
}

/// Replaces the reads of one function.
struct Rewriter<'a> {
    types: &'a mut UniqueArena<Type>,
    expressions: &'a mut Arena<Expression>,
    words: Handle<GlobalVariable>,
    reads: Reads,
    identities: &'a HashMap<Handle<Type>, Handle<Function>>,
    /// The new handle of each function.
    moved: &'a [Handle<Function>],
    /// Expressions that are still to be emitted.
    operands: Vec<Handle<Expression>>,
}

impl Rewriter<'_> {
    fn block(&mut self, block: &mut Block) {
        for (mut statement, span) in std::mem::take(block).span_into_iter() {
            match &mut statement {
                Statement::Emit(range) => {
                    range.clone().for_each(|handle| self.emit(handle, block));
                    self.flush(block);
                    continue;
                }
                Statement::Call { function, .. } => *function = self.moved[function.index()],
                Statement::Block(inner) => self.block(inner),
                Statement::If { accept, reject, .. } => [accept, reject].into_iter().for_each(|it| self.block(it)),
                Statement::Loop { body, continuing, .. } => {
                    [body, continuing].into_iter().for_each(|it| self.block(it))
                }
                Statement::Switch { cases, .. } => cases.iter_mut().for_each(|case| self.block(&mut case.body)),
                _ => {}
            }
            block.push(statement, span);
        }
    }

    fn emit(&mut self, handle: Handle<Expression>, block: &mut Block) {
        let Some((read, ty)) = self.reads.remove(&handle) else { return self.operands.push(handle) };
        let value = match read {
            Read::Value(part) => {
                let start = self.start_of(&part);
                self.value(start, part.words, part.ty)
            }
            Read::Length(part) => {
                let stride = elements_of(self.types, part.ty).map_or(1, |(_, stride, _)| stride);
                let all = self.header(2 * part.buffer + 1);
                let rest = self.with_number(BinaryOperator::Subtract, all, part.words);
                self.with_number(BinaryOperator::Divide, rest, stride)
            }
        };
        self.flush(block);
        let function = self.identities[&ty];
        self.expressions[handle] = Expression::CallResult(function);
        block.push(Statement::Call { function, arguments: vec![value], result: Some(handle) }, Span::UNDEFINED);
    }

    fn flush(&mut self, block: &mut Block) {
        for run in std::mem::take(&mut self.operands).chunk_by(|a, b| a.index() + 1 == b.index()) {
            block.push(Statement::Emit(naga::Range::new_from_bounds(run[0], run[run.len() - 1])), Span::UNDEFINED);
        }
    }

    fn add(&mut self, expression: Expression) -> Handle<Expression> {
        let is_emitted = !expression.needs_pre_emit();
        let handle = self.expressions.append(expression, Span::UNDEFINED);
        self.operands.extend(is_emitted.then_some(handle));
        handle
    }

    fn with_number(&mut self, op: BinaryOperator, left: Handle<Expression>, number: u32) -> Handle<Expression> {
        let right = self.add(Expression::Literal(Literal::U32(number)));
        self.add(Expression::Binary { op, left, right })
    }

    fn header(&mut self, index: u32) -> Handle<Expression> {
        let base = self.add(Expression::GlobalVariable(self.words));
        let pointer = self.add(Expression::AccessIndex { base, index });
        self.add(Expression::Load { pointer })
    }

    /// The word at which `part` would lie without its constant offset.
    fn start_of(&mut self, part: &Part) -> Handle<Expression> {
        let mut left = self.header(2 * part.buffer);
        for &(expr, stride) in &part.indices {
            let index = self.add(Expression::As { expr, target: Scalar::U32 });
            let right = self.with_number(BinaryOperator::Multiply, index, stride);
            left = self.add(Expression::Binary { op: BinaryOperator::Add, left, right });
        }
        left
    }

    /// The value that lies `offset` words after `start`.
    fn value(&mut self, start: Handle<Expression>, offset: u32, ty: Handle<Type>) -> Handle<Expression> {
        let count = match &self.types[ty].inner {
            TypeInner::Scalar(_) => {
                let index = self.with_number(BinaryOperator::Add, start, offset);
                let base = self.add(Expression::GlobalVariable(self.words));
                let pointer = self.add(Expression::Access { base, index });
                let expr = self.add(Expression::Load { pointer });
                return self.add(Expression::Bitcast { expr, ty });
            }
            TypeInner::Struct { members, .. } => members.len() as u32,
            _ => elements_of(self.types, ty).map_or(0, |(.., count)| count),
        };
        let parts = Vec::from_iter((0..count).filter_map(|index| component_of(self.types, ty, index)));
        let components =
            parts.into_iter().map(|(ty, words)| self.value(start, offset.wrapping_add(words), ty)).collect();
        self.add(Expression::Compose { ty, components })
    }
}
