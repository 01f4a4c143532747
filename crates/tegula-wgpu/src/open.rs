//! Opening a device, or joining one that an application has.

use std::any::Any;
use std::path::Path;
use std::sync::Mutex;

use tegula_device::{Device, Error, Result, Texture, TextureDescriptor, Usage, Violation};

use crate::adapters::{self, Adapters, BACKENDS, may_have_gpu};
use crate::backend::Gpu;
use crate::context::{Context, lock};
use crate::profile::{Fallback, Profile, wanted_features};
use crate::resource::GpuTexture;
use crate::{convert, profile};

/// Some drivers crash when two threads load them or open a device at once.
static OPENING: Mutex<()> = Mutex::new(());

/// How to open the GPU device.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    allow_software: bool,
    adapter: Option<String>,
    turn: usize,
    fallbacks: Vec<Fallback>,
}

impl Options {
    /// A hardware GPU, with everything that it offers.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether [`Self::open`] takes a driver that runs on the CPU, such as lavapipe, where there is no GPU.
    pub fn allow_software(self, allow_software: bool) -> Self {
        Self { allow_software, ..self }
    }

    /// Takes these fallbacks even where the adapter has something better, to try what another adapter would do.
    ///
    /// For Tegula's tests, and no part of the API.
    #[doc(hidden)]
    pub fn force_fallbacks(mut self, fallbacks: impl IntoIterator<Item = Fallback>) -> Self {
        self.fallbacks.extend(fallbacks);
        self
    }

    /// Takes one adapter, by its number in `tegula info` or by a part of its name, in any case of letters. It may be a
    /// software driver. Without this, wgpu's `WGPU_ADAPTER_NAME` is read in the same way.
    pub fn adapter(self, number_or_name: impl Into<String>) -> Self {
        Self { adapter: Some(number_or_name.into()), ..self }
    }

    /// Among equally good adapters, takes the one that this number comes to, counting round.
    ///
    /// For the workers of a batch, and no part of the API.
    #[doc(hidden)]
    pub fn turn(self, turn: usize) -> Self {
        Self { turn, ..self }
    }

    /// The names of the adapters, in the order of their numbers.
    ///
    /// For the command, and no part of the API.
    #[doc(hidden)]
    pub fn adapter_names() -> Vec<String> {
        let _alone = lock(&OPENING);
        Adapters::find().names()
    }

    /// Opens the best adapter that works: a discrete GPU before an integrated one, and software last.
    ///
    /// wgpu's environment variables count, such as `WGPU_BACKEND` and `WGPU_POWER_PREF`. Where there is no adapter,
    /// this returns [`Error::Unavailable`].
    pub fn open(&self) -> Result<Device> {
        let allow_software = self.allow_software || self.adapter.is_some();
        if cfg!(target_os = "linux") && !allow_software && !may_have_gpu(Path::new("/dev")) {
            return Err(Error::Unavailable("there is no hardware GPU: /dev has no node of one".into()));
        }
        let _alone = lock(&OPENING);
        let adapters = Adapters::find();
        let wanted = self.adapter.clone().or_else(|| std::env::var("WGPU_ADAPTER_NAME").ok());
        let mut refusal = None;
        for adapter in adapters.candidates(wanted.as_deref(), self.turn)? {
            match self.open_adapter(adapter, adapters.name_of(adapter), allow_software) {
                Ok(device) => return Ok(device),
                Err(error) => _ = refusal.get_or_insert(error),
            }
        }
        Err(refusal.unwrap_or_else(|| Error::Unavailable("no adapter was found".into())))
    }

