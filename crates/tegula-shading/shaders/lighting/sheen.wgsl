// The sheen of KHR_materials_sheen: Conty and Kulla, "Production Friendly Microfacet Sheen BRDF" (2017).

// import "../math.wgsl"

// Below this the lobe is thinner than the rim of any surface.
const LEAST_SHEEN_ROUGHNESS: f32 = 0.07;

// The paper's fit to the logarithm of Smith's lambda.
fn sheen_exponent(x: f32, alpha: f32) -> f32 {
    let smoothness = (1.0 - alpha) * (1.0 - alpha);
    let curve = mix(vec3f(21.5473, 3.82987, 0.19823), vec3f(25.3245, 3.32435, 0.16801), smoothness);
    let line = mix(vec2f(-1.97760, -4.32054), vec2f(-1.27393, -4.85967), smoothness);
    return curve.x / (1.0 + curve.y * pow(max(x, 1e-6), curve.z)) + line.x * x + line.y;
}

fn sheen_lambda(cosine: f32, alpha: f32) -> f32 {
    let exponent = sheen_exponent(min(cosine, 1.0 - cosine), alpha);
    return exp(select(2.0 * sheen_exponent(0.5, alpha) - exponent, exponent, cosine < 0.5));
}

// The BRDF of white sheen, times the cosine of the light.
fn sheen_lobe(n_dot_l: f32, n_dot_v: f32, n_dot_h: f32, roughness: f32) -> f32 {
    let alpha = roughness * roughness;
    let fibres = (2.0 + 1.0 / alpha) * pow(max(1.0 - n_dot_h * n_dot_h, 1e-7), 0.5 / alpha) * (0.5 / PI);
    return fibres / (4.0 * max(n_dot_v, 1e-3) * (1.0 + sheen_lambda(n_dot_v, alpha) + sheen_lambda(n_dot_l, alpha)));
}

// The share of even light that it reflects. It is a fit: within 0.06 from a roughness of 0.2 on, and 0.015 on average.
fn sheen_albedo(cosine: f32, roughness: f32) -> f32 {
    let r = roughness;
    let t = cosine / (cosine + r);
    let level = 1.7306 + r * (-4.0901 + r * (5.4453 - 2.1723 * r));
    return saturate(level + t * (-1.5136 + r * (2.3992 - 2.5062 * r) + t * (-2.2371 + 1.3227 * r + 2.0418 * t)));
}
