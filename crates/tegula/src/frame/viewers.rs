//! The cameras that one pass draws at once, by vertex amplification, and where each one's picture goes.

use std::rc::Rc;

use glam::DMat3;
use tegula_device::{
    Bindings, Device, Feature, Rect, RenderEncoder, RenderPipelineDescriptor, Support, TILE_SIZE, ViewMapping, Viewport,
};
use tegula_scene::{Bounds, Scene};
use tegula_shading::view::{self as shader, MOST_VIEWS};

use crate::Settings;
use crate::view::Camera;

/// What all the pictures of one frame take in main memory. Eight of 1920x1080 fit, with colour, depth and ids.
const MOST_STACKED_BYTES: u64 = 200 << 20;
/// Their triangles wait in memory too, so colour and depth count as there in any case.
const LEAST_PIXEL_BYTES: u64 = 12;
/// What refraction keeps of a pixel: the solid surfaces, once stacked and once in layers with their blurred levels.
const REFRACTION_PIXEL_BYTES: u64 = 28;
/// Radiance and depth, outside tile memory.
const SAMPLE_BYTES: u64 = 12;

/// All the cameras have one size.
#[derive(Clone)]
pub(crate) struct Viewers {
    pub cameras: Rc<[Camera]>,
    pub samples: u32,
    /// Whether each has a layer of the target. If not, their pictures lie below each other, and each starts at a row of
    /// tiles. Tile shaders and own-pixel reads then work as they do for one.
    is_layered: bool,
    pub uniform: Rc<shader::Views>,
}

impl Viewers {
    /// A frame's own.
    pub(crate) fn of_frame(device: &Device, cameras: Vec<Camera>, scene: &Scene, settings: &Settings) -> Self {
        let is_layered = cameras.len() > 1 && !Self::stack_on(device);
        let exposure = if settings.shows_counts() { 1.0 } else { settings.exposure.exp2() };
        Self {
            samples: samples_of(settings),
            ..Self::new(cameras, is_layered, exposure, settings.environment_from_world(scene))
        }
    }

    pub(crate) fn layered(cameras: Vec<Camera>) -> Self {
        Self::new(cameras, true, 1.0, DMat3::IDENTITY)
    }

    fn new(cameras: Vec<Camera>, is_layered: bool, exposure: f32, environment_from_world: DMat3) -> Self {
        let environment_from_world =
            [0, 1, 2].map(|column| environment_from_world.col(column).as_vec3().extend(0.0).into());
        let size = cameras[0].size;
        let (tile_rows, count) = (size[1].div_ceil(TILE_SIZE), cameras.len() as u32);
        let mut views = shader::Views { tile_rows, count, exposure, environment_from_world, ..Default::default() };
        for ((view, camera), index) in views.each.iter_mut().zip(&cameras).zip(0..) {
            let top = if is_layered { 0 } else { Self::top_of(index, size) };
            *view = shader::View { top: top as f32, index, ..camera.uniform() };
        }
        Self { cameras: cameras.into(), samples: 1, is_layered, uniform: views.into() }
    }

    /// Whether a frame's views lie below each other. A device that emulates viewports would draw every view's objects
    /// for each, and share nothing. There each view has a layer, which multiview can reach.
    pub(crate) fn stack_on(device: &Device) -> bool {
        device.capabilities().support(Feature::MultipleViewports) == Support::Native
    }

    /// How many pictures one frame draws with multiview.
    pub(crate) fn most_in_layers(device: &Device, settings: &Settings) -> usize {
        let samples = samples_of(settings);
        let pixel_bytes = output_bytes(settings) + u64::from(samples) * SAMPLE_BYTES;
        let fitting = MOST_STACKED_BYTES / pixel_bytes / u64::from(settings.size[0]) / u64::from(settings.size[1]);
        match Self::most_layered(device, settings).min(fitting as usize) {
            0 | 1 => 1,
            most => most.min(device.backend().multiview_count(samples) as usize),
        }
    }

    /// How many pictures lie below each other in one target.
    pub(crate) fn most_stacked(device: &Device, settings: &Settings, refracts: bool) -> usize {
        let rows = u64::from(settings.size[1].div_ceil(TILE_SIZE)) * u64::from(TILE_SIZE);
        let pixel_bytes =
            output_bytes(settings).max(LEAST_PIXEL_BYTES) + if refracts { REFRACTION_PIXEL_BYTES } else { 0 };
        let most_rows = (MOST_STACKED_BYTES / pixel_bytes / u64::from(settings.size[0]))
            .min(device.capabilities().limits().texture_size.into());
        most_amplified(device, settings).min((most_rows / rows).max(1) as usize)
    }

    /// How many layers one pass draws.
    pub(crate) fn most_layered(device: &Device, settings: &Settings) -> usize {
        if device.capabilities().support(Feature::LayeredRendering) == Support::Absent {
            1
        } else {
            most_amplified(device, settings)
        }
    }

