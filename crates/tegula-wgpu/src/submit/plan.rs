//! Cuts a render pass into wgpu passes, and infers the load and store actions between them.
//!
//! A wgpu pass has fixed targets, and cannot read one that it writes. So a new one begins with each subpass,
//! where draws go from reading the depth target to writing it or back, and where the occlusion query changes.
//! A tile shader is a compute pass between them, and a clear is the load action of the next one that can take it.
//! What a tile shader writes to an attachment is drawn by a wgpu pass after it.

use std::ops::Range;

use tegula_device::backend::{Attachment, BoundResources, Dispatch, RenderPass, Resource, Subpass, TileStep};
use tegula_device::{Load, Store, Usage};

/// One wgpu pass.
#[derive(Debug, Default)]
pub(super) struct Step<'a> {
    pub(super) colors: Vec<Target>,
    pub(super) depth: Option<Target>,
    /// Whether draws read the depth target, which is then neither loaded nor stored but left as it is.
    pub(super) depth_is_read_only: bool,
    pub(super) query: Option<u32>,
    /// Samples per pixel of the draws. Without targets, only their pipelines tell.
    pub(super) samples: u32,
    /// Some draws of a subpass. A step without any only clears, resolves or writes back.
    pub(super) draws: Option<(&'a Subpass, Range<usize>)>,
    /// A tile shader. Such a step has no targets.
    pub(super) dispatch: Option<&'a Dispatch>,
    /// The location whose writes, by the last tile shader, it draws to its one target.
    pub(super) write_back: Option<u32>,
    /// The attachments that the draws read at their own pixels, or the tile shader in its tile.
    reads: Vec<usize>,
}

/// What one step does with one attachment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Target {
    pub(super) attachment: usize,
    pub(super) load: Load,
    pub(super) store: bool,
    pub(super) resolve: bool,
    /// Whether the attachment is memoryless and no other step needs it.
    pub(super) transient: bool,
}

impl Target {
    /// The actions of a step that is neither the first nor the last to need the attachment.
    fn kept(attachment: usize) -> Self {
        Self { attachment, load: Load::Load, store: true, resolve: false, transient: false }
    }

    /// Takes over an earlier load action, unless it has a clear of its own.
    fn begin_with(&mut self, load: Load) {
        if self.load == Load::Load {
            self.load = load;
        }
    }
}

impl Step<'_> {
    /// A step that does nothing but the actions of `target`.
    fn without_draws(pass: &RenderPass, target: Target) -> Self {
        if pass.attachments[target.attachment].view.format.is_depth() {
            Self { depth: Some(target), ..Self::default() }
        } else {
            Self { colors: vec![target], ..Self::default() }
        }
    }

    fn written(&mut self, attachment: usize) -> Option<&mut Target> {
        let depth = self.depth.as_mut().filter(|_| !self.depth_is_read_only);
        self.colors.iter_mut().chain(depth).find(|target| target.attachment == attachment)
    }

    fn needs(&self, attachment: usize) -> bool {
        self.reads.contains(&attachment)
            || self.colors.iter().chain(&self.depth).any(|target| target.attachment == attachment)
    }
}

pub(super) fn plan(pass: &RenderPass) -> Vec<Step<'_>> {
    let mut steps = Vec::new();
    for subpass in &pass.subpasses {
        for step in &subpass.steps {
            match step {
                &TileStep::Clear(attachment, value) => {
                    steps.push(Step::without_draws(
                        pass,
                        Target { load: Load::Clear(value), ..Target::kept(attachment) },
                    ));
                }
                TileStep::Dispatch(dispatch) => {
                    let reads = attachments_read(pass, &dispatch.resources).collect();
                    steps.push(Step { dispatch: Some(dispatch), reads, ..Step::default() });
                    steps.extend(dispatch.targets.iter().map(|&(location, attachment)| Step {
                        write_back: Some(location),
                        ..Step::without_draws(pass, Target::kept(attachment))
                    }));
                }
            }
        }
        cut(pass, subpass, &mut steps);
    }
    fold_clears(&mut steps);
    for attachment in 0..pass.attachments.len() {
        if needs_own_step(pass, attachment, &mut steps) {
            steps.insert(0, Step::without_draws(pass, Target::kept(attachment)));
        }
        infer_actions(pass, attachment, &mut steps);
    }
    steps
}

