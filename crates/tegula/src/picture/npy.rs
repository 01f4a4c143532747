//! Version 1.0 of NumPy's file format.

use std::io::{self, Write};

use crate::results::{ResultType, Scalar};

pub(super) fn write_npy(
    result: &ResultType,
    [width, height]: [u32; 2],
    words: &[u32],
    file: &mut dyn Write,
) -> io::Result<()> {
    /// The magic string, the version and the header's length. The data starts at a multiple of 64 bytes.
    const PREFIX_BYTES: usize = 10;
    let order = if cfg!(target_endian = "little") { '<' } else { '>' };
    let kind = if matches!(result.scalar, Scalar::Uint8 | Scalar::Uint32) { 'u' } else { 'f' };
    let channels = if result.channels > 1 { format!(", {}", result.channels) } else { String::new() };
    let bytes = result.scalar.bytes();
    let header = format!(
        "{{'descr': '{order}{kind}{bytes}', 'fortran_order': False, 'shape': ({height}, {width}{channels}), }}"
    );
    let length = (PREFIX_BYTES + header.len() + 1).next_multiple_of(64) - PREFIX_BYTES;
    file.write_all(b"\x93NUMPY\x01\x00")?;
    file.write_all(&(length as u16).to_le_bytes())?;
    writeln!(file, "{header:<0$}", length - 1)?;
    file.write_all(bytemuck::cast_slice(words))
}
