//! Darkens the corners of a rendered picture, in a pass of its own.

use tegula::device::{Bindings, Device, Format, Load, RenderPipelineDescriptor, Texture, TextureDescriptor, Usage};
use tegula::graph::{self, Graph, Pool, RenderPass};
use tegula::{Background, DeviceChoice, DeviceOptions, Picture, Renderer, Scene, View};

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

const SIZE: [u32; 2] = [640, 360];
/// Shaders read and write it in linear light.
const FORMAT: Format = Format::Rgba8UnormSrgb;

/// The demo scene with dark corners.
pub fn render(choice: DeviceChoice) -> tegula::Result<Picture> {
    let device = DeviceOptions::new(choice).open()?;
    let target = |name| device.create_texture(TextureDescriptor::new(name, FORMAT, SIZE).usage(Usage::Target));
    let (drawn, finished) = (target("drawn")?, target("finished")?);

    let mut renderer = Renderer::with_device(device.clone());
    renderer.settings.background = Background::Color([200, 210, 220]);
    renderer.render_to(&Scene::demo(), &View::auto(), &drawn)?;
    darken_corners(&device, &mut Pool::new(), &drawn, &finished)?;

    let mut pixels = vec![[0_u8; 4]; (SIZE[0] * SIZE[1]) as usize];
    device.read_texture(&finished, &mut pixels)?;
    Picture::from_rgba8(SIZE, &pixels)
}

fn darken_corners(device: &Device, pool: &mut Pool, source: &Texture, target: &Texture) -> graph::Result<()> {
    let mut graph: Graph = Graph::new(device);
    let (source, target) = (graph.import_texture(source), graph.import_texture(target));

    let pass = RenderPass::new("vignette").reads_pixel(source).color(target, Load::DontCare);
    graph.render(pass, move |encoder, resources| {
        let pipeline = RenderPipelineDescriptor::new("vignette", &vignette::MODULE, "cover").fragment("darken");
        let center = target.size().map(|side| side as f32 / 2.0);
        let lens = vignette::Lens { center, strength: 0.8, ..Default::default() };
        let bindings = Bindings::new().bytes(vignette::LENS, &lens);

        encoder.set_pipeline(&device.render_pipeline(&pipeline.color(target.format()))?);
        encoder.set_bindings(&bindings.texture(vignette::PICTURE, resources.texture(source)?));
        encoder.draw(0..3, 0..1);
        Ok(())
    });

    let mut commands = device.command_buffer();
    graph.record(pool, &mut commands)?;
    commands.submit()?;
    Ok(())
}
