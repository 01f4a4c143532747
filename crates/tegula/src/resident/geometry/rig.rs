//! What the deformation kernel needs to pose a model: its vertices at rest, and the present joints and weights.

use std::collections::HashMap;

use tegula_device::{Bindings, Buffer, ComputePipelineDescriptor, Device};
use tegula_scene::{Bounds, Deformation};
use tegula_shading::deformation::{self as shader, VERTICES_PER_WORKGROUP};
use tegula_shading::geometry::PRIMITIVES;

use super::morphs::{self, Morphs};
use super::page::{Page, Placed};
use super::submesh::Submesh;
use crate::Result;

#[derive(Clone)]
pub(super) struct Rig {
    /// Each part's page, and its vertices at rest.
    parts: Vec<(usize, RestPose)>,
    /// Around each primitive of the finest level, as it was last posed.
    bounds: Vec<Bounds>,
}

#[derive(Clone)]
struct RestPose {
    buffer: Buffer,
    record: shader::Rig,
    /// Whether its normals are those of its posed triangles.
    is_flat: bool,
}

/// By the address of their submesh. All the nodes that show a mesh share them.
#[derive(Default)]
pub(super) struct RestPoses(HashMap<usize, RestPose>);

/// One run of a kernel.
pub(super) struct Dispatch {
    entry_point: &'static str,
    bindings: Bindings,
    vertices: u32,
}

impl RestPoses {
    pub(super) fn rig(&mut self, device: &Device, model: &[Placed<'_>]) -> Result<Rig> {
        let mut parts = Vec::new();
        for placed in model.iter().filter(|placed| placed.submesh.is_deformable()) {
            let key = std::ptr::from_ref(placed.submesh).addr();
            let mut rest = self.0.get(&key).cloned().map_or_else(|| RestPose::upload(device, placed.submesh), Ok)?;
            self.0.insert(key, rest.clone());
            rest.record.primitive = placed.part as u32;
            parts.push((placed.page, rest));
        }
        Ok(Rig { parts, bounds: Vec::new() })
    }
}

impl RestPose {
    fn upload(device: &Device, submesh: &Submesh<'_>) -> Result<Self> {
        let (primitive, mut words) = (submesh.primitive, Vec::new());
        let vertices = || (0..submesh.vertex_count()).map(|vertex| submesh.source_of(vertex));
        for vertex in vertices() {
            let [x, y, z, _] = primitive.tangents().map_or([0.0; 4], |tangents| tangents[vertex]);
            let rest = [primitive.positions()[vertex], primitive.normals()[vertex], [x, y, z]];
            words.extend(rest.as_flattened().iter().map(|value| value.to_bits()));
        }
        let first_influence = words.len() as u32;
        for (set, vertex) in primitive.influences().iter().flat_map(|set| vertices().map(move |vertex| (set, vertex))) {
            let [a, b, c, d] = set.joints[vertex].map(u32::from);
            words.extend([a | b << 16, c | d << 16].into_iter().chain(set.weights[vertex].map(f32::to_bits)));
        }
        let first_target = words.len() as u32;
        let Morphs { target_words, is_sparse } = morphs::append(submesh, &mut words);
        let record = shader::Rig {
            vertex_count: submesh.vertex_count() as u32,
            influence_sets: primitive.influences().len() as u32,
            targets: primitive.morph_targets().len() as u32,
            target_words,
            is_sparse: is_sparse.into(),
            first_influence,
            first_target,
            ..Default::default()
        };
        Ok(Self {
            buffer: device.create_buffer_with("skin and morph targets", &words)?,
            record,
            is_flat: primitive.is_flat(),
        })
    }
}

impl Rig {
    pub(super) fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    pub(super) fn pose(
        &mut self,
        device: &Device,
        deformation: Deformation,
        pages: &[Page],
        primitives: &Buffer,
    ) -> Result<Vec<Dispatch>> {
        let Deformation { morph_weights: mut pose, mesh_from_joints: joints, primitive_bounds, .. } = deformation;
        let first_joint = pose.len() as u32;
        pose.extend(joints.iter().flat_map(|joint| joint.to_cols_array()));
        let pose = device.create_buffer_with("pose", &pose)?;
        self.bounds = primitive_bounds;
        let dispatch = |(page, RestPose { buffer, record, is_flat }): &(usize, RestPose)| {
            let influence_sets = if joints.is_empty() { 0 } else { record.influence_sets };
            let record =
                shader::Rig { first_joint, targets: record.targets.min(first_joint), influence_sets, ..*record };
            let bindings = Bindings::new()
                .bytes(shader::RIG, &record)
                .buffer(shader::REST, buffer)
                .buffer(shader::POSE, &pose)
                .buffer(PRIMITIVES, primitives)
                .buffer(shader::POSED_POSITIONS, &pages[*page].positions)
                .buffer(shader::POSED_ATTRIBUTES, &pages[*page].attributes);
            let kernels = ["deform"].into_iter().chain(is_flat.then_some("flatten"));
            kernels.map(move |entry_point| Dispatch {
                entry_point,
                bindings: bindings.clone(),
                vertices: record.vertex_count,
            })
        };
        Ok(self.parts.iter().flat_map(dispatch).collect())
    }
}

pub(super) fn run(device: &Device, dispatches: &[Dispatch]) -> Result<()> {
    if dispatches.is_empty() {
        return Ok(());
    }
    let pipeline = |&Dispatch { entry_point, .. }: &Dispatch| {
        device.compute_pipeline(&ComputePipelineDescriptor::new(entry_point, &shader::MODULE, entry_point))
    };
    let pipelines: Vec<_> = dispatches.iter().map(pipeline).collect::<Result<_, _>>()?;
    let mut commands = device.command_buffer();
    commands.compute_pass("deform", |pass| {
        for (Dispatch { bindings, vertices, .. }, pipeline) in dispatches.iter().zip(&pipelines) {
            pass.dispatch(pipeline, bindings, [vertices.div_ceil(VERTICES_PER_WORKGROUP), 1, 1]);
        }
    })?;
    Ok(commands.submit().map(drop)?)
}
