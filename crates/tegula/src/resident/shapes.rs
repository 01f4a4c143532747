//! Parts as the kernels read them.

use tegula_shading::encoding::MESHLET_KERNEL;
use tegula_shading::shapes::{IS_DISPLACED, Shape};

use super::geometry::{Geometry, Part, Sections};
use super::pipeline_key::PipelineKeys;

/// The state of the dispatch commands that tessellate a page's parts.
pub(crate) fn tessellation_kernel(page: usize) -> u32 {
    MESHLET_KERNEL + 1 + page as u32
}

pub(super) fn shapes_of(geometry: &Geometry, keys: &PipelineKeys) -> Vec<Shape> {
    let shape = |(number, part): (usize, &Part)| {
        let (model, keys_by_tier) = (&geometry.models[part.model], keys.of_part(number));
        let center = (part.bounds.center() - model.origin).as_vec3();
        let (kernel, first_meshlet, tessellated) = match part.sections {
            Sections::Whole => (0, 0, 0),
            Sections::Meshlets { first, .. } => (MESHLET_KERNEL, first, 0),
            Sections::Patches { tessellated, .. } => (tessellation_kernel(part.page), 0, tessellated as u32),
        };
        Shape {
            center: center.into(),
            // The rounding of the centre is added, since a small part can lie far out in its mesh.
            half_size: (part.bounds.size().as_vec3() / 2.0 + center.abs() * 1e-6).into(),
            first_index: part.indices.start,
            index_count: part.indices.len() as u32,
            model_center: (model.bounds.center() - model.origin).as_vec3().into(),
            model_radius: (model.bounds.size().length() / 2.0) as f32,
            coverage: part.coverage,
            first_level: part.levels.start as u32,
            levels: part.levels.len() as u32,
            error: part.error,
            traits: keys.get(keys_by_tier[0]).traits() | if model.is_displaced { IS_DISPLACED } else { 0 },
            kernel,
            sections: part.sections.count(),
            first_meshlet,
            tessellated,
            keys: keys_by_tier,
            ..Default::default()
        }
    };
    geometry.parts.iter().enumerate().map(shape).collect()
}
