//! The shaders of Tegula's renderer.
//!
//! This crate **decides how things look**: all shading is the WGSL in `shaders/`, and none is written in Rust. It
//! **leaves to the renderer** what is in the buffers and which passes run. It is a crate of its own so that a change
//! to the renderer does not compile the shaders again.
//!
//! | Folder | Holds |
//! |---|---|
//! | `scene` | The cameras, the geometry buffers and the vertex stage |
//! | `culling` | The Hi-Z pyramid, testing a box against it and the frustum, and encoding draws |
//! | `detail` | Choosing a level of detail, and the curved patches of tessellation |
//! | `material` | From a material and its maps to a `Surface` |
//! | `lighting` | From a `Surface` to the light that leaves it, with shadows |
//! | `environment` | The passes that prepare image-based light, once for each environment |
//! | `global` | Global light: what blocks the sky, and the lattice that carries light from surface to surface |
//! | `deferred` | The G-buffer, the visibility buffer, and shading each distinct sample of them once |
//! | `oit` | Order-independent transparency: appending layers to a pixel, and sorting them |
//! | `output` | What passes write: results, radiance, and the stages of a picture (blend, resolve, tone curve, encoding) |
//! | `custom` | Puts users' materials and passes into the renderer's entry points |
//! | `offered` | The modules that users import by name. All that they declare is API |
//! | `passes` | The entry points of a frame, and what only one of those files needs |
//!
//! Each WGSL file is a module here, with its structs, constants, binding slots and function constants.

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
