//! A material's shader of the user's own, with what it reads.

use std::any::Any;
use std::panic::AssertUnwindSafe;

use bytemuck::NoUninit;

use super::Texture;
use crate::error::{SceneError, require};

/// A WGSL file that changes a [`Material`](super::Material)'s vertices, surface or radiance, with its parameters and maps.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct CustomMaterial {
    module: Module,
    parameters: Vec<(u32, Vec<u32>)>,
    /// Each with whether it is sRGB colour.
    pub(crate) maps: Vec<(Texture, bool)>,
    reach: f32,
}

/// A scene knows no device, so it does not know the type.
#[derive(Debug)]
struct Module(AssertUnwindSafe<&'static (dyn Any + Send + Sync)>);

impl Clone for Module {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(*self.0))
    }
}

impl PartialEq for Module {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(*self.0, *other.0)
    }
}

impl CustomMaterial {
    /// With the `MODULE` of a WGSL file that imports `tegula::material`. A renderer refuses anything else.
    pub fn new(module: &'static (impl Any + Send + Sync)) -> Self {
        Self { module: Module(AssertUnwindSafe(module)), parameters: Vec::new(), maps: Vec::new(), reach: 0.0 }
    }

    /// Sets the value of the shader's `var<uniform>` in this slot.
    pub fn with_parameters(mut self, slot: u32, value: &impl NoUninit) -> Self {
        self.parameters.retain(|(known, _)| *known != slot);
        self.parameters.push((slot, bytemuck::pod_collect_to_vec(bytemuck::bytes_of(value))));
        self
    }

    /// Adds the next of at most four maps, which holds sRGB colour. The shader chooses its coordinates.
    pub fn with_color_map(mut self, map: Texture) -> Self {
        self.maps.push((map, true));
        self
    }

    /// The same for a map of linear numbers.
    pub fn with_data_map(mut self, map: Texture) -> Self {
        self.maps.push((map, false));
        self
    }

    /// Lets the shader move a vertex this far, in the mesh's space. Longer steps are shortened, and the default is 0.
    pub fn with_reach(self, reach: f32) -> Self {
        Self { reach, ..self }
    }

    pub(super) fn validate(&self) -> Result<(), SceneError> {
        require(self.maps.len() <= 4, "the number of a custom material's maps", "at most 4")?;
        require((0.0..=f32::MAX).contains(&self.reach), "a custom material's reach", "finite and not negative")
    }
}

/// For the renderer, and no part of the API.
#[doc(hidden)]
impl CustomMaterial {
    pub fn module(&self) -> &'static dyn Any {
        *self.module.0
    }

    pub fn parameters(&self) -> &[(u32, Vec<u32>)] {
        &self.parameters
    }

    pub fn maps(&self) -> &[(Texture, bool)] {
        &self.maps
    }

    pub fn reach(&self) -> f32 {
        self.reach
    }
}
