//! An application's own wgpu device, with whatever limits it was given.

use tegula::glam::{DAffine3, Vec4};
use tegula::gpu::{self, wgpu};
use tegula::scene::Primitive;
use tegula::{DeviceChoice, DeviceOptions, Scene, View};

use crate::support::{add, at, levels, plain, skip_gpu, square, unlit};

#[test]
fn a_mesh_larger_than_the_largest_binding_is_drawn_whole() {
    let roomy = match DeviceOptions::new(DeviceChoice::Gpu).open() {
        Ok(device) => device,
        Err(error) => return skip_gpu(&error),
    };
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&wgpu::RequestAdapterOptions::default())).unwrap();
    let mut descriptor = gpu::Options::new().device_descriptor(&adapter);
    descriptor.required_limits.max_storage_buffer_binding_size = 1 << 12;
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    let cramped = gpu::Options::new().embed(&device, &queue).unwrap();
    assert_eq!(cramped.capabilities().limits().binding_size, 1 << 12);

    let mut random = fastrand::Rng::with_seed(7);
    let positions = Vec::from_iter((0..1500).map(|_| [random.f32(), random.f32(), random.f32()]));
    let colors = Vec::from_iter(positions.iter().map(|&[x, y, z]| [x, y, z, 1.0]));
    let mut scene = Scene::new();
    add(&mut scene, Primitive::builder(positions).colors(colors), unlit(Vec4::ONE), DAffine3::IDENTITY);
    add(&mut scene, square(), unlit(Vec4::W), at(-1.0, 0.0, 0.0));
    let [expected, found] = [roomy, cramped].map(|device| levels(&mut plain(device), &scene, &View::auto()));
    assert!(expected.contains(&[0, 0, 0, 255]) && found == expected);
}
