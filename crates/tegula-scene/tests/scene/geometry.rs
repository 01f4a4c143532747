//! Primitives built from arrays.

use tegula_scene::glam::{Affine2, DVec3, Vec2, Vec3};
use tegula_scene::{Image, Material, MaterialId, Mesh, Primitive, Scene, SceneError, Texture, UvSet};

const SQUARE: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
const SQUARE_INDICES: [u32; 6] = [0, 1, 2, 0, 2, 3];
/// The image stands upright on the square: v falls as y rises.
const UPRIGHT_UVS: [[f32; 2]; 4] = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];

fn corners<T: Copy>(primitive: &Primitive, attribute: &[T]) -> Vec<T> {
    primitive.indices().iter().map(|&index| attribute[index as usize]).collect()
}

fn bumpy(scene: &mut Scene, image_from_uv: Affine2) -> Material {
    let image = scene.add_image(Image::from_rgba8(1, 1, [128, 128, 255, 255]).unwrap());
    let mut material = Material::default();
    material.normal_map = Some(Texture::new(image).with_transform(image_from_uv));
    material
}

fn square_with_tangents(scale: f32, uvs: [[f32; 2]; 4], image_from_uv: Affine2) -> Primitive {
    let mut scene = Scene::new();
    let material = bumpy(&mut scene, image_from_uv);
    let material = scene.add_material(material).unwrap();
    let positions = SQUARE.map(|position| position.map(|x| x * scale));
    let square = Primitive::builder(positions).indices(SQUARE_INDICES).uvs(UvSet::First, uvs).material(material);
    let mesh = scene.add_mesh(Mesh::new([square.build().unwrap()])).unwrap();
    scene[mesh].primitives[0].clone()
}

#[test]
fn flat_normals_split_vertices_only_on_creases() {
    let flat = Primitive::builder(SQUARE).indices(SQUARE_INDICES).build().unwrap();
    assert_eq!(**flat.normals(), [[0.0, 0.0, 1.0]; 4]);

    let positions = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let folded = Primitive::builder(positions).indices([0, 1, 2, 0, 2, 3]).build().unwrap();
    assert_eq!(folded.vertex_count(), 6);
    assert_eq!(corners(&folded, folded.positions()), [0, 1, 2, 0, 2, 3].map(|index| positions[index]));
    assert_eq!(corners(&folded, folded.normals()), [[[0.0, 0.0, 1.0]; 3], [[1.0, 0.0, 0.0]; 3]].concat());
}

