//! Many posed copies of a scene, drawn into stacked arrays.

use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use tegula::Worlds;
use tegula::scene::NodeId;
use tegula_job::Report;

use crate::arrays::{affine, items};
use crate::camera::{Camera, views_of};
use crate::error::Result;
use crate::frame::{describe_annotations, render_into, words_of};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::setup::Setup;

/// A dictionary of what the worlds differ in.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Request {
    links: Vec<usize>,
    /// For each world and link, the rows of a 64-bit matrix.
    poses: pyo3::pybacked::PyBackedBytes,
    in_world: bool,
    /// Those of each world.
    cameras: Vec<Vec<Camera>>,
}

/// `arrays` has one for each result, with all pictures. Returns the annotations, the report and the warnings.
#[pyfunction]
pub(crate) fn render_worlds(
    py: Python<'_>,
    renderer: &Renderer,
    scene: &Scene,
    setup: &Setup,
    request: Request,
    mut arrays: Vec<PyReadwriteArray1<'_, u32>>,
) -> Result<(String, String, Vec<String>)> {
    let (Setup { options, settings }, scene) = (setup, scene.snapshot(py));
    let count: usize = request.cameras.iter().map(Vec::len).sum();
    let stacks = words_of(&mut arrays)?.into_iter().map(|stack| stack.chunks_mut((stack.len() / count.max(1)).max(1)));
    let (mut stacks, mut words) = (Vec::from_iter(stacks), Vec::new());
    (0..count).for_each(|_| words.extend(stacks.iter_mut().filter_map(Iterator::next)));
    let worlds = Worlds::new(request.links.iter().map(|&link| NodeId::from_index(link)));
    let mut worlds = if request.in_world { worlds.with_world_poses() } else { worlds };
    let (plan, mut poses) = (options.plan()?, items::<[[f64; 4]; 4]>(&request.poses).into_iter().map(affine));
    let views = request.cameras.iter().map(|cameras| views_of(cameras)).collect::<Result<Vec<_>>>()?;
    let filled = |world: usize| views.get(world).into_iter().flatten().map(|&open| plan.filled(open));
    for world in 0..views.len() {
        worlds.push(poses.by_ref().take(request.links.len()).collect::<Result<Vec<_>>>()?, filled(world));
    }
    renderer.with(py, |renderer| {
        renderer.settings = settings.clone();
        renderer.prepare(&scene)?;
        let mut warnings = renderer.warnings().to_vec();
        warnings.extend(plan.clone().with_views(views.concat()).size_warning(settings.size));
        options.tolerate(&warnings)?;
        if options.meters() && settings.color {
            let mut first = tegula::Scene::clone(&scene);
            worlds.pose(&mut first, 0)?;
            renderer.settings.exposure = renderer.meter(&first, &Vec::from_iter(filled(0)))?;
        }
        let (statistics, annotations) =
            render_into(renderer, &mut words, |renderer, words| renderer.render_world_arrays(&scene, &worlds, words))?;
        let Report(report) = Report::of_frame(renderer, &statistics, &warnings);
        Ok((describe_annotations(&annotations), report.to_string(), warnings))
    })
}
