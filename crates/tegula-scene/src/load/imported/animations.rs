//! An imported model's animations. A track that makes no sense is left out with a warning.

use glam::{DQuat, DVec3};
use tegula_import as described;

use crate::error::WarningKind;
use crate::load::plain::Import;
use crate::model::{Animation, Curve, Curves, Interpolation, NodeId, Track};

pub(super) fn add(animations: Vec<described::Animation>, import: &mut Import) {
    for described::Animation { name, tracks: sources } in animations {
        let (mut tracks, mut duration) = (Vec::new(), 0f64);
        for described::Track { node, transform, weights } in sources {
            let all = || transform.iter().flatten().chain(&weights);
            if !all().all(is_sound) {
                let name = name.as_deref().unwrap_or_default();
                let note = format_args!("animation {name:?}: keyframes that are not finite and rising are left out");
                import.warnings.add(WarningKind::Mended, note);
                continue;
            }
            duration = all().filter_map(|curve| curve.times.last()).fold(duration, |end, &time| end.max(time.into()));
            let node = NodeId::from_index(node);
            let [translation, rotation, scale] =
                transform.map(|all| all.map(|own| Some(curve(own)))).unwrap_or_default();
            // A mesh that has nothing to draw is not in the scene.
            let weights = weights.filter(|_| import.scene[node].mesh.is_some()).map(curve);
            // A track has all three parts of a transform or none, so those at rest are never read.
            let (rest, rest_parts) = (import.scene[node].parent_from_node, (DVec3::ONE, DQuat::IDENTITY, DVec3::ZERO));
            let curves = Curves { translation, rotation, scale, weights, ..Curves::default() };
            tracks.push(Track { node, rest, rest_parts, rest_is_visible: true, curves });
        }
        let (materials, lights, cameras) = (Vec::new().into(), Vec::new().into(), Vec::new().into());
        import.scene.add_animation(Animation { name, duration, tracks: tracks.into(), materials, lights, cameras });
    }
}

fn is_sound(curve: &described::Curve) -> bool {
    !curve.times.is_empty() && curve.times.is_sorted() && curve.times.iter().chain(&curve.values).all(|x| x.is_finite())
}

fn curve(described::Curve { times, values }: described::Curve) -> Curve {
    let width = values.len() / times.len();
    Curve { interpolation: Interpolation::Linear, times: times.into(), values: values.into(), width }
}
