//! Telling the formats apart by their content, and handing a file to its importer.

use crate::error::{Error, Result};
use crate::host::Host;
use crate::model::Model;

/// What a file is, as far as its start tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// COLLADA's XML.
    Collada,
    /// FBX, binary or text.
    Fbx,
    /// Geomview's Object File Format.
    Off,
    /// A USD layer, binary or text.
    Usd,
    /// A ZIP archive, which may be USDZ, 3MF or zipped COLLADA.
    Zip,
}

impl Format {
    /// The format of a file that starts with these bytes. Text must be in an encoding where ASCII is itself.
    pub fn of(start: &[u8]) -> Option<Self> {
        let text = start.trim_ascii_start();
        let first_line = |comment: u8| {
            let mut lines = text.split(|byte| b"\n\r".contains(byte)).map(<[u8]>::trim_ascii);
            lines.find(|line| line.first().is_some_and(|&first| first != comment)).unwrap_or_default()
        };
        let is_text_fbx = text.starts_with(b"; FBX") || first_line(b';').starts_with(b"FBXHeaderExtension:");
        let known = [
            (start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06"), Self::Zip),
            (start.starts_with(b"Kaydara FBX") || is_text_fbx, Self::Fbx),
            (start.starts_with(b"PXR-USDC") || text.starts_with(b"#usda"), Self::Usd),
            (text.starts_with(b"<") && text.windows(8).any(|tag| tag == b"<COLLADA"), Self::Collada),
            (off_keyword(first_line(b'#')).is_some(), Self::Off),
        ];
        known.into_iter().find(|&(fits, _)| fits).map(|(_, format)| format)
    }

    /// Reads a whole file of this format. The crates that parse may panic on a damaged one.
    pub fn import(self, file: &[u8], host: &mut dyn Host) -> Result<Model> {
        match self {
            #[cfg(feature = "collada")]
            Self::Collada => crate::collada::import(file, host),
            #[cfg(feature = "fbx")]
            Self::Fbx => crate::fbx::import(file, host),
            #[cfg(feature = "off")]
            Self::Off => crate::off::import(file, host),
            #[cfg(feature = "usd")]
            Self::Usd => crate::usd::import(file, host),
            #[cfg(not(feature = "collada"))]
            Self::Collada => Err(not_built("COLLADA", "collada")),
            #[cfg(not(feature = "fbx"))]
            Self::Fbx => Err(not_built("FBX", "fbx")),
            #[cfg(not(feature = "off"))]
            Self::Off => Err(not_built("OFF", "off")),
            #[cfg(not(feature = "usd"))]
            Self::Usd => Err(not_built("USD", "usd")),
            Self::Zip => import_archive(file, host),
        }
    }
}

/// The letters before `OFF` and the bytes after it, if a line begins with that keyword.
pub(crate) fn off_keyword(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let (letters, rest) = line.split_at(line.iter().position(|byte| !b"STCN4n".contains(byte))?);
    let (keyword, rest) = rest.split_at_checked(3)?;
    let is_keyword = keyword.eq_ignore_ascii_case(b"OFF") && !rest.first().is_some_and(u8::is_ascii_alphabetic);
    is_keyword.then_some((letters, rest))
}

#[cfg(any(feature = "3mf", feature = "collada", feature = "usd"))]
fn import_archive(file: &[u8], host: &mut dyn Host) -> Result<Model> {
    use crate::input::{Archive, has_ending};

    let archive = Archive::open(file, host)?;
    let holds = |endings: &[&str]| archive.names().any(|name| has_ending(name, endings));
    if archive.has("_rels/.rels") && holds(&["model"]) || archive.has("3D/3dmodel.model") {
        #[cfg(feature = "3mf")]
        return crate::threemf::import(archive, host);
        #[cfg(not(feature = "3mf"))]
        return Err(not_built("3MF", "3mf"));
    }
    // A package's layer should come first, but some writers put the textures before it.
    let is_at_top = |(place, name): &(usize, &str)| *place == 0 || !name.contains('/');
    let mut layers = archive.names().enumerate().filter(is_at_top).map(|(_, name)| name);
    let layer = layers.find(|name| has_ending(name, &["usd", "usda", "usdc"])).map(str::to_owned);
    drop(layers);
    if let Some(layer) = layer {
        #[cfg(feature = "usd")]
        return crate::usd::import_package(archive, &layer, host);
        #[cfg(not(feature = "usd"))]
        return Err(not_built("USDZ", "usd"));
    }
    let documents = archive.names().filter(|name| has_ending(name, &["dae"])).count();
    if documents == 1 || documents > 1 && archive.has("manifest.xml") {
        #[cfg(feature = "collada")]
        return crate::collada::import_package(archive, host);
        #[cfg(not(feature = "collada"))]
        return Err(not_built("zipped COLLADA", "collada"));
    }
    Err(Error::unsupported("this is a plain ZIP archive; unpack it, and open the model inside"))
}

#[cfg(not(any(feature = "3mf", feature = "collada", feature = "usd")))]
fn import_archive(_: &[u8], _: &mut dyn Host) -> Result<Model> {
    Err(Error::unsupported(
        "this is a ZIP archive, as USDZ and 3MF are, and the program was built without the cargo features `usd` and \
         `3mf`; unpack a plain archive, and open the model inside",
    ))
}

#[cfg(not(all(feature = "3mf", feature = "collada", feature = "fbx", feature = "off", feature = "usd")))]
fn not_built(format: &str, feature: &str) -> Error {
    Error::unsupported(format_args!(
        "this is {format}, and the program was built without the cargo feature `{feature}`"
    ))
}
