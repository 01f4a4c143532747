//! What a graph does with a frame: as data, as text through `Display`, and as a picture.
//!
//! Passes, resources and steps refer to each other by their place in the [`Plan`]'s lists. The text and the picture are
//! for people, and their form can change.

mod svg;
mod text;

use std::ops::Range;

use tegula_device::{Feature, Format, Load};

pub use crate::declare::PassKind;
use crate::declare::{self, Access, Declaration, Part};

/// The passes of a frame, what merged, what did not and why, and what that costs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The passes that were declared, in that order.
    pub passes: Vec<Pass>,
    /// The resources that were declared, in that order.
    pub resources: Vec<Resource>,
    /// The device passes that are executed, in that order.
    pub steps: Vec<Step>,
    /// Why each step is apart from the one before it, and from the nearest one whose attachments it continues.
    pub blocked: Vec<Blocked>,
    /// What this plan costs.
    pub cost: Cost,
    /// What the frame would cost with merging turned off.
    pub unmerged_cost: Cost,
}

impl Plan {
    /// The passes that nobody uses, and that do not run.
    pub fn dropped(&self) -> impl Iterator<Item = &Pass> {
        let runs = |pass: &usize| self.steps.iter().any(|step| step.passes.contains(pass));
        (0..self.passes.len()).filter(move |pass| !runs(pass)).map(|pass| &self.passes[pass])
    }

    /// The name of a step in the device's reports and errors: those of its passes, joined by ` + `.
    pub fn label(&self, step: &Step) -> String {
        step.passes.iter().map(|&pass| self.passes[pass].name.as_str()).collect::<Vec<_>>().join(" + ")
    }

    /// What merging saves. Where it costs more, as longer lives can, that figure is 0.
    pub fn saved(&self) -> Cost {
        let saved = |of: fn(&Cost) -> u64| of(&self.unmerged_cost).saturating_sub(of(&self.cost));
        Cost {
            attachment_bytes_allocated: saved(|cost| cost.attachment_bytes_allocated),
            attachment_bytes_moved: saved(|cost| cost.attachment_bytes_moved),
            buffer_bytes_allocated: saved(|cost| cost.buffer_bytes_allocated),
        }
    }
}

/// A pass as it was declared.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pass {
    /// Its name.
    pub name: String,
    /// Its kind.
    pub kind: PassKind,
    accesses: Vec<Access>,
}

impl Pass {
    pub(crate) fn new(declared: &Declaration) -> Self {
        Self { name: declared.name.clone(), kind: declared.kind, accesses: declared.accesses.clone() }
    }
}

/// A texture or buffer, and where it lives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resource {
    /// Its name.
    pub name: String,
    /// A texture's format. A buffer has none.
    pub format: Option<Format>,
    /// What it takes, or would take, in main memory.
    pub bytes: u64,
    /// Where it lives.
    pub memory: Memory,
    /// The steps from its first use to its last.
    pub steps: Range<usize>,
}

impl Resource {
    pub(crate) fn new(declared: &declare::Resource, memory: Memory, steps: Range<usize>) -> Self {
        let format = declared.descriptor().map(|texture| texture.format);
        Self { name: declared.name().to_owned(), format, bytes: declared.bytes(), memory, steps }
    }
}

/// Where a resource lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Memory {
    /// Nowhere, since no pass that runs needs it.
    Unused,
    /// Outside the graph.
    Imported,
    /// In tile memory only.
    Memoryless,
    /// In the pool. Resources with the same number take turns in the same memory.
    Slot(usize),
}

/// One pass of the device.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The declared passes that run in it, in order.
    pub passes: Vec<usize>,
    /// Its attachments. A step without any is a compute pass.
    pub attachments: Vec<Attachment>,
    /// The textures that fragments read at their own pixel and that are not attached.
    pub(crate) inputs: Vec<(usize, Part)>,
}

impl Step {
    pub(crate) fn attachment_of(&self, resource: usize) -> Option<usize> {
        self.attachments.iter().position(|attachment| attachment.resource == resource)
    }
}

/// A texture that a step keeps in tile memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attachment {
    /// The texture.
    pub resource: usize,
    /// The load action.
    pub load: Load,
    /// The store action.
    pub store: Store,
    pub(crate) part: Part,
    /// The part of the texture that it is resolved to.
    pub(crate) resolved: Part,
}

/// What becomes of an attachment when its step ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Store {
    /// Its texture keeps it.
    Store,
    /// It is thrown away.
    DontCare,
    /// The mean of its samples goes to this resource.
    Resolve(usize),
}

/// Two steps that are not one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blocked {
    /// The earlier step.
    pub earlier: usize,
    /// The later step.
    pub later: usize,
    /// The first rule that stands in the way.
    pub rule: Rule,
}

/// Why two steps do not merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant says what its fields mean")]
pub enum Rule {
    /// Merging is turned off.
    TurnedOff,
    /// This pass is a compute pass, and not per tile.
    Compute { pass: usize },
    /// This pass has to run after the one and before the other.
    Between { pass: usize },
    /// They share no target, and neither reads its own pixel or tile of what the other wrote.
    OtherTargets,
    /// They use different levels, layers or formats of this target.
    OtherView { resource: usize },
    /// One samples this target of the other.
    Sampled { resource: usize },
    /// This texture is one end of a resolve, which happens only when a device pass ends.
    Resolved { resource: usize },
    /// One writes this buffer or storage texture in main memory, and the other uses it too.
    Buffer { resource: usize },
    /// Their targets differ, and the device lacks or emulates this feature.
    NotNative(Feature),
    /// Their textures take more bytes for each sample of a pixel than tile memory holds.
    TileMemory { bytes: u32, limit: u32 },
}

/// The main memory that a frame needs, and the traffic to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// Bytes of transient textures.
    pub attachment_bytes_allocated: u64,
    /// Bytes that render passes load into tiles and store from them. Sampling and dispatches are not counted.
    pub attachment_bytes_moved: u64,
    /// Bytes of transient buffers.
    pub buffer_bytes_allocated: u64,
}
