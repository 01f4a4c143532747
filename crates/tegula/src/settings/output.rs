//! What a picture holds.

use crate::results::ResultType;

/// What a picture's pixels hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Tone-mapped 8-bit sRGB with straight alpha.
    #[default]
    Srgb8,
    /// Exposed radiance in half floats, without a tone curve and premultiplied by alpha.
    Linear,
}

/// How radiance becomes display colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMap {
    /// Khronos PBR Neutral, which keeps base colours and only compresses highlights.
    #[default]
    Neutral,
    /// The filmic ACES curve.
    Aces,
    /// Clamps.
    None,
}

/// What shows where no surface does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Background {
    /// Nothing: alpha is 0 there.
    #[default]
    Transparent,
    /// The environment.
    Environment,
    /// This sRGB colour exactly, whatever the exposure and the tone curve are.
    Color([u8; 3]),
}

/// An extra output. Each pixel holds the surface at its centre, whatever the picture's samples are. Cut-outs have the
/// holes of their maps' finest level, and blended surfaces count from an alpha of a half.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Aov {
    /// The distance along the view axis, in the scene's units; 0 for the background.
    Depth,
    /// The unit shading normal in the world; zeros for the background.
    Normal,
    /// The linear base colour; zeros for the background.
    Albedo,
    /// One more than the place in [`Scene::instances`](crate::Scene::instances); 0 for the background.
    Instance,
    /// The number of the triangle, line or point in its primitive; [`u32::MAX`] for the background.
    Primitive,
    /// The weights of that triangle's corners; zeros for lines, points and the background.
    Barycentric,
    /// The point in the world; zeros for the background.
    Position,
    /// The length of the ray to that point; 0 for the background.
    Distance,
    /// The unit shading normal in OpenCV's camera axes: x right, y down and z forward; zeros for the background.
    ViewNormal,
    /// The first set of texture coordinates; zeros for a mesh without any, and for the background.
    Uv,
    /// The [number](crate::scene::Object::number) of the added model; 0 for anything else.
    Object,
    /// How many pixels to the right and down the point is in the next picture of the list, hidden or not. Zeros for the
    /// background and in the last picture; NaN for a point that is then behind the eye, or whose node is hidden.
    Flow,
}

impl Aov {
    /// The six basic outputs. The list stays as it is, so that a program which asks for it gets no more than it expects.
    pub const ALL: &[Self] =
        &[Self::Depth, Self::Normal, Self::Albedo, Self::Instance, Self::Primitive, Self::Barycentric];

    /// Its name in file names.
    pub fn name(self) -> &'static str {
        ResultType::of(self).name
    }
}

/// A look at how a picture is made.
///
/// Counts are colours: none is dark grey, 1 blue, 2 cyan, 4 green, 8 yellow, 16 red, 32 magenta and 64 white. With
/// [`Encoding::Linear`] they are the numbers themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DebugView {
    /// The point and spot lights that the technique tries at each pixel.
    Lights,
    /// Each object's level of detail. The hue tells the mesh: green for the finest, then through yellow, red and magenta
    /// to blue. Brightness tells the quality.
    Lod,
    /// The surfaces that cover each pixel, hidden ones too.
    Overdraw,
    /// The outlines of the tiles, over the picture.
    Tiles,
}
