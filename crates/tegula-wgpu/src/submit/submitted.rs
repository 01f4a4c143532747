//! Waits for a command buffer, and reads what it timed, counted and copied into a report.

use std::sync::Arc;
use std::time::Instant;

use tegula_device::backend::Pending;
use tegula_device::{Report, Result};

use super::indirect;
use super::occlusion::PendingTotals;
use super::receipt::Receipt;
use super::timing::PendingTimes;
use crate::context::{Context, Ticket};

/// A command buffer that the queue has.
pub(crate) struct Submitted {
    pub(super) context: Arc<Context>,
    pub(super) ticket: Ticket,
    pub(super) receipt: Receipt,
    pub(super) at: Instant,
    pub(super) report: Report,
    pub(super) times: Option<PendingTimes>,
    pub(super) totals: Option<PendingTotals>,
    pub(super) command_totals: Option<wgpu::Buffer>,
    pub(super) read_backs: Vec<wgpu::Buffer>,
}

impl Pending for Submitted {
    fn wait(self: Box<Self>) -> Result<Report> {
        let Self { context, ticket, receipt, at, mut report, times, totals, command_totals, read_backs } = *self;
        context.guard("a command buffer", || {
            receipt.check(&context, ticket)?;
            let on_host = at.elapsed();
            let times = times.map(|times| times.read(&context, ticket)).transpose()?;
            report.time = times.as_ref().and_then(|times| times.whole).unwrap_or(on_host);
            for (place, time) in times.into_iter().flat_map(|times| times.passes) {
                report.passes[place].time = Some(time);
            }
            if let Some(totals) = totals {
                report.visible_samples = totals.read(&context, ticket)?;
            }
            if let Some(totals) = command_totals {
                indirect::add_totals(&context, &totals, ticket, &mut report)?;
            }
            for copy in read_backs {
                let read = (copy.size() > 0).then(|| context.read_mapped(&copy, copy.size(), ticket, <[u8]>::to_vec));
                report.read_back.push(read.transpose()?.unwrap_or_default());
            }
            Ok(report)
        })
    }
}
