//! The function constants of the material shader.

use tegula_device::RenderPipelineDescriptor;
use tegula_scene::{AlphaMode, Material};
use tegula_shading::{features as constant, strokes};

/// What alpha does to a surface, in the order of drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Coverage {
    #[default]
    Opaque,
    CutOut,
    Blended,
}

/// `shaders/material/features.wgsl` says what each means.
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
    /// Whether its extensions or its own shader have maps.
    pub more_maps: bool,
    /// The material's number, if it has a shader of its own.
    pub custom: Option<usize>,
}

/// Those of a material with extensions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lobes {
    pub clearcoat: bool,
    pub sheen: bool,
    pub iridescence: bool,
    pub anisotropy: bool,
    pub transmission: bool,
    pub diffuse_transmission: bool,
    pub tangents: bool,
}

impl Coverage {
    #[warn(clippy::wildcard_enum_match_arm, reason = "a new variant of the scene's must be handled here")]
    pub(super) fn of(material: &Material) -> Self {
        match material.alpha_mode {
            AlphaMode::Mask { .. } => Self::CutOut,
            AlphaMode::Blend => Self::Blended,
            AlphaMode::Opaque => Self::Opaque,
            _ => Self::Opaque,
        }
    }
}

impl Features {
    fn is_stroke(&self) -> bool {
        self.is_point || self.is_line
    }

    pub(super) fn transmits(&self) -> bool {
        self.lobes.is_some_and(|lobes| lobes.transmission)
    }

    /// Whether what lies behind it shows, so that it is drawn after the solid surfaces and sorted in each pixel.
    pub(crate) fn is_layered(&self) -> bool {
        self.coverage == Coverage::Blended || self.transmits()
    }

    /// Whether its shader is not the core one, so that it is shaded forward under every technique.
    pub(crate) fn is_special(&self) -> bool {
        self.lobes.is_some() || self.custom.is_some()
    }

    pub(crate) fn may_have_holes(&self) -> bool {
        self.coverage != Coverage::Opaque || self.custom.is_some()
    }

    pub(crate) fn occludes(&self) -> bool {
        !self.may_have_holes() && !self.transmits() && !self.is_stroke()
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

    /// For shading what is known to be there.
    pub(crate) fn without_holes(self) -> Self {
        Self { coverage: Coverage::Opaque, alpha_map: false, ..self }
    }

    /// Only those that decide which pixels a surface covers, so that passes without colour need few pipelines.
    pub(crate) fn of_shape(self) -> Self {
        let Self { coverage, is_point, is_line, alpha_map, second_uv, uv_transforms, vertex_colors, .. } = self;
        let opaque = Self { is_point, is_line, ..Self::default() };
        if self.custom.is_some() {
            self
        } else if coverage == Coverage::Opaque {
            opaque
        } else {
            Self { coverage, alpha_map, second_uv, uv_transforms, vertex_colors, ..opaque }
        }
    }

    /// Those of its shape, and those that decide its `normal` and its `albedo` where these are wanted.
    pub(crate) fn of_results(self, normal: bool, albedo: bool) -> Self {
        let shape = self.of_shape();
        let (normal, albedo) = (normal || self.custom.is_some(), albedo || self.custom.is_some());
        Self {
            base_color_map: albedo && self.base_color_map,
            fades_to_low: albedo && self.fades_to_low,
            vertex_colors: shape.vertex_colors || (albedo && self.vertex_colors),
            normal_map: normal && self.normal_map,
            fades_to_medium: normal && self.fades_to_medium,
            double_sided: normal && self.double_sided,
            second_uv: shape.second_uv || ((normal || albedo) && self.second_uv),
            uv_transforms: shape.uv_transforms || ((normal || albedo) && self.uv_transforms),
            ..shape
        }
    }

    /// Those of its shape, and those that decide the light that it scatters and emits.
    pub(crate) fn of_surfels(self) -> Self {
        Self { emissive_map: self.emissive_map, double_sided: self.double_sided, ..self.of_results(false, true) }
    }

    pub(crate) fn specialize(&self, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        let lobes = self.lobes.unwrap_or_default();
        pipeline
            .constant(constant::HAS_CLEARCOAT, lobes.clearcoat)
            .constant(constant::HAS_SHEEN, lobes.sheen)
            .constant(constant::HAS_IRIDESCENCE, lobes.iridescence)
            .constant(constant::HAS_ANISOTROPY, lobes.anisotropy)
            .constant(constant::HAS_TRANSMISSION, lobes.transmission)
            .constant(constant::HAS_DIFFUSE_TRANSMISSION, lobes.diffuse_transmission)
            .constant(constant::HAS_EXTENSION_MAPS, self.more_maps)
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
