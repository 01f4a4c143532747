//! Fuzzes MTL, as the library of a fixed OBJ.

#![no_main]

const OBJ: &[u8] = b"mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 1\nusemtl a\nf 1/1 2/2 3/1\n";

/// Two grey pixels.
const TGA: &[u8] = &[0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 8, 0, 10, 200];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.mtl"), bytes).unwrap();
    std::fs::write(folder.path().join("t.tga"), TGA).unwrap();
    tegula_fuzz::load(OBJ, Some(folder.path()));
});
