//! An imported model's images, and the maps of glTF's layout that are made of them.

use std::collections::HashMap;

use tegula_import::{self as described, Channel, ImageData};

use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::image::{Image, Recipe};
use crate::load::plain::Import;
use crate::model::ImageId;

/// One channel of one of the model's images.
pub(super) type Pick = (usize, Channel);

/// How the model's images make one of the scene's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Use {
    AsItIs(usize),
    Bump(usize),
    ColorAndOpacity(Option<usize>, Pick),
    RoughnessAndMetalness(Option<Pick>, Option<Pick>),
    Occlusion(Pick),
}

pub(super) struct Images {
    /// Those that nothing has asked for yet.
    unopened: Vec<Option<described::Image>>,
    opened: HashMap<usize, Image>,
    added: HashMap<Use, ImageId>,
}

impl Images {
    pub(super) fn new(images: Vec<described::Image>) -> Self {
        Self { unopened: images.into_iter().map(Some).collect(), opened: HashMap::new(), added: HashMap::new() }
    }

    /// Whether an image can be read. If not, there has been a warning.
    pub(super) fn open(&mut self, index: usize, import: &mut Import) -> Result<bool, LoadError> {
        if let Some(image) = self.unopened[index].take() {
            self.opened.extend(open(image, import)?.map(|image| (index, image)));
        }
        Ok(self.opened.contains_key(&index))
    }

    /// The scene's image for a use of images that are open.
    pub(super) fn add(&mut self, usage: Use, import: &mut Import) -> Result<ImageId, LoadError> {
        let usage = simplest(usage);
        if let Some(&id) = self.added.get(&usage) {
            return Ok(id);
        }
        let image = |index: usize| self.opened[&index].clone();
        let picked = |(index, channel): Pick| (image(index), place(channel));
        let combined = |recipe: Recipe| {
            let name = recipe.sources().find_map(Image::name).unwrap_or_default().to_owned();
            let image = Image::from_recipe(recipe)?.with_name(name);
            import.resources.budget.spend(image.decoded_len(), 1, "a combined texture").map(|()| image)
        };
        let image = match usage {
            Use::AsItIs(index) => image(index),
            Use::Bump(index) => combined(Recipe::Bump(image(index)))?,
            Use::ColorAndOpacity(color, (opacity, Channel::Unnamed)) => {
                combined(Recipe::ColorAndOpacity(color.map(image), image(opacity)))?
            }
            Use::ColorAndOpacity(color, opacity) => {
                combined(Recipe::Channels(color.map(image), [None, None, None, Some(picked(opacity))].into()))?
            }
            Use::RoughnessAndMetalness(roughness, metalness) => {
                combined(Recipe::Channels(None, [None, roughness.map(picked), metalness.map(picked), None].into()))?
            }
            Use::Occlusion(pick) => combined(Recipe::Channels(None, [Some(picked(pick)), None, None, None].into()))?,
        };
        Ok(*self.added.entry(usage).or_insert(import.scene.add_image(image)))
    }
}

/// An image that has its channels where glTF wants them is read as it is.
fn simplest(usage: Use) -> Use {
    match usage {
        Use::ColorAndOpacity(Some(color), (opacity, Channel::Unnamed | Channel::At(3))) if color == opacity => {
            Use::AsItIs(color)
        }
        Use::RoughnessAndMetalness(Some((one, Channel::At(1))), Some((other, Channel::At(2)))) if one == other => {
            Use::AsItIs(one)
        }
        Use::Occlusion((image, Channel::Unnamed | Channel::At(0))) => Use::AsItIs(image),
        _ => usage,
    }
}

/// Green stands for a grey image, since compression treats it best.
fn place(channel: Channel) -> usize {
    match channel {
        Channel::Unnamed => 1,
        Channel::At(place) => place,
    }
}

fn open(described::Image { name, data }: described::Image, import: &mut Import) -> Result<Option<Image>, LoadError> {
    let opened = match data {
        ImageData::File => return import.image(&name),
        ImageData::Embedded(bytes) => {
            import.resources.image(bytes.into()).map_err(|error| error.within(format_args!("{name:?}")))
        }
        ImageData::Unreadable(error) => Err(super::host::load_error(error)),
    };
    match opened {
        Ok(image) => Ok(Some(image.with_name(name)).inspect(|image| import.warnings.check_image(image))),
        Err(error) if error.kind() == LoadErrorKind::TooLarge => Err(error),
        Err(error) => {
            import.warnings.add(WarningKind::Texture, format_args!("a texture is left out: {error}"));
            Ok(None)
        }
    }
}
