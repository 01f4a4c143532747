//! The groups of properties that triangles point into: base materials, colours, texture coordinates, and mixes.

use std::collections::HashMap;

use glam::{DVec2, Vec2, Vec4};

use super::{Import, all_of, required};
use crate::error::Result;
use crate::host::{Host, ITEM_BYTES};
use crate::input::xml::Element;
use crate::input::{excerpt, number, whole_number};
use crate::model::{Corner, Map, Material, Wrap, label, linear, push};

/// 3MF gives only colours. This is about as glossy as a printed plastic.
const ROUGHNESS: f32 = 0.6;

enum Group {
    Materials(Vec<(Option<String>, Vec4)>),
    Colors(Vec<Vec4>),
    Coordinates {
        texture: usize,
        uvs: Vec<Vec2>,
    },
    /// The groups of the layers from the bottom up, and for each property its index in each of them.
    Layers {
        groups: Vec<usize>,
        indices: Vec<Vec<usize>>,
    },
}

/// What a material is made for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Base { group: usize, index: usize },
    Colors,
    Texture(usize),
}

/// The resources of one part, by id.
#[derive(Default)]
pub(super) struct Properties {
    groups: HashMap<usize, Group>,
    textures: HashMap<usize, (String, [Wrap; 2])>,
    materials: HashMap<Use, usize>,
}

impl Properties {
    /// Takes note of a resource, if it is a group or a texture.
    pub(super) fn add(&mut self, resource: Element, host: &mut dyn Host) -> Result<()> {
        if resource.name() == "object" {
            return Ok(());
        }
        host.spend(resource.descendants().len() + 1, size_of::<(Option<String>, Vec4)>(), "its properties")?;
        let items = resource.children();
        let group = match resource.name() {
            "basematerials" => {
                let name = |base: Element| label(&base.attribute("name")?);
                Group::Materials(items.map(|base| (name(base), color(base, "displaycolor", host))).collect())
            }
            "colorgroup" => Group::Colors(items.map(|item| color(item, "color", host)).collect()),
            "compositematerials" => self.mixes(resource, host)?,
            "texture2dgroup" => {
                let uv = |item| all_of(item, ["u", "v"], number).map(|uv| DVec2::from_array(uv).as_vec2());
                Group::Coordinates { texture: required(resource, "texid")?, uvs: items.map(uv).collect::<Result<_>>()? }
            }
            "multiproperties" => Group::Layers {
                groups: list(resource, "pids", whole_number, host)?,
                indices: items.map(|item| list(item, "pindices", whole_number, host)).collect::<Result<_>>()?,
            },
            "texture2d" => {
                let wrap = |name| match resource.attribute(name).as_deref() {
                    Some("mirror") => Wrap::Mirror,
                    Some("clamp" | "none") => Wrap::Clamp,
                    _ => Wrap::Repeat,
                };
                let path = resource.attribute("path").unwrap_or_default().into_owned();
                self.textures.insert(required(resource, "id")?, (path, ["tilestyleu", "tilestylev"].map(wrap)));
                return Ok(());
            }
            other => {
                host.leave_out(format_args!("<{}> resources", excerpt(other)));
                return Ok(());
            }
        };
        self.groups.insert(required(resource, "id")?, group);
        Ok(())
    }

    /// Composites of base materials, each with the mean of their colours by its shares.
    fn mixes(&self, resource: Element, host: &dyn Host) -> Result<Group> {
        let Some(Group::Materials(bases)) = self.groups.get(&required(resource, "matid")?) else {
            return Err(resource.fault("`matid` names no base materials"));
        };
        let indices = list(resource, "matindices", whole_number, host)?;
        let mix = |item| {
            let shares = list(item, "values", number, host)?;
            let parts =
                indices.iter().zip(shares).filter_map(|(&index, share)| Some((bases.get(index)?.1, share as f32)));
            let (sum, total) =
                parts.fold((Vec4::ZERO, 0.0), |(sum, total), (color, share)| (sum + color * share, total + share));
            Ok(if total > 0.0 { sum / total } else { Vec4::ONE })
        };
        resource.children().map(mix).collect::<Result<_>>().map(Group::Colors)
    }

