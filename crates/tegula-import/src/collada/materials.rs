//! From a primitive's material symbol, through its instance's bindings, to an effect of the common profile.

use std::collections::{BTreeMap, HashMap};

use glam::{Affine2, DVec3, Vec2, Vec3};

use super::{Import, name_of};
use crate::error::{Error, Result};
use crate::host::{ITEM_BYTES, WarningKind};
use crate::input::xml::Element;
use crate::input::{beside, unescaped};
use crate::model::{Channel, Image, ImageData, Map, Material, UvSets, Wrap, push, roughness_of_exponent};

/// How much red, green and blue count in a colour's luminance, by the specification.
const LUMINANCE: DVec3 = DVec3::new(0.212671, 0.715160, 0.072169);

/// For each symbol of an instance: its material's URL, and the mesh's set for each name of texture coordinates.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Bindings(BTreeMap<String, (String, BTreeMap<String, usize>)>);

impl Bindings {
    pub(super) fn of(instance: Element) -> Self {
        let set =
            |input: Element| Some((input.attribute("semantic")?.into(), input.attribute("input_set")?.parse().ok()?));
        let binding = |bound: Element| {
            let sets = bound.children_named("bind_vertex_input").filter_map(set).collect();
            Some((bound.attribute("symbol")?.into(), (bound.attribute("target")?.into(), sets)))
        };
        Self(instance.descendants().filter(|bound| bound.name() == "instance_material").filter_map(binding).collect())
    }
}

/// The materials and images that are in the model already.
#[derive(Default)]
pub(super) struct Known<'a> {
    materials: HashMap<Element<'a>, (usize, UvSets)>,
    images: HashMap<Element<'a>, usize>,
}

/// A material as a primitive needs to know it.
pub(super) struct Bound {
    pub material: Option<usize>,
    /// For each set of texture coordinates that it reads, the number of the mesh's set, if one is named.
    pub uv_sets: [Option<Option<usize>>; 2],
}

pub(super) fn bind(import: &mut Import, symbol: &str, bindings: &Bindings) -> Result<Bound> {
    let binding = bindings.0.get(symbol);
    // Where the instance binds nothing, the symbol is often the material's own id.
    let Some(element) = import.find("material", binding.map_or(symbol, |(url, _)| url)) else {
        if let Some((url, _)) = binding {
            import.host.mended(format_args!("the material {url:?} is not in the file, and the default stands in"));
        }
        return Ok(Bound { material: None, uv_sets: [Some(None), None] });
    };
    if !import.materials.materials.contains_key(&element) {
        let (material, uv_sets) = read(import, element)?;
        let material = push(&mut import.model.materials, Material { name: name_of(element), ..material });
        import.materials.materials.insert(element, (material, uv_sets));
    }
    let (material, uv_sets) = &import.materials.materials[&element];
    let set_of = |name: &str| binding.and_then(|(_, sets)| sets.get(name)).copied();
    Ok(Bound { material: Some(*material), uv_sets: uv_sets.names().map(|name| name.map(set_of)) })
}

fn read<'a>(import: &mut Import<'a, '_>, material: Element<'a>) -> Result<(Material, UvSets)> {
    let effect = material.child("instance_effect").and_then(|instance| import.follow(instance, "url", "effect"));
    import.host.spend(1, ITEM_BYTES + effect.map_or(0, Element::len), "its materials")?;
    let technique = effect.and_then(|effect| effect.child("profile_COMMON")?.child("technique"));
    let is_shader = |child: &Element| ["phong", "blinn", "lambert", "constant"].contains(&child.name());
    let (Some(effect), Some(shader)) = (effect, technique.and_then(|technique| technique.children().find(is_shader)))
    else {
        if effect.is_some() {
            import.host.leave_out("effects that are not Phong, Blinn, Lambert or constant");
        }
        return Ok(Default::default());
    };
    let parameters = effect.descendants().filter(|parameter| parameter.name() == "newparam");
    let parameters = parameters.filter_map(|parameter| Some((parameter.attribute("sid")?.into(), parameter)));
    let mut reader = Reader { import, effect, shader, parameters: parameters.collect(), uv_sets: UvSets::default() };
    Ok((reader.material()?, reader.uv_sets))
}

