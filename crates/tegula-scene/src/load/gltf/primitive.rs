//! One primitive, from its accessors to triangles.

use std::any::Any;
use std::collections::HashMap;
use std::sync::OnceLock;

use super::accessor::Meaning;
use super::buffers::Buffers;
use super::materials::Binding;
use super::scalars::Int;
use super::{draco, item, schema};
use crate::error::{LoadError, WarningKind};
use crate::geometry::{Primitive, PrimitiveBuilder};
use crate::model::{Array, Material, UvSet};

type Decoded = OnceLock<Result<Box<dyn Any + Send + Sync>, LoadError>>;

/// The accessors that several primitives use. Each is decoded once, and its array is shared.
pub(super) struct SharedAccessors(HashMap<usize, Decoded>);

impl SharedAccessors {
    pub(super) fn of(primitives: &[&schema::Primitive]) -> Self {
        let uses = primitives.iter().flat_map(|primitive| primitive.attributes.values().chain(&primitive.indices));
        let mut uses: Vec<usize> = uses.map(|accessor| accessor.0).collect();
        uses.sort_unstable();
        Self(uses.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| (pair[0], OnceLock::new())).collect())
    }

    fn get<T: Send + Sync + 'static>(
        &self,
        accessor: usize,
        meaning: Meaning,
        decode: impl Fn() -> Result<Vec<T>, LoadError>,
    ) -> Result<Array<T>, LoadError> {
        let first =
            self.0.get(&accessor).map(|slot| slot.get_or_init(|| Ok(Box::new((meaning, Array::from(decode()?))))));
        // A use as another type, or one that failed, is decoded again: its outcome must not depend on who came first.
        let shared = first.and_then(|first| first.as_ref().ok()?.downcast_ref::<(Meaning, Array<T>)>());
        let shared = shared.filter(|(first_meaning, _)| *first_meaning == meaning).map(|(_, array)| array);
        shared.map_or_else(|| decode().map(Array::from), |array| Ok(array.clone()))
    }
}

enum Topology {
    List,
    Strip,
    Fan,
}

pub(super) struct Reader<'a> {
    pub buffers: &'a Buffers<'a>,
    pub shared: &'a SharedAccessors,
    pub source: &'a schema::Primitive,
    pub stream: Option<draco::Stream<'a>>,
    pub binding: Binding,
    pub material: &'a Material,
    /// Warnings, which the caller puts in order.
    pub notes: Vec<(WarningKind, String)>,
}

