//! Many models into one folder, so that no model can take the others with it and no work is done twice.
//!
//! It **decides** which models a batch has, what their outputs are called, which of them are done, and how a worker
//! process is watched. It **leaves** what the options mean to `tegula-job`, and who runs which [`Task`] to its caller:
//! [`run_here`] uses this machine, and the Python package hands tasks to any executor.
//!
//! | Module | Job |
//! |---|---|
//! | `options` | What a batch has beside the options of `render` |
//! | `inputs` | Finds the models, and names them |
//! | `backlog` | Sorts out what is done, and records what comes back |
//! | `record` | The JSON Lines file |
//! | `task` | One model's work, and what a worker says about it |
//! | `partial` | The folder that a worker fills, and its lock |
//! | `lock` | How runs that share an output folder take turns |
//! | `retry` | Tries a step again that another program got in the way of |
//! | `crew` | How many workers and threads a machine gets |
//! | `supervisor` | Starts a worker, and notices when it crashes or hangs |
//! | `worker` | The other end: loads, renders and writes |
//! | `heap` | Lets a worker use the memory of one model for the next |
//! | `local` | Runs a backlog on this machine |
//!
//! It serves the `tegula` command and the Python package. **Its items are no public API**, and may change in any
//! release; the record and the names of the outputs stay.

mod backlog;
mod crew;
mod heap;
mod inputs;
mod local;
mod lock;
mod options;
mod partial;
mod record;
mod retry;
mod supervisor;
mod task;
mod worker;

pub use backlog::{Backlog, Tally};
pub use inputs::PassedOver;
pub use local::run_here;
pub use options::BatchOptions;
pub use record::Entry;
pub use supervisor::{Launcher, Supervisor, WORKER_COMMAND};
pub use task::Task;
pub use worker::serve;
