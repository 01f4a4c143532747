// What a material is given of a point on a triangle: by the rasterizer, or rebuilt from a visibility buffer.

// import "features.wgsl"
// import "../scene/vertex.wgsl"

// Texture coordinates, and how they change from one pixel to the next.
struct Coordinates {
    uv: vec2f,
    along_x: vec2f,
    along_y: vec2f,
}

struct SurfacePoint {
    normal: vec3f,
    tangent: vec4f,
    coordinates: Coordinates,
    second_coordinates: Coordinates,
    color: vec4f,
    quality: f32,
    mesh_unit: f32,
    front_facing: bool,
}

// It takes derivatives, so it comes before any branch that can differ between pixels.
fn rasterized_point(in: Varyings, front_facing: bool) -> SurfacePoint {
    var first: Coordinates;
    var second: Coordinates;
    if HAS_ANY_MAP {
        first = Coordinates(in.uv, dpdx(in.uv), dpdy(in.uv));
        if HAS_SECOND_UV {
            second = Coordinates(in.second_uv, dpdx(in.second_uv), dpdy(in.second_uv));
        }
    }
    return SurfacePoint(in.normal, in.tangent, first, second, in.color, in.quality, in.mesh_unit, front_facing);
}
