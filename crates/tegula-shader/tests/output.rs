//! What the translator writes, and what it refuses.

use std::path::Path;

use tegula_shader::{Build, Error, Shader, Variant};

/// Translates `main.wgsl` among these files.
fn translate(files: &[(&str, &str)], variant: Option<Variant>) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let shader = variant.into_iter().fold(Shader::new(folder.path().join("main.wgsl")), Shader::variant);
    Build::new().shader(shader).to_rust()
}

/// The generated functions, without the interface before them.
fn functions(rust: &str) -> String {
    let lines = rust[rust.find("    pub fn f0").unwrap()..].lines();
    lines.map_while(|line| line.strip_prefix("    ")).map(|line| format!("{line}\n")).collect()
}

/// The function that `field` of the kernel table names, in its `occurrence`.
fn function<'a>(rust: &'a str, field: &str, occurrence: usize) -> &'a str {
    let name: String =
        rust.split(field).nth(occurrence + 1).unwrap().chars().take_while(char::is_ascii_alphanumeric).collect();
    rust.split(&format!("fn {name}(")).nth(1).unwrap().split("\n    }\n").next().unwrap()
}

/// Set `UPDATE_SNAPSHOTS` to accept new output.
#[test]
fn output_equals_its_snapshot() {
    for name in ["divergent", "textured"] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots").join(name).with_extension("wgsl");
        let (rust, snapshot) =
            (Build::new().shader(Shader::new(&source)).to_rust().unwrap(), source.with_extension("snap"));
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            std::fs::write(&snapshot, functions(&rust)).unwrap();
        }
        assert!(
            functions(&rust).lines().eq(std::fs::read_to_string(snapshot).unwrap().lines()),
            "{name} changed:\n{}",
            functions(&rust)
        );
    }
}

const SURFACE: &str = "
    override IS_WAVY: bool = false;
    override WAVES: f32 = select(0.0, 77.0, IS_WAVY);
    @group(0) @binding(0) var<storage, read> points: array<vec4f>;
    @group(0) @binding(1) var<storage, read> views: array<mat4x4f>;
    @group(0) @binding(2) var<storage, read> tints: array<vec4f>;
    struct Out { @builtin(position) position: vec4f, @location(0) tint: vec4f, @location(1) seen: f32, @location(2) depth: f32, @location(3) promised: f32 }
    @vertex fn vertex(@builtin(vertex_index) index: u32) -> Out {
        var point = points[index];
        if IS_WAVY { point.y += sin(point.x * WAVES); }
        let position = views[amplification_id()] * point;
        return Out(position, tints[index], f32(amplification_id()), position.z, shared_f32(views[amplification_id()][0].x));
    }
    @fragment fn fragment(in: Out) -> @location(0) vec4f {
        if in.tint.a < 0.5 { discard; }
        return exp2(in.tint);
    }";

#[test]
fn code_behind_a_false_constant_is_gone_from_its_variant() {
    let rust = translate(&[("main.wgsl", SURFACE)], Some(Variant::new().constant("IS_WAVY", false))).unwrap();
    let (folded, general) = (function(&rust, "shared: Some(", 0), function(&rust, "shared: Some(", 1));
    assert!(!folded.contains("sin") && !folded.contains("constants["), "{folded}");
    assert!(general.contains("v::sin") && general.contains("if c"), "{general}");
    assert!(rust.contains("constants: &[(0, 0), (1, 0)]"), "the derived constant is fixed too");
}

#[test]
fn each_stage_gets_only_its_slice() {
    let rust = translate(&[("main.wgsl", SURFACE)], None).unwrap();
    let [shared, position, whole] = ["shared: Some(", "position: f", "whole: "]
        .map(|field| function(&rust.replace("position: f", "position: ff"), field, 0).to_owned());
    assert!(
        shared.contains("buffer0.gather") && !shared.contains("buffer1") && !shared.contains("buffer2"),
        "{shared}"
    );
    assert!(position.contains("buffer1.word") && !position.contains("gather"), "{position}");
    assert!(whole.contains("buffer2.gather"));
    let (color, coverage) = (function(&rust, "shade: ", 0), function(&rust, "shade: ", 1));
    assert!(color.contains("exp2") && !color.contains("kept_samples"));
    assert!(coverage.contains("kept_samples") && !coverage.contains("exp2"));
}

