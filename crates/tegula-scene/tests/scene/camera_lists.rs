//! JSON lists of cameras.

use serde_json::{Value, json};
use tegula_scene::glam::{DMat3, DQuat, DVec3};
use tegula_scene::{Lens, ListedCamera, cameras_to_json, load_cameras, parse_cameras};

use crate::{assert_says, folder_with, with_damage};

const K: [[f64; 3]; 3] = [[500.0, 2.0, 300.0], [0.0, 400.0, 200.0], [0.0, 0.0, 1.0]];

/// At (1, 2, 3), looking along +X with +Z up.
const POSE: [[f64; 4]; 4] = [[0.0, -1.0, 0.0, 2.0], [0.0, 0.0, -1.0, 3.0], [1.0, 0.0, 0.0, -1.0], [0.0, 0.0, 0.0, 1.0]];

/// Every key that is written. Files like this one are stored, and must keep their meaning.
const STORED: &str = r#"[
  {"K": [[500.0,2.0,300.0],[0.0,400.0,200.0],[0.0,0.0,1.0]], "world_to_camera": [[0.0,-1.0,0.0,2.0],[0.0,0.0,-1.0,3.0],[1.0,0.0,0.0,-1.0],[0.0,0.0,0.0,1.0]], "width": 640, "height": 480, "distance": 4.0, "near": 0.5, "far": 9.0},
  {"ortho": 2.5, "world_to_camera": [[1.0,0.0,0.0,0.0],[0.0,0.0,1.0,0.0],[0.0,-1.0,0.0,5.0],[0.0,0.0,0.0,1.0]], "width": 640, "height": 480, "distance": 5.0}
]
"#;

fn forward(camera: &ListedCamera) -> DVec3 {
    (camera.target - camera.eye).normalize()
}

fn with_keys(mut entry: Value, keys: Value) -> String {
    entry.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    json!([{"eye": [0, 0, 1], "target": [0, 0, 0]}, entry]).to_string()
}

fn look_at(keys: Value) -> String {
    with_keys(json!({"eye": [0, 0, 1], "target": [0, 0, 0]}), keys)
}

fn opencv(keys: Value) -> String {
    with_keys(json!({"K": K, "world_to_camera": POSE}), keys)
}

#[test]
fn a_stored_list_keeps_its_meaning() {
    let mut first = ListedCamera::new([1.0, 2.0, 3.0], [5.0, 2.0, 3.0]);
    (first.up, first.near, first.far) = (Some(DVec3::Z), Some(0.5), Some(9.0));
    first.lens = Some(Lens::Pinhole { fx: 500.0, fy: 400.0, cx: 300.0, cy: 200.0, skew: 2.0 });
    let mut second = ListedCamera::new([0.0, 5.0, 0.0], DVec3::ZERO);
    second.lens = Some(Lens::Orthographic { height: 2.5 });
    assert_eq!(cameras_to_json(&[first, second], [640, 480]), STORED);
    assert_eq!(second.to_opencv([640, 480]), None);

    second.up = Some(DVec3::NEG_Z);
    let utf16 = Vec::from_iter(format!("\u{feff}{STORED}").encode_utf16().flat_map(u16::to_le_bytes));
    let folder = folder_with(&[("cameras.json", &utf16)]);
    first.size = Some([640, 480]);
    assert_eq!(load_cameras(folder.path().join("cameras.json")).unwrap(), [first, second]);
}

#[test]
fn a_field_of_view_spans_the_edges_of_the_outer_pixels() {
    let cameras = parse_cameras(&look_at(json!({"fov": 90, "up": [1, 0, 0]}))).unwrap();
    assert_eq!(cameras[0], ListedCamera::new(DVec3::Z, DVec3::ZERO));
    let (k, pose) = cameras[1].to_opencv([640, 480]).unwrap();
    let expected = DMat3::from_cols_array(&[240.0, 0.0, 319.5, 0.0, 240.0, 239.5, 0.0, 0.0, 1.0]);
    assert!(DMat3::from_cols_array_2d(&k).abs_diff_eq(expected, 1e-12));
    assert_eq!(pose[..3], [[0.0, -1.0, 0.0, 0.0], [-1.0, 0.0, 0.0, 0.0], [0.0, 0.0, -1.0, 1.0]]);
}

#[test]
fn what_is_written_reads_back_at_any_scale_and_place() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut vector = || DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5;
    for (scale, offset) in [(1.0, 0.0), (1e-20, 0.0), (1e20, 0.0), (1.0, 1e7), (1e-3, 1e9)].repeat(200) {
        let middle = vector() * offset;
        let mut camera = ListedCamera::new(middle + vector() * scale, middle + vector() * scale);
        camera.up = Some(vector());
        let read = parse_cameras(&cameras_to_json(&[camera], [64, 48])).unwrap()[0];
        let tolerance = 1e-12 * scale + 1e-14 * offset;
        assert!(read.eye.abs_diff_eq(camera.eye, tolerance) && read.target.abs_diff_eq(camera.target, tolerance));
        let [(k, pose), (read_k, read_pose)] = [camera, read].map(|camera| camera.to_opencv([64, 48]).unwrap());
        assert!(DMat3::from_cols_array_2d(&k).abs_diff_eq(DMat3::from_cols_array_2d(&read_k), 1e-12));
        for (row, read_row) in pose.iter().zip(&read_pose) {
            assert!(DVec3::from_slice(row).abs_diff_eq(DVec3::from_slice(read_row), 1e-12), "{camera:?} {read:?}");
        }
    }
}

