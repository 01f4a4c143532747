// Tone curves: from exposed radiance to linear display colour between 0 and 1.

// import "../math.wgsl"

// Leaves radiance as it is, for targets that can hold it.
const CURVE_LINEAR: u32 = 0u;
const CURVE_CLAMP: u32 = 1u;
const CURVE_NEUTRAL: u32 = 2u;
const CURVE_ACES: u32 = 3u;
// Shows a count, for debug views.
const CURVE_HEAT: u32 = 4u;

// The Khronos PBR Neutral curve takes away the 4% that a dielectric reflects, easing in from black.
const NEUTRAL_OFFSET: f32 = 0.04;
// Above this it compresses, and fades to white at this rate.
const NEUTRAL_KNEE: f32 = 0.76;
const NEUTRAL_DESATURATION: f32 = 0.15;

fn neutral_curve(radiance: vec3f) -> vec3f {
    let toe = min(min_channel(radiance), 2.0 * NEUTRAL_OFFSET);
    let color = radiance - (toe - toe * toe * (0.25 / NEUTRAL_OFFSET));
    let peak = max_channel(color);
    if peak <= NEUTRAL_KNEE {
        return color;
    }
    let room = 1.0 - NEUTRAL_KNEE;
    let new_peak = 1.0 - room * room / (peak + room - NEUTRAL_KNEE);
    let saturation = 1.0 / (NEUTRAL_DESATURATION * (peak - new_peak) + 1.0);
    return mix(vec3f(new_peak), color * (new_peak / peak), saturation);
}

// The radiance that the neutral curve shows as `color`, as long as that is below the knee.
fn undo_neutral_offset(color: vec3f) -> vec3f {
    let toe = min(min_channel(color), NEUTRAL_OFFSET);
    return color + (sqrt(toe * (4.0 * NEUTRAL_OFFSET)) - toe);
}

// Stephen Hill's fit of the ACES reference and sRGB output transforms. Like the Khronos sample viewer, it brightens
// by 1 / 0.6 first.
fn aces_curve(radiance: vec3f) -> vec3f {
    let fit_from_srgb = mat3x3f(0.59719, 0.07600, 0.02840, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777);
    let srgb_from_fit = mat3x3f(1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602);
    let x = fit_from_srgb * (radiance * (1.0 / 0.6));
    return srgb_from_fit * ((x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.432951) + 0.238081));
}

// Nothing is dark grey. Then each doubling is a step: 1 blue, 2 cyan, 4 green, 8 yellow, 16 red, 32 magenta, 64 white.
fn heat(count: f32) -> vec3f {
    let step = log2(max(count, 1.0));
    let red = saturate(step - 2.0);
    let green = saturate(min(step, 4.0 - step)) + saturate(step - 5.0);
    let blue = saturate(2.0 - step) + saturate(step - 4.0);
    return mix(vec3f(0.02), vec3f(red, green, blue), saturate(count));
}

fn apply_curve(curve: u32, radiance: vec3f) -> vec3f {
    var color = radiance;
    if curve == CURVE_NEUTRAL {
        color = neutral_curve(radiance);
    } else if curve == CURVE_ACES {
        color = aces_curve(radiance);
    } else if curve == CURVE_HEAT {
        color = heat(radiance.r);
    }
    if curve != CURVE_LINEAR {
        color = saturate(color);
    }
    return color;
}
