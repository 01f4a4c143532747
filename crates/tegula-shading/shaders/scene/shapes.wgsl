// What kernels need to know of a primitive in order to cull it, choose its detail and encode its draw.

// import "geometry.wgsl"

// Traits: it is opaque and covers an area; its back is not drawn; it casts shadows; a height map or a user's
// material moves its model.
const OCCLUDES: u32 = 1u;
const IS_ONE_SIDED: u32 = 2u;
const CASTS_SHADOW: u32 = 4u;
const IS_DISPLACED: u32 = 8u;

// Low, fading to low, medium, fading to medium, and high quality.
const QUALITY_TIERS: u32 = 5u;

// Lengths are in the mesh's space. It has the number of its `Primitive`.
struct Shape {
    center: vec3f,
    first_index: u32,
    half_size: vec3f,
    index_count: u32,
    // A sphere around the whole model.
    model_center: vec3f,
    model_radius: f32,
    // It shows while that sphere covers a share of the picture from x up to y. For the finest level y is above 1.
    coverage: vec2f,
    // The shapes that simplify it, from the finest on.
    first_level: u32,
    levels: u32,
    // How far a simplified shape is from the original.
    error: f32,
    traits: u32,
    // The kernel that encodes its draws, as the state of a dispatch command. Zero if it is drawn whole.
    kernel: u32,
    // The meshlets or groups of patches that this kernel takes it apart into.
    sections: u32,
    first_meshlet: u32,
    // The shape that draws what tessellation makes of it.
    tessellated: u32,
    keys: array<u32, QUALITY_TIERS>,
}

@group(0) @binding(9) var<storage, read> shapes: array<Shape>;

fn key_at(shape: u32, quality: f32) -> u32 {
    return shapes[shape].keys[u32(floor(quality) + ceil(quality))];
}
