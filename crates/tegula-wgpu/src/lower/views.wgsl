// The markers of views, layers and viewports, and what the entry points of `views.rs` call.

// `submit::views::View` fills this.
struct TegulaView {
    id: u32,
    count: u32,
    layer: u32,
    viewport: u32,
    route: vec2u,
    first_element: u32,
    index_bytes: u32,
    base_vertex: u32,
    first_primitive: u32,
    slot_shift: u32,
    first_command: u32,
    // Of the viewport.
    depth_range: vec2f,
}

@group(2) @binding(0) var<uniform> tegula_view: TegulaView;
@group(2) @binding(1) var<storage> tegula_indices: array<u32>;
@group(2) @binding(2) var<storage> tegula_commands: array<u32>;

// Zero without multiview.
var<private> tegula_view_index: u32;
// An indirect command's first element and base vertex.
var<private> tegula_command: vec2u;
var<private> tegula_route: vec2u;
var<private> tegula_is_routing: bool;

fn amplification_id() -> u32 {
    return select(tegula_view.id + tegula_view_index, 0u, tegula_is_routing);
}

fn amplification_count() -> u32 {
    return tegula_view.count;
}

fn set_layer(layer: u32) {
    tegula_route.x = layer;
}

fn set_viewport(viewport: u32) {
    tegula_route.y = viewport;
}

fn layer_index() -> u32 {
    return tegula_view.layer + tegula_view_index;
}

fn viewport_index() -> u32 {
    return tegula_view.viewport;
}

fn tegula_set_view_index(index: u32) {
    tegula_view_index = index;
}

// The high bits of a pulled indirect draw's instance index are its place among the commands. Returns the real index.
fn tegula_begin_command(instance: u32) -> u32 {
    let place = instance >> tegula_view.slot_shift;
    let at = tegula_view.first_command + 3u * place;
    tegula_command = vec2u(tegula_commands[at], select(0u, tegula_commands[at + 1u], tegula_view.index_bytes != 0u));
    return tegula_commands[at + 2u] + instance - (place << tegula_view.slot_shift);
}

// A `corner` counts the vertices of a draw that wgpu makes without indices.

fn tegula_vertex_index(corner: u32) -> u32 {
    let element = tegula_view.first_element + tegula_command.x + corner;
    var index = element;
    if tegula_view.index_bytes == 4u {
        index = tegula_indices[element];
    } else if tegula_view.index_bytes == 2u {
        index = (tegula_indices[element / 2u] >> (16u * (element % 2u))) & 0xffffu;
    }
    return index + tegula_view.base_vertex + tegula_command.y;
}

fn tegula_weights(corner: u32) -> vec3f {
    return vec3f(vec3u(corner % 3u) == vec3u(0u, 1u, 2u));
}

fn tegula_primitive(corner: u32) -> u32 {
    return tegula_view.first_primitive + corner / 3u;
}

// Returns the vertex that decides where the triangle goes. It does so as the first view.
fn tegula_begin_routing(corner: u32) -> u32 {
    tegula_is_routing = true;
    return tegula_vertex_index(corner - corner % 3u);
}

// Returns whether the triangle goes to the layer and viewport that are being drawn.
fn tegula_end_routing() -> bool {
    tegula_is_routing = false;
    return all(tegula_route == tegula_view.route);
}

// The corners of a triangle that goes elsewhere meet in one point outside the view.
fn tegula_routed_position(position: vec4f, goes_here: bool) -> vec4f {
    return select(vec4f(2.0, 2.0, 2.0, 1.0), position, goes_here);
}

fn tegula_homogeneous_depth(position: vec4f) -> vec2f {
    return position.zw;
}

fn tegula_centered_position(position: vec4f, depth: vec2f) -> vec4f {
    let range = tegula_view.depth_range;
    return vec4f(position.xy, range.x + (range.y - range.x) * (depth.x / depth.y), position.w);
}

// A tile shader is dispatched for one layer at a time. `depth` is the layer's extent in these ids.
fn tegula_id_in_layer(id: vec3u, depth: u32) -> vec3u {
    return vec3u(id.xy, id.z + depth * tegula_view.layer);
}

fn tegula_workgroups_of_layers(workgroups: vec3u) -> vec3u {
    return vec3u(workgroups.xy, tegula_view.count);
}

// The workgroup's place in its indirect dispatch, the size of that, and its argument.
var<private> tegula_dispatch: vec3u;

fn command_argument() -> u32 {
    return tegula_dispatch.z;
}

// The commands of one state are one dispatch. `first_command` is where its list begins: the number of commands, then
// for each its first workgroup, its size and its argument. Returns false for workgroups that only fill the last row.
fn tegula_find_command(id: vec3u, grid: vec3u) -> bool {
    let workgroup = id.y * grid.x + id.x;
    var at = tegula_view.first_command + 1u;
    for (var count = tegula_commands[at - 1u]; count > 1u; count -= count / 2u) {
        let middle = at + count / 2u * 3u;
        at = select(at, middle, tegula_commands[middle] <= workgroup);
    }
    tegula_dispatch = vec3u(workgroup - tegula_commands[at], tegula_commands[at + 1u], tegula_commands[at + 2u]);
    return tegula_dispatch.x < tegula_dispatch.y;
}

fn tegula_workgroup_in_command() -> vec3u {
    return vec3u(tegula_dispatch.x, 0u, 0u);
}

fn tegula_workgroups_of_command() -> vec3u {
    return vec3u(tegula_dispatch.y, 1u, 1u);
}

fn tegula_invocation_in_command(local: vec3u, width: u32) -> vec3u {
    return local + width * tegula_workgroup_in_command();
}
