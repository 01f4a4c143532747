// All that lighting needs to know of a point: what the material stage gives, and what a G-buffer holds.

// What glTF's material extensions add, under their names there. Materials that have it are shaded forward.
struct Extended {
    // A literal wherever it is set, so the code that it guards is not compiled for other materials.
    is_on: bool,
    ior: f32,
    // What the dielectric reflects head on, and the weight of all its reflection.
    f0: vec3f,
    specular: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal: vec3f,
    sheen_color: vec3f,
    sheen_roughness: f32,
    iridescence: f32,
    film_ior: f32,
    // In nanometres.
    film_thickness: f32,
    anisotropy: f32,
    // The unit vector along which highlights stretch, across the normal.
    stretched: vec3f,
    transmission: f32,
    dispersion: f32,
    diffuse_transmission: f32,
    diffuse_transmission_color: vec3f,
    // In the world. Zero for a thin wall.
    thickness: f32,
    // The share of light that gets through that much of the body.
    passing: vec3f,
}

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
    extended: Extended,
}
