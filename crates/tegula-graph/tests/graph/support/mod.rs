//! Devices, and short ways to declare passes and look at plans.

pub(crate) mod probe;

use std::io::Write;
use std::sync::LazyLock;

use tegula_device::{ClearValue, Device, Format, Load, Report, Texture, TextureDescriptor, Usage};
use tegula_graph::plan::{Memory, Rule, Store};
use tegula_graph::{ComputePass, Graph, Plan, Pool, RenderPass, TextureHandle, TilePass};

/// Two by two tiles, three of them partly outside.
pub(crate) const SIZE: [u32; 2] = [80, 72];
/// Of a texture of that size with four bytes per texel.
pub(crate) const BYTES: u64 = 80 * 72 * 4;
pub(crate) const COLOR: Format = Format::Rgba8Unorm;
pub(crate) const DEPTH: Format = Format::Depth32Float;
pub(crate) const CLEAR: Load = Load::Clear(ClearValue::Color([0.0; 4]));
pub(crate) const FAR: Load = Load::Clear(ClearValue::Depth(0.0, 0));

pub(crate) fn cpu() -> Device {
    static CPU: LazyLock<Device> = LazyLock::new(|| tegula_cpu::Options::new().open().unwrap());
    CPU.clone()
}

/// The GPU device, if there is a graphics driver. Fails where `TEGULA_REQUIRE_GPU` says that there must be one.
pub(crate) fn gpu() -> Option<Device> {
    static GPU: LazyLock<tegula_device::Result<Device>> = LazyLock::new(|| {
        // The test harness hides what `eprintln!` writes.
        let tell = |reason: &_| _ = std::io::stderr().write_all(format!("SKIPPED: GPU tests ({reason})\n").as_bytes());
        tegula_wgpu::Options::new().allow_software(true).open().inspect_err(tell)
    });
    let is_required = std::env::var_os("TEGULA_REQUIRE_GPU").is_some_and(|value| !value.is_empty() && value != "0");
    GPU.clone().inspect_err(|reason| assert!(!is_required, "TEGULA_REQUIRE_GPU is set, and {reason}")).ok()
}

pub(crate) fn image(name: &str, format: Format) -> TextureDescriptor {
    TextureDescriptor::new(name, format, SIZE).usage(Usage::Target)
}

/// A graph, and an imported colour target called `out`.
pub(crate) fn graph_on<'a>(device: &Device) -> (Graph<'a>, TextureHandle) {
    let mut graph = Graph::new(device);
    let out = graph.import_texture(&device.create_texture(image("out", COLOR)).unwrap());
    (graph, out)
}

/// A pass that can be added with nothing to draw.
pub(crate) trait Idle {
    fn add_to(self, graph: &mut Graph<'_>);
}

impl Idle for RenderPass {
    fn add_to(self, graph: &mut Graph<'_>) {
        graph.render(self, |_, _| Ok(()));
    }
}

impl Idle for ComputePass {
    fn add_to(self, graph: &mut Graph<'_>) {
        graph.compute(self, |_, _| Ok(()));
    }
}

impl Idle for TilePass {
    fn add_to(self, graph: &mut Graph<'_>) {
        graph.per_tile(self, |_, _| Ok(()));
    }
}

pub(crate) fn run(device: &Device, graph: Graph<'_>, pool: &mut Pool) -> (Plan, Report) {
    let mut commands = device.command_buffer();
    let plan = graph.record(pool, &mut commands).unwrap();
    (plan, commands.submit().unwrap().wait().unwrap())
}

pub(crate) fn pixels(device: &Device, texture: &Texture, layer: u32) -> Vec<[u8; 4]> {
    let mut pixels = vec![[0; 4]; (SIZE[0] * SIZE[1]) as usize];
    device.read_texture(texture.view().layer(layer), &mut pixels).unwrap();
    pixels
}

pub(crate) fn labels(plan: &Plan) -> Vec<String> {
    plan.steps.iter().map(|step| plan.label(step)).collect()
}

pub(crate) fn rules(plan: &Plan) -> Vec<Rule> {
    plan.blocked.iter().map(|blocked| blocked.rule).collect()
}

pub(crate) fn resource(plan: &Plan, name: &str) -> usize {
    plan.resources.iter().position(|resource| resource.name == name).unwrap()
}

pub(crate) fn memory(plan: &Plan, name: &str) -> Memory {
    plan.resources[resource(plan, name)].memory
}

pub(crate) fn actions(plan: &Plan, step: usize, name: &str) -> (Load, Store) {
    let found = plan.steps[step].attachments.iter().find(|attachment| attachment.resource == resource(plan, name));
    found.map(|attachment| (attachment.load, attachment.store)).unwrap()
}
