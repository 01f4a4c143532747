//! Gives entry points what wgpu does not: a choice of layer and viewport, a fragment's place in its triangle, and a
//! workgroup's place among layers or indirect commands.
//!
//! The first two need a vertex to know its triangle. So such a pipeline **pulls its indices**: wgpu draws
//! without any, and the vertex shader reads the index buffer. `submit::views` binds what `views.wgsl` declares.

use naga::{
    AddressSpace, Binding, Block, BuiltIn, Expression, Handle, Interpolation, Literal, Module, Scalar, ShaderStage,
    Statement, TypeInner, VectorSize,
};

use super::wrapper::{Output, Wrapper, free_locations, inputs_of, location};

/// The bind group of the view and the indices.
pub(crate) const VIEW_GROUP: u32 = 2;

const MARKERS: [&str; 7] = [
    "amplification_id",
    "amplification_count",
    "set_layer",
    "set_viewport",
    "layer_index",
    "viewport_index",
    "command_argument",
];

/// What a wgpu pipeline must know of the layers of its pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Layering {
    /// Nothing: it draws to one layer at a time, or its grid of workgroups is the whole dispatch.
    #[default]
    None,
    /// It draws this many views at once, each to its own layer.
    Multiview(u32),
    /// It is a tile shader that is dispatched for one of several layers at a time.
    Tiles,
}

impl Layering {
    pub(crate) fn multiview_mask(self) -> Option<std::num::NonZeroU32> {
        if let Self::Multiview(views) = self { std::num::NonZeroU32::new((1 << views) - 1) } else { None }
    }
}

/// What the entry points of one pipeline need.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Views {
    pub(crate) layering: Layering,
    pub(crate) pulls_indices: bool,
    /// Whether it looks up its indirect command, since a multi-draw or a joint dispatch cannot bind a view for each.
    pub(crate) pulls_commands: bool,
    /// Whether the vertex shader picks a layer or a viewport. Then it also pulls its indices.
    pub(crate) routes: bool,
    /// Whether the fragment's depth comes through a varying: see `centered_depth`.
    pub(crate) centers_depth: bool,
}

/// `portable` with markers that read the bound view.
pub(super) fn prelude(portable: &str) -> String {
    super::without_markers(portable, MARKERS) + include_str!("views.wgsl")
}

/// A built-in input of the fragment shader that the vertex shader supplies instead.
struct StandIn {
    built_in: BuiltIn,
    varying: Binding,
}

pub(super) fn adapt(module: &mut Module, views: Views) {
    let is_multiview = matches!(views.layering, Layering::Multiview(_));
    let stand_ins = if views.pulls_indices { stand_ins(module) } else { Vec::new() };
    for place in 0..module.entry_points.len() {
        let stage = module.entry_points[place].stage;
        if stage == ShaderStage::Compute && views.layering == Layering::Tiles {
            let depth = module.entry_points[place].workgroup_size[2];
            offset_by_layer(Wrapper::new(module, place), depth);
        } else if stage == ShaderStage::Compute && views.pulls_commands {
            let width = module.entry_points[place].workgroup_size[0];
            find_command(Wrapper::new(module, place), width);
        } else if is_multiview || views.pulls_indices {
            let mut wrapper = Wrapper::new(module, place);
            if is_multiview {
                let index = wrapper.index(BuiltIn::ViewIndex);
                wrapper.run("tegula_set_view_index", &[index]);
            }
            if stage == ShaderStage::Vertex && views.pulls_indices {
                pull_indices(wrapper, views, &stand_ins);
            } else {
                let returned = wrapper.call_original(|wrapper, binding, ty| {
                    let stand_in = stand_ins.iter().find(|stand_in| *binding == Binding::BuiltIn(stand_in.built_in));
                    wrapper.input(stand_in.map_or(binding, |stand_in| &stand_in.varying), ty)
                });
                wrapper.finish(returned);
            }
        }
    }
    unbind_members(module, &stand_ins);
}

/// The varyings take the first locations that both stages leave free.
fn stand_ins(module: &Module) -> Vec<StandIn> {
    inputs_of(module, ShaderStage::Fragment)
        .iter()
        .filter_map(|binding| {
            let Binding::BuiltIn(built_in) = *binding else { return None };
            match built_in {
                BuiltIn::PrimitiveIndex => Some((built_in, Interpolation::Flat)),
                BuiltIn::Barycentric { perspective: true } => Some((built_in, Interpolation::Perspective)),
                BuiltIn::Barycentric { perspective: false } => Some((built_in, Interpolation::Linear)),
                _ => None,
            }
        })
        .zip(free_locations(module))
        .map(|((built_in, interpolation), free)| StandIn { built_in, varying: location(free, Some(interpolation)) })
        .collect()
}

/// Keeps the replaced built-ins out of the text that drivers see.
fn unbind_members(module: &mut Module, stand_ins: &[StandIn]) {
    let types: Vec<_> = module.types.iter().map(|(handle, ty)| (handle, ty.clone())).collect();
    for (handle, mut ty) in types {
        let TypeInner::Struct { members, .. } = &mut ty.inner else { continue };
        for member in members {
            member.binding.take_if(|binding| stand_ins.iter().any(|one| *binding == Binding::BuiltIn(one.built_in)));
        }
        if ty != module.types[handle] {
            module.types.replace(handle, ty);
        }
    }
}

