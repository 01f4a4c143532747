//! Decides whether a layered pass is drawn with multiview.

use tegula_device::Store;
use tegula_device::backend::{RenderPass, TileStep};

use super::views::suits_multiview;
use crate::context::Context;
use crate::lower::Layering;
use crate::probe::multiview_count;

/// How the draws of `pass` reach its layers. Its tile shaders take one layer at a time in any case.
pub(super) fn layering(context: &Context, pass: &RenderPass) -> Layering {
    let states = || pass.subpasses.iter().flat_map(|subpass| &subpass.states);
    let mut steps = pass.subpasses.iter().flat_map(|subpass| &subpass.steps);
    let samples = pass.attachments.iter().map(|attachment| attachment.view.samples()).fold(1, u32::max);
    let is_used = pass.layers > 1
        && pass.attachments.iter().all(|attachment| !matches!(attachment.store, Store::Resolve(_)))
        && steps.all(|step| !matches!(step, TileStep::Dispatch(dispatch) if !dispatch.targets.is_empty()))
        && states().next().is_some()
        && states().all(|state| suits_multiview(state, pass.layers))
        && pass.layers <= multiview_count(context, samples);
    if is_used { Layering::Multiview(pass.layers) } else { Layering::None }
}