/// Drops each step that only clears, if the next step to need its attachment draws to it and can clear it first.
fn fold_clears(steps: &mut Vec<Step<'_>>) {
    for index in (0..steps.len()).rev() {
        let (step, later) = steps[index..].split_first_mut().expect("the index is in range");
        let Some(&clear) =
            step.colors.iter().chain(&step.depth).find(|_| step.draws.is_none() && step.write_back.is_none())
        else {
            continue;
        };
        let next = later.iter_mut().find(|step| step.needs(clear.attachment));
        if let Some(target) = next.and_then(|step| step.written(clear.attachment)) {
            target.begin_with(clear.load);
            steps.remove(index);
        }
    }
}

fn attachments_read<'a>(pass: &'a RenderPass, resources: &'a BoundResources) -> impl Iterator<Item = usize> {
    resources.bindings.iter().filter_map(|resource| match resource {
        Some(Resource::Texture(view)) => pass.attachment_of(view),
        _ => None,
    })
}

fn cut<'a>(pass: &RenderPass, subpass: &'a Subpass, steps: &mut Vec<Step<'a>>) {
    let mut current: Option<Step<'a>> = None;
    let mut depth_is_written = false;
    let mut end = 0;
    for run in subpass.draws.chunk_by(|a, b| a.state == b.state) {
        let state = &subpass.states[run[0].state];
        let reads_depth = attachments_read(pass, &state.resources).any(|read| Some(read) == subpass.depth);
        let writes_depth =
            state.pipeline.descriptor().depth.is_some_and(|depth| depth.write || depth.stencil.is_some());
        let samples = state.pipeline.descriptor().samples;
        steps.extend(current.take_if(|step| {
            (step.query, step.samples) != (state.query, samples)
                || (reads_depth && depth_is_written)
                || (writes_depth && step.depth_is_read_only)
        }));
        depth_is_written = (depth_is_written && current.is_some()) || writes_depth;
        let step = current.get_or_insert_with(|| Step {
            colors: subpass.colors.iter().copied().map(Target::kept).collect(),
            depth: subpass.depth.map(Target::kept),
            query: state.query,
            samples,
            ..Step::default()
        });
        let start = step.draws.as_ref().map_or(end, |(_, draws)| draws.start);
        end += run.len();
        step.draws = Some((subpass, start..end));
        step.depth_is_read_only |= reads_depth;
        for read in attachments_read(pass, &state.resources) {
            if !step.reads.contains(&read) {
                step.reads.push(read);
            }
        }
    }
    steps.extend(current);
}

fn is_resolved_by_wgpu(actions: &Attachment) -> bool {
    matches!(actions.store, Store::Resolve(_)) && !actions.view.format.is_depth()
}

/// Whether the attachment must outlast the steps: it is stored, or it is depth that a later draw resolves.
fn is_kept(actions: &Attachment) -> bool {
    actions.store != Store::DontCare && !is_resolved_by_wgpu(actions)
}

/// Whether the attachment has a clear or a resolve that matters, and no step with draws can do in time.
fn needs_own_step(pass: &RenderPass, attachment: usize, steps: &mut [Step<'_>]) -> bool {
    let actions = &pass.attachments[attachment];
    let clears = matches!(actions.load, Load::Clear(_));
    let is_written = steps.iter_mut().any(|step| step.written(attachment).is_some());
    let clear_is_missed = match steps.iter_mut().find(|step| step.needs(attachment)) {
        Some(first) => first.written(attachment).is_none(),
        None => is_kept(actions),
    };
    (clears && clear_is_missed) || (is_resolved_by_wgpu(actions) && !is_written)
}

fn infer_actions(pass: &RenderPass, attachment: usize, steps: &mut [Step<'_>]) {
    let actions = &pass.attachments[attachment];
    let descriptor = actions.view.texture.descriptor();
    // wgpu's transient textures have one layer and no sRGB or linear twin.
    let can_be_transient =
        descriptor.usage == Usage::Memoryless && descriptor.layers == 1 && descriptor.format == actions.view.format;
    let mut users: Vec<_> = steps.iter_mut().filter(|step| step.needs(attachment)).collect();
    let transient = can_be_transient && users.len() == 1 && !is_kept(actions);
    if let Some(first) = users.first_mut().and_then(|step| step.written(attachment)) {
        first.begin_with(actions.load);
        first.transient = transient;
    }
    if let Some(last) = users.last_mut().and_then(|step| step.written(attachment)) {
        last.store = is_kept(actions);
    }
    if let Some(last_written) = users.iter_mut().rev().find_map(|step| step.written(attachment)) {
        last_written.resolve = is_resolved_by_wgpu(actions);
    }
}
