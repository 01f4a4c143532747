//! Random pass graphs give the same pixels merged and unmerged.
//!
//! Both are also compared with a literal run, in which every resource is imported and every pass is kept, so that
//! a pass dropped in error, a missing store or wrongly shared memory shows too.

use fastrand::Rng;
use tegula_device::{Buffer, ClearValue, Device, Family, Feature, Load, Rect, Support, Texture, TextureDescriptor};
use tegula_graph::plan::{Memory, PassKind};
use tegula_graph::{BufferHandle, Graph, Plan, Pool, TextureHandle};

use crate::support::probe::{BUFFER_BYTES, EVERYWHERE, Probe, TILE_BYTES, Use};
use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    Literal,
    Unmerged,
    Merged,
}

/// A resource that the generator can use, and whether it can be read.
#[derive(Clone, Copy)]
struct Known<T> {
    handle: T,
    is_written: bool,
}

struct Generator<'a> {
    device: &'a Device,
    mode: Mode,
    rng: Rng,
    graph: Graph<'a>,
    /// Handles of one group are layers of one texture, which a pass can hold only once.
    textures: Vec<(Known<TextureHandle>, usize)>,
    buffers: Vec<Known<BufferHandle>>,
    tile_buffers: Vec<Known<BufferHandle>>,
    /// The colour targets and depth target of the last draw, as places in `textures`.
    last_targets: (Vec<usize>, Option<usize>),
}

