//! What can be checked without a GPU. `tegula-conformance` has the tests that draw.

mod adapters;
mod pruning;
mod translation;
