//! One primitive, from its accessors to its arrays.

use std::any::Any;
use std::cell::LazyCell;
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::accessor::{self, Meaning};
use super::buffers::Buffers;
use super::materials::Binding;
use super::modes::Mode;
use super::scalars::Int;
use super::{draco, item, schema, splats};
use crate::error::{LoadError, WarningKind};
use crate::geometry::{Influences, MorphTarget, Offsets, Primitive, PrimitiveBuilder, Topology};
use crate::load::splats::LEAST_OPACITY;
use crate::model::{Array, Material, UvSet};

type Decoded = OnceLock<Result<Box<dyn Any + Send + Sync>, LoadError>>;

/// The accessors that several primitives use. Each is decoded once, and its array is shared.
pub(super) struct SharedAccessors(HashMap<usize, Decoded>);

impl SharedAccessors {
    pub(super) fn of(primitives: &[&schema::Primitive]) -> Self {
        let uses = primitives.iter().flat_map(|primitive| {
            let attributes = primitive.targets.iter().chain([&primitive.attributes]);
            attributes.flat_map(|attributes| attributes.values()).chain(&primitive.indices)
        });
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

pub(super) struct Reader<'a> {
    pub buffers: &'a Buffers<'a>,
    pub shared: &'a SharedAccessors,
    pub source: &'a schema::Primitive,
    pub stream: Option<draco::Stream<'a>>,
    pub binding: Binding,
    pub material: &'a Material,
    pub makes_tangents: bool,
    /// Warnings, which the caller puts in order.
    pub notes: Vec<(WarningKind, String)>,
}

impl Reader<'_> {
    /// The primitive, or `None` with a note if it has nothing to draw.
    pub(super) fn primitive(&mut self) -> Result<Option<Primitive>, LoadError> {
        let mode = Mode::from_code(self.source.mode)?;
        self.stream = draco::Stream::of(self.source, self.buffers)?;
        let Some(positions) = self.attribute("POSITION", Meaning::Plain)? else {
            return self.skip("a primitive without positions is left out");
        };
        let mut indices = self.indices(mode, positions.len())?;
        if mode.topology() == Topology::Points
            && let Some(opacities) = self.optional(splats::OPACITY, positions.len(), Meaning::Plain)?
        {
            let is_faint = |splat: u32| opacities.get(splat as usize).is_some_and(|&[opacity]| opacity < LEAST_OPACITY);
            indices.make_mut().retain(|&splat| !is_faint(splat));
        }
        if indices.is_empty() {
            return self.skip("a primitive without a whole triangle, line or point is left out");
        }
        let count = positions.len();
        let builder = Primitive::builder(positions).topology(mode.topology()).material(self.binding.id);
        let builder = self.add_attributes(builder, count)?;
        let mut primitive =
            self.add_deformations(builder, count, &indices)?.indices(indices).build_with(|attribute| {
                self.notes.push((WarningKind::Mended, format!("{attribute} that are not finite are left out")));
                Ok(())
            })?;
        if self.makes_tangents {
            primitive.fit_tangents_to(self.material);
        }
        Ok(Some(primitive))
    }

    fn skip(&mut self, reason: &str) -> Result<Option<Primitive>, LoadError> {
        self.notes.push((WarningKind::NotDrawn, reason.into()));
        Ok(None)
    }

    /// The indices of whole, separate elements.
    fn indices(&mut self, mode: Mode, vertex_count: usize) -> Result<Array<u32>, LoadError> {
        let mut indices = match (&self.stream, self.source.indices) {
            (Some(stream), _) if mode.topology() == Topology::Triangles => stream.indices().into(),
            (None, Some(Int(accessor))) => {
                let stored = self.shared.get(accessor, Meaning::Plain, || self.buffers.indices(accessor));
                mode.list(stored.map_err(|error| error.within("indices"))?)
            }
            _ => mode.list((0..u32::try_from(vertex_count).unwrap_or(u32::MAX)).collect()),
        };
        let whole = indices.len() - indices.len() % mode.topology().corners();
        if whole < indices.len() {
            let element = if mode.topology() == Topology::Lines { "line" } else { "triangle" };
            self.notes.push((WarningKind::Mended, format!("corners after the last whole {element} are left out")));
            indices.make_mut().truncate(whole);
        }
        Ok(indices)
    }

