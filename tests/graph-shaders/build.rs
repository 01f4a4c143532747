//! Translates the shaders.

use tegula_shader::{Build, Error, Shader};

fn main() -> Result<(), Error> {
    Build::new()
        .shader(Shader::new("paint.wgsl"))
        .shader(Shader::new("probe.wgsl"))
        .shader(Shader::new("tile_contrast.wgsl"))
        .write("shaders.rs")
}
