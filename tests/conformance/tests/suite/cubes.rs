//! Cubes and arrays of them.

use tegula_conformance::cubes::{self, Ray};
use tegula_device::{
    Bindings, Compare, Device, Format, RenderPassDescriptor, RenderPipelineDescriptor, Sampler, Store, Texture,
    TextureDescriptor,
};

use crate::support::*;

const SIDE: u32 = 4;

pub(crate) fn cubes_pipeline(fragment: &str) -> RenderPipelineDescriptor {
    RenderPipelineDescriptor::new("cubes", &cubes::MODULE, "cover").fragment(fragment).color(Format::Rgba32Float)
}

fn toward(direction: [f32; 3]) -> Ray {
    Ray { direction, ..Default::default() }
}

fn read(device: &Device, fragment: &str, bindings: Bindings, rays: &[Ray]) -> Vec<Color> {
    let bindings = bindings.buffer(cubes::RAYS, &device.create_buffer_with("rays", rays).unwrap());
    let canvas = Canvas::new(device, [2 * rays.len() as u32, 2]);
    let picture = canvas.render(|pass| canvas.cover(pass, &cubes_pipeline(fragment), &bindings)).color;
    (0..rays.len() as u32).map(|ray| picture.at(2 * ray, 0)).collect()
}

fn sky(texture: &Texture, sampler: Sampler) -> Bindings {
    Bindings::new().texture(cubes::SKY, texture).sampler(cubes::FILTERING, sampler)
}

/// Layer `n` holds the random texels of seed `n`.
fn random_cubes(device: &Device, count: u32) -> Texture {
    let descriptor = TextureDescriptor::new("cubes", Format::Rgba8Unorm, [SIDE; 2]).layers(6 * count);
    let texture = device.create_texture(descriptor).unwrap();
    for layer in 0..6 * count {
        device.write_texture(texture.view().layer(layer), &random_texels(layer.into(), [SIDE; 2])).unwrap();
    }
    texture
}

/// The direction and the colour of each texel of one of those cubes, by WebGPU's table of faces.
fn texels_of(cube: u32) -> Vec<([f32; 3], Color)> {
    let texel = |face: u32, (x, y): (u32, u32)| {
        let [u, v] = [x, y].map(|at| (2 * at + 1) as f32 / SIDE as f32 - 1.0);
        let directions = [[1.0, -v, -u], [-1.0, -v, u], [u, 1.0, v], [u, -1.0, -v], [u, -v, 1.0], [-u, -v, -1.0]];
        (directions[face as usize], unorm(random_texels((6 * cube + face).into(), [SIDE; 2])[(y * SIDE + x) as usize]))
    };
    (0..6).flat_map(|face| pixels([SIDE; 2]).map(move |place| texel(face, place))).collect()
}

#[test]
fn a_direction_of_any_length_finds_its_face_and_texel() {
    let texels = texels_of(0);
    let rays: Vec<_> =
        (1..).zip(&texels).map(|(length, (at, _))| toward(at.map(|along| along * length as f32))).collect();
    each_device(|device| {
        for sampler in [Sampler::NEAREST, Sampler::LINEAR] {
            let found = read(device, "at_level", sky(&random_cubes(device, 1), sampler), &rays);
            found
                .into_iter()
                .zip(&texels)
                .for_each(|(found, (at, color))| assert_near(&format!("{at:?}"), found, *color, STEP));
        }
    });
}

#[test]
fn two_faces_share_each_edge_and_three_each_corner() {
    let along = [-1.0, -0.75, -0.25, 0.25, 0.75, 1.0_f32];
    let points = along.into_iter().flat_map(|x| along.into_iter().flat_map(move |y| along.map(|z| [x, y, z])));
    let faces_at = |point: &[f32; 3]| point.iter().filter(|along| along.abs() == 1.0).count();
    let (seams, texels) = (Vec::from_iter(points.filter(|point| faces_at(point) > 1)), texels_of(0));
    assert_eq!(seams.len(), 12 * 4 + 8);
    each_device(|device| {
        let rays: Vec<_> = seams.iter().copied().map(toward).collect();
        let found = read(device, "at_level", sky(&random_cubes(device, 1), Sampler::LINEAR), &rays);
        // SwiftShader weighs the three texels at a corner unequally.
        for (point, found) in seams.iter().zip(found).filter(|(at, _)| faces_at(at) == 2 || !is_swiftshader(device)) {
            let touching = texels
                .iter()
                .filter(|(at, _)| at.iter().zip(point).map(|(a, b)| (a - b).powi(2)).sum::<f32>() <= 0.125);
            assert_eq!(touching.clone().count(), faces_at(point));
            let sum = [0, 1, 2, 3].map(|channel| touching.clone().map(|(_, color)| color[channel]).sum::<f32>());
            assert_near(&format!("{point:?}"), found, sum.map(|sum| sum / faces_at(point) as f32), STEP);
        }
    });
}

