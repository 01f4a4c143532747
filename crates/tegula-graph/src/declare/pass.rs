//! The three kinds of pass, as builders.

use tegula_device::Load;

use super::{Access, BufferHandle, Declaration, Id, Part, PassKind, Role, TextureHandle};

/// Draws, declared as if they had a device pass to themselves. Store actions are inferred.
#[derive(Clone, Debug)]
#[must_use = "a pass does nothing until it is added to a graph"]
pub struct RenderPass(pub(crate) Declaration);

/// Dispatches that may touch any part of what they declare.
#[derive(Clone, Debug)]
#[must_use = "a pass does nothing until it is added to a graph"]
pub struct ComputePass(pub(crate) Declaration);

/// A compute pass with one workgroup per tile. It runs as a tile shader inside a render pass where it can, and
/// as an ordinary dispatch elsewhere. Its tiles are those of the attachments and tile buffers that it declares.
#[derive(Clone, Debug)]
#[must_use = "a pass does nothing until it is added to a graph"]
pub struct TilePass(pub(crate) Declaration);

/// Gives a builder what all kinds of pass have.
macro_rules! pass {
    ($name:ident, $kind:ident) => {
        impl $name {
            /// A pass that uses nothing yet. Its name appears in plans, errors and reports.
            pub fn new(name: impl Into<String>) -> Self {
                let kind = PassKind::$kind;
                Self(Declaration { name: name.into(), kind, accesses: Vec::new(), has_side_effects: false })
            }

            /// Its shaders read any texel of `texture`.
            pub fn samples(self, texture: TextureHandle) -> Self {
                self.with(texture.id, texture.part(), Role::Sample)
            }

            /// It reads `buffer`: in shaders, as indices or as indirect commands.
            pub fn reads(self, buffer: impl Into<BufferHandle>) -> Self {
                self.with(buffer.into().0, Part::BUFFER, Role::Read)
            }

            /// It writes `buffer`, and may read it too. What it does not write stays as earlier passes left it.
            pub fn writes(self, buffer: impl Into<BufferHandle>) -> Self {
                self.with(buffer.into().0, Part::BUFFER, Role::Write)
            }

            /// Its shaders bind one level of `texture` as a storage texture, and may write and read it. What they do not
            /// write stays as earlier passes left it.
            pub fn writes_texture(self, texture: TextureHandle) -> Self {
                self.with(texture.id, texture.part(), Role::Write)
            }

            /// It does something that the graph cannot see, such as counting an occlusion query. Such passes are
            /// never dropped, and keep their order among themselves.
            pub fn side_effects(mut self) -> Self {
                self.0.has_side_effects = true;
                self
            }

            fn with(mut self, id: Id, part: Part, role: Role) -> Self {
                self.0.accesses.push(Access { id, part, role });
                self
            }
        }
    };
}

pass!(RenderPass, Render);
pass!(ComputePass, Compute);
pass!(TilePass, PerTile);

impl RenderPass {
    /// Adds the next colour target. [`Load::DontCare`] promises that the pass needs nothing that it held.
    pub fn color(self, target: TextureHandle, load: Load) -> Self {
        self.with(target.id, target.part(), Role::Color { load, is_resolved: false })
    }

    /// Adds the next colour target, whose samples are averaged `into` another texture when the pass ends. That
    /// uses them up: no later pass can read them.
    pub fn resolved_color(self, target: TextureHandle, load: Load, into: TextureHandle) -> Self {
        let drawn = self.with(target.id, target.part(), Role::Color { load, is_resolved: true });
        drawn.with(into.id, into.part(), Role::Resolve { samples: target.id.index })
    }

    /// Sets the depth and stencil target.
    pub fn depth(self, target: TextureHandle, load: Load) -> Self {
        self.with(target.id, target.part(), Role::Depth(load))
    }

    /// Sets a depth target that the pass tests against. Its pipelines must write neither depth nor stencil.
    pub fn read_only_depth(self, target: TextureHandle) -> Self {
        self.with(target.id, target.part(), Role::ReadOnlyDepth)
    }

    /// Its fragments read `texture` at their own pixel only, with the `own_pixel` and `own_sample` markers.
    ///
    /// If that is one of the pass's targets, the device needs raster order groups, or for a read-only depth
    /// target programmable blending. Any other texture can be read on every device.
    pub fn reads_pixel(self, texture: TextureHandle) -> Self {
        self.with(texture.id, texture.part(), Role::Pixel)
    }
}

impl TilePass {
    /// Adds the next colour target, which its workgroups write within their own tile, with the `set_tile_pixel` and
    /// `set_tile_sample` markers. Such a pass is always a tile shader, so the device must have those, natively or not.
    pub fn color(self, target: TextureHandle, load: Load) -> Self {
        self.with(target.id, target.part(), Role::Color { load, is_resolved: false })
    }

    /// Its workgroups read `texture` within their own tile only, with the `tile_pixel` and `tile_sample` markers.
    /// It must be a single layer.
    pub fn reads_tile(self, texture: TextureHandle) -> Self {
        self.with(texture.id, texture.part(), Role::Pixel)
    }
}
