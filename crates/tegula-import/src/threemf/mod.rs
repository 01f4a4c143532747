//! 3MF: the core specification, the colours and textures of the materials extension, and the production extension's
//! objects in other parts of the package.
//!
//! A 3MF file states a unit but no up axis. Like STL, it stays as a printer sees it, with +Z up.

mod meshes;
mod properties;

use std::collections::HashMap;

use glam::DAffine3;

use crate::error::{Error, Result};
use crate::host::{Host, ITEM_BYTES};
use crate::input::xml::{Document, Element};
use crate::input::{Archive, excerpt, number};
use crate::model::{Model, Node, UpAxis, label, push, walk};
use properties::Properties;

/// How the namespaces end that a model may require.
const EXTENSIONS: [&str; 3] = ["/core/2015/02", "/material/2015/02", "/production/2015/06"];

/// An item of the build or a component: an object, somewhere.
struct Placement {
    /// The part that holds the object.
    path: String,
    id: usize,
    parent_from_object: DAffine3,
}

struct Object {
    name: Option<String>,
    mesh: Option<usize>,
    /// Its placements.
    components: Vec<usize>,
}

struct Import<'a, 'b> {
    host: &'a mut dyn Host,
    archive: Archive<'b>,
    model: Model,
    placements: Vec<Placement>,
    /// The objects of each part that has been read, by id.
    parts: HashMap<String, HashMap<usize, Object>>,
}

pub(crate) fn import(mut archive: Archive, host: &mut dyn Host) -> Result<Model> {
    let path = start_part(&mut archive, host)?;
    let model = Model { is_for_shapes: true, ..Model::new("3MF") };
    let mut import = Import { host, archive, model, placements: Vec::new(), parts: HashMap::new() };
    let (root_node, items) = import.read_part(&path, Import::build)?;
    walk(items, root_node, |placement, parent| import.place(placement, parent))?;
    Ok(import.model)
}

/// The part that the package's relationships name as its model, or else the usual one.
fn start_part(archive: &mut Archive, host: &dyn Host) -> Result<String> {
    const RELATIONSHIPS: &str = "_rels/.rels";
    let mut target = None;
    if archive.has(RELATIONSHIPS) {
        let file = archive.read(RELATIONSHIPS, host)?;
        let text = host.decode(&file);
        let document = Document::parse(&text, host).map_err(|error| error.within(RELATIONSHIPS))?;
        let is_model = |relation: &Element| relation.attribute("Type").is_some_and(|kind| kind.ends_with("/3dmodel"));
        target = document.root().children().find(is_model).and_then(|relation| label(&relation.attribute("Target")?));
    }
    Ok(target.unwrap_or_else(|| "/3D/3dmodel.model".into()))
}

impl Import<'_, '_> {
    /// Reads a part's objects, and then lets `finish` take what else it needs from the part's root.
    fn read_part<T>(&mut self, path: &str, finish: impl FnOnce(&mut Self, Element, &str) -> Result<T>) -> Result<T> {
        let file = self.archive.read(path, self.host)?;
        let text = self.host.decode(&file);
        let read = || {
            let document = Document::parse(&text, self.host)?;
            check_extensions(document.root())?;
            let objects = self.objects(document.root(), path)?;
            self.parts.insert(path.to_owned(), objects);
            finish(self, document.root(), path)
        };
        read().map_err(|error| error.within(path))
    }

    fn objects(&mut self, root: Element, path: &str) -> Result<HashMap<usize, Object>> {
        let (mut objects, mut properties) = (HashMap::new(), Properties::default());
        let resources = || root.children_named("resources").flat_map(Element::children);
        for resource in resources() {
            properties.add(resource, self.host)?;
        }
        for element in resources().filter(|resource| resource.name() == "object") {
            self.host.spend(1, ITEM_BYTES, "its objects")?;
            let name = element.attribute("name").and_then(|name| label(&name));
            let mut object = Object { name, mesh: None, components: Vec::new() };
            for shape in element.children() {
                match shape.name() {
                    "mesh" => {
                        let mut mesh = meshes::read(self, element, shape, &mut properties)?;
                        mesh.name = object.name.clone();
                        object.mesh = Some(push(&mut self.model.meshes, mesh));
                    }
                    "components" => object.components = self.placements(shape, "component", path)?,
                    "metadatagroup" => {}
                    other => self.host.leave_out(format_args!("objects of <{}>", excerpt(other))),
                }
            }
            objects.insert(required(element, "id")?, object);
        }
        Ok(objects)
    }

