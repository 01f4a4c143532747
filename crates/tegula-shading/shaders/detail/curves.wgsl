// The curved surface that a triangle stands for: a quadratic patch that follows its normals, moved by a height map.
//
// Of all the patches that meet at a corner or an edge, one owns it, and the others take its points from that one. So
// they agree to the bit, also across creases, seams of texture coordinates and materials.

// import "../material/material.wgsl"

override HAS_HEIGHT_MAPS: bool = false;

// Set in the owner of an edge if it runs the other way.
const REVERSED: u32 = 0x80000000u;

// One for each triangle of a page. An owner is a place in the page's indices: a corner, or the edge that starts there.
struct Seams {
    primitive: u32,
    corners: array<u32, 3>,
    edges: array<u32, 3>,
}

@group(0) @binding(18) var<storage, read> seams: array<Seams>;
@group(0) @binding(19) var<storage, read> indices: array<u32>;

struct Corner {
    position: vec3f,
    normal: vec3f,
    tangent: vec4f,
    // Both sets.
    uvs: vec4f,
    material: u32,
}

fn corner_at(place: u32) -> Corner {
    let primitive = primitives[seams[place / 3u].primitive];
    let index = indices[place];
    let vertex = fetch_vertex(primitive, index);
    return Corner(
        fetch_position(primitive, index),
        normalize(vertex.normal),
        vec4f(normalize(vertex.tangent.xyz), vertex.tangent.w),
        vec4f(vertex.uv, fetch_second_uv(primitive, index)),
        primitive.material,
    );
}

fn next_corner(place: u32) -> u32 {
    return select(place + 1u, place - 2u, place % 3u == 2u);
}

// From the middle of an edge to that of its curve. It is that of Vlachos and others, "Curved PN Triangles" (2001),
// stretched so that an edge between two points of a sphere gets its middle on the sphere.
fn bulge_between(a: Corner, b: Corner) -> vec3f {
    let edge = b.position - a.position;
    let cosine = sqrt(max(0.5 + 0.5 * dot(a.normal, b.normal), 0.5));
    return (b.normal * dot(edge, b.normal) - a.normal * dot(edge, a.normal)) * (0.25 / (cosine * (1.0 + cosine)));
}

// The finest level is read at any distance, since neighbours have to agree on it.
fn height_at(material: u32, uvs: vec4f) -> f32 {
    let map = materials[material].height_map;
    let scale = materials[material].height_scale;
    if HAS_HEIGHT_MAPS && scale != 0.0 {
        let uv = mat2x2f(map.u_axis, map.v_axis) * select(uvs.xy, uvs.zw, map.uv_set == 1u) + map.origin;
        return sample_table_level(map.entry, uv, 0.0).r * scale;
    }
    return 0.0;
}

// A point before its height is added.
struct Spot {
    position: vec3f,
    normal: vec3f,
    uvs: vec4f,
    material: u32,
}

// At `along` 0 it is the corner itself, exactly.
fn spot_on_edge(owner: u32, along: f32) -> Spot {
    let a = corner_at(owner);
    let b = corner_at(next_corner(owner));
    let position = a.position + (b.position - a.position + bulge_between(a, b) * (4.0 - 4.0 * along)) * along;
    return Spot(position, a.normal + (b.normal - a.normal) * along, a.uvs + (b.uvs - a.uvs) * along, a.material);
}

// Each matrix has a column for each corner, or for the edge that starts there.
struct Patch {
    positions: mat3x3f,
    bulges: mat3x3f,
    normals: mat3x3f,
    tangents: mat3x4f,
    uvs: mat3x4f,
    colors: mat3x4f,
    material: u32,
}

fn bulge_of(owner: u32) -> vec3f {
    return bulge_between(corner_at(owner & ~REVERSED), corner_at(next_corner(owner & ~REVERSED)));
}

fn patch_of(triangle: u32) -> Patch {
    let own = seams[triangle];
    let primitive = primitives[own.primitive];
    var found: Patch;
    for (var index = 0u; index < 3u; index++) {
        let corner = corner_at(3u * triangle + index);
        found.positions[index] = corner.position;
        found.bulges[index] = bulge_of(seams[triangle].edges[index]);
        found.normals[index] = corner.normal;
        found.tangents[index] = corner.tangent;
        found.uvs[index] = corner.uvs;
        found.colors[index] = fetch_color(primitive, indices[3u * triangle + index]);
    }
    found.material = primitive.material;
    return found;
}

fn spot_within(own: Patch, weights: vec3f) -> Spot {
    let position = own.positions * weights + own.bulges * (4.0 * weights * weights.yzx);
    return Spot(position, own.normals * weights, own.uvs * weights, own.material);
}

// Tilts a normal by the slope of the height map, measured over `step` of the patch. After Mikkelsen, "Bump Mapping
// Unparametrized Surfaces on the GPU" (2010).
fn tilted_normal(own: Patch, weights: vec3f, step: f32) -> vec3f {
    let normal = normalize_or_zero(own.normals * weights);
    var rises = vec2f(0.0);
    for (var probe = 0u; probe < 4u; probe++) {
        let side = select(vec2f(1.0, 0.0), vec2f(0.0, 1.0), probe >= 2u) * select(-0.5, 0.5, probe % 2u == 1u);
        let probed = weights + step * vec3f(-side.x - side.y, side);
        rises += side * (2.0 / step * height_at(own.material, own.uvs * probed));
    }
    let edges = mat2x3f(own.positions[1] - own.positions[0], own.positions[2] - own.positions[0]);
    let unit = 1.0 / max(max_channel(abs(edges[0]) + abs(edges[1])), TINY);
    let across = mat2x3f(cross(edges[1] * unit, normal), cross(normal, edges[0] * unit));
    let area = dot(edges[0] * unit, across[0]);
    return select(normal, normal * abs(area) - across * (rises * unit) * sign(area), abs(area) > 1e-6);
}
