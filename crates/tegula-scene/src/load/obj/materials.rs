//! Finding an OBJ's material libraries, and turning their Phong materials into glTF's.

use std::collections::{BTreeMap, HashMap, HashSet};

use glam::{Affine2, Vec2, Vec3};
use rayon::prelude::*;
use unicode_normalization::UnicodeNormalization;

use super::channels::{self, Channel};
use super::library::{self, Entry, Map};
use super::parse::Model;
use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::image::{Image, Recipe};
use crate::input::ascii_compatible;
use crate::load::plain::{ITEM_BYTES, Import, default_material};
use crate::load::resources::Role;
use crate::model::{AlphaMode, ImageId, Material, MaterialId, Sampler, Texture, Wrap};

/// The alpha below which a colour map has a hole.
const HOLE_CUTOFF: f32 = 0.5;

/// Adds the materials that the model uses, in the order of [`Model::materials`]. Those that it lacks are `None`.
pub(super) fn add(
    model: &Model,
    stem: Option<&str>,
    import: &mut Import,
) -> Result<Vec<Option<MaterialId>>, LoadError> {
    if model.materials.is_empty() {
        return Ok(Vec::new());
    }
    let Some(entries) = read_libraries(model, stem, import)? else { return Ok(vec![None; model.materials.len()]) };
    let by_folded_name: HashMap<_, _> = entries.iter().map(|(name, entry)| (folded(name), entry)).collect();
    let find = |name: &String| entries.get(name).or_else(|| by_folded_name.get(&folded(name)).copied());
    let used = Vec::from_iter(model.materials.iter().filter_map(find));
    let mut converter = Converter::new(import, &used)?;
    let add = |name: &String| {
        let Some(entry) = find(name) else {
            // These names are how exporters say "none".
            if !["", "(null)", "none", "default"].contains(&&*name.to_lowercase()) {
                let note = format_args!("the material {name:?} is in no library, and the default stands in");
                converter.import.warnings.add(WarningKind::Mended, note);
            }
            return Ok(None);
        };
        let material = Material { name: Some(name.clone()), ..converter.material(entry)? };
        Ok(Some(converter.import.scene.add_material(material)?))
    };
    model.materials.iter().map(add).collect()
}

/// Adds the material of a model that names a library and no material in it: its only one, or its only textured one.
pub(super) fn add_unnamed(
    model: &Model,
    stem: Option<&str>,
    import: &mut Import,
) -> Result<Option<MaterialId>, LoadError> {
    if !model.materials.is_empty() || model.libraries.is_empty() {
        return Ok(None);
    }
    // No face asks for the library, so it is no fault if it cannot be read.
    let warnings = std::mem::take(&mut import.warnings);
    let entries = read_libraries(model, stem, import).ok().flatten().unwrap_or_default();
    import.warnings = warnings;
    let shows_map = |entry: &Entry| entry.color_map().is_some() && !model.pools.uvs.is_empty();
    let is_only_color = entries.len() == 1 && model.pools.colors.is_empty();
    let fitting =
        entries.iter().filter(|(_, entry)| shows_map(entry) || (is_only_color && entry.color_map().is_none()));
    let [(name, entry)] = Vec::from_iter(fitting)[..] else { return Ok(None) };
    let material = Material { name: Some(name.clone()), ..Converter::new(import, &[entry])?.material(entry)? };
    Ok(Some(import.scene.add_material(material)?))
}

/// A name without what editors and exporters change: case, Unicode form, and spaces for underscores.
fn folded(name: &str) -> String {
    String::from_iter(name.nfkc()).to_lowercase().replace(' ', "_")
}

/// The materials by name, or `None` if no library could be read.
fn read_libraries(
    model: &Model,
    stem: Option<&str>,
    import: &mut Import,
) -> Result<Option<BTreeMap<String, Entry>>, LoadError> {
    let mut libraries = Libraries { import, entries: BTreeMap::new(), read: HashSet::new() };
    // A model is often renamed together with its library, and its `mtllib` left as it was.
    let namesake = stem.map(|stem| format!("{stem}.mtl"));
    if let Some(name) = namesake.as_ref().filter(|_| model.libraries.is_empty()) {
        // Nothing names it, so it is no fault if it cannot be read.
        _ = libraries.read(name);
    }
    for line in &model.libraries {
        // The line is one name with spaces, or several names.
        let Some(missing) = libraries.read(line.trim_matches('"'))? else { continue };
        let names = Vec::from_iter(line.split_whitespace());
        let mut failures = Vec::new();
        if names.len() > 1 && names.iter().all(|name| name.to_lowercase().ends_with(".mtl")) {
            names.iter().try_for_each(|name| libraries.read(name).map(|failure| failures.extend(failure)))?;
        } else {
            failures.push(missing);
        }
        for failure in failures {
            let outcome = match &namesake {
                Some(name) if matches!(libraries.read(name), Ok(None)) => format!("is replaced by {name:?}"),
                _ => "is left out".into(),
            };
            libraries.import.warnings.add(WarningKind::Mended, format_args!("a material library {outcome}: {failure}"));
        }
    }
    Ok((!libraries.read.is_empty()).then_some(libraries.entries))
}

