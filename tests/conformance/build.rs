//! Translates the suite's shaders.

use tegula_shader::{Build, Shader, Variant};

fn main() -> Result<(), tegula_shader::Error> {
    // One variant is listed, so that the CPU device runs both folded and general code.
    let textured = Variant::new().constant("HAS_TEXTURE", true).constant("HAS_BUFFER", false);
    Build::new()
        .shader(Shader::new("shaders/buffers.wgsl"))
        .shader(Shader::new("shaders/compute.wgsl"))
        .shader(Shader::new("shaders/constants.wgsl").variant(textured))
        .shader(Shader::new("shaders/costly.wgsl"))
        .shader(Shader::new("shaders/cubes.wgsl"))
        .shader(Shader::new("shaders/fragments.wgsl"))
        .shader(Shader::new("shaders/indirect.wgsl"))
        .shader(Shader::new("shaders/mesh.wgsl"))
        .shader(Shader::new("shaders/pixel.wgsl"))
        .shader(Shader::new("shaders/records.wgsl"))
        .shader(Shader::new("shaders/sampling.wgsl"))
        .shader(Shader::new("shaders/storage.wgsl"))
        .shader(Shader::new("shaders/tile_writes.wgsl"))
        .shader(Shader::new("shaders/tiles.wgsl"))
        .shader(Shader::new("shaders/views.wgsl"))
        .write("shaders.rs")
}
