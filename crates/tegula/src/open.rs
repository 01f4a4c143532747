//! Choosing and opening a device. Nothing else in the renderer knows that there are two.

use tegula_cpu::Simd;
use tegula_device::{Device, Family};

use crate::error::require;
use crate::{Result, threads_that_start};

/// Which device to render on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeviceChoice {
    /// A hardware GPU if there is one, else the CPU.
    #[default]
    Auto,
    /// Tegula's own tile-based device.
    Cpu,
    /// A graphics driver, also one that runs in software.
    Gpu,
}

/// How a device is opened.
///
/// ```
/// use tegula::{DeviceChoice, DeviceOptions, Renderer};
///
/// let device = DeviceOptions::new(DeviceChoice::Cpu).with_threads(2).open()?;
/// assert_eq!(device.info().threads, Some(2));
/// let renderer = Renderer::with_device(device);
/// # Ok::<(), tegula::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct DeviceOptions {
    /// Which device.
    pub choice: DeviceChoice,
    /// The CPU device's worker threads. By default, one for each core, or fewer if the system does not start so many.
    pub threads: Option<usize>,
    /// The CPU device's instruction set. By default, the widest that the processor has.
    pub simd: Option<Simd>,
    /// Takes away the features that this family lacks.
    pub family: Option<Family>,
    /// The GPU, by its number in `tegula info` or by a part of its name. With one, `Auto` does not fall back on the CPU.
    /// By default it is the best one that wgpu's environment variables leave.
    pub adapter: Option<String>,
    /// Which of several equally good GPUs it is, counting round. For the workers of a batch, and no part of the API.
    #[doc(hidden)]
    pub turn: usize,
}

impl DeviceOptions {
    /// The defaults for this device.
    pub fn new(choice: DeviceChoice) -> Self {
        Self { choice, ..Self::default() }
    }

    /// Sets [`threads`](Self::threads).
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Sets [`simd`](Self::simd).
    pub fn with_simd(self, simd: Simd) -> Self {
        Self { simd: Some(simd), ..self }
    }

    /// Sets [`family`](Self::family).
    pub fn with_family(self, family: Family) -> Self {
        Self { family: Some(family), ..self }
    }

    /// Sets [`adapter`](Self::adapter).
    pub fn with_adapter(self, number_or_name: impl Into<String>) -> Self {
        Self { adapter: Some(number_or_name.into()), ..self }
    }

    /// Opens the device.
    pub fn open(&self) -> Result<Device> {
        require(
            self.adapter.is_none() || self.choice != DeviceChoice::Cpu,
            "the adapter",
            "left out for the CPU device",
        )?;
        let device = match self.choice {
            DeviceChoice::Auto if self.adapter.is_none() => self.open_gpu(false).or_else(|_| self.open_cpu()),
            DeviceChoice::Cpu => self.open_cpu(),
            DeviceChoice::Auto | DeviceChoice::Gpu => self.open_gpu(true),
        }?;
        Ok(match self.family {
            Some(family) => device.restricted_to(family),
            None => device,
        })
    }

    fn open_cpu(&self) -> tegula_device::Result<Device> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let options =
            tegula_cpu::Options::new().threads(self.threads.unwrap_or_else(|| threads_that_start(cores(), 1)));
        self.simd.into_iter().fold(options, tegula_cpu::Options::simd).open()
    }

    #[cfg(feature = "wgpu")]
    fn open_gpu(&self, allow_software: bool) -> tegula_device::Result<Device> {
        let options = tegula_wgpu::Options::new().allow_software(allow_software).turn(self.turn);
        self.adapter.iter().fold(options, tegula_wgpu::Options::adapter).open()
    }

    #[cfg(not(feature = "wgpu"))]
    fn open_gpu(&self, _allow_software: bool) -> tegula_device::Result<Device> {
        Err(tegula_device::Error::Unavailable("Tegula was built without its `wgpu` feature".into()))
    }

    /// The names of the adapters, in the order of their numbers. For the command, and no part of the API.
    #[doc(hidden)]
    pub fn adapter_names() -> Vec<String> {
        #[cfg(feature = "wgpu")]
        return tegula_wgpu::Options::adapter_names();
        #[cfg(not(feature = "wgpu"))]
        Vec::new()
    }
}
