//! The colour targets that a tile shader writes. It writes copies, which take the attachments' places when it ends. So
//! what it reads does not depend on the order in which its invocations run.

use tegula_device::Format;
use tegula_kernel::{Resources, TileTarget};

use super::{Attachment, Bound, TileMemory};

/// One such target.
pub(crate) struct Written {
    pub(crate) location: u32,
    pub(crate) attachment: usize,
    pub(crate) format: Format,
}

/// Room for the copies.
#[derive(Default)]
pub(crate) struct Copies(Vec<Attachment>);

impl Copies {
    /// Calls `run` with the resources and the targets of a tile shader.
    pub(crate) fn dispatch(
        &mut self,
        memory: &mut TileMemory,
        (bound, written): (&Bound<'_>, &[Written]),
        run: impl FnOnce(&Resources<'_>, Vec<TileTarget<'_>>),
    ) {
        self.0.resize_with(self.0.len().max(written.len()), Attachment::default);
        let targets = self.0.iter_mut().zip(written).map(|(copy, &Written { location, attachment, format })| {
            let original = &mut memory.attachments[attachment];
            copy.reset(format, original.samples, [0; 4]);
            let (samples, blocks) = (original.samples as u32, copy.blocks_to_overwrite());
            blocks.copy_from_slice(original.blocks_mut());
            TileTarget { location, format, samples, words: bytemuck::cast_slice_mut(blocks) }
        });
        let targets = targets.collect();
        memory.bind(bound, |resources| run(resources, targets));
        for (copy, target) in self.0.iter_mut().zip(written) {
            std::mem::swap(copy, &mut memory.attachments[target.attachment]);
        }
    }
}
