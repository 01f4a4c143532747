//! Entry points, constants, targets and the interfaces between stages.

use tegula_conformance::{compute, constants, mesh};
use tegula_device::Violation::{self, *};
use tegula_device::{
    Blend, ColorTarget, Compare, ComputePipelineDescriptor, DepthState, Format, RenderPipelineDescriptor, StencilFace,
    StencilOperation, StencilState,
};

use crate::support::*;

const MESH: &str = "pipeline `mesh`";
const COLOR: Format = Format::Rgba8Unorm;

#[test]
fn entry_points_are_checked() {
    each_device(|device| {
        let with_vertex =
            |name| RenderPipelineDescriptor::new("mesh", &mesh::MODULE, name).fragment("solid").color(COLOR);
        refused!(
            device.render_pipeline(&with_vertex("solid")),
            MESH,
            EntryPoint { module: "mesh", stage: "vertex", .. }
        );
        refused!(
            device.render_pipeline(&mesh_pipeline("missing").color(COLOR)),
            MESH,
            EntryPoint { stage: "fragment", .. }
        );
        refused!(
            device.render_pipeline(&with_vertex("position_only")),
            MESH,
            Interface { stage: "fragment input", .. }
        );
        let kernel = |name| device.compute_pipeline(&ComputePipelineDescriptor::new("kernel", &compute::MODULE, name));
        refused!(kernel("missing"), "pipeline `kernel`", EntryPoint { stage: "compute", .. });
        refused!(kernel("oversized"), "pipeline `kernel`", Limit { value: 4096, .. });
        refused!(kernel("hoarding"), "pipeline `kernel`", Limit { value: 0x10_0000, .. });
    });
}

#[test]
fn constants_are_checked() {
    each_device(|device| {
        let given = || crate::constants::pipeline("show_values");
        let without_scale = RenderPipelineDescriptor::new("constants", &constants::MODULE, "cover")
            .fragment("show_values")
            .color(COLOR);
        for (descriptor, constant, expected) in [
            (given().constant("MISSING", true), "MISSING", "is not declared"),
            (given().constant(constants::COUNT, 1_i32), "COUNT", "has another type"),
            (given().constant(constants::SCALE, f32::NAN), "SCALE", "must be finite"),
            (without_scale, "SCALE", "has no default and was not given"),
        ] {
            refused!(device.render_pipeline(&descriptor), "pipeline `constants`", Constant { name, problem } if name == constant && problem == expected);
        }
    });
}

#[test]
fn targets_are_checked() {
    each_device(|device| {
        let create = |descriptor| device.render_pipeline(&descriptor);
        let solid = || mesh_pipeline("solid");
        let older = device.restricted_to(tegula_device::Family::Common2);
        refused!(older.render_pipeline(&solid()), MESH, tegula_device::Violation::Family { .. });
        refused!(create(solid().color(COLOR).samples(8)), MESH, SampleCount(8));
        let too_many = 0..=device.capabilities().limits().color_targets;
        refused!(create(too_many.fold(solid(), |pipeline, _| pipeline.color(COLOR))), MESH, Limit { .. });
        refused!(
            create(solid().color(Format::Depth32Float)),
            MESH,
            Violation::Format { purpose: "a colour target", .. }
        );
        refused!(
            create(solid().color(ColorTarget::new(Format::R32Float).blend(Blend::ADDITIVE))),
            MESH,
            Violation::Format { purpose: "blended", .. }
        );
        refused!(
            create(solid().depth(DepthState::new(COLOR, Compare::Less))),
            MESH,
            Violation::Format { purpose: "a depth target", .. }
        );
        let keep = StencilOperation::Keep;
        let stencil =
            StencilState::new(StencilFace { compare: Compare::Always, fail: keep, depth_fail: keep, pass: keep });
        let no_stencil_bits = DepthState::new(Format::Depth32Float, Compare::Less).stencil(stencil);
        refused!(create(solid().depth(no_stencil_bits)), MESH, Violation::Format { purpose: "a stencil target", .. });
    });
}

#[test]
fn fragment_outputs_must_fill_their_targets() {
    each_device(|device| {
        for (descriptor, at) in [
            (mesh_pipeline("solid").color(COLOR).color(COLOR), 1),
            (RenderPipelineDescriptor::new("mesh", &mesh::MODULE, "vertex").color(COLOR), 0),
            (mesh_pipeline("solid").color(Format::R32Uint), 0),
            (mesh_pipeline("integer").color(COLOR), 0),
            (mesh_pipeline("red_only").color(Format::Rg16Float), 0),
        ] {
            refused!(device.render_pipeline(&descriptor), MESH, Interface { stage: "fragment output", location, .. } if location == at);
        }
        let canvas = Canvas { format: Format::R32Float, ..Canvas::new(device, [1, 1]) };
        assert_eq!(canvas.paint(&canvas.pipeline("red_only"), &canvas.everywhere(0.5, RED)).at(0, 0)[0], 1.0);
    });
}
