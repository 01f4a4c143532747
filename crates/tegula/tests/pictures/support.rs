//! Devices to render on, and small scenes to render.

use std::io::Write;
use std::sync::LazyLock;

use tegula::device::{Device, DeviceKind};
use tegula::glam::{DAffine3, DVec3, Vec3, Vec4};
use tegula::scene::{Image, Material, MaterialId, Mesh, Node, NodeId, Primitive, PrimitiveBuilder, Texture, UvSet};
use tegula::{
    Aov, DeviceChoice, DeviceOptions, Encoding, EnvironmentLight, Lens, Picture, Renderer, Scene, Simd, Statistics,
    Sun, Technique, ToneMap, View,
};

static DEVICES: LazyLock<Vec<Device>> = LazyLock::new(|| {
    let open_cpu = |simd| DeviceOptions::new(DeviceChoice::Cpu).with_simd(simd).open().ok();
    let mut devices =
        Vec::from_iter([Simd::Avx512, Simd::Avx2, Simd::Neon, Simd::Baseline].into_iter().filter_map(open_cpu));
    match DeviceOptions::new(DeviceChoice::Gpu).open() {
        Ok(device) => devices.push(device),
        Err(error) => skip_gpu(&error),
    }
    assert!(!devices.is_empty());
    devices
});

/// Says that there is no GPU device, or fails where one is required.
pub(crate) fn skip_gpu(error: &tegula::Error) {
    assert!(std::env::var_os("TEGULA_REQUIRE_GPU").is_none_or(|value| value.is_empty() || value == "0"), "{error}");
    // Past the test harness, which hides what passing tests print.
    _ = writeln!(std::io::stderr(), "skipping the GPU device: {error}");
}

/// Runs `test` with a renderer on each device. It starts with no light, no shadows, no tone curve and one sample per pixel.
pub(crate) fn on_each_device(mut test: impl FnMut(&mut Renderer)) {
    for device in &*DEVICES {
        println!("on {:?}", device.info());
        test(&mut plain(device.clone()));
    }
}

pub(crate) const TECHNIQUES: [Technique; 5] = [
    Technique::Deferred,
    Technique::TiledDeferred,
    Technique::TiledForward,
    Technique::ClusteredForward,
    Technique::Visibility,
];

/// Every output but the flow, which needs a next view.
pub(crate) const STILL_OUTPUTS: &[Aov] = &[
    Aov::Depth,
    Aov::Normal,
    Aov::Albedo,
    Aov::Instance,
    Aov::Primitive,
    Aov::Barycentric,
    Aov::Position,
    Aov::Distance,
    Aov::ViewNormal,
    Aov::Uv,
    Aov::Object,
];

/// Like [`on_each_device`], once for each technique.
pub(crate) fn with_each_technique(mut test: impl FnMut(&mut Renderer)) {
    for technique in TECHNIQUES {
        println!("with {technique:?}");
        on_each_device(|renderer| {
            renderer.settings.technique = technique;
            test(renderer);
        });
    }
}

pub(crate) fn plain(device: Device) -> Renderer {
    let mut renderer = Renderer::with_device(device);
    renderer.settings.size = [64, 48];
    renderer.settings.msaa = 1;
    renderer.settings.shadows = false;
    renderer.settings.sun = Sun::None;
    renderer.settings.environment = EnvironmentLight::None;
    renderer.settings.tone_map = ToneMap::None;
    renderer
}

pub(crate) fn radiance(renderer: &mut Renderer, scene: &Scene, view: &View) -> Vec<DVec3> {
    renderer.settings.encoding = Encoding::Linear;
    let pixels = renderer.render(scene, view).unwrap().to_linear().unwrap();
    pixels.into_iter().map(|pixel| Vec4::from(pixel).truncate().as_dvec3()).collect()
}

pub(crate) fn levels(renderer: &mut Renderer, scene: &Scene, view: &View) -> Vec<[u8; 4]> {
    renderer.settings.encoding = Encoding::Srgb8;
    renderer.render(scene, view).unwrap().rgba8().unwrap().to_vec()
}

/// Allows an error of `share` of the brightest expected channel, and of the smallest step that half floats keep.
#[track_caller]
pub(crate) fn assert_near(found: DVec3, expected: DVec3, share: f64, case: impl std::fmt::Debug) {
    let is_near = found.abs_diff_eq(expected, expected.max_element() * share + 1e-4);
    assert!(is_near, "{found:.5} is not within {share} of {expected:.5} for {case:?}");
}

/// The largest difference between two pictures in any channel of any pixel.
pub(crate) fn difference(a: &[[u8; 4]], b: &[[u8; 4]]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

/// A square of side 1 around the origin that faces +Z and shows a whole image upright.
pub(crate) fn square() -> PrimitiveBuilder {
    Primitive::builder([[-0.5, -0.5, 0.0], [0.5, -0.5, 0.0], [0.5, 0.5, 0.0], [-0.5, 0.5, 0.0]])
        .indices([0, 1, 2, 0, 2, 3])
        .uvs(UvSet::First, [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]])
}

