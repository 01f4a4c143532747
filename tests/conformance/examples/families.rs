//! Prints the families of a device, and what becomes of a tile buffer when it is restricted to two of them.

use tegula_device::{Family, Feature, Result};

fn main() -> Result<()> {
    let device = tegula_wgpu::Options::new().open().or_else(|_| tegula_cpu::Options::new().open())?;
    let families: Vec<_> = device.capabilities().families().map(Family::name).collect();
    println!("{} supports {}", device.info().name, families.join(", "));

    for family in [Family::Apple4, Family::Mac2] {
        let restricted = device.restricted_to(family);
        println!("as {family}, tile shaders are {}", restricted.capabilities().support(Feature::TileShaders));
        match restricted.create_tile_buffer("lights", [256, 256], 1, 1024) {
            Ok(buffer) => println!("  a tile buffer has {} bytes", buffer.size()),
            Err(error) => println!("  {error}"),
        }
    }
    Ok(())
}
