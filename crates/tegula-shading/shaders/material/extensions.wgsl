// glTF's material extensions: from their factors and maps to an `Extended` surface.

// import "material.wgsl"

// Unlike the core maps, these have no function constants: few materials have any, and one fragment shader serves all.
fn read_optional(map: Map, point: SurfacePoint) -> vec4f {
    if HAS_EXTENSION_MAPS && map.entry != NO_MAP {
        return read_map(map, point);
    }
    return vec4f(1.0);
}

fn clearcoat_normal(factors: Extensions, point: SurfacePoint) -> vec3f {
    var normal = point.normal;
    if HAS_TANGENTS && factors.clearcoat_normal_map.entry != NO_MAP {
        let texel = read_optional(factors.clearcoat_normal_map, point).rgb * 2.0 - 1.0;
        normal = from_tangent_space(point, vec3f(texel.xy * factors.clearcoat_normal_scale, texel.z));
    }
    return normalize_or_zero(normal) * select(1.0, -1.0, IS_DOUBLE_SIDED && !point.front_facing);
}

// Adds the extensions to a material's core surface.
fn extend(core: Surface, factors: Extensions, point: SurfacePoint) -> Surface {
    var surface = core;
    var more: Extended;
    more.is_on = true;
    more.ior = factors.ior;
    let specular = read_optional(factors.specular_color_map, point);
    more.f0 = min(factors.f0 * specular.rgb, vec3f(1.0));
    more.specular = factors.specular * read_optional(factors.specular_map, point).a;
    if factors.glossiness >= 0.0 {
        surface.roughness = 1.0 - factors.glossiness * specular.a;
    }
    if HAS_CLEARCOAT {
        more.clearcoat = factors.clearcoat * read_optional(factors.clearcoat_map, point).r;
        let roughness = read_optional(factors.clearcoat_roughness_map, point).g;
        more.clearcoat_roughness = factors.clearcoat_roughness * roughness;
        more.clearcoat_normal = clearcoat_normal(factors, point);
    }
    if HAS_SHEEN {
        more.sheen_color = factors.sheen_color * read_optional(factors.sheen_color_map, point).rgb;
        more.sheen_roughness = factors.sheen_roughness * read_optional(factors.sheen_roughness_map, point).a;
    }
    if HAS_IRIDESCENCE {
        let along = read_optional(factors.film_thickness_map, point).g;
        more.film_thickness = mix(factors.film_thickness.x, factors.film_thickness.y, along);
        more.film_ior = factors.film_ior;
        let iridescence = factors.iridescence * read_optional(factors.iridescence_map, point).r;
        more.iridescence = select(0.0, iridescence, more.film_thickness > 0.0);
    }
    if HAS_ANISOTROPY {
        let texel = read_optional(factors.anisotropy_map, point).rgb;
        let own = select(texel.xy * 2.0 - 1.0, vec2f(1.0, 0.0), factors.anisotropy_map.entry == NO_MAP);
        let turn = factors.anisotropy_turn;
        let direction = from_tangent_space(point, vec3f(turn * own.x + vec2f(-turn.y, turn.x) * own.y, 0.0));
        more.anisotropy = factors.anisotropy * texel.b;
        more.stretched = normalize_or_zero(direction - surface.normal * dot(direction, surface.normal));
    }
    if HAS_TRANSMISSION {
        more.transmission = factors.transmission * read_optional(factors.transmission_map, point).r;
        more.dispersion = factors.dispersion;
    }
    if HAS_DIFFUSE_TRANSMISSION {
        let share = read_optional(factors.diffuse_transmission_map, point).a;
        let color = read_optional(factors.diffuse_transmission_color_map, point).rgb;
        more.diffuse_transmission = factors.diffuse_transmission * share;
        more.diffuse_transmission_color = factors.diffuse_transmission_color * color;
    }
    if HAS_TRANSMISSION || HAS_DIFFUSE_TRANSMISSION {
        more.thickness = factors.thickness * read_optional(factors.thickness_map, point).g * point.mesh_unit;
        more.passing = exp(-factors.attenuation * more.thickness);
    }
    surface.extended = more;
    return surface;
}
