//! The models of a BOP set. A label names one rigid shape, and a pose only turns and moves it, so an object's scale goes
//! into its model.

use std::collections::BTreeMap;
use std::io::{self, Write};

use glam::{DAffine3, DMat3, DVec3, Vec3};
use serde_json::{Value, json};
use tegula_scene::{Array, Bounds, Instance, Scene};

use super::DataSet;
use crate::{Annotation, Result, write_file};

/// In a unit of the world.
pub(super) const MILLIMETRES: f64 = 1000.0;
/// Scales and sizes that differ by less than this share are the same, since poses often come as 32-bit floats.
const TOLERANCE: f64 = 1e-4;
/// The diameter of a shape with more vertices than twice this is sought among its outermost ones in so many directions,
/// which finds it to within half a percent.
const DIRECTIONS: usize = 512;

/// By their labels.
#[derive(Debug, Default)]
pub(super) struct Shapes(BTreeMap<u32, Shape>);

#[derive(Debug)]
struct Shape {
    outline: Outline,
    vertices: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
}

/// Enough of a shape to tell it from another.
#[derive(Debug)]
struct Outline {
    /// From the space of its file to that of the set's model.
    stretch: DMat3,
    /// The positions and the indices of each primitive, as it is stored.
    stored: Vec<(Array<[f32; 3]>, Array<u32>)>,
    /// The box of each as it is posed, in the space of the set's model.
    posed: Vec<Bounds>,
}

/// The rotation that is left of these axes without their scale, shear and mirroring, unless they are flat.
pub(super) fn rotation_of(axes: DMat3) -> Option<DMat3> {
    let x = axes.x_axis.try_normalize()?;
    let z = x.cross(axes.y_axis).try_normalize()?;
    axes.determinant().is_normal().then(|| DMat3::from_cols(x, z.cross(x), z))
}

impl Shapes {
    /// Keeps the shape of each label that is new. Returns warnings, or why the objects cannot be a set's.
    pub(super) fn note(&mut self, scene: &Scene, annotations: &[Annotation]) -> Result<Vec<String>, String> {
        let mut instances = BTreeMap::<u32, Vec<Instance>>::new();
        for instance in scene.instances().filter(|instance| instance.world_from_mesh.matrix3 != DMat3::ZERO) {
            instances.entry(scene.object_of(instance.node)).or_default().push(instance);
        }
        let (objects, mut new, mut warnings) = (scene.objects(), BTreeMap::new(), Vec::new());
        for Annotation { object: number, label, model_to_camera, .. } in annotations {
            let object = objects.iter().find(|object| (object.number, object.label) == (*number, *label));
            let Some((object, instances)) = object.zip(instances.get(number)) else {
                return Err(format!(
                    "the scene does not show object {number} with the label {label}, as the picture does"
                ));
            };
            let rotation =
                rotation_of(model_to_camera.matrix3).ok_or_else(|| format!("object {number} is scaled flat"))?;
            let stretch = rotation.transpose() * model_to_camera.matrix3 * MILLIMETRES;
            let shape_from_world = DAffine3::from_mat3(stretch) * object.world_from_model.inverse();
            let outline = Outline::of(scene, instances, stretch, shape_from_world);
            let Some(Shape { outline: known, .. }) = self.0.get(label).or(new.get(label)) else {
                new.insert(*label, Shape::of(scene, instances, outline, shape_from_world));
                continue;
            };
            let longest = stretch.to_cols_array().into_iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
            if !known.is_stored_as(&outline) || !known.stretch.abs_diff_eq(stretch, longest * TOLERANCE) {
                let rule = "in BOP a label stands for one model at one scale";
                return Err(format!("object {number} differs from an earlier one with the label {label}; {rule}"));
            }
            if !known.posed.iter().zip(&outline.posed).all(|(known, own)| is_near(*known, *own)) {
                warnings
                    .push(format!("the model with the label {label} changes its shape, but BOP has only its first"));
            }
        }
        self.0.append(&mut new);
        Ok(warnings)
    }

    pub(super) fn write(&self, set: &DataSet) -> Result<()> {
        for (label, shape) in &self.0 {
            write_file(&set.place(&format!("models/obj_{label:06}.ply"))?, |file| shape.write_ply(file))?;
        }
        set.write_json(
            "models/models_info.json",
            &self.0.iter().map(|(label, it)| (label.to_string(), it.info())).collect(),
        )
    }
}

fn is_near(a: Bounds, b: Bounds) -> bool {
    let allowed = TOLERANCE * a.min.abs().max(a.max.abs()).max_element();
    a.min.abs_diff_eq(b.min, allowed) && a.max.abs_diff_eq(b.max, allowed)
}