    /// Takes the unit and the metadata from the start part, and gives the root node and the items of the build.
    fn build(&mut self, root: Element, path: &str) -> Result<(Option<usize>, Vec<usize>)> {
        let metres_per_unit = match root.attribute("unit").as_deref() {
            Some("micron") => 1e-6,
            Some("millimeter") | None => 1e-3,
            Some("centimeter") => 1e-2,
            Some("inch") => 0.0254,
            Some("foot") => 0.3048,
            Some("meter") => 1.0,
            Some(other) => return Err(root.fault(format_args!("{:?} is not a unit", excerpt(other)))),
        };
        let metadata = |name: &str| {
            let mut entries = root.children_named("metadata");
            label(&entries.find(|entry| entry.attribute("name").as_deref() == Some(name))?.text())
        };
        (self.model.generator, self.model.copyright) = (metadata("Application"), metadata("Copyright"));
        let build = root.child("build").ok_or_else(|| root.fault("it has no <build>"))?;
        Ok((self.model.add_root(UpAxis::Y, metres_per_unit), self.placements(build, "item", path)?))
    }

    fn placements(&mut self, list: Element, name: &str, own_path: &str) -> Result<Vec<usize>> {
        let placement = |element: Element| {
            let path = element.attribute("path").map_or(own_path.to_owned(), String::from);
            self.host.spend(1, ITEM_BYTES + path.len(), "its components")?;
            let parent_from_object = element.attribute("transform").map_or(Ok(DAffine3::IDENTITY), |text| {
                let numbers = text.split_ascii_whitespace().take(13).map(number).collect::<Result<Vec<_>>>();
                let numbers = numbers.map_err(|error| element.blame(error))?.try_into();
                numbers
                    .map(|all| DAffine3::from_cols_array(&all))
                    .map_err(|_| element.fault("a transform has 12 numbers"))
            })?;
            Ok(push(&mut self.placements, Placement { path, id: required(element, "objectid")?, parent_from_object }))
        };
        list.children().filter(|element| element.name() == name).map(placement).collect()
    }

    /// Adds the node of a placement, and gives the components of its object.
    fn place(&mut self, placement: usize, parent: Option<usize>) -> Result<(usize, Vec<usize>)> {
        let Placement { ref path, id, parent_from_object: parent_from_node } = self.placements[placement];
        let path = path.clone();
        if !self.parts.contains_key(&path) {
            self.read_part(&path, |_, _, _| Ok(()))?;
        }
        let missing = || Error::invalid(format_args!("{path}: there is no object {id}"));
        let object = self.parts[&path].get(&id).ok_or_else(missing)?;
        let node = Node { name: object.name.clone(), parent, parent_from_node, mesh: object.mesh };
        self.host.spend(object.components.len(), size_of::<[usize; 4]>(), "its components")?;
        Ok((self.model.add_node(node, self.host)?, object.components.clone()))
    }
}

fn check_extensions(root: Element) -> Result<()> {
    let namespaces = root.attributes().filter_map(|(name, uri)| Some((name.strip_prefix("xmlns:")?, uri)));
    let namespaces: HashMap<_, _> = namespaces.collect();
    for prefix in root.attribute("requiredextensions").unwrap_or_default().split_whitespace() {
        let namespace = namespaces.get(prefix).map_or(prefix, |uri| uri);
        if !EXTENSIONS.iter().any(|known| namespace.ends_with(known)) {
            return Err(Error::unsupported(format_args!("the required extension {namespace:?} is not read")));
        }
    }
    Ok(())
}

/// An id or index that an element must have.
fn required(element: Element, attribute: &str) -> Result<usize> {
    element.whole_number(attribute)?.ok_or_else(|| element.fault(format_args!("it lacks `{attribute}`")))
}

/// Attributes that an element must have, each as `parse` reads it.
fn all_of<T: Copy + Default, const N: usize>(
    element: Element,
    names: [&str; N],
    parse: impl Fn(&str) -> Result<T>,
) -> Result<[T; N]> {
    let found = some_of(element, names, parse)?;
    match found.iter().position(Option::is_none) {
        Some(place) => Err(element.fault(format_args!("it lacks `{}`", names[place]))),
        None => Ok(found.map(Option::unwrap_or_default)),
    }
}

/// Several attributes in one pass over the element, since there is one for each vertex and triangle.
fn some_of<T: Copy, const N: usize>(
    element: Element,
    names: [&str; N],
    parse: impl Fn(&str) -> Result<T>,
) -> Result<[Option<T>; N]> {
    let mut found = [None; N];
    for (name, value) in element.attributes() {
        if let Some(place) = names.iter().position(|&wanted| wanted == name) {
            found[place] = Some(parse(&value).map_err(|error| element.blame(error))?);
        }
    }
    Ok(found)
}
