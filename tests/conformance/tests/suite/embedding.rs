//! What only the GPU device does: it lives in an application's wgpu device, and turns wgpu's failures into errors.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tegula_device::{
    DeviceKind, Error, Feature, Format, Load, RenderPassDescriptor, Sampler, Store, Support, TextureDescriptor,
    Violation,
};
use tegula_wgpu::{Fallback, Options, adopt_texture, wgpu};

use crate::support::*;

fn application() -> Option<Application> {
    has_gpu().then(Application::open)
}

fn own_texture(application: &Application, format: wgpu::TextureFormat, usage: wgpu::TextureUsages) -> wgpu::Texture {
    application.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 64, height: 1, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    })
}

/// Reads 256 bytes as the application would, without Tegula.
fn own_read(application: &Application, texture: &wgpu::Texture) -> Vec<u8> {
    let Application { device, queue, .. } = application;
    let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
    let buffer =
        device.create_buffer(&wgpu::BufferDescriptor { label: None, size: 256, usage, mapped_at_creation: false });
    let mut encoder = device.create_command_encoder(&Default::default());
    let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout: Default::default() };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    buffer.get_mapped_range(..).unwrap().to_vec()
}

#[test]
fn a_pass_draws_straight_to_the_applications_texture_which_outlives_its_wrapper() {
    let Some(application) = application() else { return };
    let device = &application.tegula;
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
    let own = own_texture(&application, wgpu::TextureFormat::Bgra8UnormSrgb, usage);
    let adopted = adopt_texture(device, &own).unwrap();
    let canvas = Canvas { format: Format::Bgra8UnormSrgb, ..Canvas::new(device, [64, 1]) };
    let mut commands = device.command_buffer();
    let pass = RenderPassDescriptor::new("frame").attach(&adopted, clear(BLUE), Store::Store);
    commands
        .render_pass(pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &canvas.column(1, 0.5, RED)))
        .unwrap();
    drop((commands.submit().unwrap(), adopted));
    assert_eq!(own_read(&application, &own)[..8], [255, 0, 0, 255, 0, 0, 255, 255]);
}

#[test]
fn a_texture_of_an_unknown_format_and_a_queue_of_another_device_are_refused() {
    let Some(application) = application() else { return };
    let own = own_texture(&application, wgpu::TextureFormat::R8Unorm, wgpu::TextureUsages::RENDER_ATTACHMENT);
    let refusal = adopt_texture(&application.tegula, &own).unwrap_err();
    assert!(matches!(refusal, Error::Invalid { .. }) && refusal.to_string().contains("R8Unorm"), "{refusal}");
    assert!(matches!(
        Options::new().embed(&application.device, &Application::open().queue),
        Err(Error::Unavailable(_))
    ));
}

#[test]
fn what_wgpu_refuses_is_an_error_that_the_applications_handler_never_sees() {
    let Some(application) = application() else { return };
    let handled = Arc::new(AtomicU64::new(0));
    let counter = handled.clone();
    application.device.on_uncaptured_error(Arc::new(move |_| _ = counter.fetch_add(1, Ordering::Relaxed)));
    let device = &Options::new().embed(&application.device, &application.queue).unwrap();
    let own = own_texture(&application, wgpu::TextureFormat::Rgba8Unorm, wgpu::TextureUsages::RENDER_ATTACHMENT);
    let adopted = adopt_texture(device, &own).unwrap();

    let failure = device.read_texture(&adopted, &mut [0_u32; 64]).unwrap_err();
    assert!(matches!(&failure, Error::Failed(text) if text.contains("COPY_SRC")), "{failure}");
    let mut commands = device.command_buffer();
    let twin = adopted.view().format(Format::Rgba8UnormSrgb);
    commands.render_pass(RenderPassDescriptor::new("twin").attach(twin, clear(RED), Store::Store), |_| {}).unwrap();
    assert!(matches!(commands.submit().err(), Some(Error::Failed(_))));
    assert_eq!(handled.load(Ordering::Relaxed), 0);

    // Both the device and the application's handler go on working.
    assert_eq!(Picture::read(device, &one_texel(device, [255; 4])).at(0, 0), WHITE);
    own_texture(&application, wgpu::TextureFormat::Rgba8Unorm, wgpu::TextureUsages::empty());
    assert_eq!(handled.load(Ordering::Relaxed), 1);
}

#[test]
fn a_lost_device_is_an_error_from_every_call_and_the_application_hears_of_it() {
    let Some(application) = application() else { return };
    let (sender, receiver) = std::sync::mpsc::channel();
    application.device.set_device_lost_callback(move |reason, _| sender.send(reason).unwrap());
    let device = &Options::new().embed(&application.device, &application.queue).unwrap();
    let (buffer, texture) = (device.create_buffer("buffer", 4).unwrap(), target(device, Format::Rgba8Unorm, [1, 1]));
    let under_way = device.command_buffer().submit().unwrap();
    application.device.destroy();

    let mut commands = device.command_buffer();
    commands.render_pass(RenderPassDescriptor::new("late").attach(&texture, Load::Load, Store::Store), |_| {}).unwrap();
    for outcome in [
        under_way.wait().map(drop),
        device.create_buffer("late", 4).map(drop),
        device.create_texture(target_descriptor(Format::Rgba8Unorm, [1, 1])).map(drop),
        device.create_texture_table("late", vec![(texture.view(), Sampler::LINEAR)]).map(drop),
        device.write_buffer(&buffer, 0, &[0_u32]),
        device.read_buffer(&buffer, 0, &mut [0_u32]),
        device.write_texture(&texture, &[0_u32]),
        device.read_texture(&texture, &mut [0_u32]),
        commands.submit().map(drop),
    ] {
        assert!(matches!(&outcome, Err(Error::Failed(text)) if text.contains("lost")), "{outcome:?}");
    }
    assert_eq!(receiver.try_recv(), Ok(wgpu::DeviceLostReason::Destroyed));
}

