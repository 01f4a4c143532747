//! The adapters of this machine, best first, and the choice among them.

use std::path::Path;

use tegula_device::{Error, Result};

pub(crate) const BACKENDS: wgpu::Backends =
    wgpu::Backends::METAL.union(wgpu::Backends::VULKAN).union(wgpu::Backends::DX12);

pub(crate) struct Adapters {
    all: Vec<wgpu::Adapter>,
    /// The name of the shader compiler that DirectX 12 has.
    directx_compiler: &'static str,
}

impl Adapters {
    /// Loads the drivers that wgpu's environment variables leave.
    pub(crate) fn find() -> Self {
        // Without flags, a debug build neither loads validation layers nor behaves unlike a release build.
        let mut descriptor = wgpu::InstanceDescriptor {
            flags: wgpu::InstanceFlags::empty(),
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        }
        .with_env();
        descriptor.backends &= BACKENDS;
        // wgpu would fall back on FXC without a word, which is slower and has no binding arrays.
        let compiler = &mut descriptor.backend_options.dx12.shader_compiler;
        if matches!(compiler, wgpu::Dx12Compiler::Auto) {
            *compiler = installed_dxc().unwrap_or(wgpu::Dx12Compiler::Fxc);
        }
        let directx_compiler = if matches!(compiler, wgpu::Dx12Compiler::Fxc) { "FXC" } else { "DXC" };
        let mut all = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(BACKENDS));
        let saves_power = wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower);
        all.sort_by_cached_key(|adapter| rank(&adapter.get_info(), saves_power));
        Self { all, directx_compiler }
    }

    pub(crate) fn name_of(&self, adapter: &wgpu::Adapter) -> String {
        let info = adapter.get_info();
        let compiler = (info.backend == wgpu::Backend::Dx12).then(|| format!(" with {}", self.directx_compiler));
        name_of(&info) + &compiler.unwrap_or_default()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.all.iter().map(|adapter| self.name_of(adapter)).collect()
    }

    /// Those to try, in order: the ones that are `wanted` by their number or a part of their name, or all. The equally
    /// good ones at the top take turns to come first, by `turn`.
    pub(crate) fn candidates(&self, wanted: Option<&str>, turn: usize) -> Result<Vec<&wgpu::Adapter>> {
        let ranks = Vec::from_iter(self.all.iter().map(|adapter| rank(&adapter.get_info(), false)));
        Ok(choose(&self.names(), &ranks, wanted, turn)?.into_iter().map(|index| &self.all[index]).collect())
    }
}

pub(crate) fn name_of(info: &wgpu::AdapterInfo) -> String {
    format!("{} on {:?}", info.name, info.backend)
}

fn choose<R: PartialEq>(names: &[String], ranks: &[R], wanted: Option<&str>, turn: usize) -> Result<Vec<usize>> {
    if names.is_empty() {
        return Err(Error::Unavailable("no Metal, Vulkan or DirectX 12 driver was found".into()));
    }
    let is_wanted = |&index: &usize| match wanted.map(|text| (text, text.parse::<usize>())) {
        None => true,
        // A number beyond the list may be part of a name, such as 4090.
        Some((_, Ok(number))) if number < names.len().max(100) => number == index,
        Some((text, _)) => names[index].to_lowercase().contains(&text.to_lowercase()),
    };
    let mut chosen = Vec::from_iter((0..names.len()).filter(is_wanted));
    let Some(&best) = chosen.first() else {
        let all = Vec::from_iter(names.iter().enumerate().map(|(index, name)| format!("{index} is {name}"))).join("; ");
        return Err(Error::Unavailable(format!("there is no adapter `{}`: {all}", wanted.unwrap_or_default())));
    };
    let equals = chosen.iter().take_while(|&&index| ranks[index] == ranks[best]).count();
    chosen[..equals].rotate_left(turn % equals);
    Ok(chosen)
}

/// A GPU that both Vulkan and DirectX 12 drive comes first on Vulkan, where it has indirect commands.
fn rank(info: &wgpu::AdapterInfo, saves_power: bool) -> (u8, bool) {
    let kind = match info.device_type {
        wgpu::DeviceType::DiscreteGpu => u8::from(saves_power),
        wgpu::DeviceType::IntegratedGpu => u8::from(!saves_power),
        wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
        wgpu::DeviceType::Cpu => 3,
    };
    (kind, info.backend == wgpu::Backend::Dx12)
}

/// Microsoft's newer compiler, if it lies beside the program or on the `PATH`.
fn installed_dxc() -> Option<wgpu::Dx12Compiler> {
    let path = std::env::var_os("PATH").filter(|_| cfg!(windows))?;
    let beside = std::env::current_exe().ok().and_then(|program| program.parent().map(Path::to_owned));
    let mut files = beside.into_iter().chain(std::env::split_paths(&path)).map(|folder| folder.join("dxcompiler.dll"));
    let dxc_path = files.find(|file| file.is_absolute() && file.is_file())?.into_os_string().into_string().ok()?;
    Some(wgpu::Dx12Compiler::DynamicDxc { dxc_path })
}

/// Whether a Linux system with this folder of device nodes can have a GPU.
///
/// Asking Vulkan instead loads every installed driver, which takes tens of milliseconds and megabytes for
/// lavapipe, and has some versions of Mesa complain on standard error that there is no desktop.
pub(crate) fn may_have_gpu(nodes: &Path) -> bool {
    // Mesa and AMD, NVIDIA, Tegra (three), WSL, Mali, Adreno, PowerVR and Vivante.
    const PREFIXES: [&str; 10] = ["dri", "nvidia", "nvgpu", "nvhost", "nvmap", "dxg", "mali", "kgsl", "pvr", "galcore"];
    let is_gpu = |name: &str| PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    nodes.read_dir().map_or(true, |nodes| nodes.flatten().any(|node| is_gpu(&node.file_name().to_string_lossy())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_listing_without_gpu_nodes_rules_a_gpu_out() {
        let nodes = tempfile::tempdir().unwrap();
        std::fs::write(nodes.path().join("null"), "").unwrap();
        assert!(!may_have_gpu(nodes.path()));
        assert!(may_have_gpu(&nodes.path().join("cannot be listed")));
        std::fs::write(nodes.path().join("nvidia0"), "").unwrap();
        assert!(may_have_gpu(nodes.path()));
    }

    #[test]
    fn adapters_are_chosen_by_number_or_name_and_equals_take_turns() {
        let names = ["RTX 4090 on Vulkan", "RTX 3060 on Vulkan", "RTX 4090 on Dx12", "llvmpipe"].map(String::from);
        let choose = |wanted, turn| choose(&names, &[0, 0, 1, 2], wanted, turn);
        assert_eq!([0, 1, 2].map(|turn| choose(None, turn).unwrap()), [[0, 1, 2, 3], [1, 0, 2, 3], [0, 1, 2, 3]]);
        assert_eq!(choose(Some("3"), 1).unwrap(), [3]);
        assert_eq!(choose(Some("4090"), 1).unwrap(), [0, 2]);
        assert_eq!(choose(Some("rtx"), 3).unwrap(), [1, 0, 2]);
        for absent in ["4", "Radeon"] {
            let message = choose(Some(absent), 0).unwrap_err().to_string();
            assert!(message.contains(absent) && message.contains("3 is llvmpipe"), "{message}");
        }
    }
}
