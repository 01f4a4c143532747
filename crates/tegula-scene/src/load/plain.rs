//! What OBJ, STL and PLY share: bare lists of vertices, which become nodes of a scene here.

use std::collections::HashMap;

use glam::{DAffine3, DVec3, Vec3, Vec4};

use super::resources::{Resources, Role};
use super::warnings::Warnings;
use super::{LoadOptions, facing};
use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::geometry::{Mesh, Primitive, Topology};
use crate::image::Image;
use crate::model::{AlphaMode, Bounds, Material, MaterialId, Node, UvSet};
use crate::scene::{Scene, Source};

/// How many times its own size a model may lie from the origin before it is moved there. Survey coordinates need more
/// digits than an `f32` has; at this distance 16 bits are left for the model's shape.
const FAR: f64 = 256.0;

/// A node with its mesh, or a primitive or material, without their arrays.
pub(super) const ITEM_BYTES: usize = 1024;

/// The arrays of one primitive. Attributes that are absent are empty.
#[derive(Default)]
pub(super) struct RawPrimitive {
    pub topology: Topology,
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    /// With `v` running down, as in glTF.
    pub uvs: Vec<[f32; 2]>,
    pub colors: Vec<[f32; 4]>,
    pub indices: Vec<u32>,
    pub material: Option<MaterialId>,
}

impl RawPrimitive {
    /// Whether every index names a vertex that has a normal.
    fn is_whole_with_normals(&self) -> bool {
        let count = self.positions.len();
        self.normals.len() == count && self.indices.iter().all(|&index| (index as usize) < count)
    }
}

/// A scene in the making.
pub(super) struct Import<'a> {
    pub resources: Resources<'a>,
    pub scene: Scene,
    pub warnings: Warnings,
    /// What has been taken from every position, and goes into the nodes' transforms.
    origin: DVec3,
    images: HashMap<String, Option<Image>>,
    /// The materials of raw primitives that have none: for those without vertex colours, and for those with.
    stand_ins: [Option<MaterialId>; 2],
}

impl<'a> Import<'a> {
    pub(super) fn new(resources: Resources<'a>, options: &LoadOptions) -> Result<Self, LoadError> {
        if let Some(scene) = options.scene.filter(|&scene| scene > 0) {
            return Err(LoadError::invalid(format_args!("scene {scene} is out of range: the file has 1")));
        }
        if let Some(variant) = &options.variant {
            return Err(LoadError::unknown_variant(variant, &[]));
        }
        let mut scene = options.empty_scene();
        scene.set_material(MaterialId::DEFAULT, default_material())?;
        let (warnings, images, stand_ins) = Default::default();
        Ok(Self { resources, scene, warnings, origin: DVec3::ZERO, images, stand_ins })
    }

    /// Narrows all the file's positions, about an origin that keeps their shape.
    pub(super) fn narrow(&mut self, positions: Vec<DVec3>) -> Vec<[f32; 3]> {
        self.origin = origin_of(&positions);
        positions.iter().map(|&position| (position - self.origin).as_vec3().to_array()).collect()
    }

    /// The image in a file, or `None` with a warning.
    pub(super) fn image(&mut self, name: &str) -> Result<Option<Image>, LoadError> {
        if let Some(known) = self.images.get(name) {
            return Ok(known.clone());
        }
        let opened = self.resources.open(name, Role::Image);
        let named = |error: LoadError| error.within(format_args!("{name:?}"));
        let image = match opened.and_then(|blob| self.resources.image(blob).map_err(named)) {
            Ok(image) => Some(image.with_name(name)).inspect(|image| self.warnings.check_image(image)),
            Err(error) if error.kind() == LoadErrorKind::TooLarge => return Err(error),
            Err(error) => {
                self.warnings.add(WarningKind::Texture, format_args!("a texture is left out: {error}"));
                None
            }
        };
        self.images.insert(name.into(), image.clone());
        Ok(image)
    }

    /// Adds a material that is the default but for the alpha of these vertex colours, if it is needed.
    pub(super) fn material_for(&mut self, colors: &[[f32; 4]]) -> Result<Option<MaterialId>, LoadError> {
        let blended = || self.scene.add_material(Material { alpha_mode: AlphaMode::Blend, ..default_material() });
        Ok(colors.iter().any(|color| color[3] < 1.0).then(blended).transpose()?)
    }

    /// A raw primitive's material. Without one it is grey, or white under its vertex colours. The first of these two
    /// that a file needs is the scene's default material.
    pub(super) fn material_of(&mut self, raw: &RawPrimitive) -> Result<MaterialId, LoadError> {
        let has_colors = !raw.colors.is_empty();
        let own = raw.material.filter(|&material| material != MaterialId::DEFAULT);
        if let Some(known) = own.or(self.stand_ins[usize::from(has_colors)]) {
            return Ok(known);
        }
        let material = if has_colors { default_material() } else { Material::bare() };
        let id = match self.stand_ins {
            [None, None] => self.scene.set_material(MaterialId::DEFAULT, material).map(|()| MaterialId::DEFAULT)?,
            _ => self.scene.add_material(material)?,
        };
        Ok(*self.stand_ins[usize::from(has_colors)].insert(id))
    }

