//! A texture of shadow maps, and what they were drawn from. A map is drawn again only when any of that has changed.

use tegula_device::{Device, Format, Texture, TextureDescriptor, Usage};
use tegula_shading::levels::Detail;

use super::Layers;
use crate::resident::Current;
use crate::view::Camera;
use crate::{CommandEncoding, Culling, Result, Settings};

/// All that a shadow map depends on, but for its own camera, which holds the light and the fit.
#[derive(Clone)]
pub(crate) struct Casting {
    casters: u64,
    /// These change no map, but whoever changes one wants to see what it does to the work.
    method: (bool, Culling, CommandEncoding),
    /// The rules by which the casters' detail follows the first view, if it does.
    detail: Option<Detail>,
    /// The frames of one call share their maps, whatever detail each would choose.
    call: u64,
    /// Those of the occluders that hide a caster's shadow.
    samples: u32,
}

#[derive(Clone, Default)]
pub(super) struct Kept {
    texture: Option<Texture>,
    /// With the cameras whose unseen casters were left out, if any were.
    drawn_from: Option<(Casting, Vec<Camera>)>,
    /// One for each layer.
    cameras: Vec<Camera>,
}

impl Casting {
    /// `call` numbers the call to the renderer.
    pub(crate) fn new(resident: Current<'_>, settings: &Settings, detail: &crate::frame::Detail, call: u64) -> Self {
        Self {
            casters: resident.scene.caster_version,
            method: (settings.amplify, resident.scene.culling, settings.command_encoding),
            detail: (detail.chooses() || settings.tessellation.is_some()).then_some(detail.rules),
            call,
            samples: settings.msaa,
        }
    }

    fn gives_the_maps_of(&self, other: &Self) -> bool {
        (self.casters, self.method) == (other.casters, other.method)
            && (self.call == other.call || self.detail == other.detail)
    }
}

impl Kept {
    pub(super) fn forget(&mut self) {
        self.drawn_from = None;
    }

    /// `lights` has the cameras of each light's maps, which all have one size. If only the casters that matter to some
    /// views are drawn, `seen_by` has those.
    pub(super) fn provide(
        &mut self,
        device: &Device,
        label: &str,
        lights: &[&[Camera]],
        (casting, seen_by): (&Casting, &[Camera]),
    ) -> Result<Option<Layers>> {
        let cameras = lights.concat();
        let Some(size) = cameras.first().map(|camera| camera.size) else {
            *self = Self::default();
            return Ok(None);
        };
        let descriptor =
            TextureDescriptor::new(label, Format::Depth32Float, size).layers(cameras.len() as u32).usage(Usage::Target);
        let kept = self.texture.take().filter(|texture| *texture.descriptor() == descriptor);
        let is_current = |(known, known_views): &(Casting, Vec<Camera>)| {
            let has_its_casters = known_views == seen_by && (seen_by.is_empty() || known.samples == casting.samples);
            kept.is_some() && known.gives_the_maps_of(casting) && has_its_casters
        };
        let drawn = if self.drawn_from.as_ref().is_some_and(is_current) { &self.cameras[..] } else { &[] };
        let (mut undrawn, mut first) = (Vec::new(), 0);
        for &own in lights {
            if drawn.get(first..first + own.len()) != Some(own) {
                undrawn.push((first as u32, own.to_vec()));
            }
            first += own.len();
        }
        // Maps that stay keep the detail that they were drawn with.
        let detail =
            self.drawn_from.as_ref().filter(|_| undrawn.is_empty()).map_or(casting.detail, |(known, _)| known.detail);
        let texture = self.texture.insert(kept.map_or_else(|| device.create_texture(descriptor), Ok)?).clone();
        (self.drawn_from, self.cameras) = (Some((Casting { detail, ..*casting }, seen_by.to_vec())), cameras);
        Ok(Some(Layers { texture, undrawn }))
    }
}
