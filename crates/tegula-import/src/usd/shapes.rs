//! The polygons of USD's solids. The round ones are turned on a lathe.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, DVec3};
use openusd::usd::Prim;

use super::Import;
use super::meshes::Surface;
use crate::error::Result;

pub(super) const KINDS: [&str; 6] = ["Capsule", "Cone", "Cube", "Cylinder", "Plane", "Sphere"];

/// Steps around an axis. An outline then strays from its circle by a 500th of the radius.
const SEGMENTS: usize = 48;

/// A solid's faces, and a normal for each point. Sizes that are not given are USD's defaults.
pub(super) fn read(import: &mut Import, prim: &Prim, kind: &str) -> Result<(Surface, Vec<DVec3>)> {
    let mut solid = Solid::default();
    let axis = import.text(prim, "axis")?;
    let mut size = |name, default| import.number(prim, name).map(|size| size.unwrap_or(default));
    match kind {
        "Cube" => {
            let half = size("size", 2.0)? / 2.0;
            for normal in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
                let across = DVec3::new(normal.y, normal.z, normal.x);
                solid.add_rectangle(normal * half, across * half, normal.cross(across) * half, normal);
            }
        }
        "Plane" => {
            let (across, up) = (DVec3::X * size("width", 2.0)? / 2.0, DVec3::Y * size("length", 2.0)? / 2.0);
            solid.add_rectangle(DVec3::ZERO, across, up, DVec3::Z);
        }
        "Sphere" => solid.turn(&rounded(size("radius", 1.0)?, 0.0)),
        "Capsule" => solid.turn(&rounded(size("radius", 0.5)?, size("height", 1.0)?)),
        _ => {
            let (radius, half) = (size("radius", 1.0)?, size("height", 2.0)? / 2.0);
            let top = if kind == "Cone" { 0.0 } else { radius };
            let corners = [[0.0, -half], [radius, -half], [top, half], [0.0, half]].map(DVec2::from_array);
            for edge in corners.windows(2).filter(|edge| edge[0] != edge[1]) {
                let normal = -(edge[1] - edge[0]).perp();
                solid.turn(&[(edge[0], normal), (edge[1], normal)]);
            }
        }
    }
    if !["Cube", "Sphere"].contains(&kind) {
        for vector in solid.surface.points.iter_mut().chain(&mut solid.normals) {
            *vector = match &*axis {
                "X" => DVec3::new(vector.z, vector.y, -vector.x),
                "Y" => DVec3::new(vector.x, vector.z, -vector.y),
                _ => *vector,
            };
        }
    }
    Ok((solid.surface, solid.normals))
}

/// The profile of two half spheres that lie `height` apart, from the bottom up.
fn rounded(radius: f64, height: f64) -> Vec<(DVec2, DVec2)> {
    let steps = SEGMENTS / 4;
    let quarter = |start: f64, centre: f64| {
        let normals = (0..=steps).map(move |step| DVec2::from_angle(start + FRAC_PI_2 * step as f64 / steps as f64));
        normals.map(move |normal| (normal * radius + DVec2::Y * centre, normal))
    };
    quarter(-FRAC_PI_2, -height / 2.0).chain(quarter(0.0, height / 2.0).skip(usize::from(height == 0.0))).collect()
}

#[derive(Default)]
struct Solid {
    surface: Surface,
    normals: Vec<DVec3>,
}

impl Solid {
    fn add_quad(&mut self, corners: [usize; 4]) {
        self.surface.face_sizes.push(4);
        self.surface.corners.extend(corners.map(|point| point as u32));
    }

    fn add_rectangle(&mut self, centre: DVec3, across: DVec3, up: DVec3, normal: DVec3) {
        let first = self.normals.len();
        self.surface.points.extend([-across - up, across - up, across + up, up - across].map(|corner| centre + corner));
        self.normals.extend([normal; 4]);
        self.add_quad([0, 1, 2, 3].map(|corner| first + corner));
    }

    /// Turns a profile of points and normals, each as a distance from the Z axis and a height.
    fn turn(&mut self, profile: &[(DVec2, DVec2)]) {
        for (row, &(point, normal)) in profile.iter().enumerate() {
            let first = self.normals.len();
            for step in 0..SEGMENTS {
                let outwards = DVec2::from_angle(TAU * step as f64 / SEGMENTS as f64);
                self.surface.points.push((outwards * point.x).extend(point.y));
                self.normals.push((outwards * normal.x).extend(normal.y));
                if row > 0 {
                    let (this, next) = (first + step, first + (step + 1) % SEGMENTS);
                    self.add_quad([this - SEGMENTS, next - SEGMENTS, next, this]);
                }
            }
        }
    }
}
