// Puts a user's material in the place of the standard one, in every pass that draws surfaces.

// import "../passes/forward.wgsl"
// import "../passes/identify.wgsl"
// import "../passes/surfaces.wgsl"
// import "../passes/transparency.wgsl"
// import "../global/splat.wgsl"
// import "draw.wgsl"

const IS_CUSTOM: bool = true;

fn origin_of(primitive: Primitive) -> vec3f {
    return vec3f(primitive.origin_x, primitive.origin_y, primitive.origin_z);
}

fn in_world(instance: Instance, stored_position: vec3f) -> vec3f {
    let translation_high = vec3f(instance.x_axis.w, instance.y_axis.w, instance.z_axis.w);
    return axes_of(instance) * stored_position + instance.translation_low + translation_high;
}

// No vertex moves beyond its reach, so culling stays right whatever the material does.
fn shape_of(instance: Instance, primitive: Primitive, vertex: u32) -> mat2x3f {
    let stored = fetch_position(primitive, vertex);
    let own = fetch_vertex(primitive, vertex);
    let given = MaterialVertex(stored + origin_of(primitive), normalize_or_zero(own.normal), own.uv);
    let moved = material_vertex(given);
    let step = moved.position - given.position;
    let share = min(custom_draw.reach * inverseSqrt(max(dot(step, step), TINY)), 1.0);
    return mat2x3f(stored + step * share, moved.normal);
}

fn material_point(in: Varyings, point: SurfacePoint) -> MaterialPoint {
    let drawn = draw_list[in.slot];
    let view = views.each[amplification_id()];
    let instance = instances[drawn.instance];
    let from_eye = mix(view.forward, place_point(view, instance, in.stored_position), view.perspective);
    return MaterialPoint(
        in.stored_position + origin_of(primitive_of(drawn)),
        in_world(instance, in.stored_position),
        -normalize_or_zero(from_eye),
        in.uv,
        point.front_facing,
    );
}

fn as_offered(it: Surface) -> MaterialSurface {
    return MaterialSurface(it.base_color, it.alpha, it.normal, it.metallic, it.roughness, it.occlusion, it.emission);
}

fn surface_at(in: Varyings, point: SurfacePoint) -> Surface {
    var surface = surface_of(material_of(in), point);
    let changed = material_surface(as_offered(surface), material_point(in, point));
    surface.base_color = max(changed.base_color, vec3f(0.0));
    surface.alpha = changed.alpha;
    surface.normal = normalize_or_zero(changed.normal);
    surface.metallic = saturate(changed.metallic);
    surface.roughness = saturate(changed.roughness);
    surface.occlusion = saturate(changed.occlusion);
    surface.emission = max(changed.emission, vec3f(0.0));
    return surface;
}

fn shown_radiance(radiance: vec3f, surface: Surface, in: Varyings, point: SurfacePoint) -> vec3f {
    let changed = material_radiance(radiance, as_offered(surface), material_point(in, point));
    return select(clamp(changed, vec3f(0.0), vec3f(MOST_RADIANCE)), radiance, COUNTS_LIGHTS);
}

fn custom_entry(map: u32) -> u32 {
    return select(NO_MAP, custom_draw.entries[map % MOST_CUSTOM_MAPS], map < MOST_CUSTOM_MAPS);
}
