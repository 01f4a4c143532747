//! `tegula view`: a model in a window, on either device.
//!
//! It **decides** what the keys and the mouse do, and when a frame is drawn: only when something has changed. It
//! **leaves** the options to `tegula-job`. Pictures come back to host memory and go to the window from there, so
//! one path serves both devices.
//!
//! | Module | Job |
//! |---|---|
//! | `window` | Opens the window, and takes its events |
//! | `input` | Turns keys and drags into actions |
//! | `viewer` | The model, its settings and its last picture |
//! | `dropped` | Loads a file that is dropped on the window |
//! | `words` | The settings as the options that give them |
//! | `rig` | The camera that the user moves |
//! | `refinement` | What a picture does without while it changes |
//! | `playback` | The animation's clock |
//! | `overlay` | The text over the picture |
//! | `canvas` | The window's pixels |
//!
//! It serves the `tegula` command. **Its items are no public API**, and may change in any release.

mod canvas;
mod dropped;
mod input;
mod overlay;
mod playback;
mod refinement;
mod rig;
mod viewer;
mod window;
mod words;

pub use window::run;
