//! The textures behind a pass's attachments, and their load and store actions.

use std::sync::{Mutex, PoisonError, RwLockWriteGuard};

use tegula_device::backend::{HostRows, RenderPass};
use tegula_device::{ClearValue, Format, Load, Result, Store, TextureView};
use tegula_kernel::texel;
use tegula_simd::prelude::*;
use tegula_simd::{Level, dispatch};

use super::{Area, TILE, TileMemory, transfer};
use crate::bindings::Memory;
use crate::simulation;
use crate::storage::{self, Image, TextureStorage};

/// The locks on a pass's attachments and resolve targets.
pub(crate) struct Targets<'a> {
    pass: &'a RenderPass,
    /// For each attachment, its own texture and then the one that it resolves to.
    locked: Vec<Vec<Locked<'a>>>,
    /// Where attachments are stored instead of to their textures.
    host: Vec<HostRows<'a>>,
}

struct Locked<'a> {
    words: RwLockWriteGuard<'a, storage::Allocation>,
    /// By layer, then by sample.
    images: Vec<Image>,
}

impl<'a> Targets<'a> {
    pub(crate) fn lock(pass: &'a RenderPass, host: Vec<HostRows<'a>>) -> Result<Self> {
        let lock = |view: &'a TextureView| {
            let storage: &TextureStorage = view.texture.native()?;
            Ok(Locked { words: storage.words.write(), images: images(storage, view, pass.layers) })
        };
        let both = |attachment: &'a tegula_device::backend::Attachment| {
            let resolved = if let Store::Resolve(view) = &attachment.store { Some(view) } else { None };
            [&attachment.view].into_iter().chain(resolved).map(lock).collect()
        };
        Ok(Self { pass, host, locked: pass.attachments.iter().map(both).collect::<Result<_>>()? })
    }

    /// Makes what was stored ready for sampling.
    pub(crate) fn seal(mut self) {
        for (attachment, locked) in self.pass.attachments.iter().zip(&mut self.locked) {
            if let (Store::Store | Store::Resolve(_), Some(Locked { words, images })) =
                (&attachment.store, locked.last_mut())
                && self.host.iter().all(|rows| rows.view != attachment.view)
            {
                images.iter().for_each(|image| image.seal(words));
            }
        }
    }
}

fn images(storage: &TextureStorage, view: &TextureView, layers: u32) -> Vec<Image> {
    (0..layers * view.samples()).map(|number| storage.image(view, number)).collect()
}

/// What the threads load tiles from and store them to.
pub(crate) struct Surfaces<'a>(Vec<Surface<'a>>);

struct Surface<'a> {
    format: Format,
    samples: usize,
    /// The words of each texel that main memory has room for.
    stored_words: usize,
    load: Load,
    store: &'a Store,
    /// The attachment's own texture, and then the one that it resolves to.
    textures: Vec<Rows<'a>>,
}

/// The rows of each image: by layer, then by sample.
enum Rows<'a> {
    /// Cut into a band per row of tiles, which one thread at a time may use.
    Banded {
        bands: Vec<Vec<Mutex<&'a mut [u32]>>>,
        stride: usize,
    },
    ReadOnly {
        images: Vec<&'a [u32]>,
        stride: usize,
    },
}

impl<'a> Rows<'a> {
    fn banded(Locked { words, images }: &'a mut Locked<'_>) -> Self {
        let (mut rest, mut passed) = (&mut words[..], 0);
        // A memoryless texture has no words, and so no bands.
        let mut bands_of = |image: &Image| {
            let (own, after) = std::mem::take(&mut rest)
                .get_mut(image.words.start - passed..)?
                .split_at_mut_checked(image.words.len())?;
            (rest, passed) = (after, image.words.end);
            Some(own.chunks_mut(TILE * image.stride()).map(Mutex::new).collect())
        };
        Self::Banded { bands: images.iter().map_while(&mut bands_of).collect(), stride: images[0].stride() }
    }

    /// The rows of one image that the host takes, which rise. The bands between them are empty.
    fn of_host(taken: Vec<&'a mut HostRows<'_>>, height: u32) -> Self {
        let (stride, mut bands) = (taken[0].stride(), Vec::new());
        for rows in taken {
            bands.resize_with(rows.top as usize / TILE, Mutex::default);
            bands.extend(rows.words.chunks_mut(TILE * stride).map(Mutex::new));
        }
        bands.resize_with((height as usize).div_ceil(TILE), Mutex::default);
        Self::Banded { bands: vec![bands], stride }
    }

