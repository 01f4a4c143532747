//! Options that are parsed and checked, with the files and the arrays that they name loaded.

use std::ffi::OsString;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use tegula::scene::Environment;
use tegula::{Encoding, EnvironmentLight, Settings};
use tegula_job::Options;

use crate::arrays::items;
use crate::error::Result;
use crate::frame::{Description, describe};
use crate::light::LightFields;
use crate::process::in_background;

#[pyclass(frozen, module = "tegula._native")]
pub(crate) struct Setup {
    pub options: Options,
    pub settings: Settings,
}

#[pymethods]
impl Setup {
    /// It takes over the panorama of `base`, which has the same one. `panorama` has a size and 32-bit RGB pixels.
    #[new]
    fn new(
        py: Python<'_>,
        words: Vec<OsString>,
        is_linear: bool,
        base: Option<&Self>,
        panorama: Option<([u32; 2], PyBackedBytes)>,
        lights: Vec<String>,
    ) -> Result<Self> {
        let (options, given) = Options::parse(&words)?;
        let mut settings = options.settings()?;
        settings.encoding = if is_linear { Encoding::Linear } else { Encoding::Srgb8 };
        let inherited =
            base.map(|base| &base.settings.environment).filter(|it| matches!(it, EnvironmentLight::Panorama(_)));
        if let Some(environment) = inherited {
            settings.environment = environment.clone();
        } else if let Some(([width, height], pixels)) = panorama {
            let panorama = py.detach(|| Environment::from_rgb(width, height, items(&pixels)))?;
            settings.environment = EnvironmentLight::Panorama(panorama);
        }
        if given.files().next().is_some() {
            in_background(py, || Ok(options.load_lighting(&mut settings)?))?;
        }
        for light in &lights {
            settings.lights.push(LightFields::parse(light)?);
        }
        settings.validate()?;
        options.plan()?;
        Ok(Self { options, settings })
    }

    #[getter]
    fn size(&self) -> (u32, u32) {
        self.settings.size.into()
    }

    /// The arrays of one picture, in their order.
    #[getter]
    fn results(&self) -> Vec<Description> {
        self.settings.results().map(describe).collect()
    }
}
