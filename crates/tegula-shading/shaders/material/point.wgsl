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
    // Whether its neighbours on the triangle read the same maps, so that a GPU may take the derivatives from them. A
    // literal wherever it is set.
    is_in_quad: bool,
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
    return SurfacePoint(in.normal, in.tangent, first, second, in.color, in.quality, in.mesh_unit, front_facing, true);
}

// The same for a shader that some fragments leave before they read their maps.
fn lone_point(in: Varyings, front_facing: bool) -> SurfacePoint {
    var point = rasterized_point(in, front_facing);
    point.is_in_quad = false;
    return point;
}
