//! What a device tells about the work that it did.

use std::fmt;
use std::time::Duration;

use crate::Result;
use crate::backend::Pending;

/// A command buffer that a device has accepted. Dropping this does not cancel it.
pub struct Submission(pub(crate) Box<dyn Pending>);

impl Submission {
    /// Waits until the commands have run.
    pub fn wait(self) -> Result<Report> {
        self.0.wait()
    }
}

impl fmt::Debug for Submission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Submission").finish_non_exhaustive()
    }
}

/// Times and counts of one command buffer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How long the whole command buffer took.
    pub time: Duration,
    /// The passes that ran, in order.
    pub passes: Vec<PassTime>,
    /// The work done.
    pub counters: Counters,
    /// For each occlusion query, the samples that passed the depth and stencil tests.
    pub visible_samples: Vec<u64>,
    /// Indirect commands that did not run: past their buffer's end or their state's capacity, with indices or
    /// instances that do not exist, or with too many workgroups.
    pub commands_dropped: u64,
    /// The bytes that each call of [`CommandBuffer::read_back`](crate::CommandBuffer::read_back) asked for.
    pub read_back: Vec<Vec<u8>>,
    /// For the benchmark of many cores, and no part of the API.
    #[doc(hidden)]
    pub simulated: Option<Simulated>,
}

/// The tasks of a command buffer that a device timed one by one. All its other work is serial.
#[derive(Clone, Copy, Debug, Default)]
pub struct Simulated {
    /// All of them.
    pub tasks: Duration,
    /// Those that would follow each other on any number of cores, with what they wait for at locks.
    pub longest_path: Duration,
    /// What they would take on the cores that are simulated.
    pub on_cores: Duration,
}

/// How long one pass took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassTime {
    /// The pass's label.
    pub label: String,
    /// Its duration, if the device can time passes.
    pub time: Option<Duration>,
}

impl PassTime {
    /// The time of the pass with this label.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn new(label: impl Into<String>, time: Option<Duration>) -> Self {
        Self { label: label.into(), time }
    }
}

/// Work, counted where it happens. What a device cannot count is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Render and compute passes that the device ran.
    pub passes_executed: u64,
    /// Bytes of attachments that were loaded from or stored to main memory.
    pub attachment_bytes_moved: Option<u64>,
    /// Instances of all draws.
    pub instances_drawn: Option<u64>,
    /// Triangles of all draws, before the device culls any.
    pub triangles_drawn: Option<u64>,
    /// Draws that a graphics driver was given. Indirect ones whose number the GPU reads itself count once for each state.
    pub draws_issued: Option<u64>,
    /// Vertices that were taken up to place triangles, once for all views.
    pub vertices_fetched: Option<u64>,
    /// Runs of the part of the vertex shader that all views of a vertex have in common.
    pub vertex_shared_runs: Option<u64>,
    /// Runs of the part that is done for each view.
    pub vertex_view_runs: Option<u64>,
    /// Runs of the vertex shader that were [put off](crate::RenderPipelineDescriptor::defer_varyings) until a triangle
    /// proved visible in a tile. The other counters leave them out.
    pub vertex_deferred_runs: Option<u64>,
    /// Pixels for which a fragment shader computed colours.
    pub fragments_shaded: Option<u64>,
    /// Pipelines whose function constants fit no compiled variant, so that they ran general code.
    pub unspecialized_pipelines: Option<u64>,
}