struct Reader<'i, 'a, 'b> {
    import: &'i mut Import<'a, 'b>,
    effect: Element<'a>,
    shader: Element<'a>,
    /// The effect's `<newparam>`s, by scoped id.
    parameters: HashMap<String, Element<'a>>,
    uv_sets: UvSets,
}

impl<'a> Reader<'_, 'a, '_> {
    fn material(&mut self) -> Result<Material> {
        // A constant shader has no diffuse colour, and shows its emission as it is.
        let unlit = self.shader.name() == "constant" && self.shader.child("emission").is_some();
        let (color, color_map) = self.color_or_map(if unlit { "emission" } else { "diffuse" })?;
        let (emissive, emissive_map) = if unlit { (None, None) } else { self.color_or_map("emission")? };
        let (opacity, opacity_map) = self.opacity()?;
        let is_matte = self.shader.name() == "lambert" || self.color("specular") == Some(Vec3::ZERO);
        let shininess = self.value("shininess").filter(|_| !is_matte).map(|[exponent]| exponent as f32);
        for kind in ["specular", "reflective", "ambient"] {
            if self.shader.child(kind).is_some_and(|input| input.child("texture").is_some()) {
                self.import.host.leave_out(format_args!("{kind} maps"));
            }
        }
        Ok(Material {
            color: color.unwrap_or(Vec3::ONE),
            color_map,
            opacity,
            opacity_map,
            roughness: shininess.map_or(1.0, roughness_of_exponent),
            bump_map: self.map(self.effect.descendant("bump"))?,
            emissive: emissive.unwrap_or(Vec3::ZERO),
            emissive_map,
            unlit,
            ..Material::default()
        })
    }

    /// The numbers of one of the shader's inputs, or of the parameter that it names.
    fn value<const N: usize>(&self, name: &'a str) -> Option<[f64; N]> {
        let input = self.shader.child(name)?;
        let parameter = || self.parameters.get(&*input.child("param")?.attribute("ref")?).copied();
        let holds_numbers = |child: &Element| child.name() == "color" || child.name().starts_with("float");
        parameter().unwrap_or(input).children().find(holds_numbers)?.numbers()
    }

    fn color(&self, name: &'a str) -> Option<Vec3> {
        self.value(name).map(|color| DVec3::from_array(color).as_vec3())
    }

    fn color_or_map(&mut self, name: &'a str) -> Result<(Option<Vec3>, Option<Map>)> {
        let map = self.map(self.shader.child(name))?;
        Ok((map.map(|_| Vec3::ONE).or(self.color(name)), map))
    }

    fn opacity(&mut self) -> Result<(f32, Option<Map>)> {
        let transparent = self.shader.child("transparent");
        let mode = transparent.and_then(|input| input.attribute("opaque")).unwrap_or("A_ONE".into());
        let [factor] = self.value("transparency").unwrap_or([1.0]);
        if let Some(map) = self.map(transparent)? {
            // Whatever the mode, exporters mean the image's alpha, or its white, to be solid.
            let factor = if mode.ends_with("ONE") && factor > 0.0 { factor as f32 } else { 1.0 };
            return Ok((factor, Some(Map { channel: Channel::Unnamed, ..map })));
        }
        let share = match mode.starts_with("RGB") {
            true => self.value("transparent").map_or(1.0, |color| LUMINANCE.dot(DVec3::from_array(color))),
            false => self.value("transparent").map_or(1.0, |[_, _, _, alpha]| alpha),
        };
        let opacity = if mode.ends_with("ZERO") { 1.0 - share * factor } else { share * factor } as f32;
        // Many exporters have the scale the wrong way round, and none means a surface to vanish.
        if opacity < 1e-4 {
            self.import.host.mended("materials that are wholly transparent are taken to be opaque");
            return Ok((1.0, None));
        }
        Ok((opacity, None))
    }

