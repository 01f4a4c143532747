//! Typed indices into a scene's lists.

use crate::error::SceneError;

macro_rules! id {
    ($name:ident, $kind:literal) => {
        #[doc = concat!("Names one ", $kind, " of a scene. Ids count from 0 in the order of adding.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The id of the item at this place in the scene's list. No scene has an item past `u32::MAX - 1`.
            pub fn from_index(index: usize) -> Self {
                Self(u32::try_from(index).unwrap_or(u32::MAX))
            }

            /// The item's place in the scene's list.
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The index, if a list of `length` items has it.
            pub(crate) fn check(self, length: usize) -> Result<usize, SceneError> {
                let index = self.index();
                if index < length { Ok(index) } else { Err(SceneError::UnknownId { kind: $kind, index }) }
            }
        }
    };
}

id!(NodeId, "node");
id!(MeshId, "mesh");
id!(MaterialId, "material");
id!(ImageId, "image");
id!(LightId, "light");
id!(CameraId, "camera");
id!(AnimationId, "animation");

impl MaterialId {
    /// The first material of every scene, for primitives that name none. It starts as glTF's default material.
    pub const DEFAULT: Self = Self(0);
}
