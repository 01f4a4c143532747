//! What is in a scene, in figures and names.

use std::fmt;

use serde::Serialize;

use super::Scene;
use crate::error::Warning;
use crate::geometry::{Primitive, Topology};
use crate::printable::printable;

/// What is in a scene. It serializes for programs, and prints as lines for people.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The file that it was loaded from, if any.
    pub source: Option<Source>,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of meshes.
    pub meshes: usize,
    /// The number of primitives in all meshes.
    pub primitives: usize,
    /// The number of vertices in all meshes, after any splitting.
    pub vertices: usize,
    /// The number of triangles in all meshes.
    pub triangles: usize,
    /// The number of line segments in all meshes.
    pub lines: usize,
    /// The number of points in all meshes.
    pub points: usize,
    /// The number of drawn copies of meshes.
    pub instances: usize,
    /// The number of triangles in all those copies.
    pub instanced_triangles: u64,
    /// The number of materials that primitives use.
    pub materials: usize,
    /// The number of images.
    pub images: usize,
    /// The number of pixels in all images.
    pub image_pixels: u64,
    /// The number of lights.
    pub lights: usize,
    /// The name of each camera.
    pub cameras: Vec<Option<String>>,
    /// The length of each animation, in seconds.
    pub durations: Vec<f64>,
    /// The lowest and the highest corner of the box around the scene, unless it is empty.
    pub bounds: Option<[[f64; 3]; 2]>,
    /// What the loader left out or mended.
    pub warnings: Vec<Warning>,
}

/// What a file says about itself.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Source {
    /// The format, such as `"glTF 2.0"`.
    pub format: String,
    /// The program that wrote it.
    pub generator: Option<String>,
    /// Its copyright notice.
    pub copyright: Option<String>,
    /// The name of each scene in the file.
    pub scenes: Vec<Option<String>>,
    /// The one that was loaded, if the file has any.
    pub scene: Option<usize>,
    /// The name of each animation in the file.
    pub animations: Vec<Option<String>>,
    /// The extensions that it declares.
    pub extensions: Vec<String>,
    /// The name of each of its material variants.
    pub variants: Vec<String>,
}

impl Source {
    /// Of a file that says nothing about itself.
    pub(crate) fn new(format: &str) -> Self {
        let (generator, copyright, scenes, scene, animations, extensions, variants) = Default::default();
        Self { format: format.into(), generator, copyright, scenes, scene, animations, extensions, variants }
    }
}

impl Scene {
    /// Whether it was loaded from a format whose models stand on the XY plane: STL or 3MF.
    #[doc(hidden)]
    pub fn is_z_up(&self) -> bool {
        self.source.as_ref().is_some_and(|source| ["STL", "3MF"].iter().any(|name| source.format.starts_with(name)))
    }

    /// Counts what is in the scene.
    pub fn summary(&self) -> Summary {
        let primitives = || self.meshes.iter().flat_map(|mesh| &mesh.primitives);
        let mesh_triangles: Vec<usize> =
            self.meshes.iter().map(|mesh| mesh.primitives.iter().map(Primitive::triangle_count).sum()).collect();
        let node_triangles = self.nodes().iter().filter_map(|node| {
            Some((mesh_triangles[node.mesh?.index()] as u64).saturating_mul(node.instance_count() as u64))
        });
        let mut materials: Vec<_> = primitives().map(Primitive::material).collect();
        materials.sort_unstable();
        materials.dedup();
        let elements = |topology: Topology| {
            let of_kind = primitives().filter(|primitive| primitive.topology() == topology);
            of_kind.map(|primitive| primitive.indices().len() / topology.corners()).sum()
        };
        Summary {
            source: self.source.clone(),
            nodes: self.nodes().len(),
            meshes: self.meshes.len(),
            primitives: primitives().count(),
            vertices: primitives().map(Primitive::vertex_count).sum(),
            triangles: mesh_triangles.iter().sum(),
            lines: elements(Topology::Lines),
            points: elements(Topology::Points),
            instances: self.instance_count(),
            instanced_triangles: node_triangles.fold(0, u64::saturating_add),
            materials: materials.len(),
            images: self.images.len(),
            image_pixels: self.images.iter().map(|image| u64::from(image.width()) * u64::from(image.height())).sum(),
            lights: self.lights.len(),
            cameras: self.cameras().map(|camera| camera.name).collect(),
            durations: self.animations.iter().map(|animation| animation.duration()).collect(),
            bounds: self.bounds().map(|bounds| [bounds.min.to_array(), bounds.max.to_array()]),
            warnings: self.warnings.clone(),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines: Vec<(&str, String)> = Vec::new();
        if let Some(source) = &self.source {
            lines.push(("format", source.format.clone()));
            lines.extend(source.generator.clone().map(|text| ("generator", text)));
            lines.extend(source.copyright.clone().map(|text| ("copyright", text)));
            lines.push(("extensions", source.extensions.join(", ")));
            lines.extend(source.scene.map(|scene| ("scenes", format!("{} (loaded: {scene})", listed(&source.scenes)))));
            lines.push(("animations", listed(&source.animations)));
            lines.push((
                "durations",
                Vec::from_iter(self.durations.iter().map(|&s| format!("{} s", s as f32))).join(", "),
            ));
            lines.push(("variants", Vec::from_iter(source.variants.iter().map(|name| format!("{name:?}"))).join(", ")));
        }
        lines.extend([
            ("nodes", self.nodes.to_string()),
            ("meshes", format!("{} (primitives: {})", self.meshes, self.primitives)),
            ("vertices", self.vertices.to_string()),
            ("triangles", self.triangles.to_string()),
            ("lines", if self.lines > 0 { self.lines.to_string() } else { String::new() }),
            ("points", if self.points > 0 { self.points.to_string() } else { String::new() }),
            ("instances", format!("{} (triangles: {})", self.instances, self.instanced_triangles)),
            ("materials", self.materials.to_string()),
            ("images", format!("{} (megapixels: {:.1})", self.images, self.image_pixels as f64 / 1e6)),
            ("lights", self.lights.to_string()),
            ("cameras", listed(&self.cameras)),
        ]);
        if let Some([min, max]) = self.bounds {
            lines.push(("bounds", format!("{:?} to {:?}", min.map(|x| x as f32), max.map(|x| x as f32))));
        }
        lines.extend(self.warnings.iter().map(|warning| ("warning", warning.to_string())));
        lines.retain(|(_, value)| !value.is_empty());
        lines.iter().try_for_each(|(label, value)| writeln!(f, "{label:<12}{}", printable(value)))
    }
}

fn listed(names: &[Option<String>]) -> String {
    let entry = |(index, name): (usize, &Option<String>)| match name {
        Some(name) => format!("#{index} {name:?}"),
        None => format!("#{index}"),
    };
    names.iter().enumerate().map(entry).collect::<Vec<_>>().join(", ")
}
