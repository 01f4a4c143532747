//! Shades draws whose fragments all get their instance's texel, as those of an id pass do.

use std::ops::Range;

use tegula_kernel::{texel, triangle};
use tegula_simd::dispatch;

use super::Shader;
use crate::geometry::{Entry, Tile};
use crate::tally::Tally;
use crate::tile::TileMemory;

impl Shader {
    /// The texel of each of `entries`, which have one state and one viewport.
    pub(crate) fn shade_instances(
        &mut self,
        tile: &Tile<'_>,
        entries: Range<usize>,
        memory: &mut TileMemory,
        tally: &mut Tally,
    ) -> &[u32] {
        self.texels.clear();
        let instance_of = |entry: &Entry| (tile.chunk(entry).instance, entry.view);
        for alike in tile.entries[entries].chunk_by(|a, b| instance_of(a) == instance_of(b)) {
            let texel = self.shade_instance(tile, &alike[0], memory);
            self.texels.extend(std::iter::repeat_n(texel, alike.len()));
            tally.fragments += 1;
            tally.vertex_deferred_runs += 1;
        }
        &self.texels
    }

    /// Runs both shaders once. Any vertex and any pixel stand for all.
    fn shade_instance(&mut self, tile: &Tile<'_>, entry: &Entry, memory: &mut TileMemory) -> u32 {
        let (level, state, vertex, io) = (tile.prepared.level, tile.state(entry), &mut *self.vertices, &mut *self.io);
        let Some(slice) = state.code.fragment.map(|kernel| &kernel.color) else { return 0 };
        (vertex.count, vertex.instance, vertex.view) = (1, tile.chunk(entry).instance, tile.view(entry));
        vertex.wanted = slice.varying_slots();
        (state.code.vertex.flat)(level, &state.bound.resources, vertex);
        for slot in slice.varyings.iter().map(|&(slot, _)| slot as usize) {
            io.triangles[triangle::varying(slot)][0] = vertex.varyings[slot][0];
        }
        (io.count, io.targets, io.view) = (1, 1, vertex.view);
        io.origin = tile.area.origin.map(|pixel| pixel as f32);
        io.pixels[..16].fill(0);
        memory.bind(&state.bound, |resources| slice.run(level, resources, io));
        let ([r, g, b, a], format) = (&io.colors[0], state.colors[0].1.format);
        dispatch!(level, s => texel::encode(s, format, [r.load(s, 0), g.load(s, 0), b.load(s, 0), a.load(s, 0)])[0][0])
    }
}
