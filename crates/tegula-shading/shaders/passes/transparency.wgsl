// Shades blended surfaces, and appends them to their pixels' layers.

// import "../output/results.wgsl"
// import "../lighting/lighting.wgsl"
// import "../oit/appending.wgsl"

@fragment
fn append_layer(in: Varyings, covered: Covered) -> Overflow {
    let point = lone_point(in, covered.front_facing);
    let samples = visible_samples(in.position, covered.samples);
    // A user's material may take derivatives, which needs all the pixels around.
    if samples == 0u && !IS_CUSTOM {
        return Overflow();
    }
    let surface = surface_at(in, point);
    if surface.alpha <= 0.0 || samples == 0u {
        return Overflow();
    }
    let color = vec4f(shown_radiance(radiance_of(surface, in.position, in.position.z), surface, in, point), 1.0);
    return append(in.position, samples, color * min(surface.alpha, 1.0));
}

// Finds the room that tiles need. `layers` gets a word for each tile: the most fragments on any one of its pixels.
@fragment
fn count_layer(@builtin(position) position: vec4f) {
    let count = atomicAdd(&layer_counts[stack_at(position).count], 1u) + 1u;
    // Few fragments raise the greatest count, so few have to wait for each other.
    if count > atomicLoad(&layers[tile_in_window(position)]) {
        atomicMax(&layers[tile_in_window(position)], count);
    }
}
