//! Builds one wgpu pipeline.

use tegula_device::{Error, RenderPipelineDescriptor, Result, Violation};

use super::layout::{Layout, names_group, view_layout};
use super::{Emulation, Recipe, Setting, Variant, indices_in, pulls_indices, routes};
use crate::context::Context;
use crate::convert;
use crate::lower::{EMPTY_FRAGMENT, EMULATION_GROUP, Outputs, Source, Specialization, TABLE_GROUP, VIEW_GROUP, Views};
use crate::profile::Profile;
use crate::resource::{GpuTable, table_layout};

/// The target in which fragments add up for an occlusion query. Of the formats that every adapter blends,
/// it counts furthest: to 2048.
pub(crate) const COUNT_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::R16Float;

pub(crate) enum Raw {
    Render(wgpu::RenderPipeline),
    Compute(wgpu::ComputePipeline),
}

/// A wgpu pipeline, and what must be bound for it.
pub(crate) struct Built {
    pub(crate) raw: Raw,
    pub(crate) layout: Layout,
    pub(crate) names_table: bool,
    /// An empty table, if the translator saw that the table is never read, and pruning did not.
    pub(crate) placeholder_table: Option<wgpu::BindGroup>,
    /// The layout of the view's group, if the shaders read that.
    pub(crate) view_layout: Option<wgpu::BindGroupLayout>,
    pub(crate) pulls_indices: bool,
    pub(crate) emulation: Option<Emulation>,
    /// A bit for each of the module's bindings that is spilled. The lowest one's slot holds the spill buffer.
    pub(crate) spilled: u64,
}

impl Built {
    pub(super) fn new(context: &Context, source: &Source, recipe: &Recipe, variant: Variant) -> Result<Self> {
        let Recipe { label, program, render } = recipe;
        let object = format!("pipeline `{label}`");
        let wanted = specialization(&context.profile, recipe, variant);
        let (value, limit) = (wanted.outputs.colors.len() as u64 + 1, context.profile.limits.max_color_attachments);
        if variant.setting.counting && value > limit.into() {
            let what = "the number of colour targets, with one for the occlusion query";
            return Err(Error::Invalid { object, violation: Violation::Limit { what, value, limit: limit.into() } });
        }
        let lowered = source.specialize(&wanted)?;
        context.guard(object, || {
            let layout = Layout::new(context, &lowered, program, variant.unfilterable)?;
            let names_table = names_group(&lowered, TABLE_GROUP);
            let table = names_table.then(|| table_layout(context, variant.table));
            let pulls_indices = wanted.views.pulls_indices;
            let view_layout =
                (pulls_indices || names_group(&lowered, VIEW_GROUP)).then(|| view_layout(context, wanted.views));
            let emulate = if render.is_some() { Emulation::level_numbers } else { Emulation::tile_writes };
            let emulation = names_group(&lowered, EMULATION_GROUP).then(|| emulate(context));
            let mut groups = vec![
                Some(&layout.raw),
                table.as_ref(),
                view_layout.as_ref(),
                emulation.as_ref().map(Emulation::layout),
            ];
            while groups.pop_if(|group| group.is_none()).is_some() {}
            let stages = Stages {
                layout: context.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    label: Some(label),
                    bind_group_layouts: &groups,
                    immediate_size: 0,
                }),
                module: context.shader(program.module.name, lowered.module),
                entry_points: &wanted.entry_points,
            };
            let raw = match render {
                Some(descriptor) => Raw::Render(stages.render(context, descriptor, variant.setting)),
                None => Raw::Compute(stages.compute(context, label)),
            };
            let empty_table = || GpuTable::new(context, "placeholder", &[])?.group(context, &[], &[]);
            let placeholder_table = (names_table && !program.uses.table).then(empty_table).transpose()?;
            Ok(Self {
                raw,
                layout,
                names_table,
                placeholder_table,
                view_layout,
                pulls_indices,
                emulation,
                spilled: variant.spilled,
            })
        })
    }
}

fn specialization<'a>(profile: &Profile, recipe: &'a Recipe, variant: Variant) -> Specialization<'a> {
    let setting = variant.setting;
    let mut entry_points: Vec<_> = recipe.program.entry_points.iter().map(|entry| entry.name).collect();
    let outputs = recipe.render.as_ref().map_or_else(Outputs::default, |descriptor| Outputs {
        colors: descriptor.colors.iter().map(|target| target.write.contains(&true)).collect(),
        depth: descriptor.depth.is_some(),
        count: setting.counting,
    });
    if entry_points.len() == 1 && (outputs.count || !outputs.colors.is_empty()) {
        entry_points.push(EMPTY_FRAGMENT);
    }
    let views = Views {
        layering: setting.layering,
        pulls_indices: pulls_indices(profile, &recipe.program),
        pulls_commands: setting.pulls_commands,
        routes: routes(&recipe.program),
        // A bias is part of the driver's depth, and cannot be told from a varying.
        centers_depth: recipe.render.as_ref().is_some_and(|descriptor| {
            descriptor.samples > 1 && descriptor.depth.is_none_or(|depth| depth.bias == Default::default())
        }),
    };
    let spilled = indices_in(variant.spilled).map(|index| recipe.program.module.bindings[index].slot).collect();
    Specialization { entry_points, constants: &recipe.program.constants, outputs, views, spilled }
}

/// The programmable part of a pipeline.
struct Stages<'a> {
    layout: wgpu::PipelineLayout,
    module: wgpu::ShaderModule,
    entry_points: &'a [&'a str],
}

impl Stages<'_> {
    fn render(
        &self,
        context: &Context,
        descriptor: &RenderPipelineDescriptor,
        setting: Setting,
    ) -> wgpu::RenderPipeline {
        let sum = wgpu::BlendComponent { dst_factor: wgpu::BlendFactor::One, ..wgpu::BlendComponent::REPLACE };
        let count = setting.counting.then(|| wgpu::ColorTargetState {
            blend: Some(wgpu::BlendState { color: sum, alpha: sum }),
            ..COUNT_FORMAT.into()
        });
        let targets: Vec<_> = descriptor.colors.iter().map(convert::color_target).chain(count).map(Some).collect();
        context.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&descriptor.label),
            layout: Some(&self.layout),
            vertex: wgpu::VertexState {
                module: &self.module,
                entry_point: Some(self.entry_points[0]),
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: self.entry_points.get(1).map(|name| wgpu::FragmentState {
                module: &self.module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                targets: &targets,
            }),
            primitive: convert::primitive_state(descriptor),
            depth_stencil: descriptor
                .depth
                .map(|state| convert::depth_state(state, context.profile.format(state.format))),
            multisample: wgpu::MultisampleState { count: descriptor.samples, ..Default::default() },
            multiview_mask: setting.layering.multiview_mask(),
            cache: None,
        })
    }

    fn compute(&self, context: &Context, label: &str) -> wgpu::ComputePipeline {
        context.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(label),
            layout: Some(&self.layout),
            module: &self.module,
            entry_point: Some(self.entry_points[0]),
            compilation_options: Default::default(),
            cache: None,
        })
    }
}
