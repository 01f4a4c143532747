//! Lets the linker of macOS leave Python's symbols open when Cargo is run without maturin.

fn main() {
    pyo3_build_config::add_extension_module_link_args();
}
