// `tegula::pass`: a pass of your own, in the renderer's graph. Define
//
//     fn pass_color(pixel: Pixel) -> vec4f
//
// A pass gets the results whose functions it calls. With the `own_` ones alone it stays in tile memory.
//
// All that this file declares is API. What it imports is not, and cannot be reached.

// import "../custom/pass.wgsl"

// In pixels of the finished picture, from its top left corner.
struct Pixel {
    position: vec2f,
    size: vec2f,
}

// What the stage has so far: linear, and premultiplied by its alpha.
fn own_color() -> vec4f {
    if IS_MULTISAMPLED {
        return own_sample(given_color_samples, own_position, own_sample_index);
    }
    return own_pixel(given_colors, own_position);
}

// These four are the extra outputs of the same names, and are zero where no surface is.

fn own_depth() -> f32 {
    return own_pixel(given_depths, own_position).x;
}

fn own_normal() -> vec3f {
    return bitcast<vec3f>(own_pixel_uint(given_normals, own_position).xyz);
}

fn own_albedo() -> vec3f {
    return bitcast<vec3f>(own_pixel_uint(given_albedos, own_position).xyz);
}

fn own_instance() -> u32 {
    return own_pixel_uint(given_instances, own_position).x;
}

// The same, `step` pixels to the right and down. Past an edge of the picture they give what is at the edge.

fn color_near(step: vec2f) -> vec4f {
    if IS_MULTISAMPLED {
        return textureLoad(given_color_samples, texel_near(step), i32(own_sample_index));
    }
    return textureLoad(given_colors, texel_near(step), 0);
}

fn depth_near(step: vec2f) -> f32 {
    return textureLoad(given_depths, texel_near(step), 0).x;
}

fn normal_near(step: vec2f) -> vec3f {
    return bitcast<vec3f>(textureLoad(given_normals, texel_near(step), 0).xyz);
}

fn albedo_near(step: vec2f) -> vec3f {
    return bitcast<vec3f>(textureLoad(given_albedos, texel_near(step), 0).xyz);
}

fn instance_near(step: vec2f) -> u32 {
    return textureLoad(given_instances, texel_near(step), 0).x;
}
