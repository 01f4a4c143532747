//! Keyframes, and their values at any time, by the formulas of glTF's Appendix C.

use glam::{DAffine3, DQuat, DVec3, DVec4};

use super::{Array, Camera, CameraId, Light, LightId, Material, MaterialId, NodeId};

/// Keyframes that move, morph and hide nodes, and change materials, lights and cameras.
/// [`Scene::pose`](crate::Scene::pose) applies them.
#[derive(Clone, Debug)]
pub struct Animation {
    pub(crate) name: Option<String>,
    pub(crate) duration: f64,
    /// One for each node.
    pub(crate) tracks: Array<Track>,
    pub(crate) materials: Array<ItemTrack<MaterialId, Material>>,
    pub(crate) lights: Array<ItemTrack<LightId, Light>>,
    pub(crate) cameras: Array<ItemTrack<CameraId, Camera>>,
}

impl Animation {
    /// A label for people.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The time of its last keyframe, in seconds.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// The same for parts with other ids. The tracks of parts that get none are left out.
    pub(crate) fn renumbered(
        &self,
        node: impl Fn(NodeId) -> Option<NodeId>,
        light: impl Fn(LightId) -> Option<LightId>,
        camera: impl Fn(CameraId) -> Option<CameraId>,
    ) -> Self {
        let tracks = self.tracks.iter().filter_map(|track| Some(Track { node: node(track.node)?, ..track.clone() }));
        Self {
            tracks: tracks.collect(),
            lights: renumbered(&self.lights, light),
            cameras: renumbered(&self.cameras, camera),
            ..self.clone()
        }
    }
}

fn renumbered<Id: Copy, T: Clone>(
    tracks: &[ItemTrack<Id, T>],
    id: impl Fn(Id) -> Option<Id>,
) -> Array<ItemTrack<Id, T>> {
    tracks.iter().filter_map(|track| Some(ItemTrack { id: id(track.id)?, ..track.clone() })).collect()
}

/// All that an animation does to one node.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub node: NodeId,
    /// The node's transform as it was loaded.
    pub rest: DAffine3,
    /// The same in parts: scale, rotation and translation. They cannot be had back from a scale of zero.
    pub rest_parts: (DVec3, DQuat, DVec3),
    pub rest_is_visible: bool,
    pub curves: Curves,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Curves {
    pub translation: Option<Curve>,
    pub rotation: Option<Curve>,
    pub scale: Option<Curve>,
    pub weights: Option<Curve>,
    /// Morph targets with a curve of their own, which wins over `weights`.
    pub single_weights: Vec<(usize, Curve)>,
    pub visibility: Option<Curve>,
}

impl Track {
    pub(crate) fn moves(&self) -> bool {
        self.curves.translation.is_some() || self.curves.rotation.is_some() || self.curves.scale.is_some()
    }

    pub(crate) fn transform_at(&self, time: f64) -> DAffine3 {
        let (scale, rotation, translation) = self.rest_parts;
        let vector = |curve: &Curve| {
            let moment = curve.at(time);
            DVec3::from_array([0, 1, 2].map(|component| moment.value(component)))
        };
        DAffine3::from_scale_rotation_translation(
            self.curves.scale.as_ref().map_or(scale, vector),
            self.curves.rotation.as_ref().map_or(rotation, |curve| curve.at(time).rotation()),
            self.curves.translation.as_ref().map_or(translation, vector),
        )
    }

    pub(crate) fn morphs(&self) -> bool {
        self.curves.weights.is_some() || !self.curves.single_weights.is_empty()
    }

    /// `rest` has a weight for each of the node's morph targets.
    pub(crate) fn weights_at(&self, time: f64, rest: &[f32]) -> Vec<f32> {
        let mut weights = rest.to_vec();
        self.curves.weights.iter().for_each(|curve| curve.write(time, &mut weights));
        self.curves.single_weights.iter().for_each(|(target, curve)| curve.write(time, &mut weights[*target..]));
        weights
    }

    /// Visibility has no values in between, so its curve steps whatever its interpolation.
    pub(crate) fn visibility_at(&self, time: f64) -> Option<bool> {
        self.curves.visibility.as_ref().map(|curve| Moment { share: 0.0, ..curve.at(time) }.value(0) != 0.0)
    }
}

