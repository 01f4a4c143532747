//! Translates the shader.

use tegula_shader::{Build, Error, Shader};

fn main() -> Result<(), Error> {
    Build::new().crate_path("tegula").shader(Shader::new("shaders/vignette.wgsl")).write("shaders.rs")
}
