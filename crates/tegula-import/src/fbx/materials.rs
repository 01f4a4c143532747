//! FBX's materials. `ufbx` gives Lambert, Phong and the modellers' physically based shaders one set of names.

use std::collections::HashMap;

use glam::{DAffine2, DVec2, DVec3, Vec3};
use ufbx::{MaterialMap, ShaderType};

use crate::error::Result;
use crate::host::{Host, ITEM_BYTES, WarningKind};
use crate::model::{Image, ImageData, Map, Material, Model, UvSets, Wrap, label, push, roughness_of_exponent};

/// A material as a mesh needs to know it.
#[derive(Clone)]
pub(super) struct Slot {
    pub material: usize,
    pub uv_sets: UvSets,
}

/// The materials and images that are in the model already.
#[derive(Default)]
pub(super) struct Materials {
    slots: HashMap<u32, Slot>,
    /// By the file's name, and the address of its bytes if it is embedded.
    images: HashMap<(String, Option<usize>), usize>,
}

impl Materials {
    pub(super) fn add(&mut self, source: &ufbx::Material, model: &mut Model, host: &mut dyn Host) -> Result<Slot> {
        host.spend(1, ITEM_BYTES, "its materials")?;
        if let Some(slot) = self.slots.get(&source.element.typed_id) {
            return Ok(slot.clone());
        }
        let mut reader = Reader { images: &mut self.images, model, host, uv_sets: UvSets::default() };
        let material = reader.material(source)?;
        let slot = Slot { uv_sets: reader.uv_sets, material: push(&mut model.materials, material) };
        self.slots.insert(source.element.typed_id, slot.clone());
        Ok(slot)
    }
}

struct Reader<'a> {
    images: &'a mut HashMap<(String, Option<usize>), usize>,
    model: &'a mut Model,
    host: &'a mut dyn Host,
    uv_sets: UvSets,
}

impl Reader<'_> {
    /// In FBX a texture takes the place of its property's value, and does not multiply it.
    fn material(&mut self, source: &ufbx::Material) -> Result<Material> {
        let (pbr, fbx) = (&source.pbr, &source.fbx);
        let color_map = self.map(&[&pbr.base_color, &fbx.diffuse_color])?;
        let opacity_map = self.map(&[&pbr.opacity, &fbx.transparency_color, &fbx.transparency_factor])?;
        let metallic_map = self.map(&[&pbr.metalness])?;
        // A Phong material's map of exponents is no map of roughness.
        let is_phong =
            matches!(source.shader_type, ShaderType::Unknown | ShaderType::FbxLambert | ShaderType::FbxPhong);
        let roughness_map = if is_phong { None } else { self.map(&[&pbr.roughness])? };
        let emissive_map = self.map(&[&pbr.emission_color, &pbr.emission_factor])?;
        let unread = [
            (&pbr.specular_color, "specular"),
            (&pbr.specular_factor, "specular"),
            (&pbr.glossiness, "glossiness"),
            (&pbr.displacement_map, "displacement"),
            (&fbx.displacement, "displacement"),
            (&fbx.ambient_color, "ambient"),
        ];
        let phong_only = [(&fbx.specular_exponent, "shininess"), (&fbx.reflection_color, "reflection")];
        for (map, kind) in unread.into_iter().chain(phong_only.into_iter().filter(|_| is_phong)) {
            if map.texture.is_some() {
                self.host.leave_out(format_args!("{kind} maps"));
            }
        }
        if !is_phong && source.shader_type != ShaderType::BlenderPhong && scalar(&pbr.transmission_factor) > Some(0.0) {
            self.host.warn(WarningKind::NotDrawn, &"the transmission of materials is left out");
        }
        let color_or_map = |input, map: Option<Map>| map.map(|_| Vec3::ONE).or(color(input));
        let emissive = color_or_map(&pbr.emission_color, emissive_map).unwrap_or(Vec3::ZERO);
        Ok(Material {
            name: label(&source.element.name),
            color: color_or_map(&pbr.base_color, color_map).or(color(&fbx.diffuse_color)).unwrap_or(Vec3::ONE)
                * scalar(&pbr.base_factor).unwrap_or(1.0),
            color_map,
            opacity: if opacity_map.is_some() { 1.0 } else { opacity(source, self.host) },
            opacity_map,
            metallic: if metallic_map.is_some() { 1.0 } else { scalar(&pbr.metalness).unwrap_or(0.0) },
            metallic_map,
            roughness: match roughness_map {
                Some(_) => 1.0,
                None if is_phong => phong_roughness(source),
                None => scalar(&pbr.roughness).unwrap_or(1.0),
            },
            roughness_map,
            normal_map: self.map(&[&pbr.normal_map, &fbx.normal_map])?,
            bump_map: self.map(&[&fbx.bump])?,
            normal_scale: scalar(&fbx.bump_factor).unwrap_or(1.0),
            occlusion_map: self.map(&[&pbr.ambient_occlusion])?,
            emissive: emissive * scalar(&pbr.emission_factor).unwrap_or(1.0),
            emissive_map,
            clearcoat: scalar(&pbr.coat_factor).unwrap_or(0.0),
            clearcoat_roughness: scalar(&pbr.coat_roughness).unwrap_or(0.0),
            unlit: source.features.unlit.enabled,
            ..Material::default()
        })
    }

    /// The texture of the first of these inputs that has one.
    fn map(&mut self, inputs: &[&MaterialMap]) -> Result<Option<Map>> {
        let mut textures = inputs.iter().filter(|input| input.texture_enabled);
        let Some(outer) = textures.find_map(|input| input.texture.as_deref()) else { return Ok(None) };
        let name = &*outer.element.name;
        let has_image = |texture: &&ufbx::Texture| !texture.content.is_empty() || !file_name(texture).is_empty();
        let Some(texture) = (&outer.file_textures).into_iter().find(has_image) else {
            self.host.warn(WarningKind::Texture, &format_args!("the texture {name:?} is left out: it names no image"));
            return Ok(None);
        };
        if outer.file_textures.len() > 1 {
            let note = format_args!("the texture {name:?} has several images, and only the first is drawn");
            self.host.warn(WarningKind::Texture, &note);
        }
        let wrap = |mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat };
        Ok(Some(Map {
            uv_set: self.uv_sets.place(&texture.uv_set, self.host),
            image_from_uv: placement(texture).as_affine2(),
            wrap: [texture.wrap_u, texture.wrap_v].map(wrap),
            ..Map::new(self.image(texture)?)
        }))
    }

    fn image(&mut self, texture: &ufbx::Texture) -> Result<usize> {
        let (name, content) = (file_name(texture), &*texture.content);
        let key = (name.to_owned(), (!content.is_empty()).then(|| content.as_ptr().addr()));
        if let Some(&image) = self.images.get(&key) {
            return Ok(image);
        }
        self.host.spend(content.len(), 1, "its embedded images")?;
        let data = if content.is_empty() { ImageData::File } else { ImageData::Embedded(content.to_vec()) };
        let name = if name.is_empty() { &texture.element.name } else { name }.to_owned();
        Ok(*self.images.entry(key).or_insert(push(&mut self.model.images, Image { name, data })))
    }
}