/// All that an animation does to one material, light or camera.
#[derive(Clone, Debug)]
pub(crate) struct ItemTrack<Id, T> {
    pub id: Id,
    /// The item as it was loaded.
    pub rest: T,
    pub properties: Array<PropertyCurves<T>>,
}

impl<Id, T: Clone> ItemTrack<Id, T> {
    /// The item with the animated properties as they are at a time, and the others as they are in `present`.
    pub(crate) fn at(&self, time: f64, present: &T) -> T {
        let mut item = present.clone();
        for PropertyCurves { set, rest, curves } in self.properties.iter() {
            let mut values = rest.clone();
            curves.iter().for_each(|(first, curve)| curve.write(time, &mut values[*first..]));
            set(&mut item, &values);
        }
        item
    }
}

/// Gives a property of an item the value that some numbers stand for.
pub(crate) type Setter<T> = fn(&mut T, &[f32]);

#[derive(Debug)]
pub(crate) struct PropertyCurves<T> {
    pub set: Setter<T>,
    /// The numbers where no curve gives them.
    pub rest: Vec<f32>,
    /// Each with the place of its first number.
    pub curves: Vec<(usize, Curve)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    /// Each keyframe is an incoming tangent, a value and an outgoing tangent.
    CubicSpline,
}

#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub interpolation: Interpolation,
    /// At least one; finite and never falling.
    pub times: Array<f32>,
    /// Finite; `width` numbers for each keyframe, or three times that for a spline.
    pub values: Array<f32>,
    pub width: usize,
}

impl Curve {
    /// Puts its numbers at a time into the start of `values`.
    fn write(&self, time: f64, values: &mut [f32]) {
        let moment = self.at(time);
        for (component, value) in values.iter_mut().take(self.width).enumerate() {
            *value = (moment.value(component) as f32).clamp(f32::MIN, f32::MAX);
        }
    }

    /// Before the first keyframe and after the last, the curve holds still.
    fn at(&self, time: f64) -> Moment<'_> {
        // Keyframes are `f32`, so 0.1 must not count as just before a step at 0.1.
        let passed = self.times.partition_point(|&key| key <= time as f32);
        let (from, to) = (passed.saturating_sub(1), passed.min(self.times.len() - 1));
        let (start, end) = (f64::from(self.times[from]), f64::from(self.times[to]));
        let moves = from != to && self.interpolation != Interpolation::Step;
        let share = if moves { ((time - start) / (end - start)).clamp(0.0, 1.0) } else { 0.0 };
        Moment { curve: self, from, to, seconds: end - start, share }
    }
}

/// A point between two keyframes.
struct Moment<'a> {
    curve: &'a Curve,
    from: usize,
    to: usize,
    /// The time between the two.
    seconds: f64,
    /// How much of it has passed.
    share: f64,
}

impl Moment<'_> {
    fn stored(&self, element: usize, component: usize) -> f64 {
        self.curve.values[element * self.curve.width + component].into()
    }

    fn value(&self, component: usize) -> f64 {
        let (t, stored) = (self.share, |element| self.stored(element, component));
        if self.curve.interpolation != Interpolation::CubicSpline {
            return stored(self.from) * (1.0 - t) + stored(self.to) * t;
        }
        let (start, leaving) = (stored(self.from * 3 + 1), stored(self.from * 3 + 2));
        let (arriving, end) = (stored(self.to * 3), stored(self.to * 3 + 1));
        let tangents = leaving * (1.0 - t) - arriving * t;
        start + (end - start) * t * t * (3.0 - 2.0 * t) + tangents * self.seconds * t * (1.0 - t)
    }

    fn rotation(&self) -> DQuat {
        let unit = |components: [f64; 4]| DQuat::from_vec4(DVec4::from(components).normalize_or(DVec4::W));
        if self.curve.interpolation != Interpolation::Linear {
            return unit(std::array::from_fn(|component| self.value(component)));
        }
        let [from, to] = [self.from, self.to].map(|key| unit(std::array::from_fn(|c| self.stored(key, c))));
        from.slerp(to, self.share).normalize()
    }
}
