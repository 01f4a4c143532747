//! Which shadow maps a frame has, and how its views look them up.

mod cascades;
mod local;

pub(crate) use cascades::SunMaps;
use tegula_device::{Bindings, Compare, Device, Filter, Format, Sampler, Texture, TextureDescriptor, Usage};
use tegula_shading::shadows::{self as shader, MOST_CASCADES};

use crate::Result;
use crate::resident::Current;
use crate::view::Camera;

/// Depth is reversed, so a point is lit if its own is not less than the map's.
const SAMPLER: Sampler = Sampler::new(Filter::Linear, Filter::Linear, None).compare(Compare::GreaterEqual);

/// The textures of the sun's maps, and of those of the point and spot lights.
#[derive(Default)]
pub(crate) struct ShadowMaps([Kept; 2]);

#[derive(Default)]
struct Kept {
    texture: Option<Texture>,
    /// What its layers show, if an earlier group of this call drew them.
    cameras: Vec<Camera>,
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
    /// Every call draws its own maps. Only its groups share them.
    pub(crate) fn forget(&mut self) {
        self.0.iter_mut().for_each(|kept| kept.cameras.clear());
    }

    /// `sun` has the maps of each of the `cameras`, or is empty.
    pub(crate) fn plan(
        &mut self,
        device: &Device,
        resident: Current<'_>,
        cameras: &[Camera],
        sun: &[SunMaps],
    ) -> Result<Option<Shadows>> {
        let Some(bounds) = resident.scene.instances.bounds() else { return Ok(None) };
        let (mut uniform, [kept_sun, kept_local]) = (Box::<shader::Shadows>::default(), &mut self.0);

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
        let sun = kept_sun.provide(device, "sun shadows", &distinct)?;
        if has_own_sun {
            kept_sun.cameras.clear();
        }

        let (texels, lights) = local::fit(&resident.lights.local_casters, bounds)?;
        (uniform.local_texels, uniform.local_count) = (texels as f32, lights.len() as u32);
        uniform.local.iter_mut().zip(&lights).for_each(|(record, light)| *record = light.record);
        let by_light = Vec::from_iter(lights.iter().map(|light| &light.cameras[..]));
        let local = kept_local.provide(device, "local shadows", &by_light)?;
        Ok((sun.is_some() || local.is_some()).then_some(Shadows { sun, local, has_own_sun, uniform }))
    }
}

impl Kept {
    /// `lights` has the cameras of each light's maps, which all have one size.
    fn provide(&mut self, device: &Device, label: &str, lights: &[&[Camera]]) -> Result<Option<Layers>> {
        let cameras = lights.concat();
        let Some(size) = cameras.first().map(|camera| camera.size) else {
            *self = Self::default();
            return Ok(None);
        };
        let descriptor =
            TextureDescriptor::new(label, Format::Depth32Float, size).layers(cameras.len() as u32).usage(Usage::Target);
        let kept = self.texture.take().filter(|texture| *texture.descriptor() == descriptor);
        let is_drawn = kept.is_some() && self.cameras == cameras;
        let texture = self.texture.insert(kept.map_or_else(|| device.create_texture(descriptor), Ok)?).clone();
        self.cameras = cameras;
        let (mut undrawn, mut first) = (Vec::new(), 0);
        for cameras in lights.iter().filter(|_| !is_drawn) {
            undrawn.push((first, cameras.to_vec()));
            first += cameras.len() as u32;
        }
        Ok(Some(Layers { texture, undrawn }))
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
