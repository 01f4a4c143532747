//! Animations. A channel that makes no sense is left out with a warning.

use std::collections::{BTreeMap, HashMap};

use super::attachments::Copies;
use super::materials::Binding;
use super::nodes::{self, Placed};
use super::properties::{self, Property};
use super::scalars::Int;
use super::skins::Needs;
use super::{Import, item, pointers, schema};
use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::model::{Animation, Array, Camera, CameraId, Curve, Curves, Interpolation, ItemTrack, Light, LightId};
use crate::model::{Material, PropertyCurves, Track};

/// Where the file's items are in the scene.
pub(super) struct Targets<'a> {
    pub nodes: &'a Placed<'a>,
    pub materials: &'a HashMap<usize, Binding>,
    pub lights: Copies<LightId>,
    pub cameras: Copies<CameraId>,
}

pub(super) fn add(import: &mut Import, targets: &Targets) -> Result<(), LoadError> {
    let morph_targets = Vec::from_iter(import.scene.meshes().iter().map(|mesh| Needs::of(mesh).targets));
    let mut reader = Reader { targets, morph_targets, times: HashMap::new() };
    for (index, source) in import.document.animations.iter().enumerate() {
        let mut draft = Draft::default();
        for (number, channel) in source.channels.iter().enumerate() {
            let label = source.name.label("animation", index);
            let outcome = match &channel.target.extensions.pointer {
                Some(extension) => reader.pointer(import, source, channel, &extension.pointer, &mut draft),
                None => reader.node_channel(import, source, channel, &mut draft),
            };
            let Err(error) = outcome else { continue };
            let kind = match error.kind() {
                LoadErrorKind::TooLarge => return Err(error.within(label)),
                LoadErrorKind::Unsupported if channel.target.extensions.pointer.is_some() => WarningKind::NotDrawn,
                _ => WarningKind::Mended,
            };
            import.warnings.add(kind, format_args!("{label}: channel {number} is left out: {error}"));
        }
        let animation = draft.finish(import, targets, source.name.get())?;
        import.scene.add_animation(animation);
    }
    Ok(())
}

/// An animation's curves, by the index in the file of what they change.
#[derive(Default)]
struct Draft {
    duration: f64,
    nodes: BTreeMap<usize, Curves>,
    materials: ByGroup<Material>,
    lights: ByGroup<Light>,
    cameras: ByGroup<Camera>,
}

type ByGroup<T> = BTreeMap<usize, BTreeMap<String, PropertyCurves<T>>>;

impl Draft {
    fn finish(self, import: &Import, targets: &Targets, name: Option<String>) -> Result<Animation, LoadError> {
        let (scene, mut tracks) = (&import.scene, Vec::new());
        for (index, curves) in self.nodes {
            for node in targets.nodes.copies(index) {
                let bytes = size_of::<Track>() + size_of_val(&curves.single_weights[..]);
                import.resources.budget.spend(1, bytes, "its animations")?;
                let rest_parts = nodes::parts(&import.document.nodes[index]);
                let (rest, rest_is_visible) = (scene[node].parent_from_node, scene.is_visible(node));
                tracks.push(Track { node, rest, rest_parts, rest_is_visible, curves: curves.clone() });
            }
        }
        let material = |index| vec![(targets.materials[&index].id, scene[targets.materials[&index].id].clone())];
        let lights = |index| targets.lights[&index].iter().map(|&id| (id, *scene.stored_light(id))).collect();
        let cameras = |index| targets.cameras[&index].iter().map(|&id| (id, scene.stored_camera(id).clone())).collect();
        Ok(Animation {
            name,
            duration: self.duration,
            tracks: tracks.into(),
            materials: item_tracks(import, self.materials, material)?,
            lights: item_tracks(import, self.lights, lights)?,
            cameras: item_tracks(import, self.cameras, cameras)?,
        })
    }
}

/// A track for each of the scene's `copies` of an item of the file.
fn item_tracks<Id, T>(
    import: &Import,
    items: ByGroup<T>,
    copies: impl Fn(usize) -> Vec<(Id, T)>,
) -> Result<Array<ItemTrack<Id, T>>, LoadError> {
    let mut tracks = Vec::new();
    for (index, groups) in items {
        let (properties, copies) = (Array::from_iter(groups.into_values()), copies(index));
        import.resources.budget.spend(copies.len(), size_of::<ItemTrack<Id, T>>(), "its animations")?;
        tracks.extend(copies.into_iter().map(|(id, rest)| ItemTrack { id, rest, properties: properties.clone() }));
    }
    Ok(tracks.into())
}

struct Reader<'a> {
    targets: &'a Targets<'a>,
    /// For each of the scene's meshes, the number of its morph targets.
    morph_targets: Vec<usize>,
    /// By accessor. Most channels of an animation share theirs.
    times: HashMap<usize, Array<f32>>,
}