    /// The row of a target at which this one of its pictures starts.
    pub(crate) fn top_of(index: u32, size: [u32; 2]) -> u32 {
        index * size[1].div_ceil(TILE_SIZE) * TILE_SIZE
    }

    /// The size of a target for `count` pictures.
    pub(crate) fn stack_size(count: usize, size: [u32; 2]) -> [u32; 2] {
        [size[0], size[1] + if count > 1 { Self::top_of(count as u32 - 1, size) } else { 0 }]
    }

    pub(crate) fn count(&self) -> u32 {
        self.cameras.len() as u32
    }

    /// Those of its targets.
    pub(crate) fn layers(&self) -> u32 {
        if self.is_layered { self.count() } else { 1 }
    }

    pub(crate) fn bindings(&self) -> Bindings {
        self.bind(Bindings::new())
    }

    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        bindings.bytes(shader::VIEWS, &*self.uniform)
    }

    pub(crate) fn specialize(&self, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        pipeline.samples(self.samples).amplification(self.count()).constant(shader::IS_ONE_VIEW, self.count() == 1)
    }

    /// Sends each view of later draws to its place, and keeps them within `scissor` of the target.
    pub(crate) fn aim(&self, pass: &mut RenderEncoder<'_>, scissor: Option<Rect>) {
        self.aim_each(pass, |_, own| scissor.map_or(own, |scissor| intersection(own, scissor)));
    }

    /// The same, within the pixels of each view in which a box of the world may show.
    pub(crate) fn aim_at(&self, pass: &mut RenderEncoder<'_>, bounds: Option<Bounds>) {
        self.aim_each(pass, |camera, own| {
            let Rect { origin: [x, y], size } =
                bounds.map_or(Rect { origin: [0; 2], size: [0; 2] }, |bounds| camera.pixels_around(bounds));
            intersection(own, Rect { origin: [x, y + own.origin[1]], size })
        });
    }

    /// `scissor` is given each view's camera and its part of the target.
    fn aim_each(&self, pass: &mut RenderEncoder<'_>, scissor: impl Fn(&Camera, Rect) -> Rect) {
        let (indices, size) = (0..self.count(), self.cameras[0].size);
        let mapping = |index| {
            if self.is_layered {
                ViewMapping { layer: index, viewport: 0 }
            } else {
                ViewMapping { layer: 0, viewport: index }
            }
        };
        pass.set_amplification(&Vec::from_iter(indices.clone().map(mapping)));
        let viewport = |index: u32| {
            let own = Rect { origin: [0, Self::top_of(index, size)], size };
            (Viewport::from(own), scissor(&self.cameras[index as usize], own))
        };
        if !self.is_layered {
            pass.set_viewports(&Vec::from_iter(indices.map(viewport)));
        }
    }

    /// The pixels of a target in which a box of the world may show.
    pub(crate) fn pixels_around(&self, bounds: Option<Bounds>) -> Rect {
        let in_target = |(camera, index): (&Camera, u32)| {
            let Rect { origin: [x, y], size } = camera.pixels_around(bounds?);
            let first = [x, y + self.uniform.each[index as usize].top as u32];
            (!size.contains(&0)).then(|| (first, [0, 1].map(|axis| first[axis] + size[axis])))
        };
        let around = |a: ([u32; 2], [u32; 2]), b: ([u32; 2], [u32; 2])| {
            ([0, 1].map(|axis| a.0[axis].min(b.0[axis])), [0, 1].map(|axis| a.1[axis].max(b.1[axis])))
        };
        let (origin, end) = self.cameras.iter().zip(0..).filter_map(in_target).reduce(around).unwrap_or_default();
        Rect { origin, size: [0, 1].map(|axis| end[axis] - origin[axis]) }
    }
}

fn samples_of(settings: &Settings) -> u32 {
    if settings.color { settings.msaa } else { 1 }
}

/// Of one pixel's results. Colour counts whether or not it is on, so that the same views are drawn together either way.
fn output_bytes(settings: &Settings) -> u64 {
    let outputs = settings.results().filter(|result| result.aov.is_some());
    4 + outputs.map(|result| 4 * result.pixel_words() as u64).sum::<u64>()
}

fn most_amplified(device: &Device, settings: &Settings) -> usize {
    let capabilities = device.capabilities();
    let is_on = settings.amplify && capabilities.support(Feature::VertexAmplification) != Support::Absent;
    if is_on { capabilities.limits().amplification_count.clamp(1, MOST_VIEWS) as usize } else { 1 }
}

/// If there is none, it is empty and at the corner of `a`.
fn intersection(a: Rect, b: Rect) -> Rect {
    let origin = [0, 1].map(|axis| a.origin[axis].max(b.origin[axis]));
    let size = [0, 1]
        .map(|axis| (a.origin[axis] + a.size[axis]).min(b.origin[axis] + b.size[axis]).saturating_sub(origin[axis]));
    if size.contains(&0) { Rect { size: [0; 2], ..a } } else { Rect { origin, size } }
}
