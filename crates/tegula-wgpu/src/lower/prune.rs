//! Removes the branches that constants decide, and whatever follows an exit that became certain.
//!
//! naga folds expressions of constants but keeps `if false`. It also turns `a && b` into a branch and a
//! variable, so this follows constants through variables, and through functions that always return the same.
//! What is left without a caller or reader is for `naga::compact` to drop.

use std::collections::HashMap;

use naga::{
    Arena, BinaryOperator, Block, Expression, Function, Handle, Literal, LocalVariable, Module, Statement, SwitchCase,
    SwitchValue, UnaryOperator,
};

/// The variables whose values are known at some point of a function.
type Variables = HashMap<Handle<LocalVariable>, Literal>;

/// What is known outside of any function.
struct Globals {
    constants: HashMap<Handle<naga::Constant>, Literal>,
    results: HashMap<Handle<Function>, Literal>,
}

pub(super) fn prune(module: &mut Module) {
    let constants = module.constants.iter().filter_map(|(handle, constant)| {
        let mut init = &module.global_expressions[constant.init];
        while let Expression::Constant(other) = *init {
            init = &module.global_expressions[module.constants[other].init];
        }
        if let Expression::Literal(literal) = *init { Some((handle, literal)) } else { None }
    });
    let mut globals = Globals { constants: constants.collect(), results: HashMap::new() };
    // A function comes after those that it calls.
    for (handle, function) in module.functions.iter_mut() {
        if let Some(result) = prune_function(function, &globals) {
            globals.results.insert(handle, result);
        }
    }
    for entry in &mut module.entry_points {
        prune_function(&mut entry.function, &globals);
    }
}

/// Returns the function's result if that is always the same.
fn prune_function(function: &mut Function, globals: &Globals) -> Option<Literal> {
    // A name would keep its expression alive, even one in a branch that is gone.
    function.named_expressions.clear();
    let mut pruner =
        Pruner { globals, expressions: &function.expressions, known: HashMap::new(), returned: Vec::new() };
    for (handle, _) in function.expressions.iter() {
        pruner.evaluate(handle, &Variables::new());
    }
    let initial = |(handle, variable): (_, &LocalVariable)| Some((handle, pruner.value(variable.init?)?));
    let mut variables = function.local_variables.iter().filter_map(initial).collect();
    pruner.block(&mut function.body, &mut variables);
    let first = *pruner.returned.first()?;
    first.filter(|_| pruner.returned.iter().all(|&other| other == first))
}

struct Pruner<'a> {
    globals: &'a Globals,
    expressions: &'a Arena<Expression>,
    known: HashMap<Handle<Expression>, Literal>,
    /// The value of each `return` that is left.
    returned: Vec<Option<Literal>>,
}