    /// Adds a node that shows those of the raw primitives that are not empty.
    pub(super) fn add_node(
        &mut self,
        name: Option<String>,
        raw_primitives: Vec<RawPrimitive>,
    ) -> Result<(), LoadError> {
        let raw_primitives = raw_primitives.into_iter().filter(|raw| !raw.indices.is_empty());
        let primitives = raw_primitives.map(|raw| self.primitive(raw)).collect::<Result<Vec<_>, _>>()?;
        if !primitives.is_empty() {
            let mesh = self.scene.add_mesh(Mesh { name: name.clone(), primitives })?;
            let node = Node { name, ..Node::new() }.with_transform(DAffine3::from_translation(self.origin));
            self.scene.add_node(node.with_mesh(mesh))?;
        }
        Ok(())
    }

    fn primitive(&mut self, mut raw: RawPrimitive) -> Result<Primitive, LoadError> {
        let material = self.material_of(&raw)?;
        let given_vertices = raw.positions.len();
        if raw.topology == Topology::Triangles && raw.is_whole_with_normals() {
            facing::agree_with_normals(&mut raw, !self.scene[material].double_sided);
        }
        let RawPrimitive { topology, positions, normals, uvs, colors, indices, .. } = raw;
        // Scanners store the same colours in a texture and in the vertices, so they must not multiply.
        let is_textured = self.scene[material].base_color_map.is_some() && !uvs.is_empty();
        let colors = if is_textured { Vec::new() } else { colors };
        // Placeholders, as point clouds and some exporters write them.
        let normals = Some(normals).filter(|normals| normals.iter().any(|&n| Vec3::from(n).try_normalize().is_some()));
        // Flat shading can give every corner a vertex of its own.
        let split = if normals.is_none() { indices.len().saturating_sub(positions.len()) } else { 0 };
        let split = split + positions.len() - given_vertices;
        let vertex_bytes = 24 + uvs.first().map_or(0, size_of_val) + colors.first().map_or(0, size_of_val);
        self.resources.budget.spend(split, vertex_bytes, "its normals")?;
        self.resources.budget.spend(1, ITEM_BYTES, "its parts")?;

        let mut builder = Primitive::builder(positions).topology(topology).indices(indices).material(material);
        if let Some(normals) = normals {
            builder = builder.normals(normals);
        }
        if !uvs.is_empty() {
            builder = builder.uvs(UvSet::First, uvs);
        }
        if !colors.is_empty() {
            builder = builder.colors(colors);
        }
        Ok(builder.build_with(|attribute| {
            self.warnings.add(WarningKind::Mended, format_args!("{attribute} that are not finite are left out"));
            Ok(())
        })?)
    }

    pub(super) fn finish(mut self, format: &str) -> Scene {
        self.scene.set_source(Source::new(format), self.warnings.finish(), self.resources.finish());
        self.scene
    }
}

/// glTF's default, which leaves colours and maps as they are. None of these formats says which side is the front.
pub(super) fn default_material() -> Material {
    Material { double_sided: true, ..Material::default() }
}

/// The centre of positions that lie far from the origin, and otherwise the origin.
pub(super) fn origin_of(positions: &[DVec3]) -> DVec3 {
    let bounds = Bounds::around(positions.iter().copied().filter(|position| position.is_finite()));
    let is_far = |bounds: &Bounds| bounds.center().abs().max_element() > FAR * bounds.size().max_element();
    bounds.filter(is_far).map(Bounds::center).filter(|c| c.is_finite()).unwrap_or(DVec3::ZERO)
}

/// The linear value of a colour channel as these formats store it: sRGB, from 0 to 1.
pub(super) fn linear(encoded: f32) -> f32 {
    let encoded = encoded.clamp(0.0, 1.0);
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// Turns stored vertex colours into linear ones. Whatever their type, their largest value says how far they run.
pub(super) fn decode_colors(colors: &mut [[f32; 4]]) {
    let of_bytes: [f32; 256] = std::array::from_fn(|byte| linear(byte as f32 / 255.0));
    let widen = |most: Vec4, &color: &[f32; 4]| {
        let color = Vec4::from(color);
        Vec4::select(color.is_finite_mask(), most.max(color), most)
    };
    let most = colors.iter().fold(Vec4::ZERO, widen);
    let (bytes_per_unit, alpha_one) = (255.0 / full_scale(most.truncate().max_element()), full_scale(most.w));
    for [r, g, b, alpha] in colors {
        for value in [r, g, b] {
            let scaled = *value * bytes_per_unit;
            let byte = scaled as u8;
            *value = if f32::from(byte) == scaled { of_bytes[usize::from(byte)] } else { linear(scaled / 255.0) };
        }
        // Scanners leave alpha at 0 when they mean nothing by it.
        *alpha = if most.w > 0.0 { (*alpha / alpha_one).clamp(0.0, 1.0) } else { 1.0 };
    }
}

/// The value of a full channel, with room for values that overshoot.
fn full_scale(largest: f32) -> f32 {
    [1.0, 255.0].into_iter().find(|full| largest < 2.0 * full).unwrap_or(65535.0)
}