#[test]
fn a_further_view_neither_fetches_nor_computes_again_what_the_first_handed_over() {
    let main = SURFACE.replace("if IS_WAVY { point.y += sin(point.x * WAVES); }", "point.y += sin(point.x);");
    let rust = translate(&[("main.wgsl", &main)], None).unwrap();
    let [whole, next] = ["whole: ", "next_view: Some("].map(|field| function(&rust, field, 0));
    assert!(whole.contains("v::sin") && whole.contains("io.hands_over"), "{whole}");
    assert!(!next.contains("sin") && !next.contains("gather") && !next.contains("io.varyings[0]"), "{next}");
    assert!(next.contains("io.position[3]") && next.contains("io.varyings[4]"), "{next}");
}

#[test]
fn reflection_tells_which_outputs_views_share() {
    assert!(translate(&[("main.wgsl", SURFACE)], None).unwrap().contains("shared_outputs: 0b1001,"));
}

#[test]
fn what_cannot_be_translated_is_an_error_with_file_and_line() {
    let main = "// import \"part.wgsl\"\n@fragment fn main(@builtin(position) p: vec4f) -> @location(0) vec4f { return part(p); }";
    let image = "@group(0) @binding(0) var t: texture_2d<f32>; @group(0) @binding(1) var s: sampler;";
    let cases = [
        ("", "return p +;", "expected"),
        ("", "return p.xyz;", "vec3"),
        (image, "return textureGather(0, t, s, p.xy);", "textureGather cannot be translated"),
        (image, "return dpdx(textureLoad(t, vec2u(p.xy), 0));", "the derivative of a value that was read unfiltered"),
        (image, "return own_pixel(t, p + 1.0);", "@builtin(position), unchanged"),
        ("", "return vec4f(f32(batch_key(u32(p.x))));", "one flat input"),
        ("", "return vec4f(subgroupAdd(p.x));", "a subgroup operation"),
        ("", "set_layer(1u); return p;", "not for the Fragment stage"),
        ("", "set_tile_pixel(0u, vec2u(), p); return p;", "not for the Fragment stage"),
        ("enable f16;", "return vec4f(f32(f16(p.x)));", "16-bit"),
    ];
    for (declarations, body, expected) in cases {
        let part = format!("{declarations}\nfn part(p: vec4f) -> vec4f {{\n{body}\n}}");
        let error = translate(&[("main.wgsl", main), ("part.wgsl", &part)], None).unwrap_err().to_string();
        assert!(error.contains("part.wgsl:3: ") && error.contains(expected), "{error}");
    }
}