impl Reader<'_> {
    fn node_channel(
        &mut self,
        import: &Import,
        animation: &schema::Animation,
        channel: &schema::Channel,
        draft: &mut Draft,
    ) -> Result<(), LoadError> {
        // A channel without a node belongs to an extension, and one whose node is in another scene has nothing to do.
        let Some(Int(index)) = channel.target.node else { return Ok(()) };
        item(&import.document.nodes, index, "node")?;
        let Some(node) = self.targets.nodes.copies(index).next() else { return Ok(()) };
        let sampler = item(&animation.samplers, channel.sampler.0, "sampler")?;
        let morph_targets = import.scene[node].mesh.map_or(0, |mesh| self.morph_targets[mesh.index()]);
        let mut curve = |components, width| self.curve(import, sampler, components, width, &mut draft.duration);
        let (curves, path) = (draft.nodes.entry(index).or_default(), channel.target.path.as_str());
        match (path, pointers::single_weight(path)) {
            ("translation", _) => curves.translation = Some(curve(3, 3)?),
            ("rotation", _) => curves.rotation = Some(curve(4, 4)?),
            ("scale", _) => curves.scale = Some(curve(3, 3)?),
            (pointers::VISIBLE, _) => curves.visibility = Some(curve(1, 1)?),
            ("weights", _) | (_, Some(_)) if morph_targets == 0 => {}
            ("weights", _) => curves.weights = Some(curve(1, morph_targets)?),
            (_, Some(target)) if target < morph_targets => curves.single_weights.push((target, curve(1, 1)?)),
            _ => return Err(LoadError::unsupported(format_args!("{path:?} is not a property of the node"))),
        }
        Ok(())
    }

    /// A channel that points into a material, a light or a camera. One that the scene does not use has nothing to do.
    fn pointer(
        &mut self,
        import: &Import,
        animation: &schema::Animation,
        channel: &schema::Channel,
        pointer: &str,
        draft: &mut Draft,
    ) -> Result<(), LoadError> {
        let (document, scene, targets) = (import.document, &import.scene, self.targets);
        let unknown = || LoadError::unsupported(format_args!("KHR_animation_pointer cannot animate {pointer:?}"));
        let sampler = item(&animation.samplers, channel.sampler.0, "sampler")?;
        let curve = |width| self.curve(import, sampler, width, width, &mut draft.duration);
        if let Some((index, path)) = pointers::split(pointer, pointers::MATERIALS) {
            let property = properties::of_material(document.materials.get(index).ok_or_else(unknown)?, path);
            if targets.materials.contains_key(&index) {
                add_curve(&mut draft.materials, index, property.ok_or_else(unknown)?, curve)?;
            }
        } else if let Some((index, path)) = pointers::split(pointer, pointers::LIGHTS) {
            document.extensions.lights_punctual.lights.get(index).ok_or_else(unknown)?;
            if let Some(copies) = targets.lights.get(&index) {
                let property = properties::of_light(scene.stored_light(copies[0]), path);
                add_curve(&mut draft.lights, index, property.ok_or_else(unknown)?, curve)?;
            }
        } else {
            let camera = pointers::split(pointer, pointers::CAMERAS);
            let (index, path) = camera.filter(|&(index, _)| index < document.cameras.len()).ok_or_else(unknown)?;
            if let Some(copies) = targets.cameras.get(&index) {
                let property = properties::of_camera(scene.stored_camera(copies[0]), path);
                add_curve(&mut draft.cameras, index, property.ok_or_else(unknown)?, curve)?;
            }
        }
        Ok(())
    }

    /// A curve of `width` numbers, stored as vectors of `components`. It extends `duration` to its last keyframe.
    fn curve(
        &mut self,
        import: &Import,
        sampler: &schema::Keyframes,
        components: usize,
        width: usize,
        duration: &mut f64,
    ) -> Result<Curve, LoadError> {
        let (buffers, output) = (&import.buffers, sampler.output);
        let values = match components {
            1 => buffers.paid_vectors::<1>(output)?.into_flattened(),
            2 => buffers.paid_vectors::<2>(output)?.into_flattened(),
            3 => buffers.paid_vectors::<3>(output)?.into_flattened(),
            _ => buffers.paid_vectors::<4>(output)?.into_flattened(),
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
        *duration = duration.max(times[times.len() - 1].into());
        Ok(Curve { interpolation, times, values: values.into(), width })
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

/// `curve` reads the channel's keyframes, given how many numbers each has.
fn add_curve<T>(
    items: &mut ByGroup<T>,
    index: usize,
    Property { group, rest, place, set }: Property<T>,
    curve: impl FnOnce(usize) -> Result<Curve, LoadError>,
) -> Result<(), LoadError> {
    let curve = curve(place.len())?;
    let group = items.entry(index).or_default().entry(group);
    group.or_insert(PropertyCurves { set, rest, curves: Vec::new() }).curves.push((place.start, curve));
    Ok(())
}
