//! Materials whose surface is a `UsdPreviewSurface`, with its textures, transforms and readers of primvars.

use std::collections::HashMap;

use glam::{Affine2, Vec2, Vec4};
use openusd::sdf::{Path, Value};
use openusd::usd::{Attribute, Prim};

use super::{Import, damaged, values};
use crate::error::Result;
use crate::host::{ITEM_BYTES, WarningKind};
use crate::input::beside;
use crate::model::{Channel, Image, ImageData, Map, Material, UvSets, Wrap, label, push};

/// The most connections between an input and its source. They lead through the inputs of materials and graphs.
const MAX_CONNECTIONS: usize = 16;

/// The defaults of `UsdPreviewSurface`.
const DEFAULT_GREY: f32 = 0.18;
const DEFAULT_ROUGHNESS: f32 = 0.5;

/// A material as a mesh needs to know it.
#[derive(Clone, Default)]
pub(super) struct Slot {
    /// `None` if there is none that can be read.
    pub material: Option<usize>,
    pub uv_sets: UvSets,
    /// The primvar that is its base colour.
    pub color_primvar: Option<String>,
}

/// The materials that are in the model already.
#[derive(Default)]
pub(super) struct Materials {
    slots: HashMap<Path, Slot>,
    /// That of surfaces which have only colours for display.
    display: Option<usize>,
}

/// The material that a prim itself is bound to.
pub(super) fn bound_to(import: &mut Import, prim: &Prim) -> Result<Option<Prim>> {
    let names = prim.property_names().map_err(damaged)?;
    if names.iter().any(|name| name.as_str().starts_with("material:binding:collection")) {
        import.host.leave_out("the bindings of materials to collections");
    }
    for name in ["material:binding:preview", "material:binding", "material:binding:full"] {
        if names.iter().any(|known| known.as_str() == name)
            && let Some(path) = prim.relationship(name).targets().map_err(damaged)?.into_iter().next()
        {
            return Ok(import.target(path));
        }
    }
    Ok(None)
}

/// The path that a prim has in common with its twins in other instances.
pub(super) fn shared_path(prim: &Prim) -> Result<Path> {
    Ok(prim.prim_in_prototype().map_err(damaged)?.as_ref().unwrap_or(prim).path().clone())
}

impl Materials {
    pub(super) fn add(&mut self, import: &mut Import, material: Option<&Prim>) -> Result<Slot> {
        let Some(prim) = material else { return Ok(Slot::default()) };
        let key = shared_path(prim)?;
        if !self.slots.contains_key(&key) {
            import.host.spend(1, ITEM_BYTES, "its materials")?;
            let mut reader = Reader { import, slot: Slot::default() };
            if let Some(surface) = reader.surface(prim)? {
                let material = Material { name: prim.path().name().and_then(label), ..reader.material(&surface)? };
                reader.slot.material = Some(push(&mut reader.import.model.materials, material));
            }
            self.slots.insert(key.clone(), reader.slot);
        }
        Ok(self.slots[&key].clone())
    }

    /// The material of a part that has vertex colours.
    pub(super) fn for_colors(&mut self, import: &mut Import, slot: &Slot) -> usize {
        let plain =
            || push(&mut import.model.materials, Material { roughness: DEFAULT_ROUGHNESS, ..Material::default() });
        slot.material.unwrap_or_else(|| *self.display.get_or_insert_with(plain))
    }
}

/// Where an input gets its value.
enum Source {
    Absent,
    Value(Value, Attribute),
    /// A shader with its id, and the name of its output.
    Shader(Prim, String, String),
}

/// An input of the surface: a factor, and the map that it multiplies.
type Input = (Vec4, Option<Map>);

struct Reader<'i, 'a, 'b> {
    import: &'i mut Import<'a, 'b>,
    slot: Slot,
}