/// The transform from a mesh's coordinates to a texture's.
fn placement(texture: &ufbx::Texture) -> DAffine2 {
    let (matrix, ufbx::Transform { translation, scale, .. }) = (&texture.texture_to_uv, texture.uv_transform);
    if texture.element.scene.metadata.exporter != ufbx::Exporter::BlenderBinary {
        return DAffine2::from_cols_array(&[matrix.m00, matrix.m10, matrix.m01, matrix.m11, matrix.m03, matrix.m13]);
    }
    // Blender writes the inverse of the scale, and the opposite of the angle in radians.
    let angle = ufbx::find_prop(&texture.element.props, "Rotation").map_or(0.0, |rotation| -rotation.value_vec4.z);
    let offset = DVec2::new(translation.x, translation.y);
    DAffine2::from_scale_angle_translation(DVec2::new(scale.x, scale.y).recip(), angle, offset)
}

fn file_name(texture: &ufbx::Texture) -> &str {
    if texture.relative_filename.is_empty() { &texture.absolute_filename } else { &texture.relative_filename }
}

fn scalar(input: &MaterialMap) -> Option<f32> {
    input.has_value.then_some(input.value_vec4.x as f32)
}

fn color(input: &MaterialMap) -> Option<Vec3> {
    let value = input.value_vec4;
    let value = if input.value_components == 1 { DVec3::splat(value.x) } else { DVec3::new(value.x, value.y, value.z) };
    input.has_value.then_some(value.as_vec3())
}

fn phong_roughness(source: &ufbx::Material) -> f32 {
    let fbx = &source.fbx;
    let highlight = color(&fbx.specular_color).unwrap_or(Vec3::ZERO) * scalar(&fbx.specular_factor).unwrap_or(1.0);
    scalar(&fbx.specular_exponent).filter(|_| highlight != Vec3::ZERO).map_or(1.0, roughness_of_exponent)
}

/// Exporters disagree on what the colour and the factor of transparency mean, so a stated opacity comes first.
fn opacity(source: &ufbx::Material, host: &mut dyn Host) -> f32 {
    let stated = ufbx::find_prop(&source.element.props, "Opacity").map(|property| property.value_vec4.x as f32);
    if let Some(opacity) = scalar(&source.pbr.opacity).or(stated) {
        return opacity;
    }
    let tint = color(&source.fbx.transparency_color).map_or(1.0, |color| color.element_sum() / 3.0);
    let opacity = 1.0 - tint * scalar(&source.fbx.transparency_factor).unwrap_or(0.0);
    if opacity > 0.0 {
        return opacity;
    }
    host.mended(format_args!(
        "the material {:?} is wholly transparent, which is taken to mean opaque",
        &*source.element.name
    ));
    1.0
}
