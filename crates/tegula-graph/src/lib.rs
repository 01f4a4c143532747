//! A frame graph: passes are written as if they were separate, and run merged where the device allows.
//!
//! This crate **decides which passes run, in what order and in which device pass, and what has memory**. It
//! **leaves** what a pass draws to that pass's closure, and whether a command is legal to `tegula-device`.
//! A [`Graph`] is declared anew for each frame, and flows one way:
//!
//! | Module | Does |
//! |---|---|
//! | `declare` | Handles for resources, and what each pass does with them |
//! | `bake` | Checks, drops, orders and merges passes, infers actions and assigns memory: a file per step |
//! | `plan` | The result, as data, text and a picture |
//! | `record` | Takes memory from a [`Pool`] and runs the closures into a command buffer |
//!
//! ```
//! use tegula_device::{ClearValue, Device, Format, Load, Texture, TextureDescriptor};
//! use tegula_graph::{Graph, Pool, RenderPass, Result};
//!
//! fn frame(device: &Device, pool: &mut Pool, picture: &Texture) -> Result<()> {
//!     let mut graph: Graph = Graph::new(device);
//!     let target = graph.import_texture(picture);
//!     let light = graph.texture(TextureDescriptor::new("light", Format::Rgba16Float, target.size()));
//!
//!     let shade = RenderPass::new("shade").color(light, Load::Clear(ClearValue::Color([0.0; 4])));
//!     graph.render(shade, |encoder, _| {
//!         // Draw the scene.
//!         Ok(())
//!     });
//!     let tone_map = RenderPass::new("tone map").reads_pixel(light).color(target, Load::DontCare);
//!     graph.render(tone_map, move |encoder, resources| {
//!         let light = resources.texture(light)?;
//!         // Bind it, and cover the target.
//!         Ok(())
//!     });
//!
//!     let mut commands = device.command_buffer();
//!     let plan = graph.record(pool, &mut commands)?;
//!     commands.submit()?;
//!     println!("{plan}"); // With tile memory: one pass, and `light` is memoryless.
//!     Ok(())
//! }
//! ```

mod bake;
mod declare;
mod error;
mod graph;
pub mod plan;
mod printable;
mod record;

pub use declare::{BufferHandle, ComputePass, RenderPass, TextureHandle, TileBufferHandle, TilePass};
pub use error::{Error, Fault, Result};
pub use graph::Graph;
pub use plan::Plan;
pub use record::{Pool, Resources, TileEncoder};
