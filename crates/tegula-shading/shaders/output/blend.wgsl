// The first stage of a picture: each sample's radiance, with its pixel's layers blended over it.

// import "../oit/sorting.wgsl"

override HAS_LAYERS: bool = false;

@group(0) @binding(2) var shaded: texture_2d<f32>;
@group(0) @binding(3) var shaded_samples: texture_multisampled_2d<f32>;

// Without multisampling only the first means anything.
fn blended_samples(position: vec4f) -> mat4x4f {
    var samples: mat4x4f;
    if IS_MULTISAMPLED {
        samples[0] = own_sample(shaded_samples, position, 0u);
        samples[1] = own_sample(shaded_samples, position, 1u);
        samples[2] = own_sample(shaded_samples, position, 2u);
        samples[3] = own_sample(shaded_samples, position, 3u);
    } else {
        samples[0] = own_pixel(shaded, position);
    }
    if HAS_LAYERS {
        samples = under_layers(position, samples);
    }
    return samples;
}
