//! The shaders of the frame graph's tests and examples. They are a crate of their own so that the graph's users
//! do not build them.

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
