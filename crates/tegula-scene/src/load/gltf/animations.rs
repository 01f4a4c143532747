//! Animations. A channel that makes no sense is left out with a warning.

use std::collections::{BTreeMap, HashMap};

use super::nodes::{self, Placed};
use super::scalars::Int;
use super::skins::Needs;
use super::{Import, item, schema};
use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::model::{Animation, Array, Curve, Curves, Interpolation, Track};

pub(super) fn add(import: &mut Import, nodes: &Placed) -> Result<(), LoadError> {
    let document = import.document;
    let targets = Vec::from_iter(import.scene.meshes().iter().map(|mesh| Needs::of(mesh).targets));
    let mut reader = Reader { nodes, targets, times: HashMap::new() };
    for (index, source) in document.animations.iter().enumerate() {
        let mut by_node = BTreeMap::<usize, Curves>::new();
        for (number, channel) in source.channels.iter().enumerate() {
            let label = source.name.label("animation", index);
            match reader.channel(import, source, channel, &mut by_node) {
                Ok(()) => {}
                Err(error) if error.kind() == LoadErrorKind::TooLarge => return Err(error.within(label)),
                Err(error) => {
                    import
                        .warnings
                        .add(WarningKind::Mended, format_args!("{label}: channel {number} is left out: {error}"));
                }
            }
        }
        let (mut tracks, mut duration) = (Vec::new(), 0f64);
        for (index, curves) in by_node {
            let all = [&curves.translation, &curves.rotation, &curves.scale, &curves.weights].into_iter().flatten();
            duration = all.filter_map(|curve| curve.times.last()).fold(duration, |end, &time| end.max(time.into()));
            for node in nodes.copies(index) {
                import.resources.budget.spend(1, size_of::<Track>(), "its animations")?;
                let (rest, rest_parts) = (import.scene[node].parent_from_node, nodes::parts(&document.nodes[index]));
                let weights = curves.weights.clone().filter(|_| import.scene[node].mesh.is_some());
                tracks.push(Track { node, rest, rest_parts, curves: Curves { weights, ..curves.clone() } });
            }
        }
        import.scene.add_animation(Animation { name: source.name.get(), duration, tracks: tracks.into() });
    }
    Ok(())
}

struct Reader<'a> {
    nodes: &'a Placed<'a>,
    /// For each of the scene's meshes, the number of its morph targets.
    targets: Vec<usize>,
    /// By accessor. Most channels of an animation share theirs.
    times: HashMap<usize, Array<f32>>,
}

impl Reader<'_> {
    fn channel(
        &mut self,
        import: &Import,
        animation: &schema::Animation,
        channel: &schema::Channel,
        by_node: &mut BTreeMap<usize, Curves>,
    ) -> Result<(), LoadError> {
        // A channel without a node belongs to an extension, and one whose node is in another scene has nothing to do.
        let Some(Int(index)) = channel.target.node else { return Ok(()) };
        item(&import.document.nodes, index, "node")?;
        let Some(node) = self.nodes.copies(index).next() else { return Ok(()) };
        let sampler = item(&animation.samplers, channel.sampler.0, "sampler")?;
        let (buffers, output) = (&import.buffers, sampler.output);
        let curves = by_node.entry(index).or_default();
        let (slot, width, values) = match channel.target.path.as_str() {
            "translation" => (&mut curves.translation, 3, buffers.paid_vectors::<3>(output)?.into_flattened()),
            "rotation" => (&mut curves.rotation, 4, buffers.paid_vectors::<4>(output)?.into_flattened()),
            "scale" => (&mut curves.scale, 3, buffers.paid_vectors::<3>(output)?.into_flattened()),
            "weights" => match import.scene[node].mesh.map_or(0, |mesh| self.targets[mesh.index()]) {
                0 => return Ok(()),
                targets => (&mut curves.weights, targets, buffers.paid_vectors::<1>(output)?.into_flattened()),
            },
            other => return Err(LoadError::unsupported(format_args!("{other:?} is not a property of a node"))),
        };
        let (interpolation, per_key) = match sampler.interpolation.as_deref().map(str::to_ascii_uppercase).as_deref() {
            None | Some("LINEAR") => (Interpolation::Linear, width),
            Some("STEP") => (Interpolation::Step, width),
            Some("CUBICSPLINE") => (Interpolation::CubicSpline, width * 3),
            Some(other) => return Err(LoadError::unsupported(format_args!("{other:?} is not an interpolation"))),
        };
        let times = self.times(import, sampler.input)?;
        if values.len() / per_key < times.len() {
            let (values, keys) = (values.len(), times.len());
            return Err(LoadError::invalid(format_args!("{values} numbers are too few for {keys} keyframes")));
        }
        if !values.iter().all(|value| value.is_finite()) {
            return Err(LoadError::invalid("its values are not finite"));
        }
        *slot = Some(Curve { interpolation, times, values: values.into(), width });
        Ok(())
    }

    fn times(&mut self, import: &Import, accessor: Int) -> Result<Array<f32>, LoadError> {
        if let Some(times) = self.times.get(&accessor.0) {
            return Ok(times.clone());
        }
        let times = Array::from(import.buffers.paid_vectors::<1>(accessor)?.into_flattened());
        if times.is_empty() || !times.is_sorted() || !times.iter().all(|time| time.is_finite()) {
            return Err(LoadError::invalid("its times are not finite and rising"));
        }
        self.times.insert(accessor.0, times.clone());
        Ok(times)
    }
}
