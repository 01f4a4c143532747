//! Textures, samplers and images. A fault in any of them is a warning, unless it is their size.

use std::collections::hash_map::{Entry, HashMap};

use glam::{Affine2, Vec2};

use super::scalars::Int;
use super::schema::{self, TextureInfo};
use super::{Import, item};
use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::load::resources::{Role, data_uri};
use crate::model::{Filter, ImageId, Sampler, Texture, Wrap};

/// Adds each image to the scene when a material first uses it.
#[derive(Default)]
pub(super) struct Textures {
    /// By index in the file; `None` for those that cannot be used.
    images: HashMap<usize, Option<ImageId>>,
}

impl Textures {
    /// The texture, still on the first UV set. `None` means that its image has had a warning of its own.
    pub(super) fn get(&mut self, import: &mut Import, info: &TextureInfo) -> Result<Option<Texture>, LoadError> {
        let document = import.document;
        let Int(index) = info.index.ok_or(LoadError::invalid("it names no texture"))?;
        let texture = item(&document.textures, index, "texture")?;
        let sources = [texture.extensions.webp.source, texture.extensions.basisu.source, texture.source];
        if sources.iter().all(Option::is_none) {
            return Err(LoadError::invalid(format_args!("texture {index} has no image")));
        }
        let sampler = texture.sampler.map_or_else(Sampler::default, |Int(index)| sampler(import, index));

        let transform = &info.extensions.transform;
        let scale = transform.scale.map_or(Vec2::ONE, Vec2::from);
        let image_from_uv = image_from_uv(transform.offset.into(), transform.rotation, scale);
        if !image_from_uv.is_finite() {
            return Err(LoadError::invalid("its transform is not finite"));
        }
        for Int(source) in sources.into_iter().flatten() {
            let id = match self.images.entry(source) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(slot) => {
                    *slot.insert(add_image(import, item(&document.images, source, "image")?, source)?)
                }
            };
            if let Some(id) = id {
                return Ok(Some(Texture::new(id).with_sampler(sampler).with_transform(image_from_uv)));
            }
        }
        Ok(None)
    }
}

/// The angle of `KHR_texture_transform` is counter-clockwise in the image, where v points down.
pub(super) fn image_from_uv(offset: Vec2, rotation: f32, scale: Vec2) -> Affine2 {
    Affine2::from_scale_angle_translation(scale, -rotation, offset)
}

/// The `n` of the `TEXCOORD_n` that a texture reads.
pub(super) fn tex_coord(info: &TextureInfo) -> usize {
    info.extensions.transform.tex_coord.unwrap_or(info.tex_coord).0
}

fn add_image(import: &mut Import, image: &schema::Image, index: usize) -> Result<Option<ImageId>, LoadError> {
    let file = image.uri.as_deref().filter(|uri| image.buffer_view.is_none() && data_uri(uri).is_none());
    let name = file.map(String::from).or_else(|| image.name.get()).unwrap_or_else(|| format!("image {index}"));
    let blob = match (image.buffer_view, &image.uri) {
        (Some(Int(view)), _) => import.buffers.view(view).map(|view| view.data),
        (None, Some(uri)) => import.resources.open(uri, Role::Image),
        (None, None) => Err(LoadError::invalid("it has neither a uri nor a buffer view")),
    };
    let in_file = |error: LoadError| file.iter().fold(error, |error, file| error.within(format_args!("{file:?}")));
    let label = image.name.label("image", index);
    match blob.and_then(|blob| import.resources.image(blob).map_err(in_file)) {
        Ok(loaded) => {
            let loaded = loaded.with_name(name);
            import.warnings.check_image(&loaded);
            Ok(Some(import.scene.add_image(loaded)))
        }
        Err(error) if error.kind() == LoadErrorKind::TooLarge => Err(error.within(label)),
        Err(error) => {
            import.warnings.add(WarningKind::Texture, format_args!("{label} is left out: {error}"));
            Ok(None)
        }
    }
}

/// A sampler that does not exist, or a code that means nothing, gives the default with a warning.
fn sampler(import: &mut Import, index: usize) -> Sampler {
    let default = Sampler::default();
    let converted = item(&import.document.samplers, index, "sampler").and_then(|given| {
        let (mag_filter, _) = given.mag_filter.map_or(Ok((default.mag_filter, None)), filters)?;
        let (min_filter, mip_filter) =
            given.min_filter.map_or(Ok((default.min_filter, default.mip_filter)), filters)?;
        let [wrap_u, wrap_v] = [given.wrap_s, given.wrap_t].map(|code| code.map_or(Ok(Wrap::Repeat), wrap));
        Ok(Sampler { mag_filter, min_filter, mip_filter, wrap_u: wrap_u?, wrap_v: wrap_v? })
    });
    converted.unwrap_or_else(|error| {
        import.warnings.add(WarningKind::Mended, format_args!("sampler {index} is replaced by the default: {error}"));
        default
    })
}

/// The filters within and between levels that an OpenGL code stands for.
fn filters(Int(code): Int) -> Result<(Filter, Option<Filter>), LoadError> {
    match code {
        9728 => Ok((Filter::Nearest, None)),
        9729 => Ok((Filter::Linear, None)),
        9984 => Ok((Filter::Nearest, Some(Filter::Nearest))),
        9985 => Ok((Filter::Linear, Some(Filter::Nearest))),
        9986 => Ok((Filter::Nearest, Some(Filter::Linear))),
        9987 => Ok((Filter::Linear, Some(Filter::Linear))),
        _ => Err(LoadError::invalid(format_args!("{code} is not a filter"))),
    }
}

fn wrap(Int(code): Int) -> Result<Wrap, LoadError> {
    match code {
        10497 => Ok(Wrap::Repeat),
        33071 => Ok(Wrap::ClampToEdge),
        33648 => Ok(Wrap::MirroredRepeat),
        _ => Err(LoadError::invalid(format_args!("{code} is not a wrap mode"))),
    }
}