    fn map(&mut self, input: Option<Element<'a>>) -> Result<Option<Map>> {
        let Some(texture) = input.and_then(|input| input.child("texture")) else { return Ok(None) };
        let name = texture.attribute("texture").unwrap_or_default();
        let sampler = self.parameters.get(&*name).copied();
        // A sampler names its image in 1.5, and a surface that does in 1.4. Some exporters name the image at once.
        let through_surface = || {
            let surface = sampler?.descendant("source")?.text();
            let image = self.parameters.get(&*surface).and_then(|surface| surface.descendant("init_from"));
            Some(image.map_or(surface, Element::text))
        };
        let direct = sampler.and_then(|sampler| sampler.descendant("instance_image")?.attribute("url"));
        let Some(image) = self.import.find("image", &direct.or_else(through_surface).unwrap_or(name.clone())) else {
            let note = format_args!("the texture {name:?} is left out: it leads to no image");
            self.import.host.warn(WarningKind::Texture, &note);
            return Ok(None);
        };
        let wrap = |axis| match sampler.and_then(|sampler| sampler.descendant(axis)).map(Element::text).as_deref() {
            Some("MIRROR" | "MIRROR_ONCE") => Wrap::Mirror,
            Some("CLAMP" | "BORDER") => Wrap::Clamp,
            _ => Wrap::Repeat,
        };
        // Maya's placement of a texture, which other exporters write too.
        let extra = |name, default| texture.descendant(name).and_then(Element::numbers).map_or(default, |[x]| x as f32);
        let scale = Vec2::new(extra("repeatU", 1.0), extra("repeatV", 1.0));
        let offset = Vec2::new(extra("offsetU", 0.0), extra("offsetV", 0.0));
        Ok(Some(Map {
            uv_set: self.uv_sets.place(&texture.attribute("texcoord").unwrap_or_default(), self.import.host),
            image_from_uv: Affine2::from_scale_angle_translation(scale, 0.0, offset),
            wrap: ["wrap_s", "wrap_t"].map(wrap),
            ..Map::new(add_image(self.import, image)?)
        }))
    }
}

fn add_image<'a>(import: &mut Import<'a, '_>, element: Element<'a>) -> Result<usize> {
    if let Some(&image) = import.materials.images.get(&element) {
        return Ok(image);
    }
    let url = element.descendant("init_from").map(Element::text).unwrap_or_default();
    let image = match (element.descendant("hex").or_else(|| element.child("data")), &mut import.package) {
        (Some(hex), _) => {
            import.host.spend(hex.len() / 2, 1, "its embedded images")?;
            Image { name: name_of(element).unwrap_or_default(), data: from_hex(&hex.text()) }
        }
        (None, Some((archive, document))) if !url.starts_with("data:") => {
            archive.image(&beside(document, &unescaped(&url)), import.host)?
        }
        // Exporters write `file://` before a relative path too, where it would name another machine.
        (None, _) => Image {
            name: url.strip_prefix("file://").filter(is_relative).unwrap_or(&url).into(),
            data: ImageData::File,
        },
    };
    let image = push(&mut import.model.images, image);
    import.materials.images.insert(element, image);
    Ok(image)
}

fn is_relative(path: &&str) -> bool {
    !path.starts_with(['/', '\\'])
}

fn from_hex(text: &str) -> ImageData {
    let mut digits = text.chars().filter(|digit| !digit.is_whitespace()).map(|digit| digit.to_digit(16));
    let bytes =
        std::iter::from_fn(|| Some(digits.next()?.zip(digits.next()?).map(|(high, low)| (high * 16 + low) as u8)));
    match bytes.collect() {
        Some(bytes) => ImageData::Embedded(bytes),
        None => ImageData::Unreadable(Error::invalid("an embedded image is not hexadecimal")),
    }
}
