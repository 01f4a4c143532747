//! Within a render pass or a dispatch, what is written must not be read in any other way.

use std::collections::HashMap;

use super::recorded::{BoundResources, Resource};
use crate::backend::Program;
use crate::{TextureView, Violation};

/// The resources that one render pass or dispatch has touched so far, and whether it writes them.
#[derive(Default)]
pub(super) struct Hazards {
    written: HashMap<u64, bool>,
}

impl Hazards {
    pub(super) fn touch(&mut self, id: u64, label: &str, written: bool) -> Result<(), Violation> {
        if *self.written.entry(id).or_insert(written) == written {
            Ok(())
        } else {
            Err(Violation::Hazard(label.to_owned()))
        }
    }

    /// Lets what was written be read from now on, and the other way round.
    pub(super) fn forget(&mut self, id: u64) {
        self.written.remove(&id);
    }

    /// Notes all that a draw or dispatch uses. `in_tile` tells the textures that it finds in tile memory.
    pub(super) fn touch_all(
        &mut self,
        program: &Program,
        resources: &BoundResources,
        in_tile: impl Fn(&TextureView) -> bool,
    ) -> Result<(), Violation> {
        for (index, binding) in program.bindings() {
            match &resources.bindings[index] {
                Some(Resource::Buffer(range)) => {
                    self.touch(range.buffer.id(), range.buffer.label(), binding.is_written())?;
                }
                Some(Resource::Texture(view)) if binding.is_written() => {
                    self.touch(view.texture.id(), view.texture.label(), true)?;
                }
                Some(Resource::Texture(view)) if !(program.reads_own_pixel(index) && in_tile(view)) => {
                    self.sample(view)?;
                }
                _ => {}
            }
        }
        // A table can be long, so its entries are checked when it is first used.
        if let Some(table) = &resources.table
            && self.written.insert(table.id(), false).is_none()
        {
            table.entries().iter().try_for_each(|(view, _)| self.sample(view))?;
        }
        Ok(())
    }

    fn sample(&mut self, view: &TextureView) -> Result<(), Violation> {
        if view.is_memoryless() {
            return Err(view.texture.refusal("memoryless", "sampled"));
        }
        self.touch(view.texture.id(), view.texture.label(), false)
    }
}
