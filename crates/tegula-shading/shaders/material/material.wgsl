// glTF's metallic-roughness material: from interpolated attributes to a `Surface`.

// import "features.wgsl"
// import "surface.wgsl"
// import "../scene/vertex.wgsl"

// How a material reads one image.
struct Map {
    // The entry of the texture table.
    entry: u32,
    uv_set: u32,
    // The columns of image_from_uv.
    u_axis: vec2f,
    v_axis: vec2f,
    origin: vec2f,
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
    base_color_map: Map,
    metallic_roughness_map: Map,
    normal_map: Map,
    occlusion_map: Map,
    emissive_map: Map,
}

@group(0) @binding(6) var<storage, read> materials: array<Material>;

fn read_map(map: Map, in: Varyings) -> vec4f {
    var uv = in.uv;
    if HAS_SECOND_UV {
        uv = select(uv, in.second_uv, map.uv_set == 1u);
    }
    if HAS_UV_TRANSFORMS {
        uv = map.u_axis * uv.x + map.v_axis * uv.y + map.origin;
    }
    return sample_table(map.entry, uv);
}

fn base_color_of(material: Material, in: Varyings) -> vec4f {
    var color = vec4f(material.mean_base_color, 1.0);
    if HAS_BASE_COLOR_MAP || HAS_ALPHA_MAP {
        let texel = read_map(material.base_color_map, in);
        if HAS_BASE_COLOR_MAP {
            color = vec4f(texel.rgb, color.a);
        }
        if HAS_ALPHA_MAP {
            color.a = texel.a;
        }
    }
    if FADES_TO_LOW {
        color = vec4f(mix(material.mean_base_color, color.rgb, in.quality_weight), color.a);
    }
    if HAS_VERTEX_COLORS {
        // A multisampled edge extrapolates.
        color *= saturate(in.color);
    }
    return color * material.base_color;
}

// Occlusion, roughness and metalness, in the order of the channels that glTF keeps them in.
fn finish_of(material: Material, in: Varyings) -> vec3f {
    let mean = vec3f(material.mean_occlusion, material.mean_roughness, material.mean_metallic);
    var finish = mean;
    if HAS_METALLIC_MAP || HAS_ROUGHNESS_MAP {
        let texel = read_map(material.metallic_roughness_map, in);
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
        finish.r = read_map(material.occlusion_map, in).r;
    }
    if FADES_TO_MEDIUM {
        finish = mix(mean, finish, in.quality_weight);
    }
    let occlusion = mix(1.0, finish.r, material.occlusion_strength);
    return vec3f(occlusion, finish.g * material.roughness, finish.b * material.metallic);
}

// MikkTSpace's convention: the interpolated frame is used as it is, and only the result is normalized.
fn normal_of(material: Material, in: Varyings, front_facing: bool) -> vec3f {
    var normal = in.normal;
    if HAS_NORMAL_MAP {
        let texel = read_map(material.normal_map, in).rgb * 2.0 - 1.0;
        var bent = vec3f(texel.xy * material.normal_scale, texel.z);
        if FADES_TO_MEDIUM {
            // The slopes of a surface cancel, so the mean of a normal map is the surface's own normal.
            bent = mix(vec3f(0.0, 0.0, 1.0), bent, in.quality_weight);
        }
        normal = in.tangent.xyz * bent.x + cross(normal, in.tangent.xyz) * (in.tangent.w * bent.y) + normal * bent.z;
    }
    if IS_DOUBLE_SIDED {
        normal *= select(-1.0, 1.0, front_facing);
    }
    return normalize_or_zero(normal);
}

fn surface_of(material: Material, in: Varyings, front_facing: bool) -> Surface {
    let color = base_color_of(material, in);
    let finish = finish_of(material, in);
    var surface: Surface;
    surface.base_color = color.rgb;
    surface.alpha = color.a;
    surface.normal = normal_of(material, in, front_facing);
    surface.occlusion = finish.r;
    surface.roughness = finish.g;
    surface.metallic = finish.b;
    surface.emission = material.emission;
    if HAS_EMISSIVE_MAP {
        surface.emission *= read_map(material.emissive_map, in).rgb;
    }
    surface.irradiance_weight = in.quality_weight;
    return surface;
}