#[test]
fn given_normals_get_unit_length_and_a_direction() {
    let normals = [[0.0, 3.0, 0.0], [0.0; 3], [f32::NAN; 3], [1.0, 0.0, 0.0]];
    let square = Primitive::builder(SQUARE).indices(SQUARE_INDICES).normals(normals).build().unwrap();
    assert_eq!(**square.normals(), [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
}

#[test]
fn bitangents_point_to_the_top_of_the_image_at_any_scale() {
    for scale in [1.0, 1e-25, 1e25] {
        let square = square_with_tangents(scale, UPRIGHT_UVS, Affine2::IDENTITY);
        assert_eq!(**square.tangents().unwrap(), [[1.0, 0.0, 0.0, 1.0]; 4], "at scale {scale}");
    }
    let upside_down = square_with_tangents(1.0, UPRIGHT_UVS, Affine2::from_scale(Vec2::new(1.0, -1.0)));
    assert_eq!(**upside_down.tangents().unwrap(), [[1.0, 0.0, 0.0, -1.0]; 4]);
}

#[test]
fn a_mirror_seam_splits_its_vertices() {
    // The second triangle folds onto the first in the image.
    let square = square_with_tangents(1.0, [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [1.0, 1.0]], Affine2::IDENTITY);
    assert_eq!(square.vertex_count(), 6);
    assert_eq!(corners(&square, square.positions()), SQUARE_INDICES.map(|index| SQUARE[index as usize]));
    let expected = [[[1.0, 0.0, 0.0, 1.0]; 3], [[0.0, 1.0, 0.0, -1.0]; 3]].concat();
    assert_eq!(corners(&square, square.tangents().unwrap()), expected);
}

#[test]
fn degenerate_coordinates_still_give_unit_tangents() {
    let square = square_with_tangents(1.0, [[0.5; 2]; 4], Affine2::IDENTITY);
    assert!(square.tangents().unwrap().iter().all(|t| Vec3::from_slice(t).is_normalized() && t[2] == 0.0));
}

#[test]
fn a_hub_of_60_000_triangles_among_degenerate_ones_gets_its_tangents() {
    const SPOKES: u32 = 60_000;
    let rim = (0..=SPOKES).map(|spoke| Vec2::from_angle(spoke as f32 / SPOKES as f32 * 6.0));
    let points = Vec::from_iter([Vec2::ZERO].into_iter().chain(rim));
    let mut scene = Scene::new();
    let material = bumpy(&mut scene, Affine2::IDENTITY);
    let disc = Primitive::builder(Vec::from_iter(points.iter().map(|point| [point.x, point.y, 0.0])))
        .uvs(UvSet::First, Vec::from_iter(points.iter().map(|point| [point.x, -point.y])))
        .indices(Vec::from_iter((1..=SPOKES).flat_map(|spoke| [0, spoke, spoke + 1, spoke, spoke, spoke])))
        .material(scene.add_material(material).unwrap());
    let mesh = scene.add_mesh(Mesh::new([disc.build().unwrap()])).unwrap();
    let tangents = scene[mesh].primitives[0].tangents().unwrap();
    assert!(tangents.iter().all(|&[x, _, _, sign]| x > 0.999 && sign == 1.0));
}

#[test]
fn tangents_appear_when_a_normal_map_does() {
    let mut scene = Scene::new();
    let square = Primitive::builder(SQUARE).indices(SQUARE_INDICES).uvs(UvSet::First, UPRIGHT_UVS).build().unwrap();
    let mesh = scene.add_mesh(Mesh::new([square])).unwrap();
    assert!(scene[mesh].primitives[0].tangents().is_none());

    let material = bumpy(&mut scene, Affine2::IDENTITY);
    let before = scene.revision();
    scene.set_material(MaterialId::DEFAULT, material).unwrap();
    assert!(scene[mesh].primitives[0].tangents().is_some());
    assert!(scene.changes_since(before).structure());
}

#[test]
fn unused_vertices_are_dropped_and_do_not_widen_the_bounds() {
    for count in [10, 1000] {
        let positions: Vec<_> = (0..count).map(|i| [i as f32, (i % 2) as f32, 0.0]).collect();
        let triangle = Primitive::builder(positions).indices([7, 2, 4]).build().unwrap();
        assert_eq!(triangle.vertex_count(), 3);
        assert_eq!(corners(&triangle, triangle.positions()), [[7.0, 1.0, 0.0], [2.0, 0.0, 0.0], [4.0, 0.0, 0.0]]);
        assert_eq!((triangle.bounds().min, triangle.bounds().max), (DVec3::X * 2.0, DVec3::new(7.0, 1.0, 0.0)));
    }
}

#[test]
fn bad_arrays_get_typed_errors() {
    let square = || Primitive::builder(SQUARE);
    let error = |builder: tegula_scene::PrimitiveBuilder| builder.build().unwrap_err();
    assert_eq!(error(square()), SceneError::IncompleteTriangle { corners: 4 });
    assert_eq!(error(square().indices([0, 1, 4])), SceneError::IndexOutOfRange { index: 4, vertices: 4 });
    assert_eq!(
        error(square().indices(SQUARE_INDICES).normals([[0.0; 3]])),
        SceneError::AttributeLength { attribute: "normals", found: 1, expected: 4 }
    );
    assert_eq!(error(Primitive::builder([[f32::NAN; 3]; 3])).to_string(), "positions must be finite");
    assert_eq!(error(square().indices([])).to_string(), "the number of triangles must be at least 1");
}