    fn with_band<T>(
        bands: &[Vec<Mutex<&mut [u32]>>],
        image: usize,
        area: Area,
        work: impl FnOnce(&mut [u32]) -> T,
    ) -> T {
        let band = &bands[image][area.origin[1] / TILE];
        simulation::holding(band, || work(&mut band.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

impl<'a> Surfaces<'a> {
    pub(crate) fn new(targets: &'a mut Targets<'_>, inputs: &[&TextureView], memory: &Memory<'a>) -> Result<Self> {
        let surface = |view: &TextureView, load, store, textures| Surface {
            format: view.format,
            samples: view.samples() as usize,
            stored_words: texel::words(view.format),
            load,
            store,
            textures,
        };
        let (mut surfaces, layers) = (Vec::new(), targets.pass.layers);
        for (attachment, locked) in targets.pass.attachments.iter().zip(&mut targets.locked) {
            surfaces.push(surface(
                &attachment.view,
                attachment.load,
                &attachment.store,
                locked.iter_mut().map(Rows::banded).collect(),
            ));
        }
        let mut host = Vec::from_iter(&mut targets.host);
        for (attachment, surface) in targets.pass.attachments.iter().zip(&mut surfaces) {
            let taken = Vec::from_iter(host.extract_if(.., |rows| rows.view == attachment.view));
            if let Some(first) = taken.first() {
                surface.stored_words = first.texel_words;
                surface.textures = vec![Rows::of_host(taken, targets.pass.size[1])];
            }
        }
        for view in inputs {
            let (images, words) = (images(view.texture.native()?, view, layers), memory.words(view.texture.id()));
            let rows = Rows::ReadOnly {
                stride: images[0].stride(),
                images: images.into_iter().map(|image| &words[image.words]).collect(),
            };
            surfaces.push(surface(view, Load::Load, &Store::DontCare, vec![rows]));
        }
        Ok(Self(surfaces))
    }

    /// Whether any attachment starts with what main memory holds.
    pub(crate) fn loads_any(&self) -> bool {
        self.0.iter().any(|surface| surface.load == Load::Load)
    }

    /// Runs the load actions. Returns the bytes that came from main memory.
    pub(crate) fn load(&self, level: Level, area: Area, memory: &mut TileMemory) -> u64 {
        memory.attachments.resize_with(self.0.len().max(memory.attachments.len()), Default::default);
        memory.attachments[self.0.len()..].iter_mut().for_each(|unused| unused.solid = Some([0; 4]));
        let mut moved = 0;
        for (surface, attachment) in self.0.iter().zip(&mut memory.attachments) {
            let cleared =
                if let Load::Clear(value) = surface.load { clear_texel(level, surface.format, value) } else { [0; 4] };
            attachment.reset(surface.format, surface.samples, cleared);
            for sample in (0..surface.samples).filter(|_| surface.load == Load::Load) {
                let image = area.layer * surface.samples + sample;
                match &surface.textures[0] {
                    Rows::Banded { bands, stride } => Rows::with_band(bands, image, area, |band| {
                        transfer::load(level, (band, *stride), area, attachment, sample)
                    }),
                    Rows::ReadOnly { images, stride } => {
                        transfer::load(
                            level,
                            (&images[image][area.origin[1] * stride..], *stride),
                            area,
                            attachment,
                            sample,
                        );
                    }
                }
                moved += surface.bytes(area);
            }
        }
        moved
    }

    /// Runs the store actions. Returns the bytes that went to main memory.
    pub(crate) fn store(&self, level: Level, area: Area, memory: &mut TileMemory) -> u64 {
        let mut moved = 0;
        for (surface, attachment) in self.0.iter().zip(&mut memory.attachments) {
            let (Store::Store | Store::Resolve(_), Some(Rows::Banded { bands, stride })) =
                (surface.store, surface.textures.last())
            else {
                continue;
            };
            let samples = if *surface.store == Store::Store { surface.samples } else { 1 };
            if samples < surface.samples && !surface.format.is_depth() {
                transfer::resolve(level, surface.format, attachment);
            }
            for sample in 0..samples {
                moved += Rows::with_band(bands, area.layer * samples + sample, area, |band| {
                    // The host may take only some of the rows.
                    let area = Area { size: [area.size[0], area.size[1].min(band.len() / stride)], ..area };
                    transfer::store(level, (band, *stride), area, attachment, [sample, surface.stored_words]);
                    surface.bytes(area)
                });
            }
        }
        moved
    }
}

impl Surface<'_> {
    /// Of one sample of one tile.
    fn bytes(&self, area: Area) -> u64 {
        (area.size[0] * area.size[1] * self.stored_words * 4) as u64
    }
}

pub(crate) fn clear_texel(level: Level, format: Format, value: ClearValue) -> [u32; 4] {
    let channels = match value {
        ClearValue::Color(color) => color.map(f32::to_bits),
        ClearValue::Uint(words) => words,
        // Adding zero turns a negative zero into the one that compares as its bits do.
        ClearValue::Depth(depth, stencil) => [(depth + 0.0).to_bits(), stencil.into(), 0, 0],
        _ => [0; 4],
    };
    dispatch!(level, s => {
        let [a, b, c, d] = texel::encode(s, format, [s.words(channels[0]), s.words(channels[1]), s.words(channels[2]), s.words(channels[3])]);
        [a[0], b[0], c[0], d[0]]
    })
}
