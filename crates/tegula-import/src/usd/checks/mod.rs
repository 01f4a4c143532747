//! What must hold of a layer before `openusd` sees it. A panic can be caught, but a failed allocation, an overflowed
//! stack and a composition without end cannot.

mod arcs;
mod binary;
mod binary_values;
mod names;
mod text;

pub(super) use arcs::Arcs;
pub(super) use binary::check as binary;
pub(super) use names::{NAMING_FIELDS, check_names, is_name, is_prim_path};
pub(super) use text::check as text;

use crate::error::{Error, Result};

/// The longest variable expression. Its parser recurses for each bracket.
const MAX_EXPRESSION_BYTES: usize = 256;

/// Refuses a string that is a variable expression, and too long for one.
fn check_expression(string: &[u8]) -> Result<()> {
    match string {
        [b'`', .., b'`'] if string.len() > MAX_EXPRESSION_BYTES && !string.starts_with(b"``") => {
            Err(Error::too_many("bytes in a variable expression", MAX_EXPRESSION_BYTES))
        }
        _ => Ok(()),
    }
}
