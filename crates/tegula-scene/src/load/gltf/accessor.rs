//! Accessors of every layout, read into plain arrays.

use std::ops::RangeInclusive;

use bytemuck::Pod;

use super::buffers::{Buffers, View};
use super::scalars::Int;
use super::schema::{Accessor, Sparse};
use super::{item, limits};
use crate::error::{LoadError, LoadErrorKind};
use crate::input::Blob;

/// What an attribute's numbers stand for, as far as reading them depends on it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Plain,
    /// Alpha may be absent. Integers are fractions of their range, whether the accessor says so or not.
    Color,
    /// A third coordinate, which some exporters write, is dropped.
    Uv,
}

impl Meaning {
    /// The numbers of stored components that can give `wanted`.
    pub(super) fn components(self, wanted: usize) -> RangeInclusive<usize> {
        match self {
            Self::Plain => wanted..=wanted,
            Self::Color => wanted - 1..=wanted,
            Self::Uv => wanted..=wanted + 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    /// Not in glTF, but exporters write it.
    I32,
    U32,
    F32,
}

impl Component {
    fn from_code(Int(code): Int) -> Result<Self, LoadError> {
        let by_code = [Self::I8, Self::U8, Self::I16, Self::U16, Self::I32, Self::U32, Self::F32];
        let found = code.checked_sub(5120).and_then(|place| by_code.get(place));
        found.copied().ok_or_else(|| LoadError::invalid(format_args!("{code} is not a component type")))
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }
}

/// How one element is stored.
#[derive(Clone, Copy)]
struct Format {
    component: Component,
    components: usize,
    normalized: bool,
}

/// Stored elements that are known to lie within their view.
struct Elements {
    data: Blob,
    format: Format,
    count: usize,
    stride: usize,
}

impl Elements {
    fn new(view: View, Int(offset): Int, format: Format, count: usize) -> Result<Self, LoadError> {
        let size = format.component.size() * format.components;
        let stride = view.stride.unwrap_or(size);
        if stride < size {
            return Err(LoadError::invalid(format_args!(
                "the stride of {stride} is less than an element's {size} bytes"
            )));
        }
        // The last element needs no padding after it.
        let span = count.checked_sub(1).map_or(Some(0), |gaps| gaps.checked_mul(stride)?.checked_add(size));
        let data = span.and_then(|span| view.data.slice(offset, span)).ok_or_else(|| {
            LoadError::invalid(format_args!(
                "{count} elements {stride} bytes apart from byte {offset} reach past the {} bytes of the buffer view",
                view.data.len()
            ))
        })?;
        Ok(Self { data, format, count, stride })
    }

    /// Reads elements that are stored just as `T` lies in memory straight into their array.
    fn copy<T: Pod>(&self) -> Result<Vec<T>, LoadError> {
        let mut items = zeros(self.count)?;
        self.data.read_into(bytemuck::cast_slice_mut(&mut items)).map_err(LoadError::io)?;
        Ok(items)
    }

    fn is_packed(&self, components: usize) -> bool {
        cfg!(target_endian = "little") && self.format.components == components && self.stride == components * 4
    }

    /// Converts up to `N` components of `SIZE` bytes. Those that the file lacks keep the value `fill`.
    fn convert<T: Copy, const N: usize, const SIZE: usize>(
        &self,
        fill: T,
        value: impl Fn([u8; SIZE]) -> T,
    ) -> Result<Vec<[T; N]>, LoadError> {
        let bytes = self.data.read().map_err(LoadError::io)?;
        let element = |stored: &[u8]| {
            let mut item = [fill; N];
            let components = &stored.as_chunks().0[..self.format.components];
            item.iter_mut().zip(components).for_each(|(target, &source)| *target = value(source));
            item
        };
        Ok(bytes.chunks(self.stride).map(element).collect())
    }

    /// A missing last component is 1, as the alpha of an RGB colour should be.
    fn floats<const N: usize>(&self) -> Result<Vec<[f32; N]>, LoadError> {
        // The lowest signed value maps to -1, like the one above it.
        let scaled = |value: f32, one: f32| if self.format.normalized { (value / one).max(-1.0) } else { value };
        match self.format.component {
            Component::F32 if self.is_packed(N) => self.copy(),
            Component::F32 => self.convert(1.0, f32::from_le_bytes),
            Component::I8 => self.convert(1.0, |b| scaled(i8::from_le_bytes(b).into(), i8::MAX.into())),
            Component::U8 => self.convert(1.0, |b| scaled(u8::from_le_bytes(b).into(), u8::MAX.into())),
            Component::I16 => self.convert(1.0, |b| scaled(i16::from_le_bytes(b).into(), i16::MAX.into())),
            Component::U16 => self.convert(1.0, |b| scaled(u16::from_le_bytes(b).into(), u16::MAX.into())),
            Component::I32 => self.convert(1.0, |b| scaled(i32::from_le_bytes(b) as f32, i32::MAX as f32)),
            Component::U32 => self.convert(1.0, |b| scaled(u32::from_le_bytes(b) as f32, u32::MAX as f32)),
        }
    }

    fn indices(&self) -> Result<Vec<u32>, LoadError> {
        let scalars: Vec<[u32; 1]> = match self.format.component {
            Component::I8 | Component::U8 => self.convert(0, |[byte]| byte.into())?,
            Component::I16 | Component::U16 => self.convert(0, |bytes| u16::from_le_bytes(bytes).into())?,
            Component::I32 | Component::U32 if self.is_packed(1) => self.copy()?,
            Component::I32 | Component::U32 => self.convert(0, u32::from_le_bytes)?,
            Component::F32 => return Err(LoadError::invalid("indices must be integers, not floats")),
        };
        Ok(scalars.into_flattened())
    }
}

impl Buffers<'_> {
    /// An accessor of `N`-vectors.
    pub(super) fn vectors<const N: usize>(&self, index: usize) -> Result<Vec<[f32; N]>, LoadError> {
        self.attribute(index, Meaning::Plain)
    }

    /// Like [`Self::vectors`], for an accessor that is not geometry and so has not been paid for.
    pub(super) fn paid_vectors<const N: usize>(&self, index: Int) -> Result<Vec<[f32; N]>, LoadError> {
        let count = limits::element_count(self.document, index, self.budget)?;
        self.budget.spend(count, size_of::<[f32; N]>(), format_args!("accessor {}", index.0))?;
        self.vectors(index.0)
    }

    /// An accessor of a vertex attribute.
    pub(super) fn attribute<const N: usize>(&self, index: usize, meaning: Meaning) -> Result<Vec<[f32; N]>, LoadError> {
        self.read(index, meaning.components(N), |elements| {
            let normalized = elements.format.normalized || meaning == Meaning::Color;
            let format = Format { normalized, ..elements.format };
            Elements { data: elements.data.clone(), format, ..*elements }.floats()
        })
    }

    /// An accessor of vertex indices.
    pub(super) fn indices(&self, index: usize) -> Result<Vec<u32>, LoadError> {
        self.read(index, 1..=1, Elements::indices)
    }

    fn read<T: Pod>(
        &self,
        index: usize,
        allowed_components: RangeInclusive<usize>,
        decode: impl Fn(&Elements) -> Result<Vec<T>, LoadError>,
    ) -> Result<Vec<T>, LoadError> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let read = || {
            let format = format(accessor, allowed_components.clone())?;
            let mut items = match accessor.buffer_view {
                Some(view) => {
                    decode(&Elements::new(self.view(view.0)?, accessor.byte_offset, format, accessor.count.0)?)?
                }
                None => zeros(accessor.count.0)?,
            };
            if let Some(sparse) = &accessor.sparse {
                let entries = self.entries(sparse, items.len(), format, &decode);
                for (place, value) in entries.map_err(|error| error.within("sparse"))? {
                    items[place as usize] = value;
                }
            }
            Ok(items)
        };
        read().map_err(|error: LoadError| error.within(format_args!("accessor {index}")))
    }

