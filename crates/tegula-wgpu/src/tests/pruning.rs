//! Code and bindings behind false constants are really gone, and what is left keeps its meaning.

use tegula_device::shader::{FunctionConstant, Scalar, ShaderModule};

use crate::lower::{Lowered, Outputs, Source, Specialization, TableBinding};

const DECLARATIONS: &str = "
    override ON: bool;
    override MODE: u32;
    override DERIVED: bool = ON && MODE == 1u;
    @group(0) @binding(0) var<storage> needed: array<f32>;
    @group(0) @binding(1) var optional: texture_2d<f32>;
    @group(0) @binding(2) var filtering: sampler;
    fn costly() -> f32 { return textureLoad(optional, vec2i(0), 0).r + sample_table_level(0u, vec2f(0.0), 0.0).r; }
    fn is_on() -> bool { return ON; }
    fn switch_on(flag: ptr<function, bool>) { *flag = true; }
";

/// Lowers a fragment shader with this body, in which `x` is not constant and is returned at the end.
fn lowered_text(body: &str, on: bool) -> String {
    const fn constant(name: &'static str, scalar: Scalar) -> FunctionConstant {
        FunctionConstant { name, scalar, has_default: false }
    }
    static CONSTANTS: [FunctionConstant; 2] = [constant("ON", Scalar::Bool), constant("MODE", Scalar::U32)];
    let wgsl =
        format!("{DECLARATIONS} @fragment fn main() -> @location(0) f32 {{ var x = needed[0]; {body} return x; }}");
    let module = ShaderModule { wgsl: wgsl.leak(), constants: &CONSTANTS, ..tegula_shading::forward::MODULE };
    let outputs = Outputs { colors: vec![true], ..Outputs::default() };
    let wanted =
        Specialization { entry_points: vec!["main"], constants: &[on.into(); 2], outputs, ..Default::default() };
    let source = Source::new(Box::leak(Box::new(module)), TableBinding::Slots(4)).unwrap();
    text_of(source.specialize(&wanted).unwrap())
}

fn text_of(Lowered { module, info }: Lowered) -> String {
    naga::back::wgsl::write_string(&module, &info, naga::back::wgsl::WriterFlags::empty()).unwrap()
}

/// Whether the lowered text has the callee, the binding and the table that only `costly` needs.
fn has_costly_parts(body: &str, on: bool) -> [bool; 3] {
    let text = lowered_text(body, on);
    assert!(text.contains("needed"), "{text}");
    ["fn costly", "optional", "@group(1)"].map(|part| text.contains(part))
}

#[test]
fn a_false_constant_removes_its_branch_with_callees_and_bindings() {
    for body in [
        "if ON { let named = costly(); x += named; }",
        "if !ON { x += 1.0; } else { x += costly(); }",
        "if DERIVED { x += costly(); }",
        "if MODE > 0u { x += costly(); }",
        "if ON && x > 0.0 { x += costly(); }",
        "if x > 0.0 && ON { x += costly(); }",
        "if (x > 0.0) & ON { x += costly(); }",
        "if ON && costly() > 0.0 { x += 1.0; }",
        "if !ON || x > 0.0 { x += 1.0; } else { x += costly(); }",
        "let both = ON && DERIVED; var copy = both; if copy { x += costly(); }",
        "if is_on() { x += costly(); }",
        "if !ON { return x; } x += costly();",
        "switch MODE { case 1u, 2u: { x += costly(); } default: { if x > 0.0 { break; } x += 1.0; } }",
        "for (var i = 0; i < 3; i++) { if !ON { continue; } x += costly(); }",
        "loop { if !ON { break; } let step = costly(); continuing { x += step; break if x > 9.0; } }",
    ] {
        assert_eq!(has_costly_parts(body, false), [false; 3], "{body}");
        assert_eq!(has_costly_parts(body, true), [true; 3], "{body}");
    }
}

#[test]
fn a_branch_that_may_be_taken_stays() {
    for body in [
        "if ON || x > 0.0 { x += costly(); }",
        "var flag = ON; if x > 0.0 { flag = true; } if flag { x += costly(); }",
        "var flag = ON; switch_on(&flag); if flag { x += costly(); }",
        "var flag = ON; while x < 9.0 { if flag { x += costly(); } flag = true; x += 1.0; }",
        "var flag = ON; loop { if flag { x += costly(); } continuing { flag = true; break if x > 9.0; } }",
        "var flag = ON; loop { flag = true; if x > 0.0 { break; } flag = false; } if flag { x += costly(); }",
        "var flag = ON; switch u32(x) { case 1u: { flag = true; } default: {} } if flag { x += costly(); }",
        "var flags = vec2(ON); flags.y = true; if flags.y { x += costly(); }",
        "if !ON && x > 0.0 { return x; } x += costly();",
        "loop { if x > 0.0 { continue; } if !ON { break; } continuing { x -= costly(); } }",
    ] {
        assert_eq!(has_costly_parts(body, false), [true; 3], "{body}");
    }
}

#[test]
fn a_discard_waits_until_the_end_only_if_a_derivative_can_follow() {
    for (body, waits) in [
        ("if x > 0.0 { discard; } x = dpdx(x);", true),
        ("if x > 0.0 { discard; } x = sample_table(0u, vec2f(x)).r;", true),
        ("while x < 9.0 { x += dpdx(x); if x < 0.0 { discard; } }", true),
        ("x = dpdx(x); if x > 0.0 { discard; } x += costly();", false),
        ("if x > 0.0 { discard; } if ON { x = dpdx(x); }", false),
    ] {
        let text = lowered_text(body, false);
        assert_eq!((text.contains("tegula_is_discarded"), text.matches("discard;").count()), (waits, 1), "{text}");
    }
}

#[test]
fn only_a_pipeline_that_can_drop_samples_puts_out_a_mask() {
    for on in [false, true] {
        let text = lowered_text("if ON { keep_samples(u32(x)); }", on);
        assert_eq!((text.contains("sample_mask"), text.contains("discard")), (on, false), "{text}");
    }
}

#[test]
fn only_a_pipeline_that_can_query_a_level_binds_the_levels_numbers() {
    for on in [false, true] {
        let text = lowered_text("if ON { x = query_level(optional, filtering, vec2f(x)); }", on);
        assert_eq!(text.contains("@group(3)"), on, "{text}");
    }
}

#[test]
fn without_any_map_the_vertex_stage_passes_no_texture_coordinates() {
    let module = &tegula_shading::forward::MODULE;
    let source = Source::new(module, TableBinding::Slots(4)).unwrap();
    for (switched_on, passes) in [("HAS_VERTEX_COLORS", false), ("HAS_EMISSIVE_MAP", true)] {
        let given = Vec::from_iter(module.constants.iter().map(|constant| (constant.name == switched_on).then_some(1)));
        let (constants, entry_points) = (&(module.resolve_constants)(&given), vec!["place_vertex"]);
        let wanted = Specialization { entry_points, constants, ..Default::default() };
        assert_eq!(text_of(source.specialize(&wanted).unwrap()).contains(".uv = "), passes, "{switched_on}");
    }
}
