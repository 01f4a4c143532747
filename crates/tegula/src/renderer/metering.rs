//! Automatic exposure. It meters the light that falls on surfaces, so a black model stays black and a white one white.

use glam::{Vec3, Vec4};
use tegula_scene::{Lens, Scene};

use super::Renderer;
use crate::{Aov, Background, Encoding, Ground, Result, Settings, View};

/// So many views are metered, each in a picture whose longer side has so many pixels.
const MOST_VIEWS: usize = 4;
const SIDE: u32 = 96;

/// What even a black surface reflects.
const LEAST_REFLECTANCE: f32 = 0.04;

/// The lit side of a model is the brightest tenth of it. Highlights are less.
const LIT_SHARE: f32 = 0.1;

/// The radiance that the lit side of a white surface is given, just below where a tone curve has to bend much.
const WHITE: f32 = 0.9;

/// Light within so many stops of the right one is the author's choice, and stays.
const TOLERATED_STOPS: f32 = 1.25;

/// Half floats hold radiance well between these. Outside, the pictures are taken again so many stops further.
const RANGE: [f32; 2] = [1e-3, 3e4];
const RETAKE_STOPS: f32 = 16.0;
const MOST_STOPS: f32 = 64.0;

impl Renderer {
    /// The [exposure](Settings::exposure) that suits these views of a scene, in stops. It changes no setting.
    ///
    /// It is 0 where the light is about as strong as the default one, and where nothing is seen or lit. Up to four of
    /// the views are drawn for it, in small pictures.
    ///
    /// ```
    /// # let (scene, mut renderer) = (tegula::Scene::demo(), tegula::Renderer::new()?);
    /// renderer.settings.sun_intensity = 100_000.0;
    /// renderer.settings.exposure = renderer.meter(&scene, &[tegula::View::auto()])?;
    /// # Ok::<(), tegula::Error>(())
    /// ```
    pub fn meter(&mut self, scene: &Scene, views: &[View]) -> Result<f32> {
        self.settings.validate_all_but_lights()?;
        let full = self.settings.size;
        let longer = full[0].max(full[1]).max(SIDE);
        let size = full.map(|side| (u64::from(side) * u64::from(SIDE) / u64::from(longer)).max(1) as u32);
        let chosen = views.iter().step_by(views.len().div_ceil(MOST_VIEWS).max(1));
        let views = chosen.map(|view| Ok(shrunk(self.framed(scene, view, full)?, full, size)));
        let views = views.collect::<Result<Vec<_>>>()?;

        let small = Settings {
            size,
            msaa: 1,
            supersample: 1,
            ground: Ground::None,
            exposure: 0.0,
            background: Background::Transparent,
            color: true,
            aovs: vec![Aov::Albedo],
            annotations: false,
            encoding: Encoding::Linear,
            debug_view: None,
            ..self.settings.clone()
        };
        let own = std::mem::replace(&mut self.settings, small);
        let stops = self.meter_small(scene, &views);
        self.settings = own;
        stops
    }

    fn meter_small(&mut self, scene: &Scene, views: &[View]) -> Result<f32> {
        let Some(mut reading) = self.read(scene, views)? else { return Ok(0.0) };
        let is_beyond = |reading: &Reading| reading.radiance > RANGE[1];
        let step = if is_beyond(&reading) { -RETAKE_STOPS } else { RETAKE_STOPS };
        while self.settings.exposure.abs() < MOST_STOPS - RETAKE_STOPS
            && if step < 0.0 { is_beyond(&reading) } else { reading.radiance < RANGE[0] }
        {
            self.settings.exposure += step;
            reading = self.read(scene, views)?.unwrap_or(reading);
        }
        // A glowing surface only seems strongly lit, and a dark one only seems to lack light, so both must agree.
        let [by_radiance, by_light] =
            [reading.radiance, reading.light].map(|value| (WHITE / value).log2() + self.settings.exposure);
        let stops = 0f32.clamp(by_radiance.min(by_light), by_radiance.max(by_light));
        let is_needed = stops.is_finite() && stops.abs() > TOLERATED_STOPS;
        Ok(if is_needed { ((stops * 4.0).round() / 4.0).clamp(-MOST_STOPS, MOST_STOPS) } else { 0.0 })
    }

    /// `None` if the views show no surface.
    fn read(&mut self, scene: &Scene, views: &[View]) -> Result<Option<Reading>> {
        let (mut radiances, mut lights) = (Vec::new(), Vec::new());
        self.render_views(scene, views, |_, picture| {
            let pixels = picture.to_linear().unwrap_or_default().into_iter().map(Vec4::from);
            for (pixel, &albedo) in pixels.zip(picture.albedo().unwrap_or_default()).filter(|(pixel, _)| pixel.w >= 0.5)
            {
                let radiance = (pixel.truncate().max_element() / pixel.w).max(0.0);
                radiances.push(radiance);
                lights.push(radiance / (Vec3::from(albedo).max_element().max(0.0) + LEAST_REFLECTANCE));
            }
            Result::<()>::Ok(())
        })?;
        Ok(lit_side(radiances).zip(lit_side(lights)).map(|(radiance, light)| Reading { radiance, light }))
    }
}

/// Of the lit side of what is seen, as exposed.
#[derive(Clone, Copy)]
struct Reading {
    radiance: f32,
    /// What a white surface would have in its place.
    light: f32,
}

/// The least of the brightest values. What gets no light at all does not count, or a lamp in the dark would.
fn lit_side(mut values: Vec<f32>) -> Option<f32> {
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    let lit = values.partition_point(|&value| value > 0.0);
    values.get((lit as f32 * LIT_SHARE) as usize).copied()
}

/// The same view in a smaller picture. Only a pinhole's lens is in pixels.
fn shrunk(mut view: View, from: [u32; 2], to: [u32; 2]) -> View {
    if let Lens::Pinhole { fx, fy, cx, cy, skew } = &mut view.lens {
        let [x, y] = [0, 1].map(|axis| f64::from(to[axis]) / f64::from(from[axis]));
        (*fx, *skew, *cx) = (*fx * x, *skew * x, (*cx + 0.5) * x - 0.5);
        (*fy, *cy) = (*fy * y, (*cy + 0.5) * y - 0.5);
    }
    view
}
