//! The room for transparent layers that each tile gets outside tile memory, and the windows of tiles that fit a buffer.
//!
//! Room for the most layers takes 1.5 MiB a tile with MSAA, and 3 GiB at 4K. So where that is much, the blended surfaces
//! are first drawn without shading, to count the layers that each tile really has. The host waits for those counts.

use tegula_device::{Compare, DepthState, Format, Rect, RenderPipelineDescriptor, Report, TILE_SIZE};
use tegula_graph::{Graph, Pool, RenderPass};
use tegula_shading::layers::{COUNT_WORDS, LAYER_WORDS, MOST_LAYERS, MOST_MULTISAMPLED_LAYERS, TILE_PIXELS};
use tegula_shading::transparency as shader;

use super::culling::{Keep, cull};
use super::occlusion::hi_z_of;
use super::scene_draws::Draws;
use super::transparency::{Layers, are_in_tile_memory};
use super::{FARTHEST, Surfaces, attachment};
use crate::frame::Frame;
use crate::{Error, Result};

/// One layer of one tile.
pub(super) const LAYER_BYTES: u32 = TILE_PIXELS * LAYER_WORDS * 4;
pub(super) const COUNT_BYTES: u32 = COUNT_WORDS * 4;
/// Up to here, the most layers for every tile cost less than counting does.
const MOST_UNCOUNTED_BYTES: u32 = 64 << 20;
/// The layers of one window. Every adapter binds so much.
pub(super) const MOST_WINDOW_BYTES: u32 = 128 << 20;
/// A window's table of rooms travels with the commands, in 16 KiB.
const MOST_WINDOW_TILES: u32 = 4095;

/// How many layers the pixels of each tile have room for.
pub(crate) struct Rooms {
    size: [u32; 2],
    /// Row by row.
    of_tiles: Vec<u32>,
}

/// Tiles whose layers are in memory at once.
pub(super) struct Window {
    /// It starts at a tile's corner.
    pub pixels: Rect,
    /// The room of each of its tiles, row by row.
    pub rooms: Vec<u32>,
}

pub(super) fn most_layers(frame: &Frame<'_>) -> u32 {
    if frame.is_multisampled() { MOST_MULTISAMPLED_LAYERS } else { MOST_LAYERS }
}

impl Rooms {
    /// The same `room` for each tile that has any of `pixels`, in a target of this size.
    pub(super) fn even(size: [u32; 2], pixels: Rect, room: u32) -> Self {
        let [columns, rows] = size.map(|side| side.div_ceil(TILE_SIZE));
        let touches = |axis: usize, tile: u32| {
            let (start, length) = (pixels.origin[axis], pixels.size[axis]);
            length > 0 && (start / TILE_SIZE..(start + length).div_ceil(TILE_SIZE)).contains(&tile)
        };
        let room_of = |tile| if touches(0, tile % columns) && touches(1, tile / columns) { room } else { 0 };
        Self { size, of_tiles: (0..columns * rows).map(room_of).collect() }
    }

    /// Counts the layers of `frame`, if that is worth its while. Also returns what that cost.
    pub(crate) fn count(frame: &Frame<'_>, pool: &mut Pool) -> Result<Option<(Self, Report)>> {
        let (device, most) = (frame.device, most_layers(frame));
        let may_be_much = |tiles: u64| tiles * u64::from(most * LAYER_BYTES) > MOST_UNCOUNTED_BYTES.into();
        let has_layers = frame.targets.color.is_some() && frame.resident.scene.keys.any_is_layered();
        if !has_layers || are_in_tile_memory(frame) || !may_be_much(frame.tile_count()) {
            return Ok(None);
        }
        // The frame culls in the same way, and so draws the same triangles.
        let mut graph = Graph::new(device);
        let hi_z = hi_z_of(&mut graph, frame, &frame.viewers)?;
        let draws = cull(&mut graph, frame, frame.viewers.clone(), Keep::Visible(hi_z))?;
        let mut rooms = Self::even(frame.targets.size, frame.viewers.pixels_around(draws.blended_bounds()), 1);
        if !may_be_much(rooms.of_tiles.iter().copied().map(u64::from).sum()) {
            return Ok(None);
        }

        let mut counted = Vec::new();
        for window in rooms.windows_of(u32::MAX) {
            let greatest = device.create_buffer("most layers", 4 * window.rooms.len() as u64)?;
            let counts = graph.zeroed_buffer("layer counts", window.rooms.len() as u64 * u64::from(COUNT_BYTES));
            let (pixels, layers) = (window.pixels, graph.import_buffer(&greatest));
            let layers = Layers { window: pixels, pixels, counts, layers, rooms_before: None };
            count_layers(&mut graph, Draws { scissor: Some(pixels), ..draws.clone() }, layers);
            counted.push((pixels, greatest));
        }
        let mut commands = device.command_buffer();
        graph.record(pool, &mut commands)?;
        counted.iter().try_for_each(|(_, greatest)| commands.read_back(greatest, 0..greatest.size()))?;
        let mut report = commands.submit()?.wait()?;
        for ((pixels, _), greatest) in counted.into_iter().zip(report.read_back.drain(..)) {
            for (tile, &count) in rooms.tiles_in(pixels).zip(greatest.as_chunks().0) {
                rooms.of_tiles[tile] = u32::from_le_bytes(count).min(most);
            }
        }
        Ok(Some((rooms, report)))
    }

