//! Importers of the formats that other programs exchange: FBX, USD, COLLADA, 3MF and OFF.
//!
//! This crate decides what such a file means, and says it as a [`Model`]: nodes, polygons and materials in one set of
//! terms. It is a part of `tegula-scene`, and no API of its own.
//!
//! It leaves to its [`Host`] how much memory a model may take, which other files it may read, and what becomes of
//! warnings. The caller cuts polygons into triangles, decodes images, mends numbers that are out of range, and catches
//! the panics of the crates that parse.
//!
//! Each format has a module and a cargo feature of its name. A format whose feature is off is still recognised, and
//! refused by name. `input` has what the importers read with, and `model` what they write.

#![cfg_attr(
    not(all(feature = "3mf", feature = "collada", feature = "fbx", feature = "off", feature = "usd")),
    allow(dead_code, unused_imports, unused_variables, reason = "no one importer uses all of the shared modules")
)]

#[cfg(feature = "collada")]
mod collada;
mod error;
#[cfg(feature = "fbx")]
mod fbx;
mod format;
mod host;
mod input;
mod model;
#[cfg(feature = "off")]
mod off;
#[cfg(feature = "3mf")]
mod threemf;
#[cfg(feature = "usd")]
mod usd;

pub use error::{Error, ErrorKind};
pub use format::Format;
pub use host::{Host, WarningKind};
pub use model::{
    Animation, Channel, Curve, Image, ImageData, Map, Material, Mesh, Model, MorphTarget, Node, Part, Skin, Topology,
    Track, Wrap,
};