impl<'a> Generator<'a> {
    fn new(device: &'a Device, seed: u64, mode: Mode, (picture, sums): (&Texture, &Buffer)) -> Self {
        let mut graph = Graph::new(device).merging(mode == Mode::Merged);
        let mut textures = vec![(Known { handle: graph.import_texture(picture), is_written: true }, 0)];
        let descriptors: [TextureDescriptor; 7] = [
            image("first", COLOR),
            image("second", COLOR),
            image("third", COLOR),
            image("layers", COLOR).layers(2),
            image("samples", COLOR).samples(4),
            image("depth", DEPTH),
            image("depth samples", DEPTH).samples(4),
        ];
        for (descriptor, group) in descriptors.into_iter().zip(1..) {
            let whole = match mode {
                Mode::Literal => graph.import_texture(&device.create_texture(descriptor).unwrap()),
                _ => graph.texture(descriptor),
            };
            let layer = |layer| (Known { handle: whole.layer(layer), is_written: false }, group);
            textures.extend((0..whole.layer_count()).map(layer));
        }
        let mut buffers = vec![Known { handle: graph.import_buffer(sums), is_written: true }];
        let mut tile_buffers = Vec::new();
        for _ in 0..2 {
            let mut literal = |bytes| graph.import_buffer(&device.create_buffer("literal", bytes).unwrap());
            let [buffer, tile_buffer] = match mode {
                Mode::Literal => [literal(BUFFER_BYTES), literal(u64::from(TILE_BYTES) * 4)],
                _ => [
                    graph.zeroed_buffer("words", BUFFER_BYTES),
                    graph.tile_buffer("tiles", textures[0].0.handle, TILE_BYTES).into(),
                ],
            };
            buffers.push(Known { handle: buffer, is_written: false });
            tile_buffers.push(Known { handle: tile_buffer, is_written: false });
        }
        let rng = Rng::with_seed(seed);
        Self { device, mode, rng, graph, textures, buffers, tile_buffers, last_targets: (vec![0], None) }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// A texture that is `wanted`, and is no layer of one that is `taken`.
    fn texture(&mut self, taken: &[usize], wanted: impl Fn(Known<TextureHandle>) -> bool) -> Option<usize> {
        let is_free = |place: usize| taken.iter().all(|&other| self.textures[other].1 != self.textures[place].1);
        let places = (0..self.textures.len()).filter(|&place| is_free(place) && wanted(self.textures[place].0));
        self.rng.choice(places.collect::<Vec<_>>())
    }

    /// What a pass reads of textures other than its `targets`, by how likely it is to sample and to read the tile.
    fn texture_uses(&mut self, targets: &[usize], [samples, in_tile]: [u32; 2]) -> Vec<Use> {
        let mut uses = Vec::new();
        if self.chance(samples) {
            let found = self.texture(targets, |known| known.is_written && is_color(known.handle, 1));
            uses.extend(found.map(|place| Use::Samples(self.textures[place].0.handle)));
        }
        if self.chance(in_tile) {
            let is_readable = |handle: TextureHandle| handle.format() == COLOR || handle.samples() == 1;
            let found = self.texture(targets, |known| known.is_written && is_readable(known.handle));
            uses.extend(found.map(|place| Use::ReadsPixel(self.textures[place].0.handle)));
        }
        uses
    }

    /// Reads one of `buffers` and writes another, each by its chance.
    fn buffer_uses(rng: &mut Rng, buffers: &mut [Known<BufferHandle>], chances: [u32; 2]) -> [Option<BufferHandle>; 2] {
        let [read, written] =
            chances.map(|percent| Some(rng.usize(..buffers.len())).filter(|_| rng.u32(..100) < percent));
        let read = read.filter(|&read| buffers[read].is_written && Some(read) != written);
        written.into_iter().for_each(|written| buffers[written].is_written = true);
        [read, written].map(|place| place.map(|place| buffers[place].handle))
    }

    fn probe(&mut self, mut uses: Vec<Use>, buffer_chances: [u32; 2], tile_chances: [u32; 2]) -> Probe {
        let [read, written] = Self::buffer_uses(&mut self.rng, &mut self.buffers, buffer_chances);
        uses.extend(read.map(Use::Reads).into_iter().chain(written.map(Use::Writes)));
        let [read, written] = Self::buffer_uses(&mut self.rng, &mut self.tile_buffers, tile_chances);
        uses.extend(read.map(Use::ReadsTiles).into_iter().chain(written.map(Use::WritesTiles)));
        let color = [(); 4].map(|()| self.rng.u32(..256));
        Probe { is_kept: self.mode == Mode::Literal, ..Probe::new(&format!("pass {}", color[0]), color, &uses) }
    }

    fn targets(&mut self) -> (Vec<usize>, Option<usize>) {
        let samples = if self.chance(25) { 4 } else { 1 };
        let mut colors = Vec::new();
        for _ in 0..[0, 1, 1, 1, 1, 2][self.rng.usize(..6)] {
            let found = self.texture(&colors, |known| is_color(known.handle, samples));
            colors.extend(found);
        }
        let has_depth = colors.is_empty() || self.chance(40);
        let depth = self.texture(&[], |known| known.handle.format() == DEPTH && known.handle.samples() == samples);
        (colors, depth.filter(|_| has_depth))
    }

    fn draw(&mut self) {
        if self.chance(65) {
            self.last_targets = self.targets();
        }
        let (colors, depth) = self.last_targets.clone();
        let mut taken: Vec<_> = colors.iter().copied().chain(depth).collect();
        let mut resolve = None;
        if colors.first().is_some_and(|&first| self.textures[first].0.handle.samples() > 1) && self.chance(40) {
            resolve = self.texture(&taken, |known| is_color(known.handle, 1));
            taken.extend(resolve);
        }
        let uses = self.texture_uses(&taken, [20, 65]);
        let mut probe = self.probe(uses, [20, 8], [50, 15]);
        // Only a draw that covers everything can do without what was there.
        let covers = depth.is_none() && self.chance(20);
        if !covers {
            probe.corners =
                EVERYWHERE.map(|[x, y, ..]| [x * self.rng.f32() * 1.5, y * self.rng.f32() * 1.5, self.rng.f32(), 1.0]);
            probe.blends = self.chance(40);
            probe.scissor = self.chance(20).then_some(Rect { origin: [10, 20], size: [60, 50] });
        }
        for place in colors {
            let clear = Load::Clear(ClearValue::Color([(); 4].map(|()| f32::from(self.rng.u8(..)) / 255.0)));
            let load = if covers { Load::DontCare } else { self.load(place, clear) };
            let into = resolve.take();
            self.textures[place].0.is_written = into.is_none();
            into.into_iter().for_each(|into| self.textures[into].0.is_written = true);
            probe.colors.push((self.textures[place].0.handle, load, into.map(|into| self.textures[into].0.handle)));
        }
        if let Some(place) = depth {
            let clear = Load::Clear(ClearValue::Depth(self.rng.f32() * 0.5, 0));
            let load = self.load(place, clear);
            let is_read_only = load == Load::Load && self.chance(40);
            self.textures[place].0.is_written = true;
            probe.depth = Some((self.textures[place].0.handle, Some(load).filter(|_| !is_read_only)));
        }
        probe.draw(self.device, &mut self.graph);
    }

    fn load(&mut self, place: usize, clear: Load) -> Load {
        if self.textures[place].0.is_written && self.chance(75) { Load::Load } else { clear }
    }

    fn generate(mut self) -> Graph<'a> {
        for _ in 0..self.rng.u32(2..12) {
            match self.rng.u32(..10) {
                0 => {
                    let uses = self.texture_uses(&[], [60, 0]);
                    self.probe(uses, [50, 100], [15, 0]).compute(self.device, &mut self.graph);
                }
                1 | 2 => {
                    let uses = self.texture_uses(&[], [10, 100]);
                    self.probe(uses, [20, 10], [40, 100]).per_tile(self.device, &mut self.graph);
                }
                _ => self.draw(),
            }
        }
        // Passes that blend some of what was made into the picture, so that few are dropped.
        for _ in 0..3 {
            let uses = self.texture_uses(&[0], [15, 100]);
            let probe = Probe { blends: true, ..self.probe(uses, [40, 0], [60, 0]) };
            probe.onto(self.textures[0].0.handle, Load::Load).draw(self.device, &mut self.graph);
        }
        self.graph
    }
}

