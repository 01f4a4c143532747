//! Files that are not read.

use tegula_scene::{LoadErrorKind, Scene};

use crate::{assert_says, folder_with};

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_to_convert_it() {
    let cases: [(&str, &[u8], [&str; 2]); 9] = [
        ("part", b"ISO-10303-21;\nHEADER;\n", ["STEP", "FreeCAD"]),
        ("arm", b"<?xml version=\"1.0\"?>\n<!-- <b> -->\n<robot name=\"arm\"/>", ["URDF", "mesh files"]),
        ("arm.xml", b"<mujoco/>", ["MJCF", "mesh files"]),
        ("room.glb", b"BLENDER-v402REND", ["Blender", "Export"]),
        ("room.blend", b"\x1f\x8b\x08\0\0\0", ["Blender", "Export"]),
        ("room.BLEND", b"\x28\xb5\x2f\xfd\0", ["Blender", "Export"]),
        ("room.obj.gz", b"\x1f\x8b\x08\0\0\0", ["gzip", "unpack"]),
        ("chair.3ds", b"MM\x10\0\0\0", ["3DS", "assimp"]),
        ("models.zip", b"PK\x05\x06\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", ["ZIP", "unpack"]),
    ];
    for (name, file, words) in cases {
        let error = Scene::load(folder_with(&[(name, file)]).path().join(name)).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::Unsupported, "{error}");
        assert_says(&error, &[name, words[0], words[1]]);
    }
}

#[cfg(not(feature = "fbx"))]
#[test]
fn a_format_that_was_not_built_names_its_feature() {
    let error = Scene::from_bytes("; FBX 7.4.0 project file", &Default::default()).unwrap_err();
    assert_says(error, &["FBX", "cargo feature `fbx`"]);
}