    fn open_adapter(&self, adapter: &wgpu::Adapter, full_name: String, allow_software: bool) -> Result<Device> {
        let wgpu::AdapterInfo { name, device_type, .. } = adapter.get_info();
        if device_type == wgpu::DeviceType::Cpu && !allow_software {
            return Err(Error::Unavailable(format!("there is no hardware GPU, only the software driver {name}")));
        }
        let missing = profile::NEEDED_DOWNLEVEL - adapter.get_downlevel_capabilities().flags;
        if !missing.is_empty() {
            return Err(Error::Unavailable(format!("{name} lacks {missing:?}")));
        }
        let (device, queue) = pollster::block_on(adapter.request_device(&self.device_descriptor(adapter)))
            .map_err(|error| Error::Unavailable(format!("{name} cannot be opened: {error}")))?;
        self.join(&device, &queue, full_name)
    }

    /// What an application should ask of `adapter`, besides its own needs, for a device to [`Self::embed`].
    pub fn device_descriptor(&self, adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        wgpu::DeviceDescriptor {
            label: Some("tegula"),
            required_features: wanted_features(adapter.features(), &self.fallbacks),
            required_limits: profile::wanted_limits(adapter.limits(), &self.fallbacks),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        }
    }

    /// Works on an application's own device and queue, with whatever features and limits they were given.
    ///
    /// Commands go to `queue` in the order of the calls, so the application's later submissions see what was
    /// drawn. Its error handler and device-lost callback stay as they are, and get none of Tegula's errors.
    pub fn embed(&self, device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Device> {
        self.join(device, queue, adapters::name_of(&device.adapter_info()))
    }

    fn join(&self, device: &wgpu::Device, queue: &wgpu::Queue, name: String) -> Result<Device> {
        if device.queue() != *queue {
            return Err(Error::Unavailable("the wgpu queue belongs to another device".into()));
        }
        let info = device.adapter_info();
        if !BACKENDS.contains(info.backend.into()) {
            return Err(Error::Unavailable(format!("wgpu's {} back end is not supported", info.backend)));
        }
        let saves_memory = info.transient_saves_memory == Some(true);
        let mut features = device.features();
        if info.backend == wgpu::Backend::Dx12 {
            // There an indirect draw's first instance reaches shaders only with an instance flag that we cannot see.
            features.remove(wgpu::Features::INDIRECT_FIRST_INSTANCE);
        }
        let mut profile = Profile::new(features, device.limits(), saves_memory, &self.fallbacks);
        profile.downlevel = device.as_core().map_or(wgpu::DownlevelFlags::empty(), |core| core.downlevel().flags);
        Ok(Device::new(Gpu::new(name, Context::new(device, queue, profile))))
    }
}

/// Wraps an application's texture, such as a surface's, so that passes draw straight to it.
///
/// `device` comes from [`Options::embed`] on the wgpu device that made `texture`. The texture is a target if
/// it has `RENDER_ATTACHMENT` usage; sampling and copying it need the matching usages as well, and an sRGB or
/// linear view needs that format among its `view_formats`.
pub fn adopt_texture(device: &Device, texture: &wgpu::Texture) -> Result<Texture> {
    const LABEL: &str = "the application's";
    let refusal = |kind| Error::Invalid {
        object: format!("a {:?} texture of the application", texture.format()),
        violation: Violation::Texture { texture: LABEL.into(), kind, purpose: "adopted" },
    };
    if !(device.backend() as &dyn Any).is::<Gpu>() {
        return Err(refusal("on a GPU and the device is not"));
    }
    let format = convert::adopted_format(texture.format()).ok_or_else(|| refusal("of a format that Tegula lacks"))?;
    if texture.dimension() != wgpu::TextureDimension::D2 {
        return Err(refusal("not two-dimensional"));
    }
    if texture.usage().contains(wgpu::TextureUsages::TRANSIENT_ATTACHMENT) {
        return Err(refusal("transient"));
    }
    let is_target = texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT);
    let descriptor = TextureDescriptor::new(LABEL, format, [texture.width(), texture.height()])
        .levels(texture.mip_level_count())
        .layers(texture.depth_or_array_layers())
        .samples(texture.sample_count())
        .usage(if is_target { Usage::Target } else { Usage::Sampled });
    device.adopt_texture(descriptor, Box::new(GpuTexture::adopted(texture.clone())))
}