#[test]
fn a_texture_larger_than_any_memory_is_an_error() {
    if has_gpu() {
        let device = Options::new().allow_software(true).open().unwrap();
        let limits = device.capabilities().limits();
        let terabytes =
            TextureDescriptor::new("huge", Format::Rgba32Float, [limits.texture_size; 2]).layers(limits.texture_layers);
        assert_eq!(
            device.create_texture(terabytes).unwrap_err(),
            Error::OutOfMemory { object: "texture `huge`".into() }
        );
    }
}

#[test]
fn staging_memory_stays_bounded_and_dropped_textures_are_freed() {
    const MIB: u64 = 1 << 20;
    let Some(application) = application() else { return };
    let device = &application.tegula;
    // Metal keeps no such books.
    let Some(_) = application.device.generate_allocator_report() else { return };
    let allocated = || application.device.generate_allocator_report().unwrap().total_allocated_bytes;
    let (texels, peak) = (vec![[7_u8; 4]; 1 << 20], AtomicU64::new(0));
    let upload = || {
        for _ in 0..32 {
            drop(texture_with(device, TextureDescriptor::new("4 MiB", Format::Rgba8Unorm, [1024, 1024]), &texels));
            peak.fetch_max(allocated(), Ordering::Relaxed);
        }
    };
    std::thread::scope(|scope| (0..3).for_each(|_| _ = scope.spawn(upload)));
    // Of the 384 MiB, two batches of 32 and a write of each thread may be under way, each with its texture.
    assert!(peak.load(Ordering::Relaxed) <= 2 * (64 + 12) * MIB, "{} MiB", peak.into_inner() / MIB);
}

#[test]
fn a_device_made_from_the_descriptor_uses_what_the_adapter_offers() {
    if has_gpu() {
        let (adapter, options) = (Application::adapter(), Options::new());
        let (device, queue) = pollster::block_on(adapter.request_device(&options.device_descriptor(&adapter))).unwrap();
        let device = options.embed(&device, &queue).unwrap();
        for (feature, needed) in [
            (Feature::TextureTables, wgpu::Features::SAMPLED_TEXTURE_AND_STORAGE_BUFFER_ARRAY_NON_UNIFORM_INDEXING),
            (Feature::PassTimes, wgpu::Features::TIMESTAMP_QUERY),
            (Feature::Stencil, wgpu::Features::DEPTH32FLOAT_STENCIL8),
        ] {
            let support = device.capabilities().support(feature);
            eprintln!("{feature}: {support}");
            assert_eq!(support == Support::Native, adapter.features().contains(needed), "{feature}");
        }
    }
}

#[test]
fn forced_fallbacks_show_in_the_capabilities() {
    if has_gpu() {
        let device = Options::new().allow_software(true).force_fallbacks(Fallback::all()).open().unwrap();
        assert_eq!(device.info().kind, DeviceKind::Gpu);
        let support = |feature| device.capabilities().support(feature);
        let emulated = [Feature::TextureTables, Feature::MemorylessAttachments, Feature::Stencil];
        assert_eq!((emulated.map(support), support(Feature::PassTimes)), ([Support::Emulated; 3], Support::Absent));
        assert!(device.capabilities().limits().table_entries_per_draw >= 12);
    }
}

#[test]
fn a_software_driver_is_taken_only_where_it_is_allowed() {
    if has_gpu() {
        let is_software = Application::open().device.adapter_info().device_type == wgpu::DeviceType::Cpu;
        assert_eq!(matches!(Options::new().open(), Err(Error::Unavailable(_))), is_software);
    }
}

#[test]
fn what_only_some_gpus_can_do_is_refused_by_name() {
    let Some(Application { tegula: device, .. }) = &application() else { return };
    let refusal = device.create_texture(target_descriptor(Format::Rgba32Uint, [4, 4]).samples(4)).unwrap_err();
    assert!(matches!(refusal, Error::Invalid { violation: Violation::Format { .. }, .. }), "{refusal}");

    let [floats, output] = [(); 2].map(|()| target(device, Format::Rgba32Float, [1, 1]));
    let bindings = with_probes(device, &image_bindings(&floats, Sampler::LINEAR), &[probe_at([0.5; 2])]);
    let mut commands = device.command_buffer();
    let pass = RenderPassDescriptor::new("filter").attach(&output, Load::DontCare, Store::Store);
    commands
        .render_pass(pass, |pass| Canvas::new(device, [1, 1]).cover(pass, &sampling_pipeline("at_level"), &bindings))
        .unwrap();
    let refusal = commands.submit().err().unwrap().to_string();
    assert!(refusal.contains("pass `filter`") && refusal.contains("`filtering`"), "{refusal}");
}
