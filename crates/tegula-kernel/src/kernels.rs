//! How a translated module describes its code to the device.

use tegula_simd::Level;

use crate::{ComputeIo, FragmentIo, Resources, VertexIo};

/// The code of a module: what `ShaderModule::native` points to.
pub struct Kernels {
    /// For each of the module's entry points, its variants. The last is the general one.
    pub entry_points: &'static [&'static [Variant]],
}

impl Kernels {
    /// The first variant of an entry point that fits these function constants.
    pub fn select(&self, entry_point: usize, constants: &[u32]) -> Option<&'static Variant> {
        let fits =
            |variant: &&Variant| variant.constants.iter().all(|(index, bits)| constants.get(*index) == Some(bits));
        self.entry_points.get(entry_point)?.iter().find(fits)
    }
}

/// An entry point with some function constants folded.
pub struct Variant {
    /// The index and bits of each folded constant.
    pub constants: &'static [(usize, u32)],
    /// Whether nothing is folded, although the code branches on constants.
    pub is_general: bool,
    /// The code.
    pub kernel: Kernel,
}

/// The code of an entry point.
#[expect(missing_docs, reason = "the variants are the stages")]
pub enum Kernel {
    Vertex(VertexKernel),
    Fragment(FragmentKernel),
    Compute(ComputeKernel),
}

/// A slice of a vertex shader.
pub type VertexFn = fn(Level, &Resources<'_>, &mut VertexIo);
type FragmentFn = fn(Level, &Resources<'_>, &mut FragmentIo);

/// The slices of a vertex shader.
pub struct VertexKernel {
    /// Does the work towards the position that all views share, if there is any.
    pub shared: Option<VertexFn>,
    /// Goes on from there to the position in one view.
    pub position: VertexFn,
    /// Writes the layer and the viewport, if the shader chooses them.
    pub route: Option<VertexFn>,
    /// Writes the flat varyings alone.
    pub flat: VertexFn,
    /// Writes the position and all varyings.
    pub whole: VertexFn,
    /// Goes on from what `whole` handed over to the outputs that differ in another view, if any do.
    pub next_view: Option<VertexFn>,
    /// A bit for the slot of each varying among those.
    pub per_view: u64,
    /// A bit for the slot of each flat varying that is the same for all vertices of an instance.
    pub per_instance: u64,
}

/// The slices of a fragment shader.
pub struct FragmentKernel {
    /// Writes the colours. With effects it is the whole shader, and also writes what `coverage` would.
    pub color: FragmentSlice,
    /// Writes the depth and the samples that the fragment keeps, if the shader can affect either.
    pub coverage: Option<FragmentSlice>,
    /// Whether a fragment can be discarded, or lose samples, with these function constants.
    pub discards: fn(&[u32]) -> bool,
    /// Whether the shader gives its own depth.
    pub writes_depth: bool,
    /// Whether it writes to buffers or textures.
    pub has_effects: bool,
    /// Whether its effects wait for the depth and stencil tests.
    pub early_tests: bool,
    /// The slot of the flat varying that must be the same for a whole batch.
    pub key: Option<u32>,
}

/// Part of a fragment shader, split at its texture reads.
pub struct FragmentSlice {
    /// Computes the coordinates of the staged reads, if there are any.
    pub request: Option<FragmentFn>,
    /// Computes the outputs.
    pub shade: FragmentFn,
    /// For each staged read, a bit per channel that is used.
    pub staged_channels: &'static [u8],
    /// The binding and sample of each entry of [`FragmentIo::own_pixels`].
    pub own_pixels: &'static [(usize, u32)],
    /// The slot of each varying that is read, and whether it is flat.
    pub varyings: &'static [(u32, bool)],
    /// Whether anything depends on the triangle or on the pixel's position.
    pub reads_triangle: bool,
    /// Whether flat varyings are all that it reads of its triangle and its pixel.
    pub is_flat: bool,
    /// Whether [`FragmentIo::sample_masks`] is read.
    pub reads_sample_mask: bool,
}

impl FragmentSlice {
    /// A bit for the slot of each varying that is read.
    #[inline]
    pub fn varying_slots(&self) -> u64 {
        self.varyings.iter().fold(0, |slots, (slot, _)| slots | 1 << slot)
    }

    /// Shades a batch.
    pub fn run(&self, level: Level, resources: &Resources<'_>, io: &mut FragmentIo) {
        if let Some(request) = self.request {
            request(level, resources, io);
            io.reads.read(level, resources, self.staged_channels);
        }
        (self.shade)(level, resources, io);
    }
}

/// A compute shader.
pub struct ComputeKernel {
    /// Runs one workgroup.
    pub run: fn(Level, &Resources<'_>, &mut ComputeIo<'_>),
    /// The size of its workgroup memory.
    pub workgroup_words: u32,
}