    fn add_attributes(&mut self, mut builder: PrimitiveBuilder, count: usize) -> Result<PrimitiveBuilder, LoadError> {
        if let Some(normals) = self.optional("NORMAL", count, Meaning::Plain)? {
            builder = builder.normals(normals);
            if self.material.tangent_space().is_some()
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
        if let Some(coefficients) = self.optional(splats::COEFFICIENTS, count, Meaning::Plain)? {
            builder = builder.colors(splats::colors(self.source, &coefficients));
        } else if let Some(colors) = self.optional("COLOR_0", count, Meaning::Color)? {
            builder = builder.colors(colors);
        }
        Ok(builder)
    }

    fn add_deformations(
        &mut self,
        mut builder: PrimitiveBuilder,
        count: usize,
        indices: &[u32],
    ) -> Result<PrimitiveBuilder, LoadError> {
        for set in 0.. {
            let joints = self.optional::<4>(&format!("JOINTS_{set}"), count, Meaning::Plain)?;
            let weights = self.optional(&format!("WEIGHTS_{set}"), count, Meaning::Plain)?;
            let Some((joints, weights)) = joints.zip(weights) else { break };
            let joints = joints.iter().map(|four| four.map(|joint| joint as u16)).collect();
            builder = builder.influences(Influences { joints, weights });
        }
        let corners_at = LazyCell::new(|| corners_at_each_vertex(indices, count));
        for (number, target) in self.source.targets.iter().enumerate() {
            if target.keys().any(|name| name.starts_with("TEXCOORD") || name.starts_with("COLOR")) {
                self.notes.push((WarningKind::NotDrawn, "texture coordinates and colours do not morph".into()));
            }
            let needs_tangents = self.material.tangent_space().is_some();
            let mut offsets = |name: &str| {
                let Some(&Int(accessor)) = target.get(name) else { return Ok(None) };
                let name = format!("{name} of morph target {number}");
                if self.is_misshapen(&name, accessor, 3..=3) {
                    return Ok(None);
                }
                let read =
                    if self.buffers.document.accessors.get(accessor).is_some_and(schema::Accessor::is_mostly_zero) {
                        self.sparse_offsets(&name, accessor, &corners_at)
                    } else {
                        let array = self.shared.get(accessor, Meaning::Plain, || self.buffers.vectors(accessor));
                        array.map(|array| self.fitted(&name, array, count).map(Offsets::dense))
                    };
                read.map_err(|error| error.within(&name))
            };
            let (positions, normals) = (offsets("POSITION")?, offsets("NORMAL")?);
            let tangents = if needs_tangents { offsets("TANGENT")? } else { None };
            builder = builder.morph_target(MorphTarget { positions, normals, tangents });
        }
        Ok(builder)
    }

    /// They are paid for here, as if every corner at their vertices became a vertex of its own.
    fn sparse_offsets(&mut self, name: &str, index: usize, corners_at: &[u32]) -> Result<Option<Offsets>, LoadError> {
        let mut entries = self.buffers.sparse_vectors(index)?;
        if !self.is_long_enough(name, self.buffers.document.accessors[index].count.0, corners_at.len()) {
            return Ok(None);
        }
        entries.retain(|&(vertex, _)| (vertex as usize) < corners_at.len());
        let copies = entries.iter().map(|&(vertex, _)| corners_at[vertex as usize].max(1) as usize).sum();
        self.buffers.budget.spend(copies, size_of::<(u32, [f32; 3])>(), "its morph targets")?;
        Ok(Some(Offsets::sparse(entries)))
    }

    /// An attribute that the primitive can do without.
    fn optional<const N: usize>(
        &mut self,
        name: &str,
        count: usize,
        meaning: Meaning,
    ) -> Result<Option<Array<[f32; N]>>, LoadError> {
        let accessor = self.source.attributes.get(name);
        if accessor.is_some_and(|accessor| self.is_misshapen(name, accessor.0, meaning.components(N))) {
            return Ok(None);
        }
        Ok(self.attribute(name, meaning)?.and_then(|array| self.fitted(name, array, count)))
    }

    /// Whether an accessor is left out, with a note, for its number of components. Tangents often come with three.
    fn is_misshapen(&mut self, name: &str, index: usize, allowed: RangeInclusive<usize>) -> bool {
        let fault = self.buffers.document.accessors.get(index).and_then(|it| accessor::components(it, allowed).err());
        self.notes.extend(fault.as_ref().map(|fault| (WarningKind::Mended, format!("{name} is left out: {fault}"))));
        fault.is_some()
    }

    /// The array, cut to `count` or left out if its own count differs.
    fn fitted<T: Clone>(&mut self, name: &str, array: Array<T>, count: usize) -> Option<Array<T>> {
        let is_long_enough = self.is_long_enough(name, array.len(), count);
        is_long_enough.then(|| if array.len() == count { array } else { array[..count].into() })
    }

    /// Notes a `length` that is not the `count` of the positions.
    fn is_long_enough(&mut self, name: &str, length: usize, count: usize) -> bool {
        if length != count {
            let outcome = if length > count { "cut short" } else { "left out" };
            let note = format!("{name} has {length} elements for {count} positions, and is {outcome}");
            self.notes.push((WarningKind::Mended, note));
        }
        length >= count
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

fn corners_at_each_vertex(indices: &[u32], vertex_count: usize) -> Vec<u32> {
    let mut counts = vec![0u32; vertex_count];
    for &index in indices.iter().filter(|&&index| (index as usize) < vertex_count) {
        counts[index as usize] = counts[index as usize].saturating_add(1);
    }
    counts
}
