//! The devices that this machine has.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use tegula_cpu::Simd;
use tegula_device::{Device, DeviceKind, Error};
use tegula_wgpu::{Fallback, Options, wgpu};

/// Why the GPU half cannot run, if it cannot.
static GPU: LazyLock<Result<Device, String>> = LazyLock::new(|| match Options::new().allow_software(true).open() {
    Ok(device) => Ok(device),
    Err(Error::Unavailable(reason)) => {
        // The test harness captures `eprintln!`, but not the stream itself.
        let _ = writeln!(std::io::stderr(), "\nSKIPPED: the GPU half of the device tests, because {reason}");
        Err(reason)
    }
    Err(other) => panic!("{other}"),
});

static DEVICES: LazyLock<Vec<(String, Device)>> = LazyLock::new(|| {
    let on_cpu = |simd: Simd| (format!("cpu with {simd:?}"), cpu(simd).threads(2).open().unwrap());
    let mut devices: Vec<_> = Simd::available().into_iter().map(on_cpu).collect();
    if let Ok(gpu) = &*GPU {
        let fallbacks = Options::new().allow_software(true).force_fallbacks(Fallback::all()).open().unwrap();
        devices.push(("gpu".to_owned(), gpu.clone()));
        devices.push(("gpu with fallbacks".to_owned(), fallbacks));
        devices.push(("gpu in a plain WebGPU device".to_owned(), Application::open().tegula));
    }
    devices
});

/// Whether there is a graphics driver. Fails where `TEGULA_REQUIRE_GPU` says that there must be one.
pub(crate) fn has_gpu() -> bool {
    let is_required = std::env::var_os("TEGULA_REQUIRE_GPU").is_some_and(|value| !value.is_empty() && value != "0");
    if let Err(reason) = &*GPU {
        assert!(!is_required, "TEGULA_REQUIRE_GPU is set, and {reason}");
    }
    GPU.is_ok()
}

/// Runs `test` on every device, and then names those on which it failed.
pub(crate) fn each_device(test: impl Fn(&Device)) {
    has_gpu();
    let fails = |(name, device): &&(String, Device)| {
        eprintln!("on {name}");
        catch_unwind(AssertUnwindSafe(|| test(device))).is_err()
    };
    let failed: Vec<_> = DEVICES.iter().filter(fails).map(|(name, _)| name).collect();
    assert!(failed.is_empty(), "failed on {failed:?}");
}

/// Whether its driver is SwiftShader. `tegula-wgpu`'s README lists where that departs from the others.
pub(crate) fn is_swiftshader(device: &Device) -> bool {
    device.info().name.contains("SwiftShader")
}

/// A device of the same kind as `device` that shares nothing with it.
pub(crate) fn another_device(device: &Device) -> Device {
    let is_gpu = device.info().kind == DeviceKind::Gpu;
    if is_gpu { Options::new().allow_software(true).open() } else { tegula_cpu::Options::new().open() }.unwrap()
}

pub(crate) fn cpu(simd: Simd) -> tegula_cpu::Options {
    tegula_cpu::Options::new().simd(simd)
}

/// An application's own wgpu device, with no optional feature and WebGPU's default limits, and Tegula inside it.
pub(crate) struct Application {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) tegula: Device,
}

impl Application {
    pub(crate) fn adapter() -> wgpu::Adapter {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            flags: wgpu::InstanceFlags::empty().with_env(),
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        pollster::block_on(instance.request_adapter(&Default::default())).unwrap()
    }

    pub(crate) fn open() -> Self {
        let (device, queue) = pollster::block_on(Self::adapter().request_device(&Default::default())).unwrap();
        let tegula = Options::new().embed(&device, &queue).unwrap();
        Self { device, queue, tegula }
    }
}
