//! Procedural images. Colours are written as sRGB, and all but the leaves tile.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::noise::{clouds, noise, random};
use super::shape::ease;
use crate::image::Image;

/// The colour, normal and roughness maps of a material with relief.
pub(super) type Relief = [Image; 3];

/// One point of such a material.
struct Surface {
    color: Vec3,
    /// In units of the image's width.
    height: f32,
    roughness: f32,
}

/// Courses of worn blocks, each shifted against the last.
pub(super) fn stonework() -> Relief {
    relief(256, |point| {
        let (block, joint) = courses(point, UVec2::new(2, 4));
        let (face, grain) = (ease(0.002, 0.012, joint), clouds(point, 8));
        let stone = Vec3::new(0.93, 0.88, 0.8).lerp(Vec3::new(0.8, 0.75, 0.7), block) * (0.88 + 0.2 * grain);
        Surface {
            color: (stone * 0.62).lerp(stone, face),
            height: face * 0.004 + grain * 0.007,
            roughness: 1.0 - face * (0.65 - 0.45 * grain),
        }
    })
}

/// Small glazed tiles in blues and greens.
pub(super) fn mosaic() -> Relief {
    relief(128, |point| {
        let (tile, joint) = courses(point, UVec2::new(8, 8));
        let face = ease(0.002, 0.014, joint);
        let glaze = Vec3::new(0.08, 0.36, 0.62).lerp(Vec3::new(0.3, 0.78, 0.76), tile);
        Surface { color: Vec3::splat(0.62).lerp(glaze, face), height: face * 0.004, roughness: 0.9 - 0.7 * face }
    })
}

/// A normal map of small waves, which also passes for hammered metal.
pub(super) fn ripples() -> Image {
    normal_map(128, &Vec::from_iter(texels(128).map(|point| noise(point, 8) * 0.02 + noise(point, 16) * 0.007)))
}

/// White stone with grey veins.
pub(super) fn marble() -> Image {
    let color = |point: Vec2| {
        let cloud = clouds(point, 4);
        let vein = ease(0.3, 0.0, ((point.x + point.y * 2.0 + cloud * 1.5) * TAU).sin().abs());
        (Vec3::new(0.96, 0.94, 0.9).lerp(Vec3::new(0.7, 0.68, 0.68), vein * 0.35) * (0.94 + 0.08 * cloud)).extend(1.0)
    };
    image(128, texels(128).map(color))
}

/// A sprig of pointed leaves that grows upwards, cut out by alpha.
pub(super) fn leaves() -> Image {
    let leaves = Vec::from_iter((0..9).map(|leaf| {
        let lean = if leaf == 8 { 0.0 } else { [-0.95, 0.95][leaf % 2] * (1.0 - 0.04 * leaf as f32) };
        (Vec2::new(0.5, 0.97 - 0.068 * leaf as f32), Vec2::from_angle(lean + PI / 2.0), random(leaf as u32, 1))
    }));
    let color = |point: Vec2| {
        let (mut inside, mut shade) = (-1.0, 0.0);
        for &(stalk, direction, tone) in &leaves {
            let (along, across) = ((stalk - point).dot(direction) / 0.42, (stalk - point).perp_dot(direction).abs());
            let depth = 0.3 * along * (1.0 - along) - across;
            if depth > inside {
                (inside, shade) = (depth, tone * 0.6 + 0.4 * ease(0.02, 0.0, across));
            }
        }
        Vec3::new(0.3, 0.5, 0.2).lerp(Vec3::new(0.58, 0.72, 0.3), shade).extend(ease(-0.02, 0.01, inside))
    };
    image(64, texels(64).map(color))
}

/// A grille of overlapping circles, cut out by alpha.
pub(super) fn lattice() -> Image {
    let color = |point: Vec2| {
        let centres = [Vec2::new(0.5, 0.0), Vec2::new(0.5, 1.0), Vec2::new(0.0, 0.5), Vec2::new(1.0, 0.5)];
        let nearest = centres.iter().fold(1.0, |least, &centre| (point.distance(centre) - 0.5).abs().min(least));
        Vec3::ONE.extend(ease(0.07, 0.03, nearest))
    };
    image(64, texels(64).map(color))
}

/// A ramp from 0 on the left to `most` on the right.
pub(super) fn ramp(most: f32) -> Image {
    image(32, texels(32).map(|point| Vec3::splat(point.x * most).extend(1.0)))
}

/// For a point in a wall of so many blocks across and down: a random number for its block, and the distance to a joint.
fn courses(point: Vec2, blocks: UVec2) -> (f32, f32) {
    let mut scaled = point * blocks.as_vec2();
    let row = scaled.y as u32;
    scaled.x += (row % 2) as f32 * 0.5;
    let within = scaled - scaled.as_uvec2().as_vec2();
    (random(scaled.x as u32 % blocks.x, row), (within.min(1.0 - within) / blocks.as_vec2()).min_element())
}

fn relief(size: u32, surface: impl Fn(Vec2) -> Surface) -> Relief {
    let points = Vec::from_iter(texels(size).map(surface));
    [
        image(size, points.iter().map(|point| point.color.extend(1.0))),
        normal_map(size, &Vec::from_iter(points.iter().map(|point| point.height))),
        image(size, points.iter().map(|point| Vec4::ONE.with_y(point.roughness))),
    ]
}

/// `size` is a power of two, so that a mask wraps around the edges.
fn normal_map(size: u32, heights: &[f32]) -> Image {
    let height = |x: u32, y: u32| heights[((y & (size - 1)) * size + (x & (size - 1))) as usize];
    let normal = |(x, y): (u32, u32)| {
        let fall = Vec2::new(height(x + size - 1, y) - height(x + 1, y), height(x, y + 1) - height(x, y + size - 1));
        ((fall * size as f32 * 0.5).extend(1.0).normalize() * 0.5 + 0.5).extend(1.0)
    };
    image(size, (0..size).flat_map(|y| (0..size).map(move |x| (x, y))).map(normal))
}

/// The centres of a square image's texels, top row first.
fn texels(size: u32) -> impl Iterator<Item = Vec2> {
    (0..size).flat_map(move |y| (0..size).map(move |x| (UVec2::new(x, y).as_vec2() + 0.5) / size as f32))
}

fn image(size: u32, colors: impl Iterator<Item = Vec4>) -> Image {
    let pixels = Vec::from_iter(colors.map(|color| (color * 255.0 + 0.5).to_array().map(|value| value as u8)));
    Image::from_rgba8(size, size, pixels.into_flattened()).expect("there is a colour for each texel")
}
