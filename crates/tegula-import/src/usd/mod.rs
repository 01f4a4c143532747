//! USD, as a USDZ package or as loose layers, through `openusd`. It parses the layers and composes the stage.
//!
//! `layers` gathers every layer first and puts it through `checks`, so `openusd` never opens a file, and never sees
//! one that would make it allocate or recurse without bound. `prims` then walks the stage at its first time code.

mod checks;
mod layers;
mod materials;
mod meshes;
mod prims;
mod shapes;
mod transforms;
mod values;

use std::collections::HashMap;
use std::fmt::Display;

use openusd::usd::{Stage, TimeCode};

use crate::error::{Error, Result};
use crate::host::Host;
use crate::input::{Archive, excerpt};
use crate::model::{Model, UpAxis};

/// The most levels of prims, and of brackets in a text layer. `openusd` recurses for each.
const MAX_DEPTH: usize = 128;

/// USD's unit where a stage states none: the centimetre.
const DEFAULT_METRES_PER_UNIT: f64 = 0.01;

/// What the steps share.
struct Import<'a, 'b> {
    host: &'a mut dyn Host,
    package: Option<Archive<'b>>,
    stage: Stage,
    /// When values are read.
    time: TimeCode,
    model: Model,
    /// By the path of their file.
    images: HashMap<String, usize>,
}

pub(crate) fn import(file: &[u8], host: &mut dyn Host) -> Result<Model> {
    host.spend(file.len(), 1, "its layers")?;
    read("USD", "", file.to_vec(), None, host)
}

/// Reads a USDZ package, whose stage begins with the layer of this name.
pub(crate) fn import_package(mut archive: Archive, layer: &str, host: &mut dyn Host) -> Result<Model> {
    let file = archive.read(layer, host)?;
    read("USDZ", layer, file, Some(archive), host)
}

fn read(format: &str, name: &str, file: Vec<u8>, mut package: Option<Archive>, host: &mut dyn Host) -> Result<Model> {
    let layers = layers::gather(name, file, package.as_mut(), host)?;
    let layer_bytes = layers.bytes();
    let root = layers.root_identifier();
    let stage = Stage::builder().resolver(layers).open(&root).map_err(damaged)?;

    let metadata = |field: &str| stage.stage_metadata(field).map_err(damaged);
    let up = match metadata("upAxis")?.and_then(values::text).as_deref() {
        Some("Z") => UpAxis::Z,
        Some("Y") | None => UpAxis::Y,
        Some(other) => {
            host.mended(format_args!("{:?} is no up axis, so +Y is taken", excerpt(other)));
            UpAxis::Y
        }
    };
    let unit = metadata("metersPerUnit")?.and_then(values::numbers).and_then(|numbers| numbers.first().copied());
    let unit = unit.filter(|unit| unit.is_finite() && *unit > 0.0).unwrap_or(DEFAULT_METRES_PER_UNIT);
    let mut model = Model::new(format);
    let root_node = model.add_root(up, unit);

    let time = TimeCode::from(stage.start_time_code());
    let mut import = Import { host, package, stage, time, model, images: HashMap::new() };
    prims::add(&mut import, root_node, layer_bytes)?;
    for error in import.stage.composition_errors() {
        import.host.mended(format_args!("a part of the stage is left out: {error}"));
    }
    Ok(import.model)
}

/// An error of `openusd`, with its chain of causes.
fn damaged(error: impl Display) -> Error {
    Error::invalid(format_args!("invalid USD data: {error:#}"))
}
