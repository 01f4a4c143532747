// The G-buffer: a `Surface` and its depth in 28 bytes, in formats that every device can multisample.

// import "../material/surface.wgsl"
// import "../scene/geometry.wgsl"

struct Encoded {
    // Base colour and metalness.
    @location(0) color: vec4u,
    // The normal on an octahedron, roughness and occlusion.
    @location(1) shape: vec4u,
    // Exposed emission, and the irradiance weight.
    @location(2) emission: vec4f,
    // The depth at the pixel's centre, where forward shading would light it. The depth target has each sample's.
    @location(3) depth: f32,
}

fn to_sixteen_bits(values: vec4f) -> vec4u {
    return vec4u(vec4i(saturate(values) * 65535.0 + 0.5));
}

// The surface's emission is exposed already.
fn encode_surface(surface: Surface, depth: f32) -> Encoded {
    let normal = pack_direction(surface.normal);
    let finish = to_sixteen_bits(vec4f(surface.roughness, surface.occlusion, 0.0, 0.0));
    return Encoded(
        to_sixteen_bits(vec4f(surface.base_color, surface.metallic)),
        vec4u(normal & 0xffffu, normal >> 16u, finish.xy),
        vec4f(surface.emission, surface.irradiance_weight),
        depth,
    );
}

// Emission stays in `encoded`, since it is added after the exposure.
fn decode_surface(encoded: Encoded) -> Surface {
    let color = vec4f(vec4i(encoded.color)) * (1.0 / 65535.0);
    let finish = vec2f(vec2i(encoded.shape.zw)) * (1.0 / 65535.0);
    let normal = normalize(unpack_direction(encoded.shape.x | (encoded.shape.y << 16u)));
    return Surface(color.rgb, 1.0, normal, color.a, finish.x, finish.y, vec3f(0.0), encoded.emission.a, Extended());
}
