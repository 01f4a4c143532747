//! The `transforms.json` of NeRF, nerfstudio and TRELLIS.

use tegula_scene::glam::DVec3;
use tegula_scene::{Lens, parse_cameras};

use crate::{assert_says, with_damage};

/// At (4, 0, 0), looking at the origin with +Z up.
const POSE: &str = r#""transform_matrix": [[0, 0, 1, 4], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]]"#;

fn file(shared: &str, own: &str) -> String {
    format!(r#"{{{shared} "frames": [{{{own} "file_path": "a", {POSE}}}]}}"#)
}

#[test]
fn each_tools_way_to_give_a_lens_comes_to_its_matrix() {
    let k = |shared, own, size| parse_cameras(&file(shared, own)).unwrap()[0].to_opencv(size).unwrap().0;
    let right_angle = r#""camera_angle_x": 1.5707963267948966,"#;
    for found in [
        k(right_angle, "", [200, 100]),
        k(r#""camera_angle_x": 1,"#, right_angle, [200, 100]),
        k(r#""fl_x": 100, "w": 200.0, "h": 100,"#, "", [200, 100]),
    ] {
        assert!((found[0][0] - 100.0).abs() < 1e-9 && (found[1][1] - 100.0).abs() < 1e-9 && found[0][2] == 99.5);
    }
    let shifted =
        parse_cameras(&file(r#""w": 64, "h": 48, "k1": 0,"#, r#""fl_x": 70, "fl_y": 60, "cx": 30, "cy": 20,"#))
            .unwrap()[0];
    assert_eq!(shifted.lens, Some(Lens::Pinhole { fx: 70.0, fy: 60.0, cx: 29.5, cy: 19.5, skew: 0.0 }));
    assert_eq!(
        (shifted.eye, shifted.target, shifted.up, shifted.size),
        (DVec3::X * 4.0, DVec3::ZERO, Some(DVec3::Z), Some([64, 48]))
    );
}

#[test]
fn what_would_give_a_wrong_picture_is_refused_with_its_frame() {
    let sound = file(r#""camera_angle_x": 1,"#, "");
    for (text, cause) in [
        (file("", ""), "the lens is missing"),
        (file(r#""camera_angle_x": 40,"#, ""), "radians"),
        (file(r#""camera_angle_x": 1, "k1": 0.1,"#, ""), "distortion"),
        (sound.replace("[0, 0, 0, 1]", "[4, 0, 0, 1]"), "transposed"),
        (sound.replace("[1, 0, 0, 0]", "[-1, 0, 0, 0]"), "mirrored"),
        (sound.replace("transform_matrix", "pose"), "transform_matrix"),
    ] {
        assert_says(parse_cameras(&text).unwrap_err(), &["frame 0", cause]);
    }
    let is_sound =
        |bytes: &[u8]| parse_cameras(&String::from_utf8_lossy(bytes)).iter().flatten().all(|it| it.eye.is_finite());
    with_damage(sound.as_bytes(), |bytes| assert!(is_sound(bytes)));
}
