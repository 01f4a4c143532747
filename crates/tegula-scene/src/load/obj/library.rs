//! The statements of an MTL file.

use std::collections::BTreeMap;

use glam::{Mat3, Vec2, Vec3};

use super::channels::Channel;
use super::parse::name;
use super::statement;
use crate::input::{Lines, Tokens, decode_name, number};

/// Linear sRGB from CIE XYZ, column by column.
const RGB_FROM_XYZ: Mat3 =
    Mat3::from_cols_array(&[3.2406, -0.9689, 0.0557, -1.5372, 1.8758, -0.2040, -0.4986, 0.0415, 1.0570]);

/// A material as it is written. What does not parse is absent.
#[derive(Default)]
pub(super) struct Entry {
    pub diffuse: Option<Vec3>,
    pub specular: Option<Vec3>,
    pub emissive: Option<Vec3>,
    pub shininess: Option<f32>,
    pub opacity: Option<f32>,
    pub transparency: Option<f32>,
    pub roughness: Option<f32>,
    pub metallic: Option<f32>,
    pub diffuse_map: Option<Map>,
    pub ambient_map: Option<Map>,
    pub opacity_map: Option<Map>,
    pub emissive_map: Option<Map>,
    pub roughness_map: Option<Map>,
    pub metallic_map: Option<Map>,
    pub normal_map: Option<Map>,
    pub bump_map: Option<Map>,
}

impl Entry {
    /// Some exporters give a texture as the ambient map alone.
    pub(super) fn color_map(&self) -> &Option<Map> {
        if self.diffuse_map.is_some() { &self.diffuse_map } else { &self.ambient_map }
    }
}

pub(super) struct Map {
    /// With the library's folder before it.
    pub file: String,
    pub offset: Vec2,
    pub scale: Vec2,
    pub clamp: bool,
    pub bump_scale: f32,
    pub channel: Option<Channel>,
}

/// Adds a library's materials to `entries`. `folder` is the start of the library's own name, up to its last slash.
pub(super) fn parse(text: &[u8], folder: &str, entries: &mut BTreeMap<String, Entry>) {
    let mut lines = Lines::new(text);
    let mut current = None;
    while let Some(statement) = statement(&mut lines) {
        let mut words = Tokens::new(&statement);
        let keyword = words.next().unwrap_or_default().to_ascii_lowercase();
        if keyword == b"newmtl" {
            current = Some(entries.entry(name(&words).unwrap_or_default()).insert_entry(Entry::default()).into_mut());
        }
        let Some(entry) = &mut current else { continue };
        let scalar = || words.clone().find(|&word| word != b"-halo").and_then(finite);
        let map = || map(words.clone(), folder);
        match &keyword[..] {
            b"kd" => entry.diffuse = color(words),
            b"ks" => entry.specular = color(words),
            b"ke" => entry.emissive = color(words),
            b"ns" => entry.shininess = scalar(),
            b"d" => entry.opacity = scalar(),
            b"tr" => entry.transparency = scalar(),
            b"pr" => entry.roughness = scalar(),
            b"pm" => entry.metallic = scalar(),
            b"map_kd" => entry.diffuse_map = map(),
            b"map_ka" => entry.ambient_map = map(),
            b"map_d" | b"map_opacity" => entry.opacity_map = map(),
            b"map_ke" | b"map_emissive" => entry.emissive_map = map(),
            b"map_pr" => entry.roughness_map = map(),
            b"map_pm" => entry.metallic_map = map(),
            b"norm" | b"map_kn" | b"map_normal" => entry.normal_map = map(),
            b"bump" | b"map_bump" => entry.bump_map = map(),
            _ => {}
        }
    }
}

fn finite(word: &[u8]) -> Option<f32> {
    number(word).map(|value| value as f32).filter(|value| value.is_finite())
}

/// Takes up to `N` numbers from the front, but never the last word, which is a file's name.
fn leading<const N: usize>(words: &mut Tokens, mut values: [f32; N]) -> [f32; N] {
    for slot in &mut values {
        let mut after = words.clone();
        let Some(value) = after.next().and_then(finite).filter(|_| after.clone().next().is_some()) else { break };
        (*slot, *words) = (value, after);
    }
    values
}

/// Red, green and blue, or after `xyz` CIE's coordinates. One number stands for all three.
fn color(words: Tokens) -> Option<Vec3> {
    let is_xyz = words.clone().next()?.eq_ignore_ascii_case(b"xyz");
    let mut values = words.skip(usize::from(is_xyz)).map_while(finite);
    let first = values.next()?;
    let given = Vec3::new(first, values.next().unwrap_or(first), values.next().unwrap_or(first));
    Some(if is_xyz { RGB_FROM_XYZ * given } else { given }).filter(|rgb| rgb.is_finite()).map(|rgb| rgb.max(Vec3::ZERO))
}

/// Options, and then a name that may hold spaces.
fn map(mut words: Tokens, folder: &str) -> Option<Map> {
    let mut map =
        Map { file: String::new(), offset: Vec2::ZERO, scale: Vec2::ONE, clamp: false, bump_scale: 1.0, channel: None };
    let mut name = words.rest();
    while let Some(option) = words.next() {
        match option {
            b"-o" => map.offset = Vec2::from_slice(&leading(&mut words, [0.0; 3])),
            b"-s" => map.scale = Vec2::from_slice(&leading(&mut words, [1.0; 3])),
            b"-bm" => [map.bump_scale] = leading(&mut words, [1.0]),
            b"-clamp" => map.clamp = words.next()? == b"on",
            b"-imfchan" => map.channel = Channel::parse(words.next()?),
            b"-t" => _ = leading(&mut words, [0.0; 3]),
            b"-mm" => _ = leading(&mut words, [0.0; 2]),
            b"-blendu" | b"-blendv" | b"-boost" | b"-cc" | b"-colorspace" | b"-texres" | b"-type" => {
                words.next();
            }
            _ => break,
        }
        name = words.rest();
    }
    let name = decode_name(name);
    // Some exporters put this option last.
    let (name, late_scale) = name.rsplit_once(" -bm ").unwrap_or((&name, ""));
    map.bump_scale = finite(late_scale.trim().as_bytes()).unwrap_or(map.bump_scale);
    let name = name.trim().trim_matches('"');
    let is_absolute = name.starts_with(['/', '\\']) || name.contains(':');
    map.file = if is_absolute { name.into() } else { format!("{folder}{name}") };
    (!name.is_empty()).then_some(map)
}
