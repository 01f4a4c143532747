//! Pipeline keys: what draws must agree on to share a pipeline and its bindings.

use std::collections::BTreeSet;

use tegula_device::RenderPipelineDescriptor;
use tegula_shading::features as constant;
use tegula_shading::shapes::{CASTS_SHADOW, IS_ONE_SIDED, OCCLUDES, QUALITY_TIERS};

use super::features::Features;

/// One for each tier of quality, from the lowest on.
pub(crate) type ByTier<T> = [T; QUALITY_TIERS as usize];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PipelineKey {
    pub features: Features,
    pub page: usize,
    /// The entries of the texture table that are read. Empty where shaders can pick any, so that materials share.
    pub table_entries: Vec<u32>,
    /// Whether it gives off light, as a bulb does.
    pub glows: bool,
}

impl PipelineKey {
    /// As `shaders/scene/shapes.wgsl` has them.
    pub(crate) fn traits(&self) -> u32 {
        let features = &self.features;
        let traits = [
            (OCCLUDES, features.occludes()),
            (IS_ONE_SIDED, features.is_one_sided()),
            (CASTS_SHADOW, features.casts_shadow()),
        ];
        traits.into_iter().filter(|&(_, has)| has).map(|(bit, _)| bit).sum()
    }
}

/// The distinct pipeline keys of a scene's parts, numbered in the order in which they are best drawn.
pub(crate) struct PipelineKeys {
    distinct: Vec<PipelineKey>,
    of_parts: Vec<ByTier<u32>>,
}

impl PipelineKeys {
    pub(super) fn new(of_parts: impl Iterator<Item = ByTier<PipelineKey>>) -> Self {
        let keys = Vec::from_iter(of_parts);
        let mut known = BTreeSet::new();
        known.extend(keys.as_flattened());
        let distinct: Vec<PipelineKey> = known.into_iter().cloned().collect();
        let number = |key: &PipelineKey| distinct.partition_point(|other| other < key) as u32;
        let of_parts = keys.iter().map(|tiers| tiers.each_ref().map(number)).collect();
        Self { distinct, of_parts }
    }

    pub(crate) fn of_part(&self, part: usize) -> ByTier<u32> {
        self.of_parts[part]
    }

    pub(crate) fn is_layered(&self, part: usize) -> bool {
        self.get(self.of_parts[part][0]).features.is_layered()
    }

    pub(crate) fn len(&self) -> usize {
        self.distinct.len()
    }

    pub(crate) fn any_is_layered(&self) -> bool {
        self.distinct.iter().any(|key| key.features.is_layered())
    }

    pub(crate) fn any_transmits(&self) -> bool {
        self.distinct.iter().any(|key| key.features.transmits())
    }

    pub(crate) fn get(&self, number: u32) -> &PipelineKey {
        &self.distinct[number as usize]
    }

    pub(crate) fn are_all_unlit(&self) -> bool {
        self.distinct.iter().all(|key| key.features.unlit)
    }

    /// Sets the function constants that light every lit surface rightly, for a pass that cannot tell them apart.
    pub(crate) fn specialize_lighting(&self, pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        let mut lit = self.distinct.iter().map(|key| &key.features).filter(|features| !features.unlit);
        let has_map = lit.clone().any(|features| features.irradiance_map);
        let fades = has_map && lit.any(|features| features.fades_to_low || !features.irradiance_map);
        pipeline.constant(constant::HAS_IRRADIANCE_MAP, has_map).constant(constant::FADES_TO_LOW, fades)
    }
}
