// What a thin film reflects, as KHR_materials_iridescence has it: Belcour and Barla, "A Practical Extension to
// Microfacet Theory for the Modeling of Varying Iridescence" (2017), to the second order.

// import "../math.wgsl"

// The eye's sensitivities to X, Y, Z and X's second peak, in Fourier space: each a wave under a Gaussian. These are
// their heights, their radians for each nanometre, and the Gaussians' rates for each square nanometre.
const PEAK_HEIGHTS = vec4f(0.846590, 1.000222, 1.001123, 0.153868);
const PEAK_FREQUENCIES = vec4f(1.056203e-2, 1.128020e-2, 1.387579e-2, 1.407371e-2);
const PEAK_DECAYS = vec4f(1.708547e-7, 3.673309e-7, 2.610352e-7, 1.787662e-7);

const RGB_FROM_XYZ = mat3x3f(
    vec3f(3.2404542, -0.9692660, 0.0556434),
    vec3f(-1.5371385, 1.8760108, -0.2040259),
    vec3f(-0.4985314, 0.0415560, 1.0572252),
);

// The colour of two waves whose paths differ by so many nanometres, and whose phases are equal or opposite.
fn interference(path: f32, signs: vec3f) -> vec3f {
    let peaks = PEAK_HEIGHTS * cos(PEAK_FREQUENCIES * path) * exp(-PEAK_DECAYS * (path * path));
    return RGB_FROM_XYZ * (vec3f(peaks.x + peaks.w, peaks.yz) * signs);
}

// `base_f0` is what the surface under the film reflects head on without it. The film's index is at least 1.
fn film_reflectance(base_f0: vec3f, ior: f32, nanometres: f32, cosine: f32) -> vec3f {
    let inside = sqrt(max(1.0 - (1.0 - cosine * cosine) / (ior * ior), 0.0));
    let top_amplitude = (ior - 1.0) / (ior + 1.0);
    let top = mix(top_amplitude * top_amplitude, 1.0, fifth_power(1.0 - cosine));
    let entering = 1.0 - top;

    let base_amplitude = sqrt(clamp(base_f0, vec3f(0.0), vec3f(0.9999)));
    let bottom_amplitude = (base_amplitude - top_amplitude) / (1.0 - base_amplitude * top_amplitude);
    let bottom = mix(bottom_amplitude * bottom_amplitude, vec3f(1.0), fifth_power(1.0 - inside));

    let round_trip = clamp(top * bottom, vec3f(1e-5), vec3f(0.9999));
    let returning = entering * entering * bottom / (1.0 - round_trip);
    let path = 2.0 * ior * nanometres * inside;
    let signs = select(vec3f(-1.0), vec3f(1.0), bottom_amplitude < vec3f(0.0));
    let waves = sqrt(round_trip) * interference(path, signs) + round_trip * interference(2.0 * path, vec3f(1.0));
    return max(top + returning + 2.0 * (returning - entering) * waves, vec3f(0.0));
}