#[test]
fn a_rotation_of_three_decimals_is_taken_and_keeps_its_eye() {
    let rotation = DMat3::from_quat(DQuat::from_scaled_axis(DVec3::new(0.3, -1.1, 0.7)));
    let eye = DVec3::new(4e5, 5e6, 100.0);
    let rows = [0, 1, 2].map(|row| (rotation.row(row) * 1e3).round() / 1e3);
    let rows = rows.map(|row| row.extend(-row.dot(eye)).to_array());
    let camera = parse_cameras(&opencv(json!({"world_to_camera": rows}))).unwrap()[1];
    assert!(camera.eye.abs_diff_eq(eye, 1e-6) && forward(&camera).abs_diff_eq(rotation.row(2), 1e-3));
}

#[test]
fn the_keys_of_data_sets_change_nothing() {
    let expected = ListedCamera::from_opencv(K, POSE).unwrap();
    assert_eq!((expected.eye, expected.target), (DVec3::new(1.0, 2.0, 3.0), DVec3::new(1.0 + 14f64.sqrt(), 2.0, 3.0)));
    for keys in [
        json!({"name": "a", "file_path": "a.png", "id": 3, "year": 2020, "uv": [0, 1], "R": [], "t": [], "w": 9}),
        json!({"dist": 2.5, "distortion": [0, 0, 0.0], "k1": 0, "camera_model": "OPENCV", "near": null}),
        json!({"fov": 0.7, "fov_x": 0.9, "eye": [1, 2, 3], "distance": "far", "undistortion_scale": 1}),
        json!({"distance": -1}),
    ] {
        assert_eq!(parse_cameras(&opencv(keys)).unwrap()[1], expected);
    }
}

#[test]
fn errors_name_the_file_the_entry_and_the_cause() {
    let [x, y, z, _] = POSE;
    let transposed = [0, 1, 2, 3].map(|column| POSE.map(|row| row[column]));
    for (list, cause) in [
        (look_at(json!({"fvo": 40})), "is \"fov\" meant"),
        (look_at(json!({"fov_y": 40})), "is \"fov\" meant"),
        (look_at(json!({"Up": [0, 0, 1]})), "is \"up\" meant"),
        (look_at(json!({"zNear": 1})), "is \"near\" meant"),
        (look_at(json!({"fov": 180})), "field of view"),
        (look_at(json!({"fov": 40, "ortho": 1})), "beside"),
        (look_at(json!({"up": [0, 0, 2]})), "up direction"),
        (look_at(json!({"eye": [0, 0, 0]})), "different points"),
        (look_at(json!({"eye": [0, 0]})), "eye: invalid length 2"),
        (look_at(json!({"target": null})), "\"target\" is missing"),
        (look_at(json!({"near": 2, "far": 1})), "far distance"),
        (opencv(json!({"distCoeffs": [[0.1, 0, 0, 0]]})), "distortion"),
        (opencv(json!({"k1": -0.2})), "distortion"),
        (opencv(json!({"camera_model": "OPENCV_FISHEYE"})), "distortion"),
        (opencv(json!({"K": null})), "\"K\" is missing"),
        (opencv(json!({"K": [[0, 0, 1], [0, 1, 1], [0, 0, 1]]})), "focal lengths"),
        (opencv(json!({"K": [[1, 0, 0], [0, 1, 0], [5, 5, 1]]})), "of the form"),
        (opencv(json!({"eye": [3, 2, 1]})), "disagree"),
        (opencv(json!({"world_to_camera": [y, x, z]})), "mirrors"),
        (opencv(json!({"world_to_camera": [x, x, z]})), "singular"),
        (
            opencv(json!({"world_to_camera": POSE[..3].iter().map(|row| row.map(|v| v * 1.01)).collect::<Vec<_>>()})),
            "scaled",
        ),
        (opencv(json!({"world_to_camera": transposed})), "transposed"),
    ] {
        let folder = folder_with(&[("views.json", list.as_bytes())]);
        assert_says(load_cameras(folder.path().join("views.json")).unwrap_err(), &["views.json", "camera 1", cause]);
    }
    assert_says(parse_cameras("[]").unwrap_err(), &["no cameras"]);
}

#[test]
fn a_damaged_list_is_refused_or_can_be_written_and_read_again() {
    for list in [STORED.into(), look_at(json!({"up": [0, 1, 0], "fov": 40, "near": 1, "far": 2}))] {
        with_damage(list.as_bytes(), |bytes| {
            if let Ok(cameras) = parse_cameras(&String::from_utf8_lossy(bytes)) {
                assert_eq!(parse_cameras(&cameras_to_json(&cameras, [8, 8])).unwrap().len(), cameras.len());
            }
        });
    }
}
