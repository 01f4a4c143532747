//! What a frame is made of: resources, handles to them, and passes that say how they use them.

mod access;
mod handle;
mod pass;
mod resource;

pub use access::PassKind;
pub(crate) use access::{Access, Declaration, Role};
pub use handle::{BufferHandle, TextureHandle, TileBufferHandle};
pub(crate) use handle::{Id, Part};
pub use pass::{ComputePass, RenderPass, TilePass};
pub(crate) use resource::{Extent, Resource, shape};

/// Everything that was declared, without the closures. Passes and resources are known by their place in here.
#[derive(Debug)]
pub(crate) struct Frame {
    /// Tells this graph's handles from those of others.
    pub(crate) graph: u64,
    pub(crate) resources: Vec<Resource>,
    pub(crate) passes: Vec<Declaration>,
}

impl Frame {
    /// The pixels that an access ties its pass to, if it stays within each tile.
    pub(crate) fn extent_of(&self, access: &Access) -> Option<Extent> {
        match &self.resources[access.resource()] {
            Resource::TileBuffer { extent, .. } => Some(*extent),
            resource => {
                resource.descriptor().filter(|_| !matches!(access.role, Role::Sample | Role::Write)).map(|descriptor| {
                    Extent { size: descriptor.level_size(access.part.levels.start), layers: access.part.layers.len() }
                })
            }
        }
    }

    /// The pixels that a render or tile pass covers.
    pub(crate) fn extent(&self, pass: &Declaration) -> Option<Extent> {
        let mut accesses = pass.targets().chain(&pass.accesses);
        accesses.find_map(|access| self.extent_of(access)).filter(|_| pass.kind != PassKind::Compute)
    }

    /// Whether shaders bind a texture as a storage texture.
    pub(crate) fn is_storage(&self, resource: usize) -> bool {
        let mut accesses = self.passes.iter().flat_map(|pass| &pass.accesses);
        accesses.any(|access| access.resource() == resource && access.role == Role::Write)
    }

    pub(crate) fn accesses<'a>(&'a self, passes: &'a [usize]) -> impl Iterator<Item = &'a Access> + Clone {
        passes.iter().flat_map(|&pass| &self.passes[pass].accesses)
    }
}
