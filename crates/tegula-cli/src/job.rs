//! From options to a scene that is ready to be drawn.

use std::time::{Duration, Instant};

use tegula::{Encoding, Picture, Renderer, Scene, Settings, Statistics, View};

use crate::failure::Failure;
use crate::options::Options;

pub(crate) struct Job {
    pub scene: Scene,
    pub renderer: Renderer,
    /// With its eye and its target.
    pub view: View,
    pub picture: Picture,
    pub warnings: Vec<String>,
    /// From the start of the program until the scene was on the device.
    pub load_time: Duration,
}

impl Job {
    pub(crate) fn load(options: &Options, encoding: Encoding, started: Instant) -> Result<Self, Failure> {
        let mut settings = Settings::default();
        options.picture.apply(&mut settings);
        options.device.apply(&mut settings);
        settings.encoding = encoding;
        // Wrong usage is told before anything slow starts.
        options.unbuilt.refuse()?;
        options.camera.validate()?;
        settings.validate()?;

        options.device.start_threads()?;
        let (scene, (device, lighting)) = rayon::join(
            || options.model.load(),
            || rayon::join(|| options.device.open(), || options.picture.load(&mut settings)),
        );
        let (scene, mut renderer, ()) = (scene?, Renderer::with_device(device?), lighting?);
        let (view, size) = (options.camera.view(&scene, options.model.path.is_none())?, settings.size);
        renderer.settings = settings;
        let (prepared, view) = rayon::join(|| renderer.prepare(&scene), || view.framed(&scene, size));
        let ((), view) = (prepared?, view?);

        let mut warnings: Vec<String> = scene.warnings().iter().map(ToString::to_string).collect();
        warnings.extend_from_slice(renderer.warnings());
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        if options.strict && !warnings.is_empty() {
            return Err(Failure::Failed("there are warnings, and --strict makes them errors".into()));
        }
        Ok(Self { scene, renderer, view, picture: Picture::default(), warnings, load_time: started.elapsed() })
    }

    /// Draws a frame, and times it until its pixels are in host memory.
    pub(crate) fn draw(&mut self, view: View) -> Result<(Statistics, Duration), Failure> {
        let started = Instant::now();
        let statistics = self.renderer.render_into(&self.scene, &view, &mut self.picture)?;
        Ok((statistics, started.elapsed()))
    }
}
