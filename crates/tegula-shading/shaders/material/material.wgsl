// glTF's metallic-roughness material: from interpolated attributes to a `Surface`.

// import "point.wgsl"
// import "surface.wgsl"

const NO_MAP: u32 = 0xffffffffu;

// How a material reads one image.
struct Map {
    // The entry of the texture table, or `NO_MAP`.
    entry: u32,
    uv_set: u32,
    // The columns of image_from_uv.
    u_axis: vec2f,
    v_axis: vec2f,
    origin: vec2f,
}

// The factors and maps of an `Extended` surface.
struct Extensions {
    f0: vec3f,
    specular: f32,
    sheen_color: vec3f,
    sheen_roughness: f32,
    // For each unit of the world.
    attenuation: vec3f,
    // In the mesh's space.
    thickness: f32,
    // Where the map is 0 and where it is 1.
    film_thickness: vec2f,
    // The cosine and the sine of the rotation.
    anisotropy_turn: vec2f,
    ior: f32,
    // Negative unless it replaces roughness. It is then the alpha of the specular colour's map.
    glossiness: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal_scale: f32,
    iridescence: f32,
    film_ior: f32,
    anisotropy: f32,
    transmission: f32,
    dispersion: f32,
    diffuse_transmission: f32,
    diffuse_transmission_color: vec3f,
    @align(16) specular_map: Map,
    specular_color_map: Map,
    clearcoat_map: Map,
    clearcoat_roughness_map: Map,
    clearcoat_normal_map: Map,
    sheen_color_map: Map,
    sheen_roughness_map: Map,
    iridescence_map: Map,
    film_thickness_map: Map,
    anisotropy_map: Map,
    diffuse_transmission_map: Map,
    diffuse_transmission_color_map: Map,
    transmission_map: Map,
    thickness_map: Map,
}

// A mean stands in for its map where that is not sampled. It is 1 if there is no such map.
struct Material {
    base_color: vec4f,
    emission: vec3f,
    alpha_cutoff: f32,
    mean_base_color: vec3f,
    normal_scale: f32,
    metallic: f32,
    roughness: f32,
    occlusion_strength: f32,
    mean_metallic: f32,
    mean_roughness: f32,
    mean_occlusion: f32,
    // Zero without a height map.
    height_scale: f32,
    @align(16) base_color_map: Map,
    metallic_roughness_map: Map,
    normal_map: Map,
    occlusion_map: Map,
    emissive_map: Map,
    height_map: Map,
    extensions: Extensions,
}

@group(0) @binding(6) var<storage, read> materials: array<Material>;

@group(0) @binding(39) var<uniform> draw_material: Material;

fn material_of(in: Varyings) -> Material {
    if HAS_DRAW_UNIFORMS {
        return draw_material;
    } else {
        return materials[batch_key(in.material)];
    }
}

fn coordinates_in(map: Map, point: SurfacePoint) -> Coordinates {
    var at = point.coordinates;
    if HAS_SECOND_UV && map.uv_set == 1u {
        at = point.second_coordinates;
    }
    if HAS_UV_TRANSFORMS {
        let axes = mat2x2f(map.u_axis, map.v_axis);
        at = Coordinates(axes * at.uv + map.origin, axes * at.along_x, axes * at.along_y);
    }
    return at;
}

fn read_map(map: Map, point: SurfacePoint) -> vec4f {
    let at = coordinates_in(map, point);
    if point.is_in_quad {
        return sample_table_flat(map.entry, at.uv, at.along_x, at.along_y);
    } else {
        return sample_table_grad(map.entry, at.uv, at.along_x, at.along_y);
    }
}

fn base_color_of(material: Material, point: SurfacePoint) -> vec4f {
    var color = vec4f(material.mean_base_color, 1.0);
    if HAS_BASE_COLOR_MAP || HAS_ALPHA_MAP {
        let texel = read_map(material.base_color_map, point);
        if HAS_BASE_COLOR_MAP {
            color = vec4f(texel.rgb, color.a);
        }
        if HAS_ALPHA_MAP {
            color.a = texel.a;
        }
    }
    if FADES_TO_LOW {
        color = vec4f(mix(material.mean_base_color, color.rgb, point.quality), color.a);
    }
    if HAS_VERTEX_COLORS {
        // A multisampled edge extrapolates.
        color *= saturate(point.color);
    }
    return color * material.base_color;
}

// Occlusion, roughness and metalness, in the order of the channels that glTF keeps them in.
fn finish_of(material: Material, point: SurfacePoint) -> vec3f {
    let mean = vec3f(material.mean_occlusion, material.mean_roughness, material.mean_metallic);
    var finish = mean;
    if HAS_METALLIC_MAP || HAS_ROUGHNESS_MAP {
        let texel = read_map(material.metallic_roughness_map, point);
        if HAS_OCCLUSION_MAP && HAS_PACKED_OCCLUSION {
            finish.r = texel.r;
        }
        if HAS_ROUGHNESS_MAP {
            finish.g = texel.g;
        }
        if HAS_METALLIC_MAP {
            finish.b = texel.b;
        }
    }
    if HAS_OCCLUSION_MAP && !HAS_PACKED_OCCLUSION {
        finish.r = read_map(material.occlusion_map, point).r;
    }
    if FADES_TO_MEDIUM {
        finish = mix(mean, finish, point.quality - 1.0);
    }
    let occlusion = mix(1.0, finish.r, material.occlusion_strength);
    return vec3f(occlusion, finish.g * material.roughness, finish.b * material.metallic);
}

// MikkTSpace's convention: the interpolated frame is used as it is, and only the result is normalized.
fn from_tangent_space(point: SurfacePoint, direction: vec3f) -> vec3f {
    let tangent = point.tangent;
    let bitangent = cross(point.normal, tangent.xyz);
    return tangent.xyz * direction.x + bitangent * (tangent.w * direction.y) + point.normal * direction.z;
}

fn normal_of(material: Material, point: SurfacePoint) -> vec3f {
    var normal = point.normal;
    if HAS_NORMAL_MAP {
        let texel = read_map(material.normal_map, point).rgb * 2.0 - 1.0;
        var bent = vec3f(texel.xy * material.normal_scale, texel.z);
        if FADES_TO_MEDIUM {
            // The slopes of a surface cancel, so the mean of a normal map is the surface's own normal.
            bent = mix(vec3f(0.0, 0.0, 1.0), bent, point.quality - 1.0);
        }
        normal = from_tangent_space(point, bent);
    }
    if IS_DOUBLE_SIDED {
        normal *= select(-1.0, 1.0, point.front_facing);
    }
    return normalize_or_zero(normal);
}

fn surface_of(material: Material, point: SurfacePoint) -> Surface {
    let color = base_color_of(material, point);
    let finish = finish_of(material, point);
    var surface: Surface;
    surface.base_color = color.rgb;
    surface.alpha = color.a;
    surface.normal = normal_of(material, point);
    surface.occlusion = finish.r;
    surface.roughness = finish.g;
    surface.metallic = finish.b;
    surface.emission = material.emission;
    if HAS_EMISSIVE_MAP {
        surface.emission *= read_map(material.emissive_map, point).rgb;
    }
    surface.irradiance_weight = min(point.quality, 1.0);
    return surface;
}

// The surface of a fragment.
// overridable
fn surface_at(in: Varyings, point: SurfacePoint) -> Surface {
    return surface_of(material_of(in), point);
}

// What a fragment shows, given the exposed radiance of its surface.
// overridable
fn shown_radiance(radiance: vec3f, surface: Surface, in: Varyings, point: SurfacePoint) -> vec3f {
    return radiance;
}
