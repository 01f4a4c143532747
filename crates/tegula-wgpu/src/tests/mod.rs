//! What can be checked without a GPU. `tegula-conformance` has the tests that draw.

mod adapters;
mod pruning;
mod translation;

use std::any::Any;

use crate::Options;
use crate::backend::Gpu;
use crate::context::Context;

/// Runs `test` on a driver if there is one, and fails where `TEGULA_REQUIRE_GPU` says that there must be.
pub(crate) fn with_context(test: impl FnOnce(&Context)) {
    match Options::new().allow_software(true).open() {
        Ok(device) => test(&(device.backend() as &dyn Any).downcast_ref::<Gpu>().unwrap().context),
        Err(error) => {
            assert!(std::env::var_os("TEGULA_REQUIRE_GPU").is_none_or(|it| it.is_empty() || it == "0"), "{error}")
        }
    }
}
