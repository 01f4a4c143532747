//! Tells the build scripts of users where the WGSL modules are that they can import by name.

fn main() -> Result<(), std::env::VarError> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=wgsl={}", std::env::var("DEP_TEGULA_SHADING_WGSL")?);
    Ok(())
}
