//! Reading attributes, whichever of USD's many types of one kind they have.

use glam::DQuat;
use openusd::sdf::{ListOp, Path, Value};
use openusd::usd::{Attribute, Prim};

use super::{Import, checks, damaged};
use crate::error::Result;
use crate::input::excerpt;

impl Import<'_, '_> {
    /// The prim that a relationship or a connection points to, or `None` with a warning if the path is no prim's.
    pub(super) fn target(&mut self, path: Path) -> Option<Prim> {
        if !checks::is_prim_path(path.as_str()) {
            self.host.mended(format_args!("a link to {:?} is left out: it is no prim", excerpt(path.as_str())));
            return None;
        }
        Some(self.stage.prim(path))
    }

    /// An attribute's value at the stage's first time code.
    pub(super) fn value(&mut self, attribute: &Attribute) -> Result<Option<Value>> {
        if attribute.num_time_samples().map_err(damaged)? > 1 {
            self.host.leave_out("animations");
        }
        attribute.get_at(self.time).map_err(|error| damaged(error).within(attribute.path()))
    }

    /// All the numbers of an attribute, one after another. Empty if it has none.
    pub(super) fn numbers(&mut self, prim: &Prim, name: &str) -> Result<Vec<f64>> {
        let numbers = self.value(&attribute(prim, name))?.and_then(numbers).unwrap_or_default();
        self.host.spend(numbers.len(), size_of::<f64>(), "its arrays")?;
        Ok(numbers)
    }

    pub(super) fn number(&mut self, prim: &Prim, name: &str) -> Result<Option<f64>> {
        Ok(self.numbers(prim, name)?.first().copied())
    }

    /// An array of counts or indices. One that is negative becomes larger than any array is long.
    pub(super) fn indices(&mut self, prim: &Prim, name: &str) -> Result<Vec<u32>> {
        let Some(Value::IntVec(indices)) = self.value(&attribute(prim, name))? else { return Ok(Vec::new()) };
        self.host.spend(indices.len(), size_of::<u32>(), "its arrays")?;
        Ok(indices.into_iter().map(i32::cast_unsigned).collect())
    }

    /// A token, a string or the name of a file. Empty if there is none.
    pub(super) fn text(&mut self, prim: &Prim, name: &str) -> Result<String> {
        Ok(self.value(&attribute(prim, name))?.and_then(text).unwrap_or_default())
    }
}

/// A prim's attribute, by a name that may come from the file. One that is malformed finds no value.
pub(super) fn attribute(prim: &Prim, name: &str) -> Attribute {
    prim.attribute(if checks::is_name(name) { name } else { "?" })
}

pub(super) fn text(value: Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text),
        Value::Token(token) => Some(token.as_str().to_owned()),
        Value::AssetPath(path) => Some(path.into_string()),
        _ => None,
    }
}

pub(super) fn texts(value: Value) -> Vec<String> {
    match value {
        Value::StringVec(texts) => texts,
        Value::TokenVec(tokens) => tokens.iter().map(|token| token.as_str().to_owned()).collect(),
        _ => Vec::new(),
    }
}

/// All that a list of edits can add.
pub(super) fn items<T: Default + Clone + PartialEq>(list: ListOp<T>) -> impl Iterator<Item = T> {
    [list.explicit_items, list.added_items, list.prepended_items, list.appended_items].into_iter().flatten()
}

/// The numbers of a scalar, a vector, a quaternion or a matrix, or of an array of those.
pub(super) fn numbers(value: Value) -> Option<Vec<f64>> {
    macro_rules! flatten {
        ($($fields:tt: $($one:ident $many:ident),*;)*) => {
            match value {
                $($(Value::$one(item) => flatten!(@item item $fields).to_vec(),
                Value::$many(items) => items.iter().flat_map(|item| flatten!(@item item $fields)).collect(),)*)*
                Value::Bool(flag) => vec![f64::from(flag)],
                Value::Int64Vec(items) => items.iter().map(|&item| item as f64).collect(),
                Value::Matrix4d(matrix) => matrix.0.to_vec(),
                _ => return None,
            }
        };
        (@item $item:ident []) => { [f64::from($item.to_owned())] };
        (@item $item:ident [$($field:ident)+]) => { [$(f64::from($item.$field)),+] };
    }
    Some(flatten! {
        []: Half HalfVec, Float FloatVec, Double DoubleVec, Int IntVec;
        [x y]: Vec2h Vec2hVec, Vec2f Vec2fVec, Vec2d Vec2dVec;
        [x y z]: Vec3h Vec3hVec, Vec3f Vec3fVec, Vec3d Vec3dVec;
        [x y z w]: Vec4h Vec4hVec, Vec4f Vec4fVec, Vec4d Vec4dVec, Quath QuathVec, Quatf QuatfVec, Quatd QuatdVec;
    })
}

/// The rotation of a quaternion's [`numbers`], of any length.
pub(super) fn rotation(numbers: [f64; 4]) -> DQuat {
    DQuat::from_vec4(glam::DVec4::from_array(numbers).normalize_or(glam::DVec4::W))
}

/// How many of a value's [`numbers`] make one item, if it is a scalar or a vector, or an array of those.
pub(super) fn width(value: &Value) -> usize {
    match value {
        Value::Vec2h(_)
        | Value::Vec2f(_)
        | Value::Vec2d(_)
        | Value::Vec2hVec(_)
        | Value::Vec2fVec(_)
        | Value::Vec2dVec(_) => 2,
        Value::Vec3h(_)
        | Value::Vec3f(_)
        | Value::Vec3d(_)
        | Value::Vec3hVec(_)
        | Value::Vec3fVec(_)
        | Value::Vec3dVec(_) => 3,
        Value::Vec4h(_)
        | Value::Vec4f(_)
        | Value::Vec4d(_)
        | Value::Vec4hVec(_)
        | Value::Vec4fVec(_)
        | Value::Vec4dVec(_) => 4,
        _ => 1,
    }
}
