//! The devices under test, and short ways to draw and to look at the result.

mod canvas;
mod devices;
mod layers;
mod picture;
mod probes;

pub(crate) use canvas::*;
pub(crate) use devices::*;
pub(crate) use layers::*;
pub(crate) use picture::*;
pub(crate) use probes::*;
