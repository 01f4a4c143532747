//! Which shadow maps a frame has, and how its views look them up.

mod cascades;
mod kept;
mod local;

pub(crate) use cascades::SunMaps;
pub(crate) use kept::Casting;
use kept::Kept;
use tegula_device::{Bindings, Compare, Device, Filter, Sampler, Texture};
use tegula_shading::shadows::{self as shader, MOST_CASCADES};

use crate::Result;
use crate::resident::Current;
use crate::view::Camera;

/// Depth is reversed, so a point is lit if its own is not less than the map's.
const SAMPLER: Sampler = Sampler::new(Filter::Linear, Filter::Linear, None).compare(Compare::GreaterEqual);

/// The shadow maps that outlive a frame.
#[derive(Clone, Default)]
pub(crate) struct ShadowMaps {
    /// The sun's one map of the whole scene stays while views with cascades of their own come between.
    whole_sun: Kept,
    cascades: Kept,
    local: Kept,
}

/// The shadows of one frame.
pub(crate) struct Shadows {
    pub sun: Option<Layers>,
    pub local: Option<Layers>,
    /// Whether only this frame reads the sun's maps, so that they need no shadow that it cannot see.
    pub has_own_sun: bool,
    uniform: Box<shader::Shadows>,
}

/// A texture with a map in each layer.
pub(crate) struct Layers {
    pub texture: Texture,
    /// The first layer and the cameras of each light whose maps this frame has to draw.
    pub undrawn: Vec<(u32, Vec<Camera>)>,
}

impl ShadowMaps {
    /// Has the next frame draw all its maps.
    pub(crate) fn forget(&mut self) {
        [&mut self.whole_sun, &mut self.cascades, &mut self.local].into_iter().for_each(Kept::forget);
    }

    /// `sun` has the maps of each of the `cameras`, or is empty. The maps that are handed out count as drawn.
    pub(crate) fn plan(
        &mut self,
        device: &Device,
        resident: Current<'_>,
        cameras: &[Camera],
        sun: &[SunMaps],
        casting: &Casting,
    ) -> Result<Option<Shadows>> {
        let Some(bounds) = resident.scene.instances.bounds() else { return Ok(None) };
        let mut uniform = Box::<shader::Shadows>::default();

        let mut distinct: Vec<&[Camera]> = Vec::new();
        for ((maps, camera), records) in
            sun.iter().zip(cameras).zip(uniform.cascades.chunks_mut(MOST_CASCADES as usize))
        {
            let place = distinct.iter().position(|known| *known == maps.cameras).unwrap_or_else(|| {
                distinct.push(&maps.cameras);
                distinct.len() - 1
            });
            maps.describe(camera, (place * maps.cameras.len()) as u32, records);
        }
        if let Some(maps) = sun.first() {
            let (texels, count) = maps.shape();
            uniform.sun_from_world = [0, 1, 2].map(|axis| maps.sun_from_world.col(axis).as_vec3().extend(0.0).into());
            (uniform.sun_texels, uniform.cascade_count) = (texels as f32, count as u32);
        }
        let has_own_sun = sun.iter().any(|maps| !maps.is_whole);
        let (kept, seen_by) = if has_own_sun { (&mut self.cascades, cameras) } else { (&mut self.whole_sun, &[][..]) };
        let sun = kept.provide(device, "sun shadows", &distinct, (casting, seen_by))?;

        let (texels, lights) = local::fit(&resident.lights.local_casters, bounds)?;
        (uniform.local_texels, uniform.local_count) = (texels as f32, lights.len() as u32);
        uniform.local.iter_mut().zip(&lights).for_each(|(record, light)| *record = light.record);
        let by_light = Vec::from_iter(lights.iter().map(|light| &light.cameras[..]));
        let local = self.local.provide(device, "local shadows", &by_light, (casting, &[]))?;
        Ok((sun.is_some() || local.is_some()).then_some(Shadows { sun, local, has_own_sun, uniform }))
    }
}

impl Shadows {
    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        let bindings = bindings.bytes(shader::SHADOWS, &*self.uniform).sampler(shader::SHADOW_SAMPLER, SAMPLER);
        let slots = self.sun.iter().zip([shader::SUN_MAPS]).chain(self.local.iter().zip([shader::LOCAL_MAPS]));
        slots.fold(bindings, |bindings, (layers, slot)| bindings.texture(slot, &layers.texture))
    }

    pub(crate) fn layers(&self) -> impl Iterator<Item = &Layers> {
        self.sun.iter().chain(&self.local)
    }
}
