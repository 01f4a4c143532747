// Puts what a tile shader wrote into a colour target. Each instance is one plane of `lower/emulation.wgsl`.

struct Written {
    samples: u32,
    planes: array<u32>,
}

@group(0) @binding(0) var values: texture_2d_array<u32>;
@group(0) @binding(1) var<storage> written: Written;

struct Place {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) plane: u32,
}

@vertex
fn cover(@builtin(vertex_index) corner: u32, @builtin(instance_index) plane: u32) -> Place {
    return Place(vec4f(vec2f(vec2u(corner & 1u, corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0), plane);
}

struct Words {
    @location(0) color: vec4u,
    @builtin(sample_mask) mask: u32,
}

struct Floats {
    @location(0) color: vec4f,
    @builtin(sample_mask) mask: u32,
}

// Its mask is empty where nothing was written.
fn fragment_at(place: Place) -> Words {
    let pixel = vec2u(place.position.xy);
    let is_written = (written.planes[pixel.y * textureDimensions(values).x + pixel.x] >> place.plane) & 1u;
    return Words(textureLoad(values, pixel, place.plane, 0), is_written << (place.plane % written.samples));
}

@fragment
fn words(place: Place) -> Words {
    return fragment_at(place);
}

@fragment
fn floats(place: Place) -> Floats {
    let found = fragment_at(place);
    return Floats(bitcast<vec4f>(found.color), found.mask);
}
