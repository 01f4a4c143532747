// What shading passes write: exposed radiance, premultiplied by coverage, in half floats.

// import "tone.wgsl"
// import "../scene/view.wgsl"

// Just under the largest half float. Infinity would turn into NaN when it is blended or tone-mapped.
const MOST_RADIANCE: f32 = 65000.0;

// Whether the neutral curve follows, whose offset unlit colours must make up for.
override LIFTS_UNLIT: bool = false;

fn expose(radiance: vec3f) -> vec3f {
    return min(radiance * views.exposure, vec3f(MOST_RADIANCE));
}

// The exposed radiance that comes out as this colour.
fn radiance_shown_as(color: vec3f) -> vec3f {
    if LIFTS_UNLIT {
        return undo_neutral_offset(color);
    }
    return color;
}
