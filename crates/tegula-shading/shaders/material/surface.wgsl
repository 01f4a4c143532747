// All that lighting needs to know of a point: what the material stage gives, and what a G-buffer holds.

struct Surface {
    base_color: vec3f,
    alpha: f32,
    // Unit length, in the world's axes.
    normal: vec3f,
    metallic: f32,
    // Perceptual: the square root of the width of the microfacet distribution.
    roughness: f32,
    // The share of the environment's light that arrives.
    occlusion: f32,
    emission: vec3f,
    // How much the environment's maps count against its mean.
    irradiance_weight: f32,
}
