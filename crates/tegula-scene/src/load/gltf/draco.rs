//! `KHR_draco_mesh_compression`: a primitive whose indices and attributes come from one stream.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};

use super::accessor::Meaning;
use super::buffers::Buffers;
use super::scalars::Int;
use super::schema::{self, Attributes};
use crate::error::LoadError;
use crate::input::guarded;

/// How many times its accessors' counts a stream may hold. Encoders split vertices, and not every exporter recounts.
const SLACK: u64 = 2;

/// The most that one attribute of one vertex takes.
const ELEMENT_BYTES: u64 = 16;

pub(super) struct Stream<'a> {
    mesh: Mesh,
    ids: &'a Attributes,
}

impl<'a> Stream<'a> {
    /// Decodes the primitive's stream, if it has one.
    pub(super) fn of(primitive: &'a schema::Primitive, buffers: &Buffers) -> Result<Option<Self>, LoadError> {
        let Some(draco) = &primitive.extensions.draco else { return Ok(None) };
        let Int(view) = draco.buffer_view.ok_or(LoadError::invalid("the Draco data has no buffer view"))?;
        let data = buffers.view(view)?.data;
        let bytes = data.read().map_err(LoadError::io)?;

        // The accessors' counts have been paid for, so they bound what the decoder may allocate.
        let count = |accessor: Option<&Int>| Some(buffers.document.accessors.get(accessor?.0)?.count.0 as u64);
        let vertices = count(primitive.attributes.get("POSITION")).unwrap_or(0);
        let corners = count(primitive.indices.as_ref()).unwrap_or(vertices);
        let points = vertices.max(corners).saturating_mul(SLACK);
        let limits = DecodeLimits::default()
            .with_max_points(points)
            .with_max_faces(if primitive.mode == Some(Int(5)) { corners } else { corners / 3 }.saturating_mul(SLACK))
            .with_max_decoded_bytes(points.saturating_mul(ELEMENT_BYTES * (draco.attributes.len() as u64 + 1)));
        let decode = || {
            let mut mesh = Mesh::new();
            let status = MeshDecoder::new().decode(&mut DecoderBuffer::new(&bytes).with_limits(limits), &mut mesh);
            status.map(|()| mesh).map_err(|error| error.to_string())
        };
        let mesh = guarded(decode).flatten().map_err(|cause| LoadError::invalid(cause).within("damaged Draco data"))?;
        let uncounted = mesh.num_points().saturating_sub(vertices as usize);
        buffers.budget.spend(uncounted, ELEMENT_BYTES as usize * draco.attributes.len(), "a Draco mesh")?;
        Ok(Some(Self { mesh, ids: &draco.attributes }))
    }

    /// Three indices for each triangle. A point cloud has none.
    pub(super) fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.ids.contains_key(name)
    }

    /// An attribute that the stream [`has`](Self::has).
    pub(super) fn attribute<const N: usize>(
        &self,
        name: &str,
        accessor: &schema::Accessor,
        meaning: Meaning,
    ) -> Result<Vec<[f32; N]>, LoadError> {
        let Int(id) = self.ids[name];
        let attribute = u32::try_from(id).ok().and_then(|id| self.mesh.attribute_by_unique_id(id));
        let attribute =
            attribute.ok_or_else(|| LoadError::invalid(format_args!("the Draco data has no attribute {id}")))?;
        let components = usize::from(attribute.num_components());
        if !meaning.components(N).contains(&components) {
            return Err(LoadError::invalid(format_args!("the Draco attribute has {components} components, not {N}")));
        }
        let one = match attribute.data_type() {
            _ if meaning != Meaning::Color && accessor.normalized != Some(true) => None,
            DataType::Int8 => Some(f32::from(i8::MAX)),
            DataType::Uint8 => Some(f32::from(u8::MAX)),
            DataType::Int16 => Some(f32::from(i16::MAX)),
            DataType::Uint16 => Some(f32::from(u16::MAX)),
            _ => None,
        };
        let values = guarded(|| attribute.read_f32s(self.mesh.num_points(), components)).map_err(LoadError::invalid)?;
        let scaled = |&value: &f32| one.map_or(value, |one| (value / one).max(-1.0));
        let element = |given: &[f32]| std::array::from_fn(|place| given.get(place).map_or(1.0, scaled));
        Ok(values.chunks(components).map(element).collect())
    }
}