struct Libraries<'a, 'b> {
    import: &'a mut Import<'b>,
    entries: BTreeMap<String, Entry>,
    /// A file is parsed once however often, and in whatever spelling, it is named.
    read: HashSet<usize>,
}

impl Libraries<'_, '_> {
    /// Gives the reason if the library is missing or unreadable, and fails if it is forbidden or too large.
    fn read(&mut self, name: &str) -> Result<Option<LoadError>, LoadError> {
        let resources = &mut self.import.resources;
        let file = match resources.open(name, Role::Data) {
            Ok(file) => file,
            Err(error) if error.kind() == LoadErrorKind::Forbidden && resources.has_folder() => return Err(error),
            Err(error) => return Ok(Some(error)),
        };
        if self.read.insert(file.identity()) {
            resources.budget.admit_file(file.len())?;
            let bytes = file.read().map_err(LoadError::io)?;
            let text = ascii_compatible(&bytes);
            let entries = text.windows(6).filter(|word| word.eq_ignore_ascii_case(b"newmtl")).count();
            resources.budget.spend(entries, ITEM_BYTES, "its materials")?;
            library::parse(&text, &name[..name.rfind(['/', '\\']).map_or(0, |slash| slash + 1)], &mut self.entries);
        }
        Ok(None)
    }
}

/// How the images of one or two files become one of glTF's maps.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    AsItIs,
    ColorAndOpacity,
    RoughnessAndMetalness,
    Bump,
}

/// A map's file, and the channel that is read of it.
type MapSource = (String, Option<Channel>);

struct Converter<'a, 'b> {
    import: &'a mut Import<'b>,
    images: HashMap<(Use, [Option<MapSource>; 2]), ImageId>,
    /// The files of the colour maps that have holes.
    holed: HashSet<String>,
    /// False for a library that has `d` the wrong way round.
    heeds_opacity: bool,
}

impl<'a, 'b> Converter<'a, 'b> {
    /// `used` are all the entries that it will convert.
    fn new(import: &'a mut Import<'b>, used: &[&Entry]) -> Result<Self, LoadError> {
        let would_vanish = !used.is_empty() && used.iter().all(|entry| entry.opacity == Some(0.0));
        if would_vanish {
            import.warnings.add(WarningKind::Mended, "every material has `d 0`, which is taken to mean opaque");
        }
        let mut color_maps = HashMap::new();
        for map in used.iter().filter(|entry| entry.opacity_map.is_none()).flat_map(|entry| entry.color_map()) {
            if let Some(image) = import.image(&map.file)? {
                color_maps.insert(&map.file, (import.resources.open(&map.file, Role::Image)?, image));
            }
        }
        let holed = color_maps.into_par_iter().filter(|(_, (file, image))| channels::has_holes(file, image));
        let holed = holed.map(|(name, _)| name.clone()).collect();
        Ok(Self { import, images: HashMap::new(), holed, heeds_opacity: !would_vanish })
    }

