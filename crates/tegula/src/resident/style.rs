//! Styles: what draws must agree on to share a pipeline and its bindings.

use std::collections::BTreeSet;

use tegula_device::RenderPipelineDescriptor;
use tegula_shading::features as constant;

/// What alpha does to a surface, in the order of drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Coverage {
    #[default]
    Opaque,
    CutOut,
    Blended,
}

/// The function constants of the material shader. `shaders/material/features.wgsl` says what each means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Features {
    pub coverage: Coverage,
    pub base_color_map: bool,
    pub normal_map: bool,
    pub metallic_map: bool,
    pub roughness_map: bool,
    pub occlusion_map: bool,
    pub irradiance_map: bool,
    pub alpha_map: bool,
    pub emissive_map: bool,
    pub packed_occlusion: bool,
    pub second_uv: bool,
    pub uv_transforms: bool,
    pub vertex_colors: bool,
    pub double_sided: bool,
    pub unlit: bool,
    pub fades_to_medium: bool,
    pub fades_to_low: bool,
}

impl Features {
    /// Those that lighting asks about. They follow from the settings, so all lit surfaces have the same.
    pub(crate) fn of_lighting(&self) -> Self {
        Self { irradiance_map: self.irradiance_map, fades_to_low: self.fades_to_low, ..Self::default() }
    }
    pub(crate) fn specialize(&self, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        pipeline
            .constant(constant::IS_CUT_OUT, self.coverage == Coverage::CutOut)
            .constant(constant::IS_BLENDED, self.coverage == Coverage::Blended)
            .constant(constant::HAS_BASE_COLOR_MAP, self.base_color_map)
            .constant(constant::HAS_NORMAL_MAP, self.normal_map)
            .constant(constant::HAS_METALLIC_MAP, self.metallic_map)
            .constant(constant::HAS_ROUGHNESS_MAP, self.roughness_map)
            .constant(constant::HAS_OCCLUSION_MAP, self.occlusion_map)
            .constant(constant::HAS_IRRADIANCE_MAP, self.irradiance_map)
            .constant(constant::HAS_ALPHA_MAP, self.alpha_map)
            .constant(constant::HAS_EMISSIVE_MAP, self.emissive_map)
            .constant(constant::HAS_PACKED_OCCLUSION, self.packed_occlusion)
            .constant(constant::HAS_SECOND_UV, self.second_uv)
            .constant(constant::HAS_UV_TRANSFORMS, self.uv_transforms)
            .constant(constant::HAS_VERTEX_COLORS, self.vertex_colors)
            .constant(constant::IS_DOUBLE_SIDED, self.double_sided)
            .constant(constant::IS_UNLIT, self.unlit)
            .constant(constant::FADES_TO_MEDIUM, self.fades_to_medium)
            .constant(constant::FADES_TO_LOW, self.fades_to_low)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Style {
    pub features: Features,
    pub page: usize,
    /// The entries of the texture table that are read. Empty where shaders can pick any, so that materials share.
    pub table_entries: Vec<u32>,
}

/// The distinct styles of a scene's parts, numbered in the order in which they are best drawn.
pub(crate) struct Styles {
    distinct: Vec<Style>,
    of_parts: Vec<u32>,
}

impl Styles {
    pub(super) fn new(of_parts: impl Iterator<Item = Style>) -> Self {
        let styles = Vec::from_iter(of_parts);
        let distinct: Vec<Style> = BTreeSet::from_iter(&styles).into_iter().cloned().collect();
        let of_parts = styles.iter().map(|style| distinct.partition_point(|other| other < style) as u32).collect();
        Self { distinct, of_parts }
    }

    pub(crate) fn number_of(&self, part: u32) -> u32 {
        self.of_parts[part as usize]
    }

    pub(crate) fn get(&self, number: u32) -> &Style {
        &self.distinct[number as usize]
    }

    pub(crate) fn are_all_unlit(&self) -> bool {
        self.distinct.iter().all(|style| style.features.unlit)
    }
}
