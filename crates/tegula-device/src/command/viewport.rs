//! Where a draw lands: viewports, scissors, and the offsets of each view.

use crate::Violation;

/// The part of the targets that clip space maps to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// The top left corner, in pixels.
    pub origin: [f32; 2],
    /// Width and height, in pixels.
    pub size: [f32; 2],
    /// The depths that 0 and 1 map to, in rising order.
    pub depth: [f32; 2],
}

/// A rectangle of pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    /// The top left pixel.
    pub origin: [u32; 2],
    /// Width and height.
    pub size: [u32; 2],
}

/// Where one view of an amplified draw goes. Both are added to what the vertex shader chose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ViewMapping {
    /// The layer offset.
    pub layer: u32,
    /// The viewport offset.
    pub viewport: u32,
}

impl From<Rect> for Viewport {
    /// Exactly these pixels, with depths from 0 to 1.
    fn from(Rect { origin, size }: Rect) -> Self {
        Self { origin: origin.map(|at| at as f32), size: size.map(|side| side as f32), depth: [0.0, 1.0] }
    }
}

/// Checks that a viewport and its scissor lie inside targets of `size`.
pub(super) fn validate((viewport, scissor): (Viewport, Rect), size: [u32; 2]) -> Result<(), Violation> {
    let [near, far] = viewport.depth;
    let has_depths = 0.0 <= near && near <= far && far <= 1.0;
    for (axis, side) in size.into_iter().enumerate() {
        let (start, length) = (viewport.origin[axis], viewport.size[axis]);
        if !(has_depths && start >= 0.0 && length > 0.0 && start + length <= side as f32) {
            return Err(Violation::Viewport);
        }
        Violation::range("the scissor", u64::from(scissor.origin[axis]) + u64::from(scissor.size[axis]), side)?;
    }
    Ok(())
}
