//! A user's material as draws bind it.

use tegula_device::Bindings;
use tegula_device::shader::ShaderModule;
use tegula_scene::CustomMaterial;
use tegula_shading::draw::{CUSTOM_DRAW, CustomDraw};
use tegula_shading::material::NO_MAP;

use super::room::Room;
use crate::resident::textures::{Reading, Textures};
use crate::{Error, Result};

#[derive(Clone, PartialEq)]
pub(crate) struct Custom {
    pub module: &'static ShaderModule,
    source: CustomMaterial,
    record: CustomDraw,
}

impl Custom {
    /// Also returns how many of its maps found no `room`.
    pub(super) fn new(
        source: &CustomMaterial,
        anisotropy: u16,
        textures: &Textures,
        room: &mut Room,
    ) -> Result<(Self, usize)> {
        let is_material = |module: &&ShaderModule| module.bindings.iter().any(|binding| binding.name == "custom_draw");
        let module = source.module().downcast_ref().filter(is_material).ok_or(Error::Invalid {
            what: "a custom material's shader",
            rule: "the `MODULE` of a file that imports `tegula::material`",
        })?;
        let mut record = CustomDraw { entries: [NO_MAP; _], reach: source.reach(), ..Default::default() };
        let mut lost = 0;
        for (own, reading) in record.entries.iter_mut().zip(readings_of(source, anisotropy)) {
            match textures.entry_of(&reading) {
                Some(entry) if room.admits(entry) => *own = entry,
                found => lost += usize::from(found.is_some()),
            }
        }
        Ok((Self { module, source: source.clone(), record }, lost))
    }

    pub(super) fn has_maps(&self) -> bool {
        self.record.entries != [NO_MAP; _]
    }

    pub(super) fn reach(&self) -> f32 {
        self.record.reach
    }

    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        let own =
            self.source.parameters().iter().fold(bindings, |bindings, (slot, words)| bindings.words(*slot, words));
        own.bytes(CUSTOM_DRAW, &self.record)
    }
}

pub(super) fn readings_of(source: &CustomMaterial, anisotropy: u16) -> impl Iterator<Item = Reading> {
    let maps = source.maps().iter();
    maps.map(move |(map, is_color)| if *is_color { Reading::color } else { Reading::data }(map, anisotropy))
}
