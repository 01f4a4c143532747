//! What the `tegula` command, its batches, its viewer and the Python package have in common.
//!
//! It **decides** what each option means, which views and poses follow from them, and what the files and the report
//! look like. It **leaves** pictures to the `tegula` library.
//!
//! | Module | Job |
//! |---|---|
//! | `options` | The one definition of the options. Python's keywords and a batch's workers go through its parser too |
//! | `views` | Turns the camera options into views of a scene |
//! | `sequence` | A scene with the views and poses that the options ask for |
//! | `hints` | Says why a picture is useless, and which option helps |
//! | `job` | Loads a model and opens a device for one sequence |
//! | `output` | Writes a sequence's pictures while the next ones are drawn |
//! | `report` | Times and counters as JSON |
//! | `interrupt` | Lets a process end between files, and never inside one |
//! | `terminal` | Messages in which no name can act |
//!
//! It serves those four programs. **Its items are no public API**, and may change in any release.

mod failure;
mod hints;
pub mod interrupt;
mod job;
mod options;
mod output;
mod report;
mod sequence;
pub mod terminal;
mod views;

pub use failure::Failure;
pub use hints::Hints;
pub use job::Job;
pub use options::{
    CULLINGS, DEBUG_VIEWS, GLOBAL_LIGHTS, GROUNDS, Given, ModelOptions, OpenView, Options, SWITCH, TECHNIQUES,
    default_threads, word_for,
};
pub use output::{Drawn, Output};
pub use report::{Report, describe_device, describe_instances};
pub use sequence::{Run, Sequence};
pub use views::ViewPlan;
