//! COLLADA 1.4 and 1.5, loose or zipped. Elements are found by name wherever they stand, since exporters keep
//! neither to the schema's order nor to what it requires. Only what the scene uses is read.

mod geometry;
mod materials;
mod nodes;
mod polygons;
mod skins;
mod sources;

use std::collections::HashMap;

use crate::error::{Error, Result};
use crate::host::Host;
use crate::input::xml::{Document, Element};
use crate::input::{Archive, excerpt, has_ending, number, unescaped};
use crate::model::{Model, UpAxis, label};

/// An entry in the table of ids.
const ID_BYTES: usize = 96;

pub(crate) fn import(file: &[u8], host: &mut dyn Host) -> Result<Model> {
    read(file, None, host)
}

/// Reads a `.zae` or `.kmz`. Its document is the one that its manifest names, or else its only one.
pub(crate) fn import_package(mut archive: Archive, host: &mut dyn Host) -> Result<Model> {
    let mut name = archive.names().find(|name| has_ending(name, &["dae"])).unwrap_or_default().to_owned();
    if archive.has("manifest.xml") {
        let manifest = archive.read("manifest.xml", host)?;
        let manifest = host.decode(&manifest);
        let manifest = Document::parse(&manifest, host).map_err(|error| error.within("manifest.xml"))?;
        let root = manifest.root().descendant("dae_root").unwrap_or(manifest.root());
        if root.name() == "dae_root" {
            name = unescaped(root.text().split('#').next().unwrap_or_default()).into_owned();
        }
    }
    let file = archive.read(&name, host)?;
    read(&file, Some((archive, &name)), host).map_err(|error| error.within(&name))
}

/// What the steps share.
struct Import<'a, 'b> {
    host: &'a mut dyn Host,
    /// The archive that the document came in, and its name there.
    package: Option<(Archive<'b>, &'a str)>,
    /// By name and id. Exporters give one id to elements of different names.
    ids: HashMap<(&'a str, String), Element<'a>>,
    model: Model,
    materials: materials::Known<'a>,
}

fn read(file: &[u8], package: Option<(Archive, &str)>, host: &mut dyn Host) -> Result<Model> {
    let text = host.decode(file);
    let document = Document::parse(&text, host)?;
    let root = document.root();
    if root.name() != "COLLADA" {
        return Err(Error::invalid(format_args!("the root element is <{}>, and not <COLLADA>", excerpt(root.name()))));
    }
    let mut ids = HashMap::new();
    for element in root.descendants() {
        if let Some(id) = element.attribute("id") {
            host.spend(1, ID_BYTES + id.len(), "its ids")?;
            ids.entry((element.name(), id.into_owned())).or_insert(element);
        }
    }
    let version = root.attribute("version").unwrap_or_default();
    let mut model = Model::new(format!("COLLADA {}", excerpt(&version)).trim_end());
    let asset = |name| root.child("asset")?.descendant(name);
    model.generator = asset("authoring_tool").and_then(|tool| label(&tool.text()));
    model.copyright = asset("copyright").and_then(|notice| label(&notice.text()));
    let root_node = model.add_root(up_axis(asset("up_axis"), host), metres_per_unit(asset("unit"), host));

    let mut import = Import { host, package, ids, model, materials: materials::Known::default() };
    nodes::add(&mut import, root, root_node)?;
    if root.children_named("library_animations").any(|library| library.descendant("channel").is_some()) {
        import.host.leave_out("animations");
    }
    Ok(import.model)
}

fn up_axis(element: Option<Element>, host: &mut dyn Host) -> UpAxis {
    match element.map(|axis| axis.text().to_ascii_uppercase()).as_deref() {
        None | Some("Y_UP" | "") => UpAxis::Y,
        Some("Z_UP") => UpAxis::Z,
        Some("X_UP") => UpAxis::X,
        Some(other) => {
            host.mended(format_args!("{:?} is no up axis, so +Y is taken", excerpt(other)));
            UpAxis::Y
        }
    }
}

fn metres_per_unit(element: Option<Element>, host: &mut dyn Host) -> f64 {
    let Some(given) = element.and_then(|unit| unit.attribute("meter")) else { return 1.0 };
    number(&given).ok().filter(|metres| metres.is_finite() && *metres > 0.0).unwrap_or_else(|| {
        host.mended(format_args!("a unit of {:?} metres is taken to be 1", excerpt(&given)));
        1.0
    })
}

impl<'a> Import<'a, '_> {
    /// The element of this name that a URL within the document, or a bare id, points to.
    fn find(&self, name: &'a str, url: &str) -> Option<Element<'a>> {
        let id = url.trim().trim_start_matches('#');
        let by = |id: &str| self.ids.get(&(name, id.to_owned())).copied();
        by(id).or_else(|| by(&unescaped(id)))
    }

    /// The element of this name that an attribute points to, or `None` with a warning.
    fn follow(&mut self, from: Element<'a>, attribute: &str, name: &'a str) -> Option<Element<'a>> {
        let url = from.attribute(attribute).unwrap_or_default();
        let found = self.find(name, &url);
        if found.is_none() {
            let cause = if url.find('#') > Some(0) { "other documents are not read" } else { "the file lacks it" };
            self.host.mended(format_args!("the {name} {url:?} is left out: {cause}"));
        }
        found
    }
}

/// What people call an element.
fn name_of(element: Element) -> Option<String> {
    ["name", "id"].into_iter().find_map(|attribute| label(&element.attribute(attribute)?))
}
