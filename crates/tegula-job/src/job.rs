//! From a command line to a scene that is ready to be drawn.

use std::path::Path;
use std::time::{Duration, Instant};

use tegula::{Renderer, Settings};

use crate::{Failure, Options, Sequence, terminal};

/// One model on one device, for a process that has no other.
pub struct Job {
    /// What is drawn.
    pub sequence: Sequence,
    /// What draws it.
    pub renderer: Renderer,
    /// From the start of the program until the scene was on the device.
    pub load_time: Duration,
}

impl Job {
    /// Loads the model, or else the demo scene, while the device opens, and prints the warnings.
    ///
    /// `settings` start as [`Options::settings`]. `is_film` says whether the output has a frame rate.
    pub fn load(
        model: Option<&Path>,
        options: &Options,
        mut settings: Settings,
        is_film: bool,
        started: Instant,
    ) -> Result<Self, Failure> {
        // Wrong usage is told before anything slow starts.
        let plan = options.plan()?.for_demo(model.is_none());
        options.start_threads()?;
        let given = settings.clone();
        let (scene, (device, lighting)) = rayon::join(
            || options.model.load_for(model, &given),
            || rayon::join(|| options.device().open(), || options.load_lighting(&mut settings)),
        );
        let (scene, mut renderer, ()) = (scene?, Renderer::with_device(device?), lighting?);
        renderer.settings = settings;
        let sequence = Sequence::prepare(scene.into(), &mut renderer, options, plan, is_film)?;
        terminal::warn(&sequence.all_warnings());
        options.tolerate(&sequence.warnings)?;
        Ok(Self { sequence, renderer, load_time: started.elapsed() })
    }
}