impl Pruner<'_> {
    fn value(&self, expression: Handle<Expression>) -> Option<Literal> {
        self.known.get(&expression).copied()
    }

    fn variable(&self, pointer: Handle<Expression>) -> Option<Handle<LocalVariable>> {
        if let Expression::LocalVariable(variable) = self.expressions[pointer] { Some(variable) } else { None }
    }

    fn evaluate(&mut self, handle: Handle<Expression>, variables: &Variables) {
        let value = match self.expressions[handle] {
            Expression::Literal(literal) => Some(literal),
            Expression::Constant(constant) => self.globals.constants.get(&constant).copied(),
            Expression::CallResult(function) => self.globals.results.get(&function).copied(),
            Expression::Load { pointer } => self.variable(pointer).and_then(|local| variables.get(&local).copied()),
            Expression::Unary { op: UnaryOperator::LogicalNot, expr } => match self.value(expr) {
                Some(Literal::Bool(value)) => Some(Literal::Bool(!value)),
                _ => None,
            },
            Expression::Binary { op, left, right } => condition(op, self.value(left), self.value(right)),
            _ => None,
        };
        self.known.extend(value.map(|value| (handle, value)));
    }

    /// Prunes `block`, takes `variables` from its start to its end, and tells whether that end is reached.
    fn block(&mut self, block: &mut Block, variables: &mut Variables) -> bool {
        for (mut statement, span) in std::mem::take(block).span_into_iter() {
            self.decide(&mut statement);
            let goes_on = self.statement(&mut statement, variables);
            match statement {
                Statement::Block(inner) => block.extend_block(inner),
                other => block.push(other, span),
            }
            if !goes_on {
                return false;
            }
        }
        true
    }

    /// Leaves only the side that is taken, if that is known.
    fn decide(&self, statement: &mut Statement) {
        match statement {
            Statement::If { condition, accept, reject } => {
                if let Some(Literal::Bool(taken)) = self.value(*condition) {
                    *statement = Statement::Block(std::mem::take(if taken { accept } else { reject }));
                }
            }
            Statement::Switch { selector, cases } => {
                let value = match self.value(*selector) {
                    Some(Literal::I32(value)) => SwitchValue::I32(value),
                    Some(Literal::U32(value)) => SwitchValue::U32(value),
                    _ => return,
                };
                // The switch itself stays, because a `break` in the case refers to it.
                let place = |value| cases.iter().position(|case| case.value == value);
                let first = place(value).or_else(|| place(SwitchValue::Default)).unwrap_or(cases.len());
                let mut body = Block::new();
                for case in cases.drain(..).skip(first) {
                    body.extend_block(case.body);
                    if !case.fall_through {
                        break;
                    }
                }
                cases.push(SwitchCase { value: SwitchValue::Default, body, fall_through: false });
            }
            _ => {}
        }
    }

    fn statement(&mut self, statement: &mut Statement, variables: &mut Variables) -> bool {
        match statement {
            Statement::Emit(range) => range.clone().for_each(|handle| self.evaluate(handle, variables)),
            Statement::Block(block) => return self.block(block, variables),
            Statement::If { accept, reject, .. } => {
                let mut rejected = variables.clone();
                match (self.block(accept, variables), self.block(reject, &mut rejected)) {
                    (true, true) => variables.retain(|variable, value| rejected.get(variable) == Some(value)),
                    (true, false) => {}
                    (false, true) => *variables = rejected,
                    (false, false) => return false,
                }
            }
            Statement::Switch { cases, .. } => {
                cases.iter().for_each(|case| self.forget_written(&case.body, variables));
                cases.iter_mut().for_each(|case| _ = self.block(&mut case.body, &mut variables.clone()));
            }
            Statement::Loop { body, continuing, break_if } => {
                self.forget_written(body, variables);
                self.forget_written(continuing, variables);
                if self.block(body, &mut variables.clone()) || continues(body) {
                    self.block(continuing, &mut variables.clone());
                } else {
                    // These may name values from the part of the body that is gone.
                    (*continuing, *break_if) = (Block::new(), None);
                }
            }
            Statement::Store { pointer, value } => {
                if let Some(variable) = self.variable(*pointer) {
                    variables.remove(&variable);
                    variables.extend(self.value(*value).map(|value| (variable, value)));
                }
            }
            Statement::Call { arguments, .. } => self.forget(arguments, variables),
            Statement::Return { value } => {
                self.returned.push(value.and_then(|value| self.value(value)));
                return false;
            }
            Statement::Break | Statement::Continue => return false,
            _ => {}
        }
        true
    }

    fn forget(&self, pointers: &[Handle<Expression>], variables: &mut Variables) {
        pointers.iter().filter_map(|&pointer| self.variable(pointer)).for_each(|local| _ = variables.remove(&local));
    }

    fn forget_written(&self, block: &Block, variables: &mut Variables) {
        for statement in block {
            match statement {
                Statement::Store { pointer, .. } => self.forget(&[*pointer], variables),
                Statement::Call { arguments, .. } => self.forget(arguments, variables),
                other => children(other).into_iter().for_each(|child| self.forget_written(child, variables)),
            }
        }
    }
}

/// The result of a logical operation or a test for equality, where what is known of its sides settles it.
fn condition(operator: BinaryOperator, left: Option<Literal>, right: Option<Literal>) -> Option<Literal> {
    let settled_by = |absorbing: bool| {
        let sides = [left, right];
        let absorbed = sides.contains(&Some(Literal::Bool(absorbing)));
        if absorbed { Some(absorbing) } else { (sides == [Some(Literal::Bool(!absorbing)); 2]).then_some(!absorbing) }
    };
    let result = match operator {
        BinaryOperator::And | BinaryOperator::LogicalAnd => settled_by(false),
        BinaryOperator::InclusiveOr | BinaryOperator::LogicalOr => settled_by(true),
        BinaryOperator::Equal => Some(left? == right?),
        BinaryOperator::NotEqual => Some(left? != right?),
        _ => None,
    };
    result.map(Literal::Bool)
}

/// The blocks directly inside a statement.
pub(super) fn children(statement: &Statement) -> Vec<&Block> {
    match statement {
        Statement::Block(block) => vec![block],
        Statement::If { accept, reject, .. } => vec![accept, reject],
        Statement::Switch { cases, .. } => cases.iter().map(|case| &case.body).collect(),
        Statement::Loop { body, continuing, .. } => vec![body, continuing],
        _ => Vec::new(),
    }
}

/// Whether the body of a loop has a `continue` of its own.
fn continues(body: &Block) -> bool {
    body.iter().any(|statement| match statement {
        Statement::Continue => true,
        Statement::Loop { .. } => false,
        other => children(other).into_iter().any(continues),
    })
}