fn pull_indices(mut wrapper: Wrapper<'_>, views: Views, stand_ins: &[StandIn]) {
    let (corner, mut instance) = (wrapper.index(BuiltIn::VertexIndex), wrapper.index(BuiltIn::InstanceIndex));
    if views.pulls_commands {
        instance = wrapper.ask("tegula_begin_command", &[instance]);
    }
    let goes_here = views.routes.then(|| route(&mut wrapper, corner, instance));
    let vertex = wrapper.ask("tegula_vertex_index", &[corner]);
    let returned = call_for_vertex(&mut wrapper, vertex, instance);
    let mut outputs = wrapper.outputs(returned);
    for output in &mut outputs {
        if let (Binding::BuiltIn(BuiltIn::Position { .. }), Some(goes_here)) = (&output.binding, goes_here) {
            output.value = wrapper.ask("tegula_routed_position", &[output.value, goes_here]);
        }
    }
    for StandIn { built_in, varying } in stand_ins {
        let (function, ty) = match built_in {
            BuiltIn::PrimitiveIndex => ("tegula_primitive", TypeInner::Scalar(Scalar::U32)),
            _ => ("tegula_weights", TypeInner::Vector { size: VectorSize::Tri, scalar: Scalar::F32 }),
        };
        outputs.push(Output { value: wrapper.ask(function, &[corner]), ty: wrapper.ty(ty), binding: varying.clone() });
    }
    wrapper.finish_with(outputs);
}

fn call_for_vertex(
    wrapper: &mut Wrapper<'_>,
    vertex: Handle<Expression>,
    instance: Handle<Expression>,
) -> Option<Handle<Expression>> {
    wrapper.call_original(|wrapper, binding, ty| match binding {
        Binding::BuiltIn(BuiltIn::VertexIndex) => vertex,
        Binding::BuiltIn(BuiltIn::InstanceIndex) => instance,
        other => wrapper.input(other, ty),
    })
}

/// Runs the shader for the triangle's first corner, and tells whether that picks what is being drawn.
/// The author's private variables are put back afterwards.
fn route(wrapper: &mut Wrapper<'_>, corner: Handle<Expression>, instance: Handle<Expression>) -> Handle<Expression> {
    let variables = wrapper.module.global_variables.iter().filter(|(_, variable)| {
        variable.space == AddressSpace::Private
            && !variable.name.as_ref().is_some_and(|name| name.starts_with("tegula_"))
    });
    let variables: Vec<_> = variables.map(|(handle, _)| handle).collect();
    let save = |variable| {
        let pointer = wrapper.value(Expression::GlobalVariable(variable));
        Statement::Store { pointer, value: wrapper.value(Expression::Load { pointer }) }
    };
    let restores: Vec<_> = variables.into_iter().map(save).collect();
    let first = wrapper.ask("tegula_begin_routing", &[corner]);
    call_for_vertex(wrapper, first, instance);
    restores.into_iter().for_each(|restore| wrapper.push(restore));
    wrapper.ask("tegula_end_routing", &[])
}

/// `depth` is the workgroup's size along z.
fn offset_by_layer(mut wrapper: Wrapper<'_>, depth: u32) {
    wrapper.call_original(|wrapper, binding, ty| {
        let given = wrapper.input(binding, ty);
        let depth = match binding {
            Binding::BuiltIn(BuiltIn::WorkGroupId) => 1,
            Binding::BuiltIn(BuiltIn::GlobalInvocationId) => depth,
            Binding::BuiltIn(BuiltIn::NumWorkGroups) => return wrapper.ask("tegula_workgroups_of_layers", &[given]),
            _ => return given,
        };
        let depth = wrapper.value(Expression::Literal(Literal::U32(depth)));
        wrapper.ask("tegula_id_in_layer", &[given, depth])
    });
    wrapper.finish(None);
}

/// Gives a workgroup of a joint dispatch the ids that it has in its own command. `width` is its size along x.
fn find_command(mut wrapper: Wrapper<'_>, width: u32) {
    let ty = wrapper.ty(TypeInner::Vector { size: VectorSize::Tri, scalar: Scalar::U32 });
    let [id, grid, local] = [BuiltIn::WorkGroupId, BuiltIn::NumWorkGroups, BuiltIn::LocalInvocationId]
        .map(|built_in| wrapper.input(&Binding::BuiltIn(built_in), ty));
    let condition = wrapper.ask("tegula_find_command", &[id, grid]);
    let reject = Block::from_vec(vec![Statement::Return { value: None }]);
    wrapper.push(Statement::If { condition, accept: Block::new(), reject });
    wrapper.call_original(|wrapper, binding, ty| match binding {
        Binding::BuiltIn(BuiltIn::WorkGroupId) => wrapper.ask("tegula_workgroup_in_command", &[]),
        Binding::BuiltIn(BuiltIn::NumWorkGroups) => wrapper.ask("tegula_workgroups_of_command", &[]),
        Binding::BuiltIn(BuiltIn::GlobalInvocationId) => {
            let width = wrapper.value(Expression::Literal(Literal::U32(width)));
            wrapper.ask("tegula_invocation_in_command", &[local, width])
        }
        other => wrapper.input(other, ty),
    });
    wrapper.finish(None);
}
