//! Attachments that are stored straight to the host's memory, instead of to their textures.

use tegula_device::backend::{HostRows, Pass, Resource, TileStep};
use tegula_device::{Load, Store, TextureView};

use super::TILE;

/// The pass that can store its tiles to `rows`: the last one to use their texture, if it gives all of that its
/// contents. `others` are the rows that are taken beside them.
pub(crate) fn storing_pass(passes: &[Pass], rows: &HostRows<'_>, others: &[HostRows<'_>]) -> Option<usize> {
    let last = passes.iter().rposition(|pass| uses(pass, &rows.view))?;
    let Pass::Render(pass) = &passes[last] else { return None };
    let attachment = &pass.attachments[pass.attachment_of(&rows.view)?];
    let overwrites = attachment.view == rows.view && attachment.load != Load::Load && attachment.store == Store::Store;
    // A row of tiles is stored to one place, so all that is taken of the texture must start at one and follow in order.
    let mut free_from = 0;
    let is_in_bands = others.iter().filter(|other| other.view.texture == rows.view.texture).all(|other| {
        let (top, height) = (other.top as usize, other.words.len() / other.stride());
        let is_alike = other.view == rows.view && other.texel_words == rows.texel_words;
        is_alike && top.is_multiple_of(TILE) && std::mem::replace(&mut free_from, top + height) <= top
    });
    (overwrites && pass.layers == 1 && is_in_bands).then_some(last)
}

fn uses(pass: &Pass, view: &TextureView) -> bool {
    let is_it = |other: &TextureView| other.texture == view.texture;
    let binds = |bindings: &[Option<Resource>]| {
        bindings.iter().any(|resource| matches!(resource, Some(Resource::Texture(bound)) if is_it(bound)))
    };
    match pass {
        Pass::Render(pass) => {
            let resolves = |store: &Store| matches!(store, Store::Resolve(into) if is_it(into));
            let dispatches =
                |step: &TileStep| matches!(step, TileStep::Dispatch(tiles) if binds(&tiles.resources.bindings));
            pass.attachments.iter().any(|attachment| is_it(&attachment.view) || resolves(&attachment.store))
                || pass.subpasses.iter().any(|subpass| {
                    subpass.steps.iter().any(dispatches)
                        || subpass.states.iter().any(|state| binds(&state.resources.bindings))
                })
        }
        Pass::Compute(pass) => pass.dispatches.iter().any(|dispatch| binds(&dispatch.resources.bindings)),
        Pass::ClearBuffer(_) | Pass::OptimizeCommands(_) | Pass::ReadBack(_) => false,
    }
}
