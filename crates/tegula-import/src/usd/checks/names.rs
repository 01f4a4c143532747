//! Names and paths. `openusd` keeps a path as text, and recurses without end on one that is its own ancestor.

use openusd::sdf::Value;

use crate::error::{Error, Result};
use crate::input::excerpt;
use crate::usd::{MAX_DEPTH, values};

/// The fields of a prim or a layer whose names become parts of paths.
pub(in crate::usd) const NAMING_FIELDS: [&str; 5] =
    ["primChildren", "propertyChildren", "defaultPrim", "variantSelection", "variantSetNames"];

/// Whether a prim or a property may be called so. It is lenient, and only keeps out the marks of a path.
pub(in crate::usd) fn is_name(name: &str) -> bool {
    !name.is_empty() && !name.contains(['/', '.', '{', '}', '[', ']'])
}

/// Whether this is the absolute path of a prim, outside any variant.
pub(in crate::usd) fn is_prim_path(path: &str) -> bool {
    path.strip_prefix('/').is_some_and(|names| names.split('/').all(is_name) && names.split('/').count() <= MAX_DEPTH)
}

/// Checks the value of one of the [`NAMING_FIELDS`].
pub(in crate::usd) fn check_names(value: Value) -> Result<()> {
    let is_variant = |name: &str| !name.contains(['/', '{', '}', '[', ']']);
    let wrong = match value {
        Value::VariantSelectionMap(chosen) => {
            chosen.into_iter().flat_map(<[String; 2]>::from).filter(|name| !is_variant(name)).min()
        }
        Value::TokenListOp(sets) => values::items(sets).map(|set| set.as_str().to_owned()).find(|set| !is_variant(set)),
        Value::StringListOp(sets) => values::items(sets).find(|set| !is_variant(set)),
        Value::TokenVec(_) | Value::StringVec(_) => values::texts(value).into_iter().find(|name| !is_name(name)),
        default_prim => values::text(default_prim)
            .filter(|path| !path.is_empty() && !is_prim_path(&format!("/{}", path.strip_prefix('/').unwrap_or(path)))),
    };
    wrong.map_or(Ok(()), |name| Err(Error::invalid(format_args!("{:?} is not a valid name", excerpt(&name)))))
}