impl Reader<'_> {
    /// The primitive, or `None` with a note if it has no triangles to draw.
    pub(super) fn primitive(&mut self) -> Result<Option<Primitive>, LoadError> {
        let topology = match self.source.mode.unwrap_or(Int(4)).0 {
            0 => return self.skip("points are not drawn"),
            1..=3 => return self.skip("lines are not drawn"),
            4 => Topology::List,
            5 => Topology::Strip,
            6 => Topology::Fan,
            mode => return Err(LoadError::invalid(format_args!("{mode} is not a primitive mode"))),
        };
        self.stream = draco::Stream::of(self.source, self.buffers)?;
        let Some(positions) = self.attribute("POSITION", Meaning::Plain)? else {
            return self.skip("a primitive without positions is left out");
        };
        let indices = self.triangles(topology, positions.len())?;
        if indices.is_empty() {
            return self.skip("a primitive without a whole triangle is left out");
        }
        if !self.source.targets.is_empty() {
            self.notes.push((WarningKind::NotDrawn, "morph targets are not applied".into()));
        }
        let count = positions.len();
        let builder = Primitive::builder(positions).indices(indices).material(self.binding.id);
        let mut primitive = self.add_attributes(builder, count)?.build_with(|attribute| {
            self.notes.push((WarningKind::Mended, format!("{attribute} that are not finite are left out")));
            Ok(())
        })?;
        primitive.fit_tangents_to(self.material);
        Ok(Some(primitive))
    }

    fn skip(&mut self, reason: &str) -> Result<Option<Primitive>, LoadError> {
        self.notes.push((WarningKind::NotDrawn, reason.into()));
        Ok(None)
    }

    /// Three indices for each triangle, with the corners in the order that glTF gives for each topology.
    fn triangles(&mut self, topology: Topology, vertex_count: usize) -> Result<Array<u32>, LoadError> {
        if let Some(stream) = &self.stream {
            return Ok(stream.indices().into());
        }
        let mut indices = match self.source.indices {
            Some(Int(accessor)) => self
                .shared
                .get(accessor, Meaning::Plain, || self.buffers.indices(accessor))
                .map_err(|error| error.within("indices"))?,
            None => (0..u32::try_from(vertex_count).unwrap_or(u32::MAX)).collect(),
        };
        let strip = |(i, v): (usize, &[u32])| if i % 2 == 0 { [v[0], v[1], v[2]] } else { [v[0], v[2], v[1]] };
        Ok(match topology {
            Topology::Strip => indices.windows(3).enumerate().flat_map(strip).collect(),
            Topology::Fan => indices.windows(2).skip(1).flat_map(|edge| [edge[0], edge[1], indices[0]]).collect(),
            Topology::List if indices.len().is_multiple_of(3) => indices,
            Topology::List => {
                self.notes.push((WarningKind::Mended, "corners after the last whole triangle are left out".into()));
                let whole = indices.len() / 3 * 3;
                indices.make_mut().truncate(whole);
                indices
            }
        })
    }

    fn add_attributes(&mut self, mut builder: PrimitiveBuilder, count: usize) -> Result<PrimitiveBuilder, LoadError> {
        if let Some(normals) = self.optional("NORMAL", count, Meaning::Plain)? {
            builder = builder.normals(normals);
            if self.material.normal_map.is_some()
                && let Some(tangents) = self.optional("TANGENT", count, Meaning::Plain)?
            {
                builder = builder.tangents(tangents);
            }
        }
        for set in [UvSet::First, UvSet::Second] {
            let name = format!("TEXCOORD_{}", self.binding.tex_coords[set.index()]);
            if let Some(uvs) = self.optional(&name, count, Meaning::Uv)? {
                builder = builder.uvs(set, uvs);
            } else if self.material.textures().any(|texture| texture.uv_set == set) {
                self.notes.push((WarningKind::Mended, format!("a texture reads {name}, which is missing")));
            }
        }
        if let Some(colors) = self.optional("COLOR_0", count, Meaning::Color)? {
            builder = builder.colors(colors);
        }
        Ok(builder)
    }

    /// An attribute that the primitive can do without, cut to `count` or left out if its own count differs.
    fn optional<const N: usize>(
        &mut self,
        name: &str,
        count: usize,
        meaning: Meaning,
    ) -> Result<Option<Array<[f32; N]>>, LoadError> {
        let Some(array) = self.attribute(name, meaning)? else { return Ok(None) };
        if array.len() == count {
            return Ok(Some(array));
        }
        let fitted = array.get(..count).map(Array::from);
        let outcome = if fitted.is_some() { "cut short" } else { "left out" };
        let note = format!("{name} has {} elements for {count} positions, and is {outcome}", array.len());
        self.notes.push((WarningKind::Mended, note));
        Ok(fitted)
    }

    fn attribute<const N: usize>(&self, name: &str, meaning: Meaning) -> Result<Option<Array<[f32; N]>>, LoadError> {
        let Some(&Int(accessor)) = self.source.attributes.get(name) else { return Ok(None) };
        let array = match self.stream.as_ref().filter(|stream| stream.has(name)) {
            Some(stream) => item(&self.buffers.document.accessors, accessor, "accessor")
                .and_then(|accessor| stream.attribute(name, accessor, meaning))
                .map(Array::from),
            None => self.shared.get(accessor, meaning, || self.buffers.attribute(accessor, meaning)),
        };
        array.map(Some).map_err(|error| error.within(name))
    }
}
