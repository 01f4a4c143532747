//! Pipelines. One of the device API stands for a few of wgpu's, which are built in the background.

mod build;
mod emulation;
mod layout;
pub(crate) mod spill;
mod workers;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use tegula_device::backend::{BoundResources, Program, Resource};
use tegula_device::shader::{ShaderModule, TexelKind};
use tegula_device::{Error, RenderPipelineDescriptor, Result};

pub(crate) use build::{Built, COUNT_FORMAT, Raw};
pub(crate) use emulation::{Emulation, TILE_VALUES_FORMAT, tile_write_entries};
pub(crate) use layout::{Bindable, Slot, check_storage_formats};
pub(crate) use spill::indices_in;
use spill::spilled_bindings;
use workers::Workers;

use crate::context::{Context, lock};
use crate::lower::{Layering, Source, TableBinding};
use crate::profile::Profile;

/// What the application asked for.
pub(crate) struct Recipe {
    pub(crate) label: String,
    pub(crate) program: Program,
    /// `None` for a compute pipeline.
    pub(crate) render: Option<RenderPipelineDescriptor>,
}

/// Whether the vertex shader picks a layer or a viewport.
pub(crate) fn routes(program: &Program) -> bool {
    program.entry_points.iter().any(|entry| entry.sets_layer || entry.sets_viewport)
}

/// Whether the vertex shader reads the index buffer itself, because it must know its triangle.
pub(crate) fn pulls_indices(profile: &Profile, program: &Program) -> bool {
    routes(program) || program.entry_points.iter().any(|entry| profile.lacks_inputs_of(entry))
}

/// What a pass asks of a pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Setting {
    /// Whether it counts its samples: for an occlusion query, or because wgpu draws nothing without a target.
    pub(crate) counting: bool,
    pub(crate) layering: Layering,
    /// Whether its dispatches are indirect, or its draws are and it pulls its indices.
    pub(crate) pulls_commands: bool,
}

/// What wgpu wants to know when a pipeline is built, and the device API says only when it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Variant {
    table: TableBinding,
    setting: Setting,
    /// The bindings that go through a sampler and hold a format which cannot be filtered.
    unfilterable: u64,
    /// The bindings that are read out of a spill buffer.
    spilled: u64,
}

/// A value that is computed once, by whichever thread needs it first. Others wait for that thread.
type Once<T> = Arc<OnceLock<Result<Arc<T>>>>;

/// What all builds share.
struct Workshop {
    context: Arc<Context>,
    sources: Mutex<HashMap<(&'static ShaderModule, TableBinding), Once<Source>>>,
}

impl Workshop {
    fn source(&self, module: &'static ShaderModule, table: TableBinding) -> Result<Arc<Source>> {
        let once = lock(&self.sources).entry((module, table)).or_default().clone();
        once.get_or_init(|| Source::new(module, table).map(Arc::new)).clone()
    }
}

/// Starts pipelines, and owns the threads that build them.
pub(crate) struct Builder {
    workshop: Arc<Workshop>,
    workers: Workers,
}

impl Builder {
    pub(crate) fn new(context: Arc<Context>) -> Self {
        Self { workshop: Arc::new(Workshop { context, sources: Mutex::default() }), workers: Workers::default() }
    }

    /// Makes a pipeline, and starts on the variant that nearly all of its draws will use.
    pub(crate) fn start(&self, recipe: Recipe) -> Result<GpuPipeline> {
        let pipeline =
            GpuPipeline(Arc::new(Variants { workshop: self.workshop.clone(), recipe, built: Mutex::default() }));
        self.request(&pipeline, None, Setting::default()).map(|()| pipeline)
    }

    /// Starts on the variant for a draw with these resources, unless that has been done.
    pub(crate) fn request(
        &self,
        pipeline: &GpuPipeline,
        resources: Option<&BoundResources>,
        setting: Setting,
    ) -> Result<()> {
        let variant = pipeline.0.variant(resources, setting)?;
        let mut built = lock(&pipeline.0.built);
        built.entry(variant).or_insert_with(|| {
            let variants = pipeline.0.clone();
            self.workers.run(move || _ = variants.get(variant));
            Once::default()
        });
        Ok(())
    }
}

pub(crate) struct GpuPipeline(Arc<Variants>);

struct Variants {
    workshop: Arc<Workshop>,
    recipe: Recipe,
    built: Mutex<HashMap<Variant, Once<Built>>>,
}

impl GpuPipeline {
    /// Waits for the wgpu pipeline that suits `resources`, or builds it if no other thread has begun to.
    pub(crate) fn built_for(&self, resources: &BoundResources, setting: Setting) -> Result<Arc<Built>> {
        let variant = self.0.variant(Some(resources), setting)?;
        let usual = self.0.get(variant)?;
        let unfilterable = |resource: &Option<Resource>| {
            matches!(resource, Some(Resource::Texture(view))
                if view.format.texel_kind() == TexelKind::Float && !view.format.is_filterable())
        };
        let bound = resources.bindings.iter().enumerate().filter(|(_, resource)| unfilterable(resource));
        match bound.fold(0, |mask, (index, _)| mask | 1 << index) & usual.layout.filtered {
            0 => Ok(usual),
            unfilterable => self.0.get(Variant { unfilterable, ..variant }),
        }
    }
}

impl Variants {
    fn variant(&self, resources: Option<&BoundResources>, mut setting: Setting) -> Result<Variant> {
        let (profile, Recipe { label, program, .. }) = (&self.workshop.context.profile, &self.recipe);
        setting.counting |= self.recipe.render.as_ref().is_some_and(|descriptor| !descriptor.has_targets());
        let table = profile.table_binding(resources.map_or(0, |resources| resources.table_entries.len()));
        let spilled = spilled_bindings(profile, program, setting, resources)
            .map_err(|violation| Error::Invalid { object: format!("pipeline `{label}`"), violation })?;
        Ok(Variant { table, setting, unfilterable: 0, spilled })
    }

    fn get(&self, variant: Variant) -> Result<Arc<Built>> {
        let once = lock(&self.built).entry(variant).or_default().clone();
        let build = || {
            let source = self.workshop.source(self.recipe.program.module, variant.table)?;
            Built::new(&self.workshop.context, &source, &self.recipe, variant).map(Arc::new)
        };
        once.get_or_init(build).clone()
    }
}
