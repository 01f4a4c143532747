//! Translates the shaders.

mod variants;

use tegula_shader::{Build, Error, Shader};

fn main() -> Result<(), Error> {
    // For the build scripts of users, which import these modules by name.
    println!("cargo::metadata=wgsl={}/shaders/offered", env!("CARGO_MANIFEST_DIR"));
    let shaders = [
        ("passes/forward", variants::of_forward()),
        ("passes/surfaces", variants::of_surfaces()),
        ("passes/identify", variants::of_materials()),
        ("passes/deferred", variants::of_deferred()),
        ("passes/visibility", variants::of_visibility()),
        ("passes/transparency", variants::of_transparency()),
        ("passes/extended", vec![]),
        ("passes/view_layers", vec![]),
        ("passes/linear_depth", vec![]),
        ("passes/culling", variants::of_culling()),
        ("passes/meshlets", variants::of_meshlets()),
        ("passes/tessellation", vec![]),
        ("passes/deformation", vec![]),
        ("passes/build_hi_z", vec![]),
        ("passes/local_lights", vec![]),
        ("passes/light_lists", variants::by_samples()),
        ("passes/compose", variants::of_composition()),
        ("passes/downsample", vec![]),
        ("environment/capture", vec![]),
        ("environment/summarize", vec![]),
        ("environment/prefilter", vec![]),
        ("global/ground", vec![]),
        ("global/heights", vec![]),
        ("global/splat", vec![]),
        ("global/transport", vec![]),
        ("custom/draw", vec![]),
        ("custom/inputs", vec![]),
    ];
    let shaders = shaders.map(|(name, variants)| {
        variants.into_iter().fold(Shader::new(format!("shaders/{name}.wgsl")), Shader::variant)
    });
    shaders.into_iter().fold(Build::new(), Build::shader).write("shaders.rs")
}
