//! Packets of sixteen triangles, and for each tile the packets that may touch it.

use tegula_kernel::View;
use tegula_simd::prelude::*;
use tegula_simd::{prefetch, set_bits, u32x16};

use super::Record;
use crate::prepare::Screen;
use crate::tile::{Grid, TILE_BITS};

/// Sixteen triangles of one chunk, a column each.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Packet {
    /// The corners in subpixels, as `i32`, turned so that they go clockwise on screen.
    pub(crate) x: [[u32; 16]; 3],
    pub(crate) y: [[u32; 16]; 3],
    /// The depth's slopes per pixel along x and y, and its value at the first corner, as `f32`.
    pub(crate) depth: [[u32; 16]; 3],
    /// The vertex indices, or the addresses of what was kept of the vertices, in the draw's own order.
    pub(crate) vertices: [[u32; 16]; 3],
    /// The triangle's number in its draw, and [`Self::FRONT`].
    pub(crate) primitive: [u32; 16],
}

impl Packet {
    /// Set where the triangle faces the viewer. A draw has fewer than 2^32 corners, so the bit is free.
    pub(crate) const FRONT: u32 = 1 << 31;

    #[inline(always)]
    pub(crate) fn words(&self) -> &[u32] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }

    /// The words that a draw of depth alone fills.
    #[inline(always)]
    pub(crate) fn shape_words(&self) -> &[u32] {
        &self.words()[..std::mem::offset_of!(Self, vertices) / 4]
    }

    /// The three corners along one axis, for the vector of triangles that starts at `lane`.
    #[inline(always)]
    pub(crate) fn along<S: Lanes>(&self, s: S, axis: usize, lane: usize) -> [Ints<S>; 3] {
        let [a, b, c] = if axis == 0 { &self.x } else { &self.y };
        [s.load(&a[lane..]).bitcast(), s.load(&b[lane..]).bitcast(), s.load(&c[lane..]).bitcast()]
    }
}

/// The triangles of one packet whose bounds meet one tile.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) chunk: u32,
    pub(super) packet: u32,
    /// A bit for each of those triangles.
    pub(crate) lanes: u16,
    /// The thread that holds the packet.
    pub(crate) binner: u16,
    /// Grows with the depth of one of the corners.
    pub(crate) rough_depth: u16,
    pub(crate) view: u8,
    pub(crate) viewport: u8,
}

/// Where one view of a chunk goes.
#[derive(Clone, Copy)]
pub(super) struct Destination<'a> {
    pub(super) screen: &'a Screen,
    pub(super) chunk: u32,
    pub(super) view: View,
    /// What is kept of its vertices.
    pub(super) record: Option<&'a Record>,
    /// Whether nothing will ask which triangle a sample belongs to.
    pub(super) is_depth_only: bool,
}

#[derive(Default)]
pub(super) struct Bins {
    /// Only the first `used` hold triangles; the rest is kept so that it need not be cleared again.
    packets: Vec<Packet>,
    used: usize,
    tiles: Vec<Vec<Entry>>,
    entry_count: usize,
    grid: Grid,
}

impl Bins {
    pub(super) fn reset(&mut self, grid: Grid) {
        self.tiles.resize_with(self.tiles.len().max(grid.count()), Vec::new);
        self.tiles[..grid.count()].iter_mut().for_each(Vec::clear);
        (self.used, self.entry_count, self.grid) = (0, 0, grid);
    }

    pub(super) fn bytes(&self) -> usize {
        self.used * size_of::<Packet>() + self.entry_count * size_of::<Entry>()
    }

    pub(super) fn entries(&self, tile: usize) -> &[Entry] {
        &self.tiles[tile]
    }

    #[inline(always)]
    pub(super) fn packet(&self, entry: &Entry) -> &Packet {
        &self.packets[entry.packet as usize]
    }

    /// Room for the next packet, holding anything.
    #[inline(always)]
    pub(super) fn new_packet(&mut self) -> &mut Packet {
        if self.used == self.packets.len() {
            self.packets.push(bytemuck::Zeroable::zeroed());
        }
        self.used += 1;
        // Bins outgrow the caches, and a store that misses holds up those behind it.
        if let Some(later) = self.packets.get(self.used + 1) {
            (0..later.words().len()).step_by(16).for_each(|line| prefetch(later.words(), line));
        }
        &mut self.packets[self.used - 1]
    }

    /// Enters the first `count` triangles of the newest packet into their tiles.
    #[inline(always)]
    pub(super) fn distribute<S: Lanes>(&mut self, s: S, to: &Destination<'_>, count: usize) {
        let (packet, screen) = (&self.packets[self.used - 1], to.screen);
        // The first and the last tile of each triangle, with the row in the upper half of a word.
        let mut corners = [[0; 16]; 2];
        for lane in (0..16).step_by(S::LANES) {
            let (x, y) = (
                screen.pixel_range(s, 0, packet.along(s, 0, lane)),
                screen.pixel_range(s, 1, packet.along(s, 1, lane)),
            );
            for (end, tiles) in corners.iter_mut().enumerate() {
                s.store(&mut tiles[lane..], (((y[end] >> TILE_BITS) << 16) | (x[end] >> TILE_BITS)).bitcast());
            }
        }
        let [firsts, lasts] = [u32x16::load_array_ref(s, &corners[0]), u32x16::load_array_ref(s, &corners[1])];
        let mut waiting = (1_u64 << count) - 1;
        while let Some(lane) = set_bits(waiting).next() {
            // Neighbouring triangles mostly span the same tiles, and go in together.
            let [first, last] = [corners[0][lane], corners[1][lane]];
            let lanes = (firsts.simd_eq(first) & lasts.simd_eq(last)).to_bitmask() & waiting;
            waiting &= !lanes;
            // Depths from 0 to 1 take 30 bits.
            let rough_depth = (self.packets[self.used - 1].depth[2][lane].cast_signed() >> 14).clamp(0, 0xffff) as u16;
            for column in first & 0xffff..(last & 0xffff) + 1 {
                for row in first >> 16..(last >> 16) + 1 {
                    self.enter(self.grid.number(column, row, to.view.layer), to, lanes as u16, rough_depth);
                }
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, tile: usize, to: &Destination<'_>, lanes: u16, rough_depth: u16) {
        let (entries, packet) = (&mut self.tiles[tile], self.used as u32 - 1);
        match entries.last_mut() {
            Some(last) if last.packet == packet => last.lanes |= lanes,
            _ => {
                entries.push(Entry {
                    chunk: to.chunk,
                    packet,
                    lanes,
                    binner: 0,
                    rough_depth,
                    view: to.view.id as u8,
                    viewport: to.view.viewport as u8,
                });
                self.entry_count += 1;
            }
        }
    }
}
