//! Translates the shaders.

use tegula_shader::{Build, Error, Shader};

fn main() -> Result<(), Error> {
    let shaders = ["toon", "flag", "outline", "fog"].map(|name| Shader::new(format!("shaders/{name}.wgsl")));
    shaders.into_iter().fold(Build::new().crate_path("tegula"), Build::shader).write("shaders.rs")
}