impl Outline {
    fn of(scene: &Scene, instances: &[Instance], stretch: DMat3, shape_from_world: DAffine3) -> Self {
        let mut outline = Self { stretch, stored: Vec::new(), posed: Vec::new() };
        for instance in instances {
            let deformed = scene.deformation(instance.node).map(|deformation| deformation.primitive_bounds);
            for (place, primitive) in scene[instance.mesh].primitives.iter().enumerate() {
                let posed = deformed.as_ref().map_or(primitive.bounds(), |boxes| boxes[place]);
                outline.stored.push((primitive.positions().clone(), primitive.indices().clone()));
                outline.posed.push(posed.transformed(&(shape_from_world * instance.world_from_mesh)));
            }
        }
        outline
    }

    fn is_stored_as(&self, other: &Self) -> bool {
        fn are_equal<T: PartialEq>(a: &Array<T>, b: &Array<T>) -> bool {
            a.ptr_eq(b) || **a == **b
        }
        let mut pairs = self.stored.iter().zip(&other.stored);
        self.stored.len() == other.stored.len() && pairs.all(|(a, b)| are_equal(&a.0, &b.0) && are_equal(&a.1, &b.1))
    }
}

impl Shape {
    fn of(scene: &Scene, instances: &[Instance], outline: Outline, shape_from_world: DAffine3) -> Self {
        let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
        for instance in instances {
            let shape_from_mesh = shape_from_world * instance.world_from_mesh;
            let (mesh, is_mirrored) =
                (scene.posed_mesh(instance.node, shape_from_mesh), shape_from_mesh.matrix3.determinant() < 0.0);
            for primitive in &scene[instance.mesh].primitives {
                let first = vertices.len() as u32;
                vertices.extend((0..primitive.vertex_count()).map(|vertex| mesh.position(primitive, vertex).as_vec3()));
                let corners =
                    primitive.triangles().iter().map(|&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] });
                triangles.extend(corners.map(|corners| corners.map(|corner| first + corner)));
            }
        }
        Self { outline, vertices, triangles }
    }

    fn write_ply(&self, file: &mut dyn Write) -> io::Result<()> {
        let mut normals = vec![Vec3::ZERO; self.vertices.len()];
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| self.vertices[corner as usize]);
            triangle.iter().for_each(|&corner| normals[corner as usize] += (b - a).cross(c - a));
        }
        writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {}", self.vertices.len())?;
        ["x", "y", "z", "nx", "ny", "nz"].iter().try_for_each(|name| writeln!(file, "property float {name}"))?;
        writeln!(file, "element face {}\nproperty list uchar int vertex_indices\nend_header", self.triangles.len())?;
        for vector in
            self.vertices.iter().zip(normals).flat_map(|(&vertex, normal)| [vertex, normal.normalize_or(Vec3::Z)])
        {
            file.write_all(vector.to_array().map(f32::to_le_bytes).as_flattened())?;
        }
        for triangle in &self.triangles {
            file.write_all(&[3])?;
            file.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
        }
        Ok(())
    }

    fn info(&self) -> Value {
        let bounds = Bounds::around(self.vertices.iter().map(|vertex| vertex.as_dvec3()));
        let (min, size) = bounds.map_or((DVec3::ZERO, DVec3::ZERO), |bounds| (bounds.min, bounds.size()));
        json!({
            "diameter": self.diameter(),
            "min_x": min.x, "min_y": min.y, "min_z": min.z, "size_x": size.x, "size_y": size.y, "size_z": size.z,
        })
    }

    /// The greatest distance between two vertices.
    fn diameter(&self) -> f32 {
        let ends = |step: usize| {
            // Evenly over a hemisphere.
            let (z, turn) = ((step as f32 + 0.5) / DIRECTIONS as f32, step as f32 * 2.399_963);
            let direction = (glam::Vec2::from_angle(turn) * (1.0 - z * z).sqrt()).extend(z);
            let along = |a: &Vec3, b: &Vec3| a.dot(direction).total_cmp(&b.dot(direction));
            [self.vertices.iter().copied().min_by(along), self.vertices.iter().copied().max_by(along)]
        };
        let is_small = self.vertices.len() <= 2 * DIRECTIONS;
        let outer = if is_small { self.vertices.clone() } else { (0..DIRECTIONS).flat_map(ends).flatten().collect() };
        outer.iter().flat_map(|a| outer.iter().map(|b| a.distance(*b))).fold(0.0, f32::max)
    }
}