    /// Gives a triangle's corners the properties at these indices of a group, and gives its material.
    pub(super) fn apply(
        &mut self,
        mut group: usize,
        mut indices: [usize; 3],
        corners: &mut [Corner; 3],
        import: &mut Import,
    ) -> Result<Option<usize>> {
        if let Some(Group::Layers { groups, indices: layered }) = self.groups.get(&group) {
            import.host.leave_out("the lower layers of multiproperties");
            let top = groups.len().saturating_sub(1);
            indices =
                indices.map(|index| layered.get(index).map_or(usize::MAX, |all| all.get(top).map_or(0, |&own| own)));
            group = groups.last().copied().unwrap_or(group);
        }
        let holds = |count: usize| indices.iter().all(|&index| index < count);
        let (usage, material) = match self.groups.get(&group) {
            Some(Group::Materials(bases)) if holds(bases.len()) => {
                (Use::Base { group, index: indices[0] }, Some(&bases[indices[0]]))
            }
            Some(Group::Colors(colors)) if holds(colors.len()) => {
                corners.iter_mut().zip(indices).for_each(|(corner, index)| corner.color = Some(colors[index]));
                (Use::Colors, None)
            }
            Some(Group::Coordinates { texture, uvs }) if holds(uvs.len()) && self.textures.contains_key(texture) => {
                corners.iter_mut().zip(indices).for_each(|(corner, index)| corner.uvs[0] = Some(uvs[index]));
                (Use::Texture(*texture), None)
            }
            _ => {
                import.host.mended(format_args!("a property of group {group} is missing, and the default stands in"));
                return Ok(None);
            }
        };
        if let Some(&known) = self.materials.get(&usage) {
            return Ok(Some(known));
        }
        import.host.spend(1, ITEM_BYTES, "its materials")?;
        let (name, color) = material.cloned().unwrap_or((None, Vec4::ONE));
        let mut material =
            Material { name, color: color.truncate(), opacity: color.w, roughness: ROUGHNESS, ..Material::default() };
        if let Use::Texture(texture) = usage {
            let (path, wrap) = &self.textures[&texture];
            let image = push(&mut import.model.images, import.archive.image(path, import.host)?);
            material.color_map = Some(Map { wrap: *wrap, ..Map::new(image) });
        }
        let material = push(&mut import.model.materials, material);
        self.materials.insert(usage, material);
        Ok(Some(material))
    }
}

fn list<T>(element: Element, attribute: &str, parse: fn(&str) -> Result<T>, host: &dyn Host) -> Result<Vec<T>> {
    let text = element.attribute(attribute).unwrap_or_default();
    host.spend(text.len().div_ceil(2), size_of::<T>(), "its properties")?;
    text.split_ascii_whitespace().map(parse).collect::<Result<_>>().map_err(|error| element.blame(error))
}

/// `#RRGGBB` or `#RRGGBBAA` as a linear colour. Writers that mean nothing by alpha may leave it at 0.
fn color(element: Element, attribute: &str, host: &mut dyn Host) -> Vec4 {
    let text = element.attribute(attribute).unwrap_or_default();
    let digits = text.trim().trim_start_matches('#');
    let bytes = match (u32::from_str_radix(digits, 16), digits.len()) {
        (Ok(rgb), 6) => (rgb << 8).to_be_bytes(),
        (Ok(rgba), 8) => rgba.to_be_bytes(),
        _ => {
            host.mended(format_args!("{:?} is not a colour, and white stands in", excerpt(&text)));
            [255; 4]
        }
    };
    let stored = Vec4::from_array(bytes.map(f32::from)) / 255.0;
    linear(stored.truncate()).extend(if bytes[3] == 0 { 1.0 } else { stored.w })
}