fn is_color(handle: TextureHandle, samples: u32) -> bool {
    handle.format() == COLOR && handle.samples() == samples
}

/// The picture and the sums of the graph with this seed.
fn outcome(device: &Device, pool: &mut Pool, seed: u64, mode: Mode) -> ((Vec<[u8; 4]>, Vec<u32>), Plan) {
    let picture = device.create_texture(image("picture", COLOR)).unwrap();
    let sums = device.create_buffer("sums", BUFFER_BYTES).unwrap();
    let (plan, report) = run(device, Generator::new(device, seed, mode, (&picture, &sums)).generate(), pool);
    if let Some(counted) = report.counters.attachment_bytes_moved {
        assert_eq!(counted, plan.cost.attachment_bytes_moved, "seed {seed}, {mode:?}:\n{plan}");
    }
    let mut words = vec![0; BUFFER_BYTES as usize / 4];
    device.read_buffer(&sums, 0, &mut words).unwrap();
    ((pixels(device, &picture, 0), words), plan)
}

fn check(device: &Device, seeds: u64) {
    let (mut pool, mut plans) = (Pool::new(), Vec::new());
    for seed in 0..seeds {
        let [literal, unmerged, merged] =
            [Mode::Literal, Mode::Unmerged, Mode::Merged].map(|mode| outcome(device, &mut pool, seed, mode));
        assert!(unmerged.0 == literal.0, "seed {seed}, unmerged:\n{}", unmerged.1);
        assert!(merged.0 == literal.0, "seed {seed}, merged:\n{}", merged.1);
        assert_eq!(merged.1.unmerged_cost, unmerged.1.cost, "seed {seed}");
        assert!(merged.1.blocked.len() + 1 >= merged.1.steps.len(), "seed {seed} lacks a reason:\n{}", merged.1);
        plans.push(merged.1);
    }

    // The graphs must have tried what the device can do.
    let is_native = |feature| device.capabilities().support(feature) == Support::Native;
    let often = |happens: &dyn Fn(&Plan) -> bool| plans.iter().filter(|plan| happens(plan)).count() * 10 > plans.len();
    let merges = |plan: &Plan, kind| {
        let merged = plan.steps.iter().filter(|step| step.passes.len() > 1);
        merged.flat_map(|step| &step.passes).any(|&pass| plan.passes[pass].kind == kind)
    };
    let has_tile_memory =
        |plan: &Plan| plan.resources.iter().any(|r| r.format.is_none() && r.memory == Memory::Memoryless);
    assert!(often(&|plan| merges(plan, PassKind::Render)) && often(&|plan| plan.dropped().count() > 0));
    assert!(often(&|plan| !plan.steps.iter().flat_map(|step| &step.passes).is_sorted()));
    assert_eq!(often(&|plan| merges(plan, PassKind::PerTile)), is_native(Feature::TileShaders));
    assert_eq!(often(&has_tile_memory), is_native(Feature::TileShaders));
}

#[test]
fn merging_changes_no_pixel_on_the_cpu_device() {
    check(&cpu(), 400);
}

#[test]
fn merging_changes_no_pixel_without_tile_shaders() {
    check(&cpu().restricted_to(Family::Apple1), 150);
}

#[test]
fn merging_changes_no_pixel_without_tile_memory() {
    check(&cpu().restricted_to(Family::Common1), 150);
}

#[test]
fn merging_changes_no_pixel_on_the_gpu_device() {
    gpu().iter().for_each(|device| check(device, 30));
}
