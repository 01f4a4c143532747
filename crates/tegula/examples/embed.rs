//! Renders on an application's own wgpu device, straight into the application's texture.

use std::error::Error;

use tegula::gpu::{self, wgpu};
use tegula::{Renderer, Scene, View};

fn main() -> Result<(), Box<dyn Error>> {
    // What the application has: a device, a queue and a texture, which could as well be a window's.
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&wgpu::RequestAdapterOptions::default()))?;
    let options = gpu::Options::new();
    let (device, queue) = pollster::block_on(adapter.request_device(&options.device_descriptor(&adapter)))?;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("viewport"),
        size: wgpu::Extent3d { width: 640, height: 360, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Bgra8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });

    let mut renderer = Renderer::with_device(options.embed(&device, &queue)?);
    let target = gpu::adopt_texture(renderer.device(), &texture)?;
    let frame = renderer.render_to(&Scene::demo(), &View::auto(), &target)?;

    // Whatever the application submits to `queue` from here on sees the picture. Only the figures need a wait.
    let statistics = frame.wait()?;
    println!("{} drew {} instances into the texture", adapter.get_info().name, statistics.instances_drawn);
    Ok(())
}
