//! Gives a multisampled fragment the depth at its pixel's centre.
//!
//! `position.xy` is the centre on every driver, but Vulkan does not say where `position.z` is taken: SwiftShader takes it
//! at the first sample. A point that is rebuilt from the three then lies off its surface, and in its own shadow. A
//! varying is always taken at the centre, so one carries the depth.

use naga::{Binding, BuiltIn, Interpolation, Module, Scalar, ShaderStage, TypeInner, VectorSize};

use super::wrapper::{Output, Wrapper, free_locations, inputs_of, location};

/// The inputs of a fragment shader that every adapter has room for, built-in ones included.
const MOST_INPUTS: u32 = 16;

fn is_position(binding: &Binding) -> bool {
    matches!(binding, Binding::BuiltIn(BuiltIn::Position { .. }))
}

/// Does nothing if the fragment shader does not read its position, or leaves no varying free.
pub(super) fn pass_depth_on(module: &mut Module) {
    let inputs = inputs_of(module, ShaderStage::Fragment);
    let built_ins = inputs.iter().filter(|input| matches!(input, Binding::BuiltIn(_))).count() as u32;
    let free = free_locations(module).next().filter(|free| free + built_ins <= MOST_INPUTS);
    let Some(free) = free.filter(|_| inputs.iter().any(is_position)) else { return };
    let varying = location(free, Some(Interpolation::Perspective));
    for place in 0..module.entry_points.len() {
        let is_vertex = module.entry_points[place].stage == ShaderStage::Vertex;
        let mut wrapper = Wrapper::new(module, place);
        let ty = wrapper.ty(TypeInner::Vector { size: VectorSize::Bi, scalar: Scalar::F32 });
        let returned = wrapper.call_original(|wrapper, binding, own_type| {
            let given = wrapper.input(binding, own_type);
            if !is_position(binding) {
                return given;
            }
            let depth = wrapper.input(&varying, ty);
            wrapper.ask("tegula_centered_position", &[given, depth])
        });
        if is_vertex {
            let mut outputs = wrapper.outputs(returned);
            let position = outputs.iter().find(|output| is_position(&output.binding)).map(|output| output.value);
            let value = wrapper.ask("tegula_homogeneous_depth", position.as_slice());
            outputs.push(Output { value, ty, binding: varying.clone() });
            wrapper.finish_with(outputs);
        } else {
            wrapper.finish(returned);
        }
    }
}
