//! Opening the device.

use tegula_device::{Device, Error, Result};
use tegula_simd::{Level, Simd};

use crate::backend::Cpu;

/// More would only exhaust the system's threads.
const MOST_THREADS: usize = 1024;

/// A pass can exceed its budget by as much again, and the vertices that it keeps have addresses of 31 bits.
const MOST_BIN_MEMORY: usize = 1 << 31;

/// How to open the CPU device.
#[derive(Clone, Debug)]
pub struct Options {
    threads: Option<usize>,
    simd: Option<Simd>,
    bin_memory: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { threads: None, simd: None, bin_memory: 128 << 20 }
    }
}

impl Options {
    /// All cores, and the fastest instruction set that they have.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of worker threads, from 1 to 1024.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Sets the instruction set.
    pub fn simd(self, simd: Simd) -> Self {
        Self { simd: Some(simd), ..self }
    }

    /// Sets how many bytes of binned triangles and their vertices make a pass draw what it has and spill its tiles to main
    /// memory before it goes on. The default is 128 MiB and the most 2 GiB. The picture does not depend on it.
    pub fn bin_memory(self, bytes: usize) -> Self {
        Self { bin_memory: bytes.min(MOST_BIN_MEMORY), ..self }
    }

    /// Opens the device.
    pub fn open(&self) -> Result<Device> {
        let available = Simd::available();
        let simd = self.simd.or(available.first().copied()).unwrap_or(Simd::Baseline);
        let level = Level::new(simd).ok_or_else(|| {
            let names: Vec<_> = available.iter().map(|simd| simd.name()).collect();
            Error::Unavailable(format!("this processor or build has no {simd}; it has {}", names.join(", ")))
        })?;
        let threads = self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        if !(1..=MOST_THREADS).contains(&threads) {
            return Err(Error::Unavailable(format!("the CPU device runs 1 to {MOST_THREADS} threads, not {threads}")));
        }
        Ok(Device::new(Cpu::new(simd, level, threads, self.bin_memory)))
    }
}