    fn material(&mut self, entry: &Entry) -> Result<Material, LoadError> {
        let maps = [entry.color_map(), &entry.opacity_map, &entry.roughness_map, &entry.metallic_map];
        let mut found = [None; 4];
        for (slot, map) in found.iter_mut().zip(maps) {
            *slot = self.readable(map)?;
        }
        let [diffuse_map, opacity_map, roughness_map, metallic_map] = found;
        let (normal_map, bump_map) = (self.readable(&entry.normal_map)?, self.readable(&entry.bump_map)?);
        let emissive_map = self.readable(&entry.emissive_map)?;

        // Exporters write a black factor where a map has taken the colour's place.
        let factor = |color: Option<Vec3>| color.filter(|&color| color != Vec3::ZERO).unwrap_or(Vec3::ONE);
        let diffuse =
            if entry.color_map().is_some() { factor(entry.diffuse) } else { entry.diffuse.unwrap_or(Vec3::ONE) };
        // Exporters disagree on which end of `Tr` is clear, and none means a surface to vanish.
        let opacity = entry.opacity.or(entry.transparency.filter(|&share| share < 1.0).map(|share| 1.0 - share));
        let opacity = opacity.filter(|_| self.heeds_opacity).unwrap_or(1.0).clamp(0.0, 1.0);
        let color_use = if opacity_map.is_some() { Use::ColorAndOpacity } else { Use::AsItIs };
        let alpha_mode = if opacity < 1.0 || opacity_map.is_some() {
            AlphaMode::Blend
        } else if diffuse_map.is_some_and(|map| self.holed.contains(&map.file)) {
            AlphaMode::Mask { cutoff: HOLE_CUTOFF }
        } else {
            AlphaMode::Opaque
        };
        Ok(Material {
            base_color: diffuse.extend(opacity),
            base_color_map: self.texture(color_use, [diffuse_map, opacity_map])?,
            alpha_mode,
            metallic: if metallic_map.is_some() { 1.0 } else { entry.metallic.unwrap_or(0.0).clamp(0.0, 1.0) },
            roughness: if roughness_map.is_some() { 1.0 } else { roughness(entry) },
            metallic_roughness_map: self.texture(Use::RoughnessAndMetalness, [roughness_map, metallic_map])?,
            normal_map: self
                .texture(if normal_map.is_some() { Use::AsItIs } else { Use::Bump }, [normal_map.or(bump_map), None])?,
            normal_scale: normal_map.or(bump_map).map_or(1.0, |map| map.bump_scale),
            emissive: match (&entry.emissive_map, emissive_map) {
                (None, _) => entry.emissive.unwrap_or(Vec3::ZERO),
                (Some(_), Some(_)) => factor(entry.emissive),
                (Some(_), None) => Vec3::ZERO,
            },
            emissive_map: self.texture(Use::AsItIs, [emissive_map, None])?,
            ..default_material()
        })
    }

    fn readable<'m>(&mut self, map: &'m Option<Map>) -> Result<Option<&'m Map>, LoadError> {
        let Some(map) = map else { return Ok(None) };
        Ok(self.import.image(&map.file)?.map(|_| map))
    }

    /// The first of the maps says how the texture is read.
    fn texture(&mut self, how: Use, maps: [Option<&Map>; 2]) -> Result<Option<Texture>, LoadError> {
        let Some(map) = maps[0].or(maps[1]) else { return Ok(None) };
        let key = (how, maps.map(|map| map.map(|map| (map.file.clone(), map.channel))));
        let id = match self.images.get(&key) {
            Some(&id) => id,
            None => {
                let image = self.image(how, maps)?.with_name(&map.file);
                *self.images.entry(key).or_insert(self.import.scene.add_image(image))
            }
        };
        // The options speak of a `v` that runs up.
        let offset = Vec2::new(map.offset.x, 1.0 - map.scale.y - map.offset.y).clamp(Vec2::MIN, Vec2::MAX);
        let wrap = if map.clamp { Wrap::ClampToEdge } else { Wrap::Repeat };
        let texture = Texture::new(id).with_sampler(Sampler::default().with_wrap(wrap, wrap));
        Ok(Some(texture.with_transform(Affine2::from_scale_angle_translation(map.scale, 0.0, offset))))
    }

    fn image(&mut self, how: Use, maps: [Option<&Map>; 2]) -> Result<Image, LoadError> {
        let first_is_scalar = matches!(how, Use::RoughnessAndMetalness | Use::Bump);
        let (first, second) = (self.source(maps[0], first_is_scalar), self.source(maps[1], true));
        let recipe = match (how, first?, second?) {
            (Use::AsItIs, Some(image), _) => return Ok(image),
            (Use::Bump, Some(image), _) => Recipe::Bump(image),
            (Use::ColorAndOpacity, color, Some(opacity)) => Recipe::ColorAndOpacity(color, opacity),
            (_, roughness, metalness) => Recipe::RoughnessAndMetalness(roughness, metalness),
        };
        let image = Image::from_recipe(recipe)?;
        self.import.resources.budget.spend(image.decoded_len(), 1, "a combined texture")?;
        Ok(image)
    }

    /// A map's image. Of one that stands for a single number, it is the channel that the map chooses.
    fn source(&mut self, map: Option<&Map>, is_scalar: bool) -> Result<Option<Image>, LoadError> {
        let Some(map) = map else { return Ok(None) };
        match (self.import.image(&map.file)?, map.channel.filter(|_| is_scalar)) {
            (Some(image), Some(channel)) => {
                self.import.resources.budget.spend(image.decoded_len(), 1, "a texture's channel")?;
                Ok(Some(channel.of(image)))
            }
            (image, _) => Ok(image),
        }
    }
}

/// A Blinn-Phong exponent `n` has the highlight of a microfacet width of `sqrt(2 / (n + 2))`, which is roughness squared.
fn roughness(entry: &Entry) -> f32 {
    let shininess = entry.shininess.filter(|_| entry.specular != Some(Vec3::ZERO)).unwrap_or(0.0).max(0.0);
    entry.roughness.unwrap_or((2.0 / (shininess + 2.0)).powf(0.25)).clamp(0.0, 1.0)
}