    /// Only the elements that an accessor's sparse part replaces, each with its place.
    pub(super) fn sparse_vectors(&self, index: usize) -> Result<Vec<(u32, [f32; 3])>, LoadError> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let read = || {
            let (format, Some(sparse)) = (format(accessor, 3..=3)?, &accessor.sparse) else { return Ok(Vec::new()) };
            self.entries(sparse, accessor.count.0, format, Elements::floats).map_err(|error| error.within("sparse"))
        };
        read().map_err(|error: LoadError| error.within(format_args!("accessor {index}")))
    }

    /// The values of a sparse part, each with its place among `total` elements.
    fn entries<T>(
        &self,
        sparse: &Sparse,
        total: usize,
        format: Format,
        decode: impl Fn(&Elements) -> Result<Vec<T>, LoadError>,
    ) -> Result<Vec<(u32, T)>, LoadError> {
        let Sparse { count: Int(count), indices, values } = sparse;
        if *count > total {
            return Err(LoadError::invalid(format_args!("it replaces {count} of {total} elements")));
        }
        let index_format =
            Format { component: Component::from_code(indices.component_type)?, components: 1, normalized: false };
        let indices = Elements::new(self.view(indices.buffer_view.0)?, indices.byte_offset, index_format, *count)?;
        let values = Elements::new(self.view(values.buffer_view.0)?, values.byte_offset, format, *count)?;
        let indices = indices.indices()?;
        if let Some(index) = indices.iter().find(|&&index| index as usize >= total) {
            return Err(LoadError::invalid(format_args!("index {index} is out of range: the count is {total}")));
        }
        Ok(indices.into_iter().zip(decode(&values)?).collect())
    }
}

fn format(accessor: &Accessor, allowed_components: RangeInclusive<usize>) -> Result<Format, LoadError> {
    let components = components(accessor, allowed_components)?;
    let component = Component::from_code(accessor.component_type)?;
    Ok(Format { component, components, normalized: accessor.normalized.unwrap_or(false) })
}

/// The number of components of an element, if it is one of these.
pub(super) fn components(accessor: &Accessor, allowed: RangeInclusive<usize>) -> Result<usize, LoadError> {
    let name = |components: usize| ["SCALAR", "VEC2", "VEC3", "VEC4"].get(components - 1).copied().unwrap_or("MAT4");
    allowed.clone().find(|&allowed| name(allowed) == accessor.shape).ok_or_else(|| {
        let allowed = Vec::from_iter(allowed.map(name)).join(" or ");
        LoadError::invalid(format_args!("the type is {:?}, but must be {allowed}", accessor.shape))
    })
}

fn zeros<T: Pod>(count: usize) -> Result<Vec<T>, LoadError> {
    bytemuck::try_zeroed_vec(count)
        .map_err(|()| LoadError::new(LoadErrorKind::TooLarge, format_args!("there is no memory for {count} elements")))
}
