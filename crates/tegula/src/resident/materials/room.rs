//! Where texture tables are emulated, a draw or a dispatch reads only the few entries that it names.

use std::collections::BTreeSet;

use tegula_device::{Device, Feature, Support};
use tegula_scene::{AlphaMode, Material};

/// The device's limit leaves a draw four textures of its own, which lighting takes. Layers also read the depth and the
/// picture of the solid surfaces, and entries are bound in fours.
const ENTRIES_LOST_TO_LAYERS: usize = 4;

/// The entries that one draw or dispatch names.
pub(super) struct Room {
    pub entries: BTreeSet<u32>,
    most: usize,
}

impl Room {
    pub(super) fn of_dispatch(device: &Device) -> Self {
        let capabilities = device.capabilities();
        let is_native = capabilities.support(Feature::TextureTables) == Support::Native;
        let most = if is_native { usize::MAX } else { capabilities.limits().table_entries_per_draw as usize };
        Self { entries: BTreeSet::new(), most }
    }

    /// It starts with the material's `core` maps, which every device has room for.
    pub(super) fn of_draw(device: &Device, material: &Material, core: impl Iterator<Item = u32>) -> Self {
        let is_layered = material.alpha_mode == AlphaMode::Blend || material.transmission.is_some();
        let most = Self::of_dispatch(device).most.saturating_sub(if is_layered { ENTRIES_LOST_TO_LAYERS } else { 0 });
        Self { entries: core.collect(), most }
    }

    /// Names `entry` if there is room, and returns whether it is named.
    pub(super) fn admits(&mut self, entry: u32) -> bool {
        if self.entries.len() < self.most {
            self.entries.insert(entry);
        }
        self.entries.contains(&entry)
    }
}