    /// Windows that hold each tile with any room once.
    pub(super) fn windows(&self) -> Vec<Window> {
        self.windows_of(MOST_WINDOW_BYTES / LAYER_BYTES)
    }

    /// Each has at most `most_room` in all. It is some rows of tiles, or a part of one that is too much by itself.
    fn windows_of(&self, most_room: u32) -> Vec<Window> {
        let (mut blocks, mut may_grow) = (Vec::<Block>::new(), false);
        for (rooms, y) in self.of_tiles.chunks(self.size[0].div_ceil(TILE_SIZE) as usize).zip(0..) {
            let mut parts = Vec::<Block>::new();
            for (&room, x) in rooms.iter().zip(0..).filter(|&(&room, _)| room > 0) {
                Block { first: [x, y], end: [x + 1, y + 1], room }.join_or_follow(&mut parts, most_room);
            }
            match parts[..] {
                [] => continue,
                [row] if may_grow => row.join_or_follow(&mut blocks, most_room),
                _ => blocks.extend(&parts),
            }
            may_grow = parts.len() == 1;
        }
        let window = |Block { first, end, .. }| {
            let origin = first.map(|tile| tile * TILE_SIZE);
            let pixels =
                Rect { origin, size: [0, 1].map(|axis| (end[axis] * TILE_SIZE).min(self.size[axis]) - origin[axis]) };
            Window { pixels, rooms: self.tiles_in(pixels).map(|tile| self.of_tiles[tile]).collect() }
        };
        blocks.into_iter().map(window).collect()
    }

    fn tiles_in(&self, pixels: Rect) -> impl Iterator<Item = usize> + use<> {
        let along = |axis: usize| {
            pixels.origin[axis] / TILE_SIZE..(pixels.origin[axis] + pixels.size[axis]).div_ceil(TILE_SIZE)
        };
        let (across, columns) = (along(0), self.size[0].div_ceil(TILE_SIZE));
        along(1).flat_map(move |y| across.clone().map(move |x| (y * columns + x) as usize))
    }
}

/// A rectangle of tiles, and their room.
#[derive(Clone, Copy)]
struct Block {
    first: [u32; 2],
    end: [u32; 2],
    room: u32,
}

impl Block {
    /// Becomes part of the last of `blocks` if a window holds both, and else comes after it.
    fn join_or_follow(self, blocks: &mut Vec<Self>, most_room: u32) {
        let joint = blocks.last().map(|last| Self {
            first: [0, 1].map(|axis| last.first[axis].min(self.first[axis])),
            end: [0, 1].map(|axis| last.end[axis].max(self.end[axis])),
            room: last.room + self.room,
        });
        let fits = |it: &Self| {
            it.room <= most_room && (it.end[0] - it.first[0]) * (it.end[1] - it.first[1]) <= MOST_WINDOW_TILES
        };
        match joint.filter(fits).zip(blocks.last_mut()) {
            Some((joint, last)) => *last = joint,
            None => blocks.push(self),
        }
    }
}

/// Hidden layers count too, since the solid surfaces are not drawn yet. The depth target only gives the pass its size.
fn count_layers<'a>(graph: &mut Graph<'a, Error>, draws: Draws<'a>, layers: Layers) {
    const UNTESTED: DepthState = DepthState::new(Format::Depth16Unorm, Compare::Always).read_only();
    let (frame, name) = (draws.frame, "count layers");
    let pass = RenderPass::new(name).depth(graph.texture(attachment(frame, "no depth", UNTESTED.format)), FARTHEST);
    graph.render(draws.declare(pass).writes(layers.counts).writes(layers.layers), move |pass, resources| {
        let pipeline = RenderPipelineDescriptor::new(name, &shader::MODULE, "place_vertex").fragment("count_layer");
        draws.draw(pass, Surfaces::LayerShapes, pipeline.depth(UNTESTED), &layers.bind(frame.bindings(), resources)?)
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_hold_each_tile_with_room_once_and_fit_their_buffers() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, most_room) in [([500, 333], 32), ([500, 333], 100), ([64, 900], 40), ([9000, 4000], u32::MAX)] {
            let mut rooms = Rooms::even(
                size,
                Rect { origin: [10, 130], size: [size[0] - 10, 200.max(size[1] - 400.min(size[1]))] },
                1,
            );
            rooms.of_tiles.iter_mut().for_each(|room| *room *= random.u32(0..33) * u32::from(random.bool()));
            let mut held = vec![0; rooms.of_tiles.len()];
            for Window { pixels, rooms: own } in rooms.windows_of(most_room) {
                assert!(own.iter().sum::<u32>() <= most_room && own.len() <= MOST_WINDOW_TILES as usize);
                assert!((0..2).all(|axis| pixels.origin[axis] + pixels.size[axis] <= size[axis]));
                rooms.tiles_in(pixels).zip(own).for_each(|(tile, room)| held[tile] += room);
            }
            assert_eq!(held, rooms.of_tiles);
        }
    }
}