impl Reader<'_, '_, '_> {
    fn surface(&mut self, material: &Prim) -> Result<Option<Prim>> {
        for output in ["outputs:surface", "outputs:mtlx:surface"] {
            if let Source::Shader(shader, id, _) = self.source(material, output)?
                && id.contains("UsdPreviewSurface")
            {
                return Ok(Some(shader));
            }
        }
        let note = format_args!("the material {} is left out: it has no UsdPreviewSurface", material.path());
        self.import.host.warn(WarningKind::NotDrawn, &note);
        Ok(None)
    }

    fn material(&mut self, surface: &Prim) -> Result<Material> {
        let mut input = |name, default| self.input(surface, name, default);
        let (color, color_map) = input("diffuseColor", DEFAULT_GREY)?;
        let (opacity, opacity_map) = input("opacity", 1.0)?;
        let (metallic, metallic_map) = input("metallic", 0.0)?;
        let (roughness, roughness_map) = input("roughness", DEFAULT_ROUGHNESS)?;
        let (emissive, emissive_map) = input("emissiveColor", 0.0)?;
        let (normal_scale, normal_map) = input("normal", 0.0)?;
        let material = Material {
            color: color.truncate(),
            color_map,
            opacity: opacity.x,
            opacity_map,
            cutoff: Some(input("opacityThreshold", 0.0)?.0.x).filter(|&cutoff| cutoff > 0.0),
            metallic: metallic.x,
            metallic_map,
            roughness: roughness.x,
            roughness_map,
            normal_map,
            bump_map: None,
            // A scale of 2 and a bias of -1 decode a normal map. Many files leave both out.
            normal_scale: if normal_map.is_none() || normal_scale.x == 1.0 { 1.0 } else { normal_scale.x / 2.0 },
            occlusion_map: input("occlusion", 1.0)?.1,
            emissive: emissive.truncate(),
            emissive_map,
            ior: input("ior", 1.5)?.0.x,
            clearcoat: input("clearcoat", 0.0)?.0.x,
            clearcoat_roughness: input("clearcoatRoughness", 0.01)?.0.x,
            ..Material::default()
        };
        if self.constant(surface, "useSpecularWorkflow", 0.0)?.x != 0.0 {
            self.import.host.leave_out("the colours of the specular workflow");
        }
        for name in ["displacement", "clearcoat", "clearcoatRoughness"] {
            if matches!(self.source(surface, &format!("inputs:{name}"))?, Source::Shader(..)) {
                self.import.host.leave_out(format_args!("{name} maps"));
            }
        }
        Ok(material)
    }

    /// Follows an attribute's connections to a shader, or to the last value on the way.
    fn source(&mut self, prim: &Prim, name: &str) -> Result<Source> {
        let (mut attribute, mut source) = (values::attribute(prim, name), Source::Absent);
        for _ in 0..MAX_CONNECTIONS {
            if let Some(value) = self.import.value(&attribute)? {
                source = Source::Value(value, attribute.clone());
            }
            let Some(path) = attribute.connections().map_err(damaged)?.into_iter().next() else { break };
            let Some((owner, name)) = path.split_property() else { break };
            let Some(owner) = self.import.target(owner) else { break };
            let id = self.import.text(&owner, "info:id")?;
            if let Some(output) = name.strip_prefix("outputs:").filter(|_| !id.is_empty()) {
                return Ok(Source::Shader(owner, id, output.to_owned()));
            }
            attribute = values::attribute(&owner, name);
        }
        Ok(source)
    }

    /// An input's own value. One number stands for all four.
    fn constant(&mut self, shader: &Prim, name: &str, default: f32) -> Result<Vec4> {
        let Source::Value(value, _) = self.source(shader, &format!("inputs:{name}"))? else {
            return Ok(Vec4::splat(default));
        };
        let numbers = values::numbers(value).unwrap_or_default();
        let component = |place: usize| numbers.get(place).or(numbers.first()).map_or(default, |&number| number as f32);
        Ok(Vec4::from_array(std::array::from_fn(component)))
    }

    fn text(&mut self, shader: &Prim, name: &str) -> Result<String> {
        Ok(match self.source(shader, &format!("inputs:{name}"))? {
            Source::Value(value, _) => values::text(value).unwrap_or_default(),
            _ => String::new(),
        })
    }

    fn input(&mut self, surface: &Prim, name: &str, default: f32) -> Result<Input> {
        match self.source(surface, &format!("inputs:{name}"))? {
            Source::Shader(shader, id, output) if id.contains("UsdUVTexture") => self.texture(&shader, &output, name),
            Source::Shader(shader, id, _) if id.contains("UsdPrimvarReader") && name == "diffuseColor" => {
                self.slot.color_primvar = Some(self.text(&shader, "varname")?);
                Ok((Vec4::ONE, None))
            }
            Source::Shader(_, id, _) => {
                self.import.host.leave_out(format_args!("{id} shaders that feed {name}"));
                Ok((Vec4::splat(default), None))
            }
            _ => Ok((self.constant(surface, name, default)?, None)),
        }
    }

    fn texture(&mut self, shader: &Prim, output: &str, input: &str) -> Result<Input> {
        let channel = ["r", "g", "b", "a"].iter().position(|&name| name == output);
        let picked = |all: Vec4| channel.map_or(all, |channel| Vec4::splat(all[channel]));
        let Some(image) = self.image(shader)? else {
            return Ok((picked(self.constant(shader, "fallback", 0.0)?), None));
        };
        if input != "normal" && picked(self.constant(shader, "bias", 0.0)?).truncate() != glam::Vec3::ZERO {
            self.import.host.warn(WarningKind::Texture, &format_args!("the bias of {} is left out", shader.path()));
        }
        let mut wrap = [Wrap::Repeat; 2];
        for (wrap, name) in wrap.iter_mut().zip(["wrapS", "wrapT"]) {
            match &*self.text(shader, name)? {
                "mirror" => *wrap = Wrap::Mirror,
                "clamp" | "black" => *wrap = Wrap::Clamp,
                _ => {}
            }
        }
        let (primvar, image_from_uv) = self.coordinates(shader)?;
        let uv_set = self.slot.uv_sets.place(&primvar, self.import.host);
        let map = Map { image, channel: channel.map_or(Channel::Unnamed, Channel::At), uv_set, image_from_uv, wrap };
        Ok((picked(self.constant(shader, "scale", 1.0)?), Some(map)))
    }

    /// The primvar that a texture reads, and the transforms on the way.
    fn coordinates(&mut self, texture: &Prim) -> Result<(String, Affine2)> {
        let (mut source, mut image_from_uv) = (self.source(texture, "inputs:st")?, Affine2::IDENTITY);
        for _ in 0..MAX_CONNECTIONS {
            let Source::Shader(shader, id, _) = source else { break };
            if !id.contains("UsdTransform2d") {
                return Ok((self.text(&shader, "varname")?, image_from_uv));
            }
            let mut pair = |name, default| self.constant(&shader, name, default).map(|all| Vec2::new(all.x, all.y));
            let (scale, degrees, offset) = (pair("scale", 1.0)?, pair("rotation", 0.0)?.x, pair("translation", 0.0)?);
            image_from_uv *= Affine2::from_scale_angle_translation(scale, degrees.to_radians(), offset);
            source = self.source(&shader, "inputs:in")?;
        }
        Ok((String::new(), image_from_uv))
    }

    fn image(&mut self, texture: &Prim) -> Result<Option<usize>> {
        let Source::Value(value, attribute) = self.source(texture, "inputs:file")? else { return Ok(None) };
        let Some(name) = values::text(value).filter(|name| !name.is_empty()) else { return Ok(None) };
        // The name starts from the layer that holds it.
        let layer = attribute.property_stack().map_err(damaged)?.into_iter().next().unwrap_or_default().0;
        let Import { package, images, model, host, .. } = self.import;
        let path = beside(&layer, &name);
        if !images.contains_key(&path) {
            let image = match package {
                Some(archive) => archive.image(&path, *host)?,
                None => Image { name: path.clone(), data: ImageData::File },
            };
            images.insert(path.clone(), push(&mut model.images, image));
        }
        Ok(Some(images[&path]))
    }
}
