// The holes of cut-outs, and of a user's material that discards.

// import "material.wgsl"
// import "../samples.wgsl"

// The alpha at `step` pixels from the fragment's centre, by the map's finest level. Coarser ones blur thin parts away, so
// a small picture would lose them.
fn finest_alpha(in: Varyings, point: SurfacePoint, step: vec2f) -> f32 {
    let material = material_of(in);
    var alpha = material.base_color.a;
    if HAS_ALPHA_MAP {
        let at = coordinates_in(material.base_color_map, point);
        let uv = at.uv + at.along_x * step.x + at.along_y * step.y;
        alpha *= sample_table_grad(material.base_color_map.entry, uv, vec2f(0.0), vec2f(0.0)).a;
    }
    if HAS_VERTEX_COLORS {
        alpha *= saturate(in.color.a + dpdx(in.color.a) * step.x + dpdy(in.color.a) * step.y);
    }
    return alpha;
}

// Drops the samples that lie in a hole. `alpha` is that of the whole pixel.
fn cut_samples(in: Varyings, point: SurfacePoint, alpha: f32) {
    if IS_CUT_OUT {
        let cutoff = material_of(in).alpha_cutoff;
        if IS_MULTISAMPLED && !IS_CUSTOM {
            let alphas = vec4f(
                finest_alpha(in, point, vec2f(SAMPLES_X[0], SAMPLES_Y[0])),
                finest_alpha(in, point, vec2f(SAMPLES_X[1], SAMPLES_Y[1])),
                finest_alpha(in, point, vec2f(SAMPLES_X[2], SAMPLES_Y[2])),
                finest_alpha(in, point, vec2f(SAMPLES_X[3], SAMPLES_Y[3])),
            );
            keep_samples(mask_of(alphas >= vec4f(cutoff)));
        } else if alpha < cutoff {
            discard;
        }
    }
}

// The surface of an opaque or cut-out fragment, without its holes.
fn solid_surface(in: Varyings, point: SurfacePoint) -> Surface {
    let surface = surface_at(in, point);
    cut_samples(in, point, surface.alpha);
    return surface;
}

// Cuts the holes, and evaluates nothing else.
fn cut_holes(in: Varyings, front_facing: bool) {
    if IS_CUSTOM {
        _ = solid_surface(in, rasterized_point(in, front_facing));
    } else if IS_CUT_OUT {
        let point = rasterized_point(in, true);
        cut_samples(in, point, base_color_of(material_of(in), point).a);
    }
}

// The same for the results, which hold what is at a pixel's centre.
fn cut_finest_holes(in: Varyings, front_facing: bool) {
    if IS_CUSTOM {
        cut_holes(in, front_facing);
    } else if IS_CUT_OUT {
        if finest_alpha(in, rasterized_point(in, true), vec2f(0.0)) < material_of(in).alpha_cutoff {
            discard;
        }
    }
}
