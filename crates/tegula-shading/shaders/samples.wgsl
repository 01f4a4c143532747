// The samples of a pixel.

override IS_MULTISAMPLED: bool = false;
override SAMPLES: u32 = select(1u, 4u, IS_MULTISAMPLED);

const ALL_SAMPLES: u32 = 0xffffffffu;

// Where the four samples lie, from the pixel's centre.
const SAMPLES_X = vec4f(-0.125, 0.375, -0.375, 0.125);
const SAMPLES_Y = vec4f(-0.375, -0.125, 0.125, 0.375);

fn mask_of(samples: vec4<bool>) -> u32 {
    return dot(vec4u(samples), vec4u(1u, 2u, 4u, 8u));
}
