// The function constants of the material shader. A feature that is switched off costs nothing.

// Whether the shader is a user's material.
// overridable
const IS_CUSTOM: bool = false;

// The six maps that the lower qualities replace by their means. The irradiance map is the environment's.
override HAS_BASE_COLOR_MAP: bool = false;
override HAS_NORMAL_MAP: bool = false;
override HAS_METALLIC_MAP: bool = false;
override HAS_ROUGHNESS_MAP: bool = false;
override HAS_OCCLUSION_MAP: bool = false;
override HAS_IRRADIANCE_MAP: bool = false;

// The maps that every quality keeps. Alpha is that of the base colour's image.
override HAS_ALPHA_MAP: bool = false;
override HAS_EMISSIVE_MAP: bool = false;
override HAS_EXTENSION_MAPS: bool = false;

override HAS_ANY_MAP: bool = IS_CUSTOM || HAS_BASE_COLOR_MAP || HAS_NORMAL_MAP || HAS_METALLIC_MAP || HAS_ROUGHNESS_MAP
    || HAS_OCCLUSION_MAP || HAS_IRRADIANCE_MAP || HAS_ALPHA_MAP || HAS_EMISSIVE_MAP || HAS_EXTENSION_MAPS;

// Occlusion is the red channel of what is read for metalness and roughness anyway.
override HAS_PACKED_OCCLUSION: bool = false;
override HAS_SECOND_UV: bool = false;
override HAS_UV_TRANSFORMS: bool = false;
override HAS_VERTEX_COLORS: bool = false;
// Whether an extension needs them. A normal map does anyway.
override HAS_TANGENTS: bool = false;

override IS_CUT_OUT: bool = false;
override IS_BLENDED: bool = false;
override IS_DOUBLE_SIDED: bool = false;
override IS_UNLIT: bool = false;

// Whether the quality lies between two levels, and fades the maps that the lower one lacks.
override FADES_TO_MEDIUM: bool = false;
override FADES_TO_LOW: bool = false;

// The extensions that add a lobe. Only `passes/extended.wgsl` has their code.
override HAS_CLEARCOAT: bool = false;
override HAS_SHEEN: bool = false;
override HAS_IRIDESCENCE: bool = false;
override HAS_ANISOTROPY: bool = false;
override HAS_TRANSMISSION: bool = false;
override HAS_DIFFUSE_TRANSMISSION: bool = false;
