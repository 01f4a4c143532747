// Order-independent transparency (OIT) with a k-buffer: the blended surfaces in front of each pixel are kept as layers
// until all are drawn.
//
// A tile has a count for each pixel and then a flag, in one buffer; and in another, all first layers, all second
// layers and so on. In tile memory every tile has room for the most layers, of which few are ever touched. In main
// memory each has the room that it needs.

// import "../samples.wgsl"
// import "../tile.wgsl"

const TILE_PIXELS: u32 = TILE_SIZE * TILE_SIZE;
const COUNT_WORDS: u32 = TILE_PIXELS + 1u;
// The bits of the depth, with the lowest four replaced by the covered samples; then premultiplied colour in halves.
// A layer with a negative alpha takes the place of all behind it, and covers by the opposite of that.
const LAYER_WORDS: u32 = 3u;

// A layer that is cut into triangles can take an entry for each sample, so eight layers need 32.
const MOST_LAYERS: u32 = 16u;
const MOST_MULTISAMPLED_LAYERS: u32 = 32u;
override LAYER_ROOM: u32 = select(MOST_LAYERS, MOST_MULTISAMPLED_LAYERS, IS_MULTISAMPLED);

override HAS_OWN_ROOMS: bool = false;

// The tiles that the buffers hold.
struct Window {
    first_tile: vec2u,
    columns: u32,
}

@group(0) @binding(28) var<uniform> window: Window;
// For each of the window's tiles, the room of all those before it. The room of all comes last.
@group(0) @binding(27) var<storage, read> rooms_before: array<u32>;

// Where a fragment's pixel is in the buffers.
struct Stack {
    flag: u32,
    count: u32,
    first_layer: u32,
    // The layers that it can hold.
    room: u32,
}

fn tile_in_window(position: vec4f) -> u32 {
    let place = tile_of(position) - window.first_tile;
    return place.y * window.columns + place.x;
}

fn stack_at(position: vec4f) -> Stack {
    let tile = tile_in_window(position);
    var before = tile * LAYER_ROOM;
    var room = LAYER_ROOM;
    if HAS_OWN_ROOMS {
        before = rooms_before[tile];
        room = rooms_before[tile + 1u] - before;
    }
    let within = vec2u(vec2i(position.xy)) % TILE_SIZE;
    let pixel = within.y * TILE_SIZE + within.x;
    let counts = tile * COUNT_WORDS;
    return Stack(counts + TILE_PIXELS, counts + pixel, (before * TILE_PIXELS + pixel) * LAYER_WORDS, room);
}

fn layer_address(stack: Stack, layer: u32) -> u32 {
    return stack.first_layer + layer * (TILE_PIXELS * LAYER_WORDS);
}

fn color_of_layer(layer: vec3u) -> vec4f {
    return vec4f(unpack2x16float(layer.y), unpack2x16float(layer.z));
}
