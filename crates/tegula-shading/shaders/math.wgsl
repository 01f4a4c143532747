// Small functions that every other file may need.

const PI: f32 = 3.14159265;

// A squared length below this is taken for zero. Its inverse square root is still far from overflowing.
const TINY: f32 = 1e-30;

// Like `normalize`, but a zero vector stays zero instead of becoming NaN.
fn normalize_or_zero(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), TINY));
}

fn max_channel(color: vec3f) -> f32 {
    return max(color.r, max(color.g, color.b));
}

fn min_channel(color: vec3f) -> f32 {
    return min(color.r, min(color.g, color.b));
}

fn fifth_power(x: f32) -> f32 {
    let square = x * x;
    return square * square * x;
}

// The inverse transpose times the determinant.
fn cofactors_of(axes: mat3x3f) -> mat3x3f {
    return mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
}
