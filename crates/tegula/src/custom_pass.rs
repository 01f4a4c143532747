//! A pass of the user's own, and the stages of a frame at which it can run.

use tegula_device::Bindings;
use tegula_device::shader::{ShaderModule, Uses};
use tegula_shading::inputs;

use crate::{Aov, Error, Result};

/// The entry point of `shaders/custom/pass.wgsl` for a target of one sample.
pub(crate) const FOR_PIXEL: &str = "run_for_pixel";

/// The results that a pass can read, and their slots.
const RESULTS: [(Aov, u32); 4] = [
    (Aov::Depth, inputs::GIVEN_DEPTHS),
    (Aov::Normal, inputs::GIVEN_NORMALS),
    (Aov::Albedo, inputs::GIVEN_ALBEDOS),
    (Aov::Instance, inputs::GIVEN_INSTANCES),
];

/// Where in a frame a [`CustomPass`] runs. At each, colour is linear and premultiplied by its alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The exposed radiance of the solid surfaces, before blended ones and glass. The pass runs for each sample.
    Radiance,
    /// The exposed radiance of all surfaces, resolved, before the tone curve and the background.
    Hdr,
    /// After the tone curve and over the background, before it is encoded.
    Toned,
}

/// A WGSL function that gives each pixel a new colour, in the renderer's own frame graph.
///
/// It gets the results that its code reads. If it reads only its own pixel, it fuses with the renderer's passes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CustomPass {
    /// The shader's own resources. They may change between frames.
    pub bindings: Bindings,
    pub(crate) name: String,
    pub(crate) stage: Stage,
    pub(crate) module: &'static ShaderModule,
    uses: Uses,
}

/// How a pass reads a texture.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    OwnPixel,
    Neighbours,
}

impl CustomPass {
    /// With the `MODULE` of a WGSL file that imports `tegula::pass`. Plans and reports show its `name`.
    pub fn new(name: impl Into<String>, stage: Stage, module: &'static ShaderModule) -> Result<Self> {
        let entry_point = module.entry_points.iter().find(|entry| entry.name == FOR_PIXEL).ok_or(Error::Invalid {
            what: "a custom pass's shader",
            rule: "the `MODULE` of a file that imports `tegula::pass`",
        })?;
        let uses = (entry_point.uses)(&(module.resolve_constants)(&vec![None; module.constants.len()]));
        Ok(Self { bindings: Bindings::new(), name: name.into(), stage, module, uses })
    }

    /// Sets [`bindings`](Self::bindings).
    #[must_use]
    pub fn with_bindings(self, bindings: Bindings) -> Self {
        Self { bindings, ..self }
    }

    pub(crate) fn color(&self) -> Option<Reading> {
        self.reading(inputs::GIVEN_COLORS)
    }

    /// Those that it reads, each with its slot.
    pub(crate) fn results(&self) -> impl Iterator<Item = (Aov, u32, Reading)> {
        RESULTS.into_iter().filter_map(|(aov, slot)| Some((aov, slot, self.reading(slot)?)))
    }

    pub(crate) fn reads_neighbours(&self) -> bool {
        self.results().map(|(.., reading)| reading).chain(self.color()).any(|reading| reading == Reading::Neighbours)
    }

    fn reading(&self, slot: u32) -> Option<Reading> {
        let bit = 1 << self.module.bindings.iter().position(|binding| binding.slot == slot)?;
        let reading = if self.uses.sampled & bit == 0 { Reading::OwnPixel } else { Reading::Neighbours };
        (self.uses.bindings & bit != 0).then_some(reading)
    }
}
