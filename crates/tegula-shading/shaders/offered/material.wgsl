// `tegula::material`: a material of your own. Define any of the three `material_` functions.
//
// All that this file declares is API. What it imports is not, and cannot be reached.

// import "../custom/material.wgsl"

// In the mesh's space, after skins and morph targets.
struct MaterialVertex {
    position: vec3f,
    // Of unit length.
    normal: vec3f,
    // Of the first set. A change to it has no effect.
    uv: vec2f,
}

// Where a fragment lies.
struct MaterialPoint {
    mesh_position: vec3f,
    world_position: vec3f,
    // Of unit length, in the world. In a shadow map it points to the light.
    to_eye: vec3f,
    // Of the first set.
    uv: vec2f,
    front_facing: bool,
}

// What light meets, as glTF's metallic-roughness material has it. Colours are linear.
struct MaterialSurface {
    base_color: vec3f,
    // The material's alpha mode says what it means.
    alpha: f32,
    // In the world.
    normal: vec3f,
    metallic: f32,
    roughness: f32,
    // The share of the environment's light that arrives.
    occlusion: f32,
    emission: vec3f,
}

// Moves a vertex, by no more than the material's reach.
// overridable
fn material_vertex(vertex: MaterialVertex) -> MaterialVertex {
    return vertex;
}

// Changes or replaces the standard surface. It may `discard`.
// overridable
fn material_surface(standard: MaterialSurface, point: MaterialPoint) -> MaterialSurface {
    return standard;
}

// Changes the light that leaves the surface. It is exposed, so 1 is about white.
// overridable
fn material_radiance(radiance: vec3f, surface: MaterialSurface, point: MaterialPoint) -> vec3f {
    return radiance;
}

// Reads one of the material's own maps, which count from 0. One that it lacks is white.
fn sample_map(map: u32, uv: vec2f) -> vec4f {
    if !HAS_EXTENSION_MAPS {
        return vec4f(1.0);
    }
    return select(sample_table(custom_entry(map), uv), vec4f(1.0), custom_entry(map) == NO_MAP);
}

// The same at a mip level, which also works for a vertex.
fn sample_map_level(map: u32, uv: vec2f, level: f32) -> vec4f {
    if !HAS_EXTENSION_MAPS {
        return vec4f(1.0);
    }
    return select(sample_table_level(custom_entry(map), uv, level), vec4f(1.0), custom_entry(map) == NO_MAP);
}