#[test]
fn faults_outside_functions_name_their_line() {
    let cases = [
        ("\n// import \"absent.wgsl\"", "main.wgsl:2: `absent.wgsl`"),
        ("\n\n@group(1) @binding(0) var<uniform> x: f32;", "main.wgsl:3: resources must be in @group(0)"),
        (
            "@group(0) @binding(0) var<uniform> count: u32;\nconst COUNT = 7u;",
            "main.wgsl:2: its name in Rust, `COUNT`,",
        ),
        ("\n@group(0) @binding(0) var<uniform> Module: u32;", "main.wgsl:2: its name in Rust, `MODULE`,"),
        ("\n@group(0) @binding(0) var t: texture_3d<f32>;", "main.wgsl:2: this kind of resource"),
        (
            "\n@vertex fn v(@location(0) p: vec4f) -> @builtin(position) vec4f { return p; }",
            "main.wgsl:2: a vertex attribute",
        ),
        (
            "@compute @workgroup_size(64) fn c(@builtin(local_invocation_index) i: u32) {\nif i > 3u {\nworkgroupBarrier(); } }",
            "main.wgsl:3: this barrier",
        ),
        ("\n@group(0) @binding(0) var t: texture_storage_2d<r32sint, write>;", "main.wgsl:2: this kind of resource"),
        (
            "@compute @workgroup_size(1) fn c(@builtin(local_invocation_index) i: u32) {\nset_tile_pixel(i, vec2u(), vec4f()); }",
            "main.wgsl:2: this marker takes a constant below 8",
        ),
        (
            "@group(0) @binding(0) var t: texture_storage_2d<r32uint, write>;
             @vertex fn v() -> @builtin(position) vec4f { textureStore(t, vec2u(), vec4u()); return vec4f(); }",
            "main.wgsl:2: a write to a texture in a vertex shader",
        ),
    ];
    for (text, expected) in cases {
        let error = translate(&[("main.wgsl", text)], None).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let error = translate(&[("main.wgsl", SURFACE)], Some(Variant::new().constant("IS_WAVY", 1_u32))).unwrap_err();
    assert!(error.to_string().contains("a variant sets `IS_WAVY`"));
}

#[test]
fn a_vertex_shader_that_writes_a_buffer_is_refused() {
    for write in ["atomicStore(&count, 1u);", "atomicAdd(&count, 1u);"] {
        let main = format!(
            "@group(0) @binding(0) var<storage, read_write> count: atomic<u32>;
             @vertex fn vertex() -> @builtin(position) vec4f {{
                 {write}
                 return vec4f();
             }}"
        );
        let error = translate(&[("main.wgsl", &main)], None).unwrap_err().to_string();
        assert!(error.contains("main.wgsl:3: a write to a buffer in a vertex shader"), "{error}");
    }
}

#[test]
fn a_shader_that_is_listed_twice_is_refused() {
    let shader = Shader::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots/textured.wgsl"));
    let error = Build::new().shader(shader.clone()).shader(shader).to_rust().unwrap_err().to_string();
    assert!(error.contains("textured.wgsl: it is listed twice"), "{error}");
}

#[test]
fn names_that_are_keywords_of_rust_are_escaped() {
    let main = "// import \"final.wgsl\"\n// import \"self.wgsl\"
        struct Whole { in: box }
        @group(0) @binding(0) var<uniform> whole: Whole;";
    let others =
        [("final.wgsl", "struct box { side: f32 }"), ("self.wgsl", "const gen: u32 = 1u; override dyn: bool;")];
    let rust = translate(&[("main.wgsl", main), others[0], others[1]], None).unwrap();
    for expected in [
        "pub mod r#final {",
        "pub struct r#box {",
        "pub r#in: super::r#final::r#box,",
        "pub mod self_ {",
        "pub const r#gen: u32 = 1;",
        "pub const r#dyn: &str = \"dyn\";",
    ] {
        assert!(rust.contains(expected), "{expected}");
    }
}

#[test]
fn files_with_a_byte_order_mark_and_windows_line_ends_are_read() {
    let main = "\u{feff}// import \"part.wgsl\"\r\n// import \"part.wgsl\"\r\nconst TWICE: u32 = 2u * ONCE;\r\n";
    let rust = translate(&[("main.wgsl", main), ("part.wgsl", "\u{feff}const ONCE: u32 = 21u;\r\n")], None).unwrap();
    assert!(rust.contains("pub const TWICE: u32 = 42;") && rust.contains("pub const ONCE: u32 = 21;"));
}

#[test]
fn a_private_copy_of_a_uniform_record_stays_scalar() {
    const SHADER: &str = "
        struct View { matrix: mat4x4f, planes: array<vec4f, 6>, count: u32 }
        @group(0) @binding(0) var<uniform> views: array<View, 8>;
        @group(0) @binding(1) var<storage, read_write> sums: array<f32>;
        var<private> view: View;
        fn sum(x: f32) -> f32 {
            var sum = view.matrix[1].y;
            for (var plane = 0u; plane < view.count; plane++) { sum += view.planes[plane].x * x; }
            return sum;
        }
        @vertex fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
            view = views[amplification_id()];
            return vec4f(sum(f32(index)));
        }
        @fragment fn fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
            view = views[tile_of(position).y / views[0].count];
            return vec4f(sum(position.x));
        }
        @compute @workgroup_size(64) fn kernel(@builtin(local_invocation_index) index: u32) {
            for (var number = 0u; number < views[0].count; number++) {
                view = views[number];
                sums[index] += sum(f32(index));
            }
        }";
    let rust = translate(&[("main.wgsl", SHADER)], None).unwrap();
    assert!(rust.contains("buffer0.word") && !rust.contains("gather") && !rust.contains("k::Local"), "{rust}");
}

#[test]
fn a_module_of_the_renderer_needs_the_renderer_among_the_dependencies() {
    let error = translate(&[("main.wgsl", "// A pass.\n// import tegula::pass\n")], None).unwrap_err().to_string();
    assert!(error.contains("main.wgsl:2: `tegula::pass` needs `tegula` among the [dependencies]"), "{error}");
}
