//! The bodies of the markers that read the texture table. `resource::table` binds what they declare.

/// The bind group of the table. Everything that a module declares itself is in group 0.
pub(crate) const TABLE_GROUP: u32 = 1;

/// The markers that are replaced: the name, the parameters after `entry`, the built-in and its arguments.
const MARKERS: [(&str, &str, &str, &str); 3] = [
    ("sample_table_grad", "uv: vec2f, ddx: vec2f, ddy: vec2f", "textureSampleGrad", "uv, ddx, ddy"),
    ("sample_table_flat", "uv: vec2f, ddx: vec2f, ddy: vec2f", "textureSample", "uv"),
    ("sample_table_level", "uv: vec2f, level: f32", "textureSampleLevel", "uv, level"),
];

/// How shaders reach a texture table.
///
/// Implicit derivatives are undefined where neighbouring pixels pick different entries, so the prelude's
/// `sample_table` takes them first and passes them on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TableBinding {
    /// Binding arrays of these lengths. The texture after the last entry holds zeros.
    Array { textures: u32, samplers: u32 },
    /// This many single textures and samplers, a multiple of four, and the entry that each pair holds.
    Slots(u32),
}

impl TableBinding {
    /// What must stand before all declarations.
    pub(super) fn directives(self) -> &'static str {
        match self {
            Self::Array { .. } => "enable wgpu_binding_array;",
            Self::Slots(_) => "",
        }
    }

    /// `portable` with table markers that really read the table.
    pub(super) fn prelude(self, portable: &str) -> String {
        let mut text = super::without_markers(portable, MARKERS.map(|(name, ..)| name));
        for (name, parameters, builtin, arguments) in MARKERS {
            text +=
                &format!("\nfn {name}(entry: u32, {parameters}) -> vec4f {{\n{}}}\n", self.body(builtin, arguments));
        }
        for (binding, declaration) in self.declarations().iter().enumerate() {
            text += &format!("@group({TABLE_GROUP}) @binding({binding}) {declaration};\n");
        }
        text
    }

    fn declarations(self) -> Vec<String> {
        match self {
            Self::Array { textures, samplers } => vec![
                "var<storage> tegula_sampler_of: array<u32>".into(),
                format!("var tegula_textures: binding_array<texture_2d<f32>, {textures}>"),
                format!("var tegula_samplers: binding_array<sampler, {samplers}>"),
            ],
            Self::Slots(slots) => [format!("var<uniform> tegula_entry_of: array<vec4u, {}>", slots / 4)]
                .into_iter()
                .chain((0..slots).flat_map(|slot| {
                    [
                        format!("var tegula_texture_{slot}: texture_2d<f32>"),
                        format!("var tegula_sampler_{slot}: sampler"),
                    ]
                }))
                .collect(),
        }
    }

    fn body(self, builtin: &str, arguments: &str) -> String {
        match self {
            Self::Array { .. } => format!(
                "let at = min(entry, arrayLength(&tegula_sampler_of) - 1u);
                 return {builtin}(tegula_textures[at], tegula_samplers[tegula_sampler_of[at]], {arguments});\n"
            ),
            Self::Slots(slots) => {
                let case = |slot| {
                    let (vector, component) = (slot / 4, slot % 4);
                    format!(
                        "if entry == tegula_entry_of[{vector}][{component}] {{
                             texel = {builtin}(tegula_texture_{slot}, tegula_sampler_{slot}, {arguments});
                         }}\n"
                    )
                };
                format!("var texel = vec4f(0.0);\n{}return texel;\n", (0..slots).map(case).collect::<String>())
            }
        }
    }
}
