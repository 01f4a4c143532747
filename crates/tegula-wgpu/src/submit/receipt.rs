//! A sign that a submission ran to its end.
//!
//! wgpu does not report a Metal command buffer that failed, as one does when it times out: waiting for it just ends. So a
//! submission's last command copies a number of its own for the host to find. Each pass is a Metal command buffer of its
//! own, so this finds only a failure that takes the later ones with it.

use std::sync::atomic::{AtomicU32, Ordering};

use tegula_device::{Error, Result};

use super::inline::InlineBytes;
use crate::context::{Context, Ticket};

pub(super) struct Receipt {
    number: u32,
    copy: wgpu::Buffer,
}

impl Receipt {
    /// Records the copy. Nothing may be recorded after it.
    pub(super) fn new(context: &Context, encoder: &mut wgpu::CommandEncoder, inline: &mut InlineBytes) -> Result<Self> {
        // Neither zero nor an earlier number, which memory may hold by itself.
        static NEXT: AtomicU32 = AtomicU32::new(0x7e60_1a00);
        let (number, copy) = (NEXT.fetch_add(1, Ordering::Relaxed), context.readback_buffer(4));
        let place = inline.append(context, &[number])?;
        encoder.copy_buffer_to_buffer(inline.page(place.page), place.offset, &copy, 0, 4);
        Ok(Self { number, copy })
    }

    /// Waits for `ticket`, and fails unless the copy was made.
    pub(super) fn check(&self, context: &Context, ticket: Ticket) -> Result<()> {
        if context.read_mapped(&self.copy, 4, ticket, bytemuck::pod_read_unaligned::<u32>)? == self.number {
            Ok(())
        } else {
            Err(Error::Failed("the GPU gave up a command buffer before its end, perhaps since it took too long".into()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::with_context;

    #[test]
    fn a_receipt_holds_only_if_its_commands_ran() {
        with_context(|context| {
            for has_run in [true, false, true] {
                let (mut encoder, mut inline) = (context.encoder(), InlineBytes::default());
                let receipt = Receipt::new(context, &mut encoder, &mut inline).unwrap();
                inline.upload(context);
                let ticket = context.submit(has_run.then_some(encoder)).unwrap();
                assert_eq!(receipt.check(context, ticket).is_ok(), has_run);
            }
        });
    }
}
