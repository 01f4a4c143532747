// Level of detail: what an object is drawn as, by its size on the screen. `frame/detail.rs` does the same on the host.

// import "../scene/shapes.wgsl"

// Whether any of this depends on the object.
override CHOOSES_DETAIL: bool = false;

struct Detail {
    // The camera that decides, also for shadow maps: a surface must cast the shadow that it receives.
    view: View,
    // Where the fade from high to medium quality starts and ends, and then that from medium to low.
    fades: vec4f,
    // Whether those are distances in the world. If not, they are one over a diameter in pixels.
    fades_by_distance: u32,
    // Every object's quality. Negative if each has its own.
    quality: f32,
    // The pixels by which a simplified mesh may be off. Zero leaves all meshes as they are.
    most_error: f32,
    // The pixels that an edge is tessellated down to.
    edge_pixels: f32,
}

@group(0) @binding(12) var<uniform> detail: Detail;

// What a shading unit measures at this distance from the eye. Unlike depth, distance stays when the camera turns.
fn pixels_at(distance: f32) -> f32 {
    return detail.view.pixels_per_unit / select(1.0, max(distance, 1e-12), detail.view.perspective > 0.0);
}

fn fade(measure: f32, start: f32, end: f32) -> f32 {
    return select(min((end - measure) / max(end - start, TINY), 1.0), 0.0, measure >= end);
}

struct Choice {
    shows: bool,
    // The shape itself, or a simplified one.
    shape: u32,
    quality: f32,
}

// Quality and authored levels follow the whole model, so that its parts change together.
fn choose_detail(instance: Instance, number: u32) -> Choice {
    let shape = shapes[number];
    var choice = Choice(shape.coverage.y > 1.0, number, detail.quality);
    if !CHOOSES_DETAIL {
        return choice;
    }
    let axes = axes_of(instance) * detail.view.scale;
    let stretch = sqrt(max(dot(axes[0], axes[0]), max(dot(axes[1], axes[1]), dot(axes[2], axes[2]))));
    let distance = length(place_point(detail.view, instance, shape.model_center));
    let radius = shape.model_radius * stretch * pixels_at(distance);
    if detail.quality < 0.0 {
        let measure = select(0.5 / max(radius, TINY), distance / detail.view.scale, detail.fades_by_distance == 1u);
        choice.quality = fade(measure, detail.fades.x, detail.fades.y) + fade(measure, detail.fades.z, detail.fades.w);
    }
    if detail.most_error > 0.0 {
        let coverage = min(PI * radius * radius / (detail.view.size.x * detail.view.size.y), 1.0);
        choice.shows = coverage >= shape.coverage.x && coverage < shape.coverage.y;
        let nearest = length(place_point(detail.view, instance, shape.center)) - length(shape.half_size * stretch);
        let error_pixels = stretch * pixels_at(nearest);
        for (var level = shape.first_level; level < shape.first_level + shape.levels; level++) {
            if shapes[level].error * error_pixels <= detail.most_error {
                choice.shape = level;
            }
        }
    }
    return choice;
}
