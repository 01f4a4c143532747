// What the renderer tells a user's material.

const MOST_CUSTOM_MAPS: u32 = 4u;

struct CustomDraw {
    // The entries of the texture table, or `NO_MAP`.
    entries: vec4u,
    // How far a vertex may move, in the mesh's space.
    reach: f32,
}

@group(0) @binding(50) var<uniform> custom_draw: CustomDraw;
