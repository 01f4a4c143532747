//! The results beside colour. They hold the surface at each pixel's centre, whatever samples the picture has.
//!
//! A pass of the technique writes them if it sees exactly those surfaces. Else geometry passes of their own do, which are
//! all that a frame without colour has.

use tegula_device::{DepthState, RenderPipelineDescriptor};
use tegula_graph::{Graph, RenderPass, TextureHandle};
use tegula_shading::{features, identify, linear_depth, results as shader, surfaces};

use super::culling::{Keep, cull};
use super::occlusion::hi_z_of;
use super::scene_draws::Draws;
use super::{DEPTH_FORMAT, FARTHEST, NEAREST_WINS, Passes, Surfaces};
use crate::frame::Frame;
use crate::resident::{Coverage, PipelineKey};
use crate::results::{ResultType, Source};
use crate::{Culling, CustomPass, Error, Result};

/// The function constants that say what each of a pass's further targets gets.
const SLOTS: [&str; 5] = [shader::RESULT_0, shader::RESULT_1, shader::RESULT_2, identify::RESULT_3, identify::RESULT_4];

/// All results that a shader can tell from a `Surface`.
pub(super) const OF_SURFACES: &[u32] = &[shader::INSTANCE, shader::NORMAL, shader::ALBEDO];

