// The last stage of a picture: from linear, premultiplied colour to what its target holds.

// Without these two the target gets that colour as it is.
override DIVIDES_BY_ALPHA: bool = true;
override ENCODES_SRGB: bool = true;

// Within a tenth of an 8-bit level of sRGB's power law, by a polynomial in the square root.
fn encode_srgb(color: vec3f) -> vec3f {
    let root = sqrt(color);
    let high = (0.4831632 * root - 1.544494) * root + 1.9667008;
    let curved = ((high * root - 1.3802291) * root + 1.514841) * root - 0.0399819;
    return select(curved, 12.92 * color, color <= vec3f(0.0031308));
}

fn encode(pixel: vec4f) -> vec4f {
    var color = pixel.rgb;
    if DIVIDES_BY_ALPHA {
        color *= 1.0 / max(pixel.a, 1e-6);
    }
    if ENCODES_SRGB {
        color = encode_srgb(color);
    }
    return vec4f(color, pixel.a);
}
