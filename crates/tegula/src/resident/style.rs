//! Styles: what draws must agree on to share a pipeline and its bindings.

use std::collections::BTreeSet;

use tegula_device::RenderPipelineDescriptor;
use tegula_shading::shapes::{CASTS_SHADOW, GRADES, IS_ONE_SIDED, OCCLUDES};
use tegula_shading::{features as constant, strokes};

/// One for each grade of quality, from the lowest on.
pub(crate) type ByGrade<T> = [T; GRADES as usize];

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
    pub is_point: bool,
    pub is_line: bool,
    /// `None` for a material without extensions.
    pub lobes: Option<Lobes>,
}

/// Those of a material with extensions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lobes {
    pub clearcoat: bool,
    pub sheen: bool,
    pub iridescence: bool,
    pub anisotropy: bool,
    pub transmission: bool,
    pub maps: bool,
    pub tangents: bool,
}

impl Features {
    fn is_stroke(&self) -> bool {
        self.is_point || self.is_line
    }

    fn transmits(&self) -> bool {
        self.lobes.is_some_and(|lobes| lobes.transmission)
    }

    /// Whether what lies behind it shows, so that it is drawn after the solid surfaces and sorted in each pixel.
    pub(crate) fn is_layered(&self) -> bool {
        self.coverage == Coverage::Blended || self.transmits()
    }

    pub(crate) fn occludes(&self) -> bool {
        self.coverage == Coverage::Opaque && !self.transmits() && !self.is_stroke()
    }

    pub(crate) fn casts_shadow(&self) -> bool {
        !self.transmits() && !self.is_stroke()
    }

    pub(crate) fn is_one_sided(&self) -> bool {
        !self.double_sided && !self.is_stroke()
    }

    /// For a pass that keeps one surface in each pixel: a blended one is there where its alpha is at least a half.
    pub(crate) fn without_blending(self) -> Self {
        Self { coverage: self.coverage.min(Coverage::CutOut), ..self }
    }

    /// Only those that decide which pixels a surface covers, so that passes without colour need few pipelines.
    pub(crate) fn of_shape(self) -> Self {
        let Self { coverage, is_point, is_line, alpha_map, second_uv, uv_transforms, vertex_colors, .. } = self;
        let opaque = Self { is_point, is_line, ..Self::default() };
        if coverage == Coverage::Opaque {
            opaque
        } else {
            Self { coverage, alpha_map, second_uv, uv_transforms, vertex_colors, ..opaque }
        }
    }

    pub(crate) fn specialize(&self, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        let lobes = self.lobes.unwrap_or_default();
        pipeline
            .constant(constant::HAS_CLEARCOAT, lobes.clearcoat)
            .constant(constant::HAS_SHEEN, lobes.sheen)
            .constant(constant::HAS_IRIDESCENCE, lobes.iridescence)
            .constant(constant::HAS_ANISOTROPY, lobes.anisotropy)
            .constant(constant::HAS_TRANSMISSION, lobes.transmission)
            .constant(constant::HAS_EXTENSION_MAPS, lobes.maps)
            .constant(constant::HAS_TANGENTS, lobes.tangents)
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
            .constant(strokes::IS_POINT, self.is_point)
            .constant(strokes::IS_LINE, self.is_line)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Style {
    pub features: Features,
    pub page: usize,
    /// The entries of the texture table that are read. Empty where shaders can pick any, so that materials share.
    pub table_entries: Vec<u32>,
    /// Whether it gives off light, as a bulb does.
    pub glows: bool,
}

impl Style {
    /// As `shaders/scene/shapes.wgsl` has them.
    pub(crate) fn traits(&self) -> u32 {
        let features = &self.features;
        let traits = [
            (OCCLUDES, features.occludes()),
            (IS_ONE_SIDED, features.is_one_sided()),
            (CASTS_SHADOW, features.casts_shadow()),
        ];
        traits.into_iter().filter(|&(_, has)| has).map(|(bit, _)| bit).sum()
    }
}

/// The distinct styles of a scene's parts, numbered in the order in which they are best drawn.
pub(crate) struct Styles {
    distinct: Vec<Style>,
    of_parts: Vec<ByGrade<u32>>,
}

impl Styles {
    pub(super) fn new(of_parts: impl Iterator<Item = ByGrade<Style>>) -> Self {
        let styles = Vec::from_iter(of_parts);
        let mut known = BTreeSet::new();
        known.extend(styles.as_flattened());
        let distinct: Vec<Style> = known.into_iter().cloned().collect();
        let number = |style: &Style| distinct.partition_point(|other| other < style) as u32;
        let of_parts = styles.iter().map(|grades| grades.each_ref().map(number)).collect();
        Self { distinct, of_parts }
    }

    pub(crate) fn of_part(&self, part: usize) -> ByGrade<u32> {
        self.of_parts[part]
    }

    pub(crate) fn is_layered(&self, part: usize) -> bool {
        self.get(self.of_parts[part][0]).features.is_layered()
    }

    pub(crate) fn any_transmits(&self) -> bool {
        self.distinct.iter().any(|style| style.features.transmits())
    }

    pub(crate) fn get(&self, number: u32) -> &Style {
        &self.distinct[number as usize]
    }

    pub(crate) fn are_all_unlit(&self) -> bool {
        self.distinct.iter().all(|style| style.features.unlit)
    }

    /// Sets the function constants that light every lit surface rightly, for a pass that cannot tell them apart.
    pub(crate) fn specialize_lighting(&self, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        let mut lit = self.distinct.iter().map(|style| &style.features).filter(|features| !features.unlit);
        let has_map = lit.clone().any(|features| features.irradiance_map);
        let fades = has_map && lit.any(|features| features.fades_to_low || !features.irradiance_map);
        pipeline.constant(constant::HAS_IRRADIANCE_MAP, has_map).constant(constant::FADES_TO_LOW, fades)
    }
}
