// From a pixel's samples to one colour: as radiance, or through a tone curve.

// import "radiance.wgsl"
// import "../samples.wgsl"

override SURFACE_CURVE: u32 = CURVE_NEUTRAL;

fn resolve_radiance(samples: mat4x4f) -> vec4f {
    var mean = samples[0];
    if IS_MULTISAMPLED {
        mean = 0.25 * (samples[0] + samples[1] + samples[2] + samples[3]);
    }
    return min(mean, vec4f(MOST_RADIANCE));
}

// The curve applies to a surface's own colour, not to what is left of it after coverage.
fn tone_map(sample: vec4f) -> vec4f {
    if SURFACE_CURVE == CURVE_LINEAR {
        return sample;
    }
    if SURFACE_CURVE == CURVE_CLAMP {
        return vec4f(min(sample.rgb, vec3f(sample.a)), sample.a);
    }
    // A sum of lights can overflow a half float, and the curves need a finite number.
    let own = min(sample.rgb, vec3f(MOST_RADIANCE)) * (1.0 / max(sample.a, 1e-6));
    return vec4f(apply_curve(SURFACE_CURVE, own) * sample.a, sample.a);
}

// Samples are averaged after the curve. Before it, one bright sample would fill its pixel and leave the edge jagged.
fn resolve_toned(samples: mat4x4f) -> vec4f {
    var color = vec4f(0.0);
    if lanes_any(samples[0].a > 0.0) {
        color = tone_map(samples[0]);
    }
    if IS_MULTISAMPLED {
        let differ = any((samples[0] != samples[1]) | (samples[0] != samples[2]) | (samples[0] != samples[3]));
        if lanes_any(differ) {
            let sum = color + tone_map(samples[1]) + tone_map(samples[2]) + tone_map(samples[3]);
            color = select(color, 0.25 * sum, differ);
        }
    }
    return color;
}
