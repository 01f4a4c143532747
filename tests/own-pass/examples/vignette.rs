//! Writes `vignette.png` on the CPU device, or with `--gpu` on the other.

use tegula::DeviceChoice;

fn main() -> tegula::Result<()> {
    let choice = if std::env::args().any(|word| word == "--gpu") { DeviceChoice::Gpu } else { DeviceChoice::Cpu };
    tegula_own_pass::render(choice)?.save("vignette.png")
}
