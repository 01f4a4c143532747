//! Files that people take for models, and that are not read: what each is, and how to get a model out of it.

use std::ffi::OsStr;

/// How a kind of file is known.
enum Mark {
    /// Its text or bytes begin so.
    Start(&'static [u8]),
    /// It is XML, and this is the name of its root element.
    Root(&'static str),
    /// Its name ends in one of these, and its content says nothing that is certain.
    Ending(&'static [&'static str]),
}

const FROM_CAD: &str = "export it from its CAD program, or from FreeCAD, as glTF or STL";
const FROM_BLENDER: &str = "in Blender, choose File > Export > glTF 2.0";
const THROUGH_ASSIMP: &str = "convert it with `assimp export FILE model.glb`";
const OWN_MESHES: &str = "open the mesh files that it names, or add each to one scene with its link's pose";
const FROM_MODELLER: &str = "export it from that program as glTF, FBX or COLLADA";
const UNPACK: &str = "unpack it, and open the model inside";

/// The first that fits counts.
const OTHERS: &[(Mark, &str, &str)] = &[
    (Mark::Start(b"ISO-10303-21"), "a STEP file (or IFC, which is built on it)", FROM_CAD),
    (Mark::Start(b"BLENDER"), "a Blender file (.blend)", FROM_BLENDER),
    (Mark::Start(b"#VRML"), "a VRML file", "import it into MeshLab or FreeCAD, and export it as OBJ or PLY"),
    (Mark::Start(b"3D Geometry File Format"), "a Rhino file", FROM_MODELLER),
    (Mark::Start(b"Ogawa"), "an Alembic file", "import it into Blender, and export it as glTF"),
    (Mark::Root("robot"), "a URDF robot description", OWN_MESHES),
    (Mark::Root("sdf"), "an SDFormat description", OWN_MESHES),
    (Mark::Root("mujoco"), "an MJCF description", OWN_MESHES),
    (Mark::Root("X3D"), "an X3D file", THROUGH_ASSIMP),
    (Mark::Root("amf"), "an AMF file", THROUGH_ASSIMP),
    (Mark::Start(b"<"), "XML or a web page", "if it was downloaded, look for a link to the raw file"),
    // Blender compresses its files with gzip or Zstandard.
    (Mark::Ending(&["blend"]), "a Blender file (.blend)", FROM_BLENDER),
    (Mark::Start(b"\x28\xb5\x2f\xfd"), "a Zstandard archive or a compressed Blender file", "unpack it, or export glTF"),
    (Mark::Start(b"\x1f\x8b"), "a gzip archive", UNPACK),
    (Mark::Start(b"7z\xbc\xaf"), "a 7-Zip archive", UNPACK),
    (Mark::Start(b"Rar!"), "a RAR archive", UNPACK),
    (Mark::Ending(&["step", "stp"]), "a STEP file", FROM_CAD),
    (Mark::Ending(&["iges", "igs"]), "an IGES file", FROM_CAD),
    (Mark::Ending(&["sldprt", "sldasm"]), "a SolidWorks file", FROM_CAD),
    (Mark::Ending(&["dxf", "dwg"]), "an AutoCAD file", FROM_CAD),
    (Mark::Ending(&["3ds"]), "a 3DS file", THROUGH_ASSIMP),
    (Mark::Ending(&["skp"]), "a SketchUp file", FROM_MODELLER),
    (Mark::Ending(&["max"]), "a 3ds Max file", FROM_MODELLER),
    (Mark::Ending(&["ma", "mb"]), "a Maya file", FROM_MODELLER),
    (Mark::Ending(&["c4d"]), "a Cinema 4D file", FROM_MODELLER),
];

/// Why a file that starts with this text is refused, if its kind is known.
pub(super) fn explain(text: &[u8], ending: &OsStr) -> Option<String> {
    let (text, root) = (text.trim_ascii_start(), root_element(text));
    let fits = |mark: &Mark| match *mark {
        Mark::Start(start) => text.starts_with(start),
        Mark::Root(name) => root == Some(name.as_bytes()),
        Mark::Ending(endings) => endings.iter().any(|known| ending.eq_ignore_ascii_case(known)),
    };
    let (_, kind, remedy) = OTHERS.iter().find(|(mark, ..)| fits(mark))?;
    Some(format!("this is {kind}, which is not read; {remedy}"))
}

/// The name of the first element, past any declarations and comments.
fn root_element(mut text: &[u8]) -> Option<&[u8]> {
    loop {
        text = text.trim_ascii_start().strip_prefix(b"<")?;
        let end: &[u8] = match text {
            [b'!', b'-', b'-', ..] => b"-->",
            [b'!' | b'?', ..] => b">",
            _ => return text.split(|byte| !byte.is_ascii_alphanumeric()).next(),
        };
        text = &text[memchr::memmem::find(text, end)? + end.len()..];
    }
}