pub(crate) fn add(
    scene: &mut Scene,
    shape: PrimitiveBuilder,
    material: Material,
    place: DAffine3,
) -> (NodeId, MaterialId) {
    let material = scene.add_material(material).unwrap();
    let mesh = scene.add_mesh(Mesh::new([shape.material(material).build().unwrap()])).unwrap();
    (scene.add_node(Node::new().with_mesh(mesh).with_transform(place)).unwrap(), material)
}

pub(crate) fn at(x: f64, y: f64, z: f64) -> DAffine3 {
    DAffine3::from_translation(DVec3::new(x, y, z))
}

/// Looks down -Z at a strip of height 1 around the origin.
pub(crate) fn head_on() -> View {
    View::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_lens(Lens::Orthographic { height: 1.0 })
}

/// A row of squares with these materials and shading normals. Seen [`head_on`], each is one pixel of the renderer's.
pub(crate) fn swatches(renderer: &mut Renderer, samples: &[(Material, DVec3)]) -> Scene {
    renderer.settings.size = [samples.len() as u32, 1];
    let mut scene = Scene::new();
    for (index, (material, normal)) in samples.iter().enumerate() {
        let x = index as f64 + 0.5 - samples.len() as f64 / 2.0;
        add(&mut scene, square().normals([normal.as_vec3().to_array(); 4]), material.clone(), at(x, 0.0, 0.0));
    }
    scene
}

pub(crate) fn glowing(color: Vec3) -> Material {
    let mut material = Material::metal(Vec3::ZERO, 1.0);
    material.emissive = color;
    material
}

pub(crate) fn unlit(color: Vec4) -> Material {
    let mut material = Material::default();
    (material.base_color, material.unlit) = (color, true);
    material
}

/// A map that is one row of texels.
pub(crate) fn stripes(scene: &mut Scene, texels: &[[u8; 4]]) -> Option<Texture> {
    Some(Texture::new(scene.add_image(Image::from_rgba8(texels.len() as u32, 1, texels.as_flattened()).unwrap())))
}

/// A unit vector whose z is at least `least_z`.
pub(crate) fn direction(random: &mut fastrand::Rng, least_z: f64) -> DVec3 {
    let (z, azimuth) = (least_z + (1.0 - least_z) * random.f64(), random.f64() * std::f64::consts::TAU);
    let radius = (1.0 - z * z).sqrt();
    DVec3::new(radius * azimuth.cos(), radius * azimuth.sin(), z)
}

/// A sphere of radius 1 with so many bands from pole to pole, and twice as many around. Its seam repeats vertices.
pub(crate) fn sphere(bands: u32) -> PrimitiveBuilder {
    let (around, step) = (2 * bands, std::f32::consts::PI / bands as f32);
    let cells = || (0..=bands).flat_map(|band| (0..=around).map(move |column| (band, column)));
    let point = |(band, column): (u32, u32)| {
        let ring = if band % bands == 0 { 0.0 } else { (band as f32 * step).sin() };
        let azimuth = (column % around) as f32 * step;
        [ring * azimuth.sin(), (band as f32 * step).cos(), ring * azimuth.cos()]
    };
    let triangles = |(band, column): (u32, u32)| {
        let (above, below) = (band * (around + 1) + column, (band + 1) * (around + 1) + column);
        [above, below, below + 1, above, below + 1, above + 1]
    };
    let points = Vec::from_iter(cells().map(point));
    Primitive::builder(points.clone())
        .normals(points)
        .uvs(
            UvSet::First,
            Vec::from_iter(cells().map(|(band, column)| [column as f32 / around as f32, band as f32 / bands as f32])),
        )
        .indices(Vec::from_iter(cells().filter(|&(band, column)| band < bands && column < around).flat_map(triangles)))
}

pub(crate) fn scaled(factor: f64) -> DAffine3 {
    DAffine3::from_scale(DVec3::splat(factor))
}

pub(crate) fn is_cpu(renderer: &Renderer) -> bool {
    renderer.device().info().kind == DeviceKind::Cpu
}

/// The picture in 8-bit sRGB, and what it took.
pub(crate) fn measured(renderer: &mut Renderer, scene: &Scene, view: &View) -> (Picture, Statistics) {
    renderer.settings.encoding = Encoding::Srgb8;
    let mut picture = Picture::default();
    let statistics = renderer.render_into(scene, view, &mut picture).unwrap();
    assert_eq!(statistics.device.commands_dropped, 0);
    (picture, statistics)
}

/// How many pixels' worth of the picture is covered.
pub(crate) fn covered(pixels: &[[u8; 4]]) -> f64 {
    pixels.iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum()
}

/// Without the one that covers the picture in the last pass.
pub(crate) fn triangles_of_scene(statistics: &Statistics) -> u64 {
    statistics.device.counters.triangles_drawn.unwrap() - 1
}
