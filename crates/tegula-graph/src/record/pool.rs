//! The memory of transient resources, from one frame to the next.

use tegula_device::{Buffer, Device, Texture, TextureDescriptor, Usage};

use super::resources::{Backing, Real};
use crate::Result;
use crate::declare::{Extent, Frame, Resource, shape};
use crate::plan::{Memory, Plan};

/// Memory outlives this many graphs that do not use it. So up to three kinds of graph can take turns without
/// allocating, and a window that is being resized does not pile up old sizes.
const MOST_IDLE_GRAPHS: u32 = 2;
/// A buffer serves requests down to this fraction of its size.
const MOST_OVERSIZE: u64 = 2;

/// Keeps the textures and buffers of one device's graphs, so that a frame like the last one allocates nothing.
///
/// What three graphs in a row have not used is freed.
#[derive(Debug, Default)]
pub struct Pool {
    textures: Shelf<Texture>,
    buffers: Shelf<Buffer>,
    /// With their tiles and the bytes of each.
    tile_buffers: Shelf<(Buffer, Extent, u32)>,
}

impl Pool {
    /// An empty pool.
    pub fn new() -> Self {
        Self::default()
    }

    /// The main memory that the pool holds.
    pub fn bytes(&self) -> u64 {
        let textures = self.textures.0.iter().map(|(texture, _)| texture.descriptor().bytes());
        textures.chain(self.buffers.0.iter().map(|(buffer, _)| buffer.size())).sum()
    }

    /// Finds or creates what `plan` needs.
    pub(crate) fn provide(&mut self, device: &Device, frame: &Frame, plan: &Plan) -> Result<Real> {
        self.textures.age();
        self.buffers.age();
        self.tile_buffers.age();
        let provided = self.back_all(device, frame, plan);
        self.textures.free_idle();
        self.buffers.free_idle();
        self.tile_buffers.free_idle();
        provided
    }

    fn back_all(&mut self, device: &Device, frame: &Frame, plan: &Plan) -> Result<Real> {
        let mut real: Vec<Backing> = Vec::with_capacity(frame.resources.len());
        for (declared, planned) in frame.resources.iter().zip(&plan.resources) {
            let is_in_a_slot = matches!(planned.memory, Memory::Slot(_));
            let tenants = plan.resources.iter().enumerate().filter(|(_, other)| other.memory == planned.memory);
            let shared = tenants.clone().next().filter(|_| is_in_a_slot).and_then(|(first, _)| real.get(first));
            real.push(match (declared, planned.memory, shared) {
                (_, Memory::Unused, _) => Backing::Unused,
                (_, _, Some(Backing::Buffer(range))) => Backing::Buffer(range.buffer.range(0..planned.bytes)),
                (_, _, Some(backing)) => backing.clone(),
                (Resource::ImportedTexture(texture), ..) => Backing::Texture(texture.clone()),
                (Resource::ImportedBuffer(buffer), ..) => Backing::Buffer(buffer.into()),
                (Resource::Texture(descriptor), ..) => {
                    let usage = match is_in_a_slot {
                        true if tenants.clone().any(|(tenant, _)| frame.is_storage(tenant)) => Usage::Storage,
                        true => Usage::Target,
                        false => Usage::Memoryless,
                    };
                    Backing::Texture(self.texture(device, descriptor, usage)?)
                }
                (&Resource::TileBuffer { ref name, extent, bytes_per_tile }, Memory::Memoryless, _) => {
                    let fits =
                        |(_, tiles, bytes): &(_, _, _)| ((*tiles, *bytes) == (extent, bytes_per_tile)).then_some(0);
                    let create = || device.create_tile_buffer(name, extent.size, extent.layers, bytes_per_tile);
                    let (buffer, ..) = self.tile_buffers.take(fits, || Ok((create()?, extent, bytes_per_tile)))?;
                    Backing::TileMemory((&buffer).into())
                }
                (Resource::Buffer { name, .. } | Resource::TileBuffer { name, .. }, ..) => {
                    let largest = tenants.map(|(_, tenant)| tenant.bytes).fold(0, u64::max);
                    Backing::Buffer(self.buffer(device, name, largest)?.range(0..planned.bytes))
                }
            });
        }
        Ok(Real(real))
    }

    /// Prefers the texture of the same name, since the device's errors use it.
    fn texture(&mut self, device: &Device, wanted: &TextureDescriptor, usage: Usage) -> Result<Texture> {
        let misfit = |texture: &Texture| {
            let held = texture.descriptor();
            (shape(held) == shape(wanted) && held.usage == usage).then(|| u64::from(held.label != wanted.label))
        };
        self.textures.take(misfit, || Ok(device.create_texture(wanted.clone().usage(usage))?))
    }

    fn buffer(&mut self, device: &Device, name: &str, bytes: u64) -> Result<Buffer> {
        let misfit = |buffer: &Buffer| {
            let spare = buffer.size().checked_sub(bytes).filter(|_| buffer.size() <= bytes * MOST_OVERSIZE)?;
            Some(spare + u64::from(buffer.label() != name))
        };
        self.buffers.take(misfit, || Ok(device.create_buffer(name, bytes)?))
    }
}

/// Things, each with the number of graphs since it was last taken.
#[derive(Debug)]
struct Shelf<T>(Vec<(T, u32)>);

impl<T> Default for Shelf<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone> Shelf<T> {
    fn age(&mut self) {
        self.0.iter_mut().for_each(|(_, idle)| *idle += 1);
    }

    /// Takes for this graph the free thing with the least `misfit`, or a new one if none has any.
    fn take(&mut self, misfit: impl Fn(&T) -> Option<u64>, create: impl FnOnce() -> Result<T>) -> Result<T> {
        let free = self.0.iter_mut().filter(|(_, idle)| *idle > 0);
        let best = free.filter_map(|entry| Some((misfit(&entry.0)?, entry))).min_by_key(|(misfit, _)| *misfit);
        if let Some((_, (thing, idle))) = best {
            *idle = 0;
            return Ok(thing.clone());
        }
        let thing = create()?;
        self.0.push((thing.clone(), 0));
        Ok(thing)
    }

    fn free_idle(&mut self) {
        self.0.retain(|(_, idle)| *idle <= MOST_IDLE_GRAPHS);
    }
}
