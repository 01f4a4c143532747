// The vertices of `mesh.wgsl`, for other modules.

struct Corner {
    position: vec4f,
    value: vec4f,
}

@group(0) @binding(0) var<storage> corners: array<Corner>;