/// Results that one pass writes, each with its name in the shaders and its target.
#[derive(Clone, Default)]
pub(super) struct ResultTargets(Vec<(u32, &'static ResultType, TextureHandle)>);

impl ResultTargets {
    /// Adds them to the targets of a pass.
    pub(super) fn declare(&self, pass: RenderPass) -> RenderPass {
        self.0.iter().fold(pass, |pass, &(_, result, target)| pass.color(target, result.clear()))
    }

    /// The same for a pipeline.
    pub(super) fn specialize(&self, mut pipeline: RenderPipelineDescriptor) -> RenderPipelineDescriptor {
        for (&(name, result, _), slot) in self.0.iter().zip(SLOTS) {
            pipeline = pipeline.color(result.format).constant(slot, name);
        }
        pipeline
    }

    fn has(&self, wanted: u32) -> bool {
        self.0.iter().any(|&(name, ..)| name == wanted)
    }

    fn bytes(&self) -> u32 {
        self.0.iter().map(|(_, result, _)| result.format.bytes_per_texel()).sum()
    }
}

/// The caller's targets, and a texture of the graph's own for each result that only users' passes read.
pub(super) fn textures_of(
    graph: &mut Graph<'_, Error>,
    frame: &Frame<'_>,
) -> Vec<(&'static ResultType, TextureHandle)> {
    let asked = frame.targets.outputs.iter().map(|(result, target)| (*result, graph.import_texture(target.clone())));
    let mut all = Vec::from_iter(asked);
    for result in frame.custom_passes.iter().flat_map(CustomPass::results).map(|(aov, ..)| ResultType::of(aov)) {
        if all.iter().all(|(known, _)| *known != result) {
            all.push((result, graph.texture(frame.texture(result.name, result.format))));
        }
    }
    all
}

impl<'a> Passes<'a> {
    /// The results that a shader of surfaces writes.
    fn shaded_results(&mut self) -> ResultTargets {
        let mut all = Vec::new();
        for &(result, target) in &self.outputs {
            if let Source::Surface(name) | Source::Triangle(name) = result.source {
                all.push((name, result, target));
            }
        }
        ResultTargets(all)
    }

    /// The results for a pass that draws `surfaces` to the frame's depth and to `own_bytes` of targets, and can tell those
    /// that are `offered`. It gets all that are asked for, or none.
    pub(super) fn results_beside(&mut self, surfaces: Surfaces, own_bytes: u32, offered: &[u32]) -> ResultTargets {
        let asked = self.shaded_results();
        // Colour cuts its holes by filtered alpha, and leaves what is blended or glass for later.
        let is_exact = |(key, _): (&PipelineKey, _)| surfaces.include(key) && key.features.coverage == Coverage::Opaque;
        let sees_them = !self.frame.is_multisampled() && self.draws.by_key(Surfaces::All).all(is_exact);
        let fits = own_bytes + asked.bytes() <= self.frame.device.capabilities().limits().color_target_bytes;
        let shares = !self.has_results && sees_them && fits && asked.0.iter().all(|(name, ..)| offered.contains(name));
        self.has_results |= shares;
        if shares { asked } else { ResultTargets::default() }
    }

    /// Makes the results that no pass has written yet.
    pub(super) fn finish_results(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.are_results_finished, true) {
            return Ok(());
        }
        let mut depth = self.depth.texture;
        if self.frame.targets.depth_buffer.is_some() || !(self.has_results || self.outputs.is_empty()) {
            depth = self.draw_geometry()?;
        }
        if let Some(&(result, target)) = self.outputs.iter().find(|(result, _)| result.source == Source::Depth) {
            self.linearize(depth, result, target);
        }
        Ok(())
    }

    /// Draws the scene with one sample: once, unless the device has no room for all results at a time. Returns the depth.
    fn draw_geometry(&mut self) -> Result<TextureHandle> {
        let (frame, mut draws) = (self.frame, self.draws.clone());
        draws.viewers.samples = 1;
        // A pixel's centre can see through a gap between occluders that none of its samples does.
        if frame.is_multisampled() && frame.resident.scene.culling == Culling::Occlusion {
            let hi_z = hi_z_of(&mut self.graph, frame, &draws.viewers)?;
            draws = cull(&mut self.graph, frame, draws.viewers, Keep::Visible(hi_z))?;
        }
        let depth = match &frame.targets.depth_buffer {
            Some(target) => self.graph.import_texture(target.clone()),
            None => self.graph.texture(frame.texture("depth at centres", DEPTH_FORMAT)),
        };
        let (room, mut passes) =
            (frame.device.capabilities().limits().color_target_bytes, vec![ResultTargets::default()]);
        for target in self.shaded_results().0 {
            // Texture coordinates have a shader to themselves.
            let joins = |pass: &&mut ResultTargets| {
                let is_free = pass.0.is_empty() || (target.0 != shader::UV && !pass.has(shader::UV));
                is_free && pass.0.len() < SLOTS.len() && pass.bytes() + target.1.format.bytes_per_texel() <= room
            };
            match passes.iter_mut().find(joins) {
                Some(pass) => pass.0.push(target),
                None => passes.push(ResultTargets(vec![target])),
            }
        }
        for results in passes {
            self.geometry_pass(draws.clone(), depth, results);
        }
        Ok(depth)
    }

    fn geometry_pass(&mut self, draws: Draws<'a>, depth: TextureHandle, results: ResultTargets) {
        let (frame, pass) = (self.frame, results.declare(draws.declare(RenderPass::new("geometry"))));
        self.graph.render(pass.depth(depth, FARTHEST), move |pass, _| {
            let (normal, albedo) = (results.has(shader::NORMAL), results.has(shader::ALBEDO));
            let pipeline = |module| RenderPipelineDescriptor::new("geometry", module, "place_vertex");
            let pipeline = if results.0.iter().any(|(_, result, _)| matches!(result.source, Source::Triangle(_))) {
                let writes_primitive = results.has(shader::PRIMITIVE) || results.has(shader::HIT);
                pipeline(&identify::MODULE)
                    .fragment("write_triangle")
                    .constant(identify::WRITES_PRIMITIVE, writes_primitive)
            } else if results.has(shader::UV) {
                pipeline(&surfaces::MODULE).fragment("write_uv").constant(features::HAS_ANY_MAP, true)
            } else if normal || albedo {
                pipeline(&surfaces::MODULE).fragment("write_surface")
            } else if results.has(shader::INSTANCE) {
                pipeline(&surfaces::MODULE).fragment("write_instance")
            } else {
                pipeline(&surfaces::MODULE).fragment("cut_out_finely")
            };
            let pipeline = results.specialize(pipeline).depth(DepthState::new(depth.format(), NEAREST_WINS.compare));
            draws.draw(pass, Surfaces::Results { normal, albedo }, pipeline, &frame.bindings())
        });
    }

    /// Turns a depth buffer into distances.
    fn linearize(&mut self, depth: TextureHandle, result: &ResultType, target: TextureHandle) {
        let (frame, pass) =
            (self.frame, RenderPass::new("linear depth").reads_pixel(depth).color(target, result.clear()));
        self.graph.render(pass, move |pass, resources| {
            let pipeline = RenderPipelineDescriptor::new("linear depth", &linear_depth::MODULE, "cover_target");
            let bindings = frame.bindings().texture(linear_depth::DEPTHS, resources.texture(depth)?);
            frame.cover_scene(pass, pipeline.fragment("linearize").color(target.format()), &bindings)
        });
    }
}
