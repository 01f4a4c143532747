//! A prim's transform, from its ordered operations.

use glam::{DAffine3, DMat4, DVec3};
use openusd::usd::Prim;

use super::{Import, values};
use crate::error::Result;

pub(super) struct Transform {
    pub parent_from_prim: DAffine3,
    /// Whether the prim's parent is the stage, whatever lies between.
    pub ignores_ancestors: bool,
}

pub(super) fn read(import: &mut Import, prim: &Prim) -> Result<Transform> {
    let mut transform = Transform { parent_from_prim: DAffine3::IDENTITY, ignores_ancestors: false };
    for entry in import.value(&prim.attribute("xformOpOrder"))?.map(values::texts).unwrap_or_default() {
        if entry == "!resetXformStack!" {
            transform = Transform { parent_from_prim: DAffine3::IDENTITY, ignores_ancestors: true };
            continue;
        }
        let name = entry.trim_start_matches("!invert!");
        let numbers = import.numbers(prim, name)?;
        match operation(name.split(':').nth(1).unwrap_or_default(), &numbers) {
            Some(step) => transform.parent_from_prim *= if name == entry { step } else { step.inverse() },
            // An operation without a value does nothing.
            None if numbers.is_empty() => {}
            None => import.host.mended(format_args!("{}: the operation {name:?} is left out", prim.path())),
        }
    }
    Ok(transform)
}

fn operation(kind: &str, numbers: &[f64]) -> Option<DAffine3> {
    let (verb, axes) = kind.split_at(kind.find(['X', 'Y', 'Z']).unwrap_or(kind.len()));
    let place = |axis: u8| b"XYZ".iter().position(|&known| known == axis);
    let turn = |axis: usize, degrees: f64| DAffine3::from_axis_angle(DVec3::AXES[axis], degrees.to_radians());
    Some(match (verb, axes.as_bytes(), numbers) {
        ("translate", [], &[x, y, z]) => DAffine3::from_translation(DVec3::new(x, y, z)),
        ("translate", &[axis], &[length]) => DAffine3::from_translation(DVec3::AXES[place(axis)?] * length),
        ("scale", [], &[x, y, z]) => DAffine3::from_scale(DVec3::new(x, y, z)),
        ("scale", &[axis], &[factor]) => DAffine3::from_scale(DVec3::ONE + DVec3::AXES[place(axis)?] * (factor - 1.0)),
        ("rotate", &[axis], &[degrees]) => turn(place(axis)?, degrees),
        // The first axis of the name turns first, but the angles are always those about X, Y and Z.
        ("rotate", [_, _, _], [_, _, _]) => axes
            .bytes()
            .try_fold(DAffine3::IDENTITY, |so_far, axis| place(axis).map(|axis| turn(axis, numbers[axis]) * so_far))?,
        ("orient", [], &[x, y, z, w]) => DAffine3::from_quat(values::rotation([x, y, z, w])),
        ("transform", [], _) => DAffine3::from_mat4(DMat4::from_cols_array(numbers.try_into().ok()?)),
        _ => return None,
    })
}
