// The extra outputs: what surface lies at the centre of each pixel. Floats are written as their bits, and zeros are the
// background.

enable primitive_index;

// import "../material/material.wgsl"

const READS_MAPS_IN_QUADS = true;

// The distance along the view axis in the world, and the instance from 1.
fn depth_and_instance(in: Varyings) -> vec2u {
    let view = view_of_tile(tile_of(in.position));
    let depth = dot(view.forward, point_at(view, in.position.xy, in.position.z)) / view.scale;
    return vec2u(bitcast<u32>(depth), draw_list[in.slot].instance + 1u);
}

@fragment
fn write_depth(in: Varyings) -> @location(0) vec2u {
    cut_holes(in);
    return depth_and_instance(in);
}

struct Described {
    @location(0) normal_and_depth: vec4u,
    @location(1) albedo_and_instance: vec4u,
}

@fragment
fn write_surface(in: Varyings, @builtin(front_facing) front_facing: bool) -> Described {
    let surface = solid_surface(in, front_facing);
    let rest = depth_and_instance(in);
    return Described(vec4u(bitcast<vec3u>(surface.normal), rest.x), vec4u(bitcast<vec3u>(surface.base_color), rest.y));
}

// The primitive from 1, the triangle within its page, and the weights of its second and third corner.
@fragment
fn write_triangle(
    in: Varyings,
    @builtin(primitive_index) triangle: u32,
    @builtin(barycentric) weights: vec3f,
) -> @location(0) vec4u {
    cut_holes(in);
    let drawn = draw_list[in.slot];
    return vec4u(drawn.primitive + 1u, drawn.first_index / 3u + triangle, bitcast<vec2u>(weights.yz));
}