#[test]
fn the_level_follows_the_footprint_on_the_face() {
    each_device(|device| {
        let texture = ladder_of(device, 6, 0);
        // A face is two across, so a texel is 1/32 of the distance to it. A step along the direction moves nothing.
        // The lavapipe of Mesa 22 can miss a longer step along y, so that is left to the middle of a face of z.
        let rays = [
            (Ray { level: 3.0, ddy: [0.25, 0.0, 0.0], ..toward([0.0, 0.0, 1.0]) }, 3.0),
            (Ray { level: 1.0, ddx: [0.0, 0.25, 0.0], ..toward([-4.0, 0.0, 0.0]) }, 1.0),
            (Ray { level: 2.0, ddx: [0.0, 0.0, 0.125], ddy: [0.01, 0.0, 0.0], ..toward([0.25, 1.0, -0.5]) }, 2.0),
            (Ray { ddx: [0.05, 0.1, -0.2], ..toward([0.25, 0.5, -1.0]) }, 0.0),
        ];
        for fragment in ["at_level", "with_gradients", "implicit"] {
            let found = read(device, fragment, sky(&texture, Sampler::LINEAR), &rays.map(|(ray, _)| ray));
            // SwiftShader takes a step along the direction for one across the face.
            found
                .into_iter()
                .zip(rays)
                .take(rays.len() - usize::from(is_swiftshader(device)))
                .for_each(|(found, (ray, level))| assert_level(&format!("`{fragment}` of {ray:?}"), found, level));
        }
    });
}

#[test]
fn the_cubes_of_an_array_count_from_the_first_of_its_view() {
    each_device(|device| {
        let view = random_cubes(device, 3).view().layers(6..18);
        let bindings = Bindings::new().texture(cubes::SKIES, view).sampler(cubes::FILTERING, Sampler::NEAREST);
        for cube in 0..2 {
            let texels = texels_of(1 + cube);
            let rays: Vec<_> = texels.iter().map(|&(at, _)| Ray { cube, ..toward(at) }).collect();
            for (found, (at, [r, g, b, _])) in read(device, "in_array", bindings.clone(), &rays).into_iter().zip(texels)
            {
                assert_near(&format!("{at:?} of cube {cube}"), found, [r, g, b, 204.0], 1e-6);
            }
        }
    });
}

#[test]
fn depth_comparisons_are_filtered_across_an_edge() {
    each_device(|device| {
        let texture = device.create_texture(target_descriptor(Format::Depth32Float, [SIDE; 2]).layers(6)).unwrap();
        for face in 0..6 {
            let cleared = clear_depth(0.125 * (face + 1) as f32);
            run(
                device,
                RenderPassDescriptor::new("face").attach(texture.view().layer(face), cleared, Store::Store),
                |_| {},
            );
        }
        let comparing = Sampler::LINEAR.compare(Compare::Less);
        let bindings = Bindings::new().texture(cubes::DISTANCES, &texture).sampler(cubes::COMPARING, comparing);
        let rays = [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 1.0]].map(|at| Ray { reference: 0.5, ..toward(at) });
        assert_eq!(read(device, "compared", bindings, &rays), [[0.0; 4], [1.0; 4], [0.5; 4]]);
    });
}

#[test]
fn a_direction_that_points_nowhere_reads_some_texel_on_the_cpu_device() {
    for simd in tegula_cpu::Simd::available() {
        let device = &cpu(simd).open().unwrap();
        let rays = [[0.0; 3], [f32::NAN, 1.0, 0.0], [f32::INFINITY; 3], [f32::NAN; 3]].map(toward);
        for found in read(device, "at_level", sky(&ladder_of(device, 6, 255), Sampler::LINEAR), &rays) {
            assert_near("anywhere", found, GREEN, 1e-6);
        }
    }
}
