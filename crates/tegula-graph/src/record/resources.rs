//! From handles to real resources.

use std::fmt;

use tegula_device::{BufferRange, Texture, TextureView};

use crate::declare::{Declaration, Frame, Id, Part, Role};
use crate::{BufferHandle, Fault, Result, TextureHandle};

/// What stands behind one resource.
#[derive(Clone)]
pub(super) enum Backing {
    Unused,
    Texture(Texture),
    Buffer(BufferRange),
    TileMemory(BufferRange),
}

/// What stands behind each resource of a frame.
pub(crate) struct Real(pub(super) Vec<Backing>);

impl Real {
    pub(super) fn texture(&self, resource: usize, part: Part) -> TextureView {
        let Backing::Texture(texture) = &self.0[resource] else { unreachable!("a texture that is used has been made") };
        let mut view = texture.view();
        (view.levels, view.layers) = (part.levels.range(), part.layers.range());
        view.format = part.format.unwrap_or(view.format);
        view
    }

    pub(super) fn buffer(&self, resource: usize) -> BufferRange {
        match &self.0[resource] {
            Backing::Buffer(range) | Backing::TileMemory(range) => range.clone(),
            _ => unreachable!("a buffer that is used has been made"),
        }
    }

    pub(super) fn is_tile_memory(&self, resource: usize) -> bool {
        matches!(self.0[resource], Backing::TileMemory(_))
    }
}

/// Turns the handles that a pass declared into what its bindings take. The results are good for that pass only.
pub struct Resources<'a> {
    frame: &'a Frame,
    real: &'a Real,
    pass: &'a Declaration,
}

impl<'a> Resources<'a> {
    pub(super) fn new(frame: &'a Frame, real: &'a Real, pass: usize) -> Self {
        Self { frame, real, pass: &frame.passes[pass] }
    }

    /// The view of a texture, or of a part of one, that the pass samples, writes in shaders, or reads in its own pixel
    /// or tile.
    pub fn texture(&self, handle: TextureHandle) -> Result<TextureView> {
        let mut view = self.real.texture(self.declared(handle.id, handle.part())?, handle.part());
        view.swizzle = handle.swizzle;
        Ok(view)
    }

    /// A buffer that the pass reads or writes. The range starts at 0 and has the declared size; the buffer behind
    /// it may be larger.
    pub fn buffer(&self, handle: impl Into<BufferHandle>) -> Result<BufferRange> {
        self.declared(handle.into().0, Part::BUFFER).map(|resource| self.real.buffer(resource))
    }

    fn declared(&self, id: Id, part: Part) -> Result<usize> {
        let is_bindable = |role| matches!(role, Role::Sample | Role::Pixel | Role::Read | Role::Write);
        let fault = if id.graph != self.frame.graph {
            Fault::Foreign
        } else if self.pass.accesses.iter().any(|own| own.id == id && is_bindable(own.role) && own.part.covers(part)) {
            return Ok(id.index);
        } else {
            Fault::Undeclared(self.frame.resources[id.index].name().to_owned())
        };
        Err(fault.of(&self.pass.name))
    }
}

impl fmt::Debug for Resources<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resources").field("pass", &self.pass.name).finish_non_exhaustive()
    }
}
