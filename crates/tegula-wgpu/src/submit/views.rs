//! Turns a draw's views, layers and viewports into plain wgpu draws.
//!
//! A wgpu pass has one layer and a wgpu draw one viewport. So a draw is repeated for each view and viewport that
//! can reach the layer, with a [`View`] bound that tells the shaders which one it is.

use std::ops::Range;

use tegula_device::backend::{DrawState, IndexBuffer, Triangles};
use tegula_device::shader::BindingKind;

use crate::pipeline::routes;

/// `TegulaView` of `lower/views.wgsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct View {
    pub(super) id: u32,
    /// The views of a draw, or the layers of a tile shader's pass.
    pub(super) count: u32,
    pub(super) layer: u32,
    pub(super) viewport: u32,
    /// The layer and viewport that the vertex shader must pick for a triangle to land here.
    pub(super) route: [u32; 2],
    /// Counts from the start of the bound indices.
    pub(super) first_element: u32,
    /// Zero if the draw has no indices.
    pub(super) index_bytes: u32,
    pub(super) base_vertex: i32,
    pub(super) first_primitive: u32,
    /// For pulled indirect draws, and indirect dispatches: `slot_shift` and `first_command`.
    pub(super) command_places: [u32; 2],
    pub(super) depth_range: [f32; 2],
}

impl View {
    pub(super) fn words(self) -> [u32; 14] {
        let Self { id, count, layer, viewport, route: [x, y], first_element, index_bytes, first_primitive, .. } = self;
        let (base_vertex, [shift, first_command]) = (self.base_vertex.cast_unsigned(), self.command_places);
        [
            id,
            count,
            layer,
            viewport,
            x,
            y,
            first_element,
            index_bytes,
            base_vertex,
            first_primitive,
            shift,
            first_command,
            self.depth_range[0].to_bits(),
            self.depth_range[1].to_bits(),
        ]
    }
}

/// The ways in which triangles of `state` can land in `layer`.
pub(super) fn views_in_layer(state: &DrawState, layer: u32) -> Vec<View> {
    let vertex = state.pipeline.program().entry_points[0];
    let count = state.views.len() as u32;
    let mut views = Vec::new();
    for (id, mapping) in (0..).zip(&state.views) {
        let Some(picked_layer) = layer.checked_sub(mapping.layer) else { continue };
        for viewport in mapping.viewport..state.viewports.len() as u32 {
            let route = [picked_layer, viewport - mapping.viewport];
            if (vertex.sets_layer || route[0] == 0) && (vertex.sets_viewport || route[1] == 0) {
                let depth_range = state.viewports[viewport as usize].0.depth;
                views.push(View { id, count, layer, viewport, route, depth_range, ..View::default() });
            }
        }
    }
    views
}

/// Whether `state` draws view `i` to layer `i` for all of these layers, alike in all that wgpu sets per draw.
pub(super) fn suits_multiview(state: &DrawState, layers: u32) -> bool {
    let program = state.pipeline.program();
    let reads_own_layer = program
        .bindings()
        .any(|(index, binding)| matches!(binding.kind, BindingKind::Texture { .. }) && program.reads_own_pixel(index));
    state.views.iter().map(|mapping| mapping.layer).eq(0..layers)
        && state.views.iter().all(|mapping| mapping.viewport == state.views[0].viewport)
        && state.query.is_none()
        && state.pipeline.descriptor().has_targets()
        && !routes(program)
        && !reads_own_layer
}

/// A wgpu draw without indices, for a pipeline that pulls them.
#[derive(Debug, PartialEq)]
pub(super) struct Pulled {
    pub(super) view: View,
    pub(super) corners: u32,
    pub(super) instances: Range<u32>,
    /// The bytes of the index buffer that are bound.
    pub(super) window: Option<Range<u64>>,
}

/// Cuts a draw into parts whose indices fit a binding of `most_bytes`. Nearly always there is one.
pub(super) fn pulled(draw: &Triangles, indices: Option<&IndexBuffer>, view: View, most_bytes: u64) -> Vec<Pulled> {
    let Range { start, end } = draw.elements;
    let Some((base_vertex, indices)) = draw.base_vertex.zip(indices) else {
        let view = View { first_element: start, ..view };
        return vec![Pulled { view, corners: end - start, instances: draw.instances.clone(), window: None }];
    };
    // Windows start at multiples of half their length, so each part lies in one and few bind groups are needed.
    let half = 1_u64 << (most_bytes.min(1 << 31).ilog2() - 1);
    let index_bytes = indices.format.bytes();
    let most_corners = (half / index_bytes / 3 * 3) as u32;
    let part = |first: u32, instances| {
        let offset = u64::from(first) * index_bytes / half * half;
        let view = View {
            first_element: first - (offset / index_bytes) as u32,
            index_bytes: index_bytes as u32,
            base_vertex,
            first_primitive: (first - start) / 3,
            ..view
        };
        let window = Some(offset..indices.buffer.size().min(offset + 2 * half));
        Pulled { view, corners: most_corners.min(end - first), instances, window }
    };
    if end - start <= most_corners {
        return vec![part(start, draw.instances.clone())];
    }
    let parts = |instance| (start..end).step_by(most_corners as usize).map(move |first| (first, instance));
    draw.instances.clone().flat_map(parts).map(|(first, instance)| part(first, instance..instance + 1)).collect()
}
