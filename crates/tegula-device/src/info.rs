//! What a device is.

/// Which of the two devices this is. For reports: code that renders asks for
/// [`Capabilities`](crate::Capabilities) instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceKind {
    /// Tegula's own tile-based device.
    Cpu,
    /// A graphics driver, through wgpu.
    Gpu,
}

/// How a device describes itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Which of the two devices this is.
    pub kind: DeviceKind,
    /// The processor's or adapter's name.
    pub name: String,
    /// The instruction set that shaders run with, on the CPU device.
    pub simd: Option<&'static str>,
    /// The number of worker threads, on the CPU device.
    pub threads: Option<usize>,
}

impl DeviceInfo {
    /// A description without processor details.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn new(kind: DeviceKind, name: impl Into<String>) -> Self {
        Self { kind, name: name.into(), simd: None, threads: None }
    }
}
