//! Statistics of point clouds, taken from samples: where a cloud is dense, and how far apart its points are.

use std::collections::HashMap;
use std::f64::consts::PI;

use glam::{DVec3, Vec3};

use super::Primitive;
use crate::model::Bounds;

/// The points that densities are measured on, and those that a search for neighbours or a quantile starts from.
const SAMPLE: usize = 1 << 15;
const PROBES: usize = 256;

/// A cell of the density grid is as large as holds about this many points of a surface.
const POINTS_PER_CELL: f64 = 32.0;

/// A cell is sparse below this share of the usual count, and always with fewer points than `LEAST_DENSE`.
const SPARSE: f64 = 1.0 / 32.0;
const LEAST_DENSE: usize = 4;

/// If more than this share of a cloud lies in sparse cells, it is a haze and has no strays.
const MOST_STRAYS: f64 = 0.2;

/// A point that lies within this share of the dense part's length from it is a thin end, and no stray.
const THIN_ENDS: f64 = 0.1;

/// The spacing follows from the distance to this neighbour. A nearer one would measure the gaps within scan lines.
const NEIGHBOUR: usize = 12;

/// Up to `count` items from all over the list. Each is drawn from its own stretch, so that no period is met.
pub(super) fn sample<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> + Clone {
    let stretches = items.chunks(items.len().div_ceil(count).max(1)).zip(0u32..);
    stretches.map(|(stretch, number)| &stretch[(number.wrapping_mul(0x9E37_79B9) >> 8) as usize % stretch.len()])
}

/// The box that leaves out the outer tenth of the points on each side. There must be a point.
pub(super) fn middle_bounds(points: &[[f32; 3]]) -> Bounds {
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let mut values = Vec::from_iter(sample(points, PROBES).map(|point| f64::from(point[axis])));
        values.sort_unstable_by(f64::total_cmp);
        [values[values.len() / 10], values[values.len() - 1 - values.len() / 10]]
    });
    Bounds { min: DVec3::new(x[0], y[0], z[0]), max: DVec3::new(x[1], y[1], z[1]) }
}

/// The box around a cloud without its stray points. A cluster counts however far away it lies.
pub(crate) fn dense_bounds(cloud: &Primitive) -> Bounds {
    let (points, place) = (cloud.positions(), |point: &[f32; 3]| Vec3::from(*point).as_dvec3());
    let (middle, sampled) = (middle_bounds(points), Vec::from_iter(sample(points, SAMPLE).map(place)));
    let side = middle.size().max_element() / (sampled.len() as f64 / POINTS_PER_CELL).sqrt().clamp(1.0, 16.0);
    let cell_of = |point: DVec3| ((point - middle.min) / side).floor().to_array().map(|cell| cell as i64);
    let mut cells = HashMap::<_, usize>::new();
    sampled.iter().for_each(|&point| *cells.entry(cell_of(point)).or_default() += 1);

    let counts = Vec::from_iter(sampled.iter().map(|&point| cells[&cell_of(point)]));
    let usual = *counts.clone().select_nth_unstable(counts.len() / 2).1;
    let least = LEAST_DENSE.max((usual as f64 * SPARSE) as usize);
    let dense = sampled.iter().zip(&counts).filter(|&(_, &count)| count >= least).map(|(&point, _)| point);
    let has_strays = side > 0.0 && dense.clone().count() as f64 >= (1.0 - MOST_STRAYS) * sampled.len() as f64;
    let Some(dense) = Bounds::around(dense).filter(|_| has_strays) else { return cloud.bounds() };

    let margin = THIN_ENDS * dense.size().max_element();
    let reach = Bounds { min: dense.min - margin, max: dense.max + margin };
    Bounds::around(points.iter().map(place).filter(|&point| reach.holds(point))).unwrap_or(dense)
}

/// The side of the square that a usual point has to itself, if the points lie on a surface.
pub(super) fn point_spacing(points: &[[f32; 3]]) -> Option<f64> {
    let sampled = Vec::from_iter(sample(points, SAMPLE).map(|&point| Vec3::from(point).as_dvec3()));
    let reach_of = |&probe: &DVec3| {
        let mut nearest = [f64::INFINITY; NEIGHBOUR];
        for squared in sampled.iter().map(|point| point.distance_squared(probe)) {
            if squared < nearest[NEIGHBOUR - 1] && squared > 0.0 {
                nearest[NEIGHBOUR - 1] = squared;
                nearest.sort_unstable_by(f64::total_cmp);
            }
        }
        nearest[NEIGHBOUR - 1]
    };
    let mut reaches = Vec::from_iter(sample(&sampled, PROBES / 2).map(reach_of));
    reaches.sort_unstable_by(f64::total_cmp);
    let area = PI * reaches.get(reaches.len() / 2)? / NEIGHBOUR as f64 * sampled.len() as f64 / points.len() as f64;
    Some(area.sqrt()).filter(|spacing| spacing.is_finite())
}
