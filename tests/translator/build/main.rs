//! Writes the random programs, and translates all test shaders.

mod random;

use std::error::Error;
use std::path::PathBuf;

use tegula_shader::{Build, Shader, Variant};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::var("OUT_DIR")?);
    let (wgsl, rust) = random::programs();
    // Cargo watches the shader, so writing it again unchanged would have this run on every build.
    if std::fs::read_to_string(folder.join("random.wgsl")).ok().as_ref() != Some(&wgsl) {
        std::fs::write(folder.join("random.wgsl"), wgsl)?;
    }
    std::fs::write(folder.join("twins.rs"), rust)?;
    Build::new()
        .shader(Shader::new(folder.join("random.wgsl")))
        .shader(Shader::new("shaders/functions.wgsl"))
        .shader(Shader::new("shaders/memory.wgsl").variant(Variant::new().constant("DOUBLES", true)))
        .shader(Shader::new("shaders/slopes.wgsl"))
        .write("shaders.rs")?;
    Ok(())
}
