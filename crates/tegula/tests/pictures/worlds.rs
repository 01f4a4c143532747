//! Many worlds at once are the same worlds one by one.

use tegula::glam::{DAffine3, DVec3, Vec3};
use tegula::scene::{Light, Material, Node, NodeId};
use tegula::{Aov, Scene, Sun, View, Worlds};

use crate::animation::rigged;
use crate::support::{add, at, is_cpu, on_each_device, scaled, sphere, square};

#[test]
fn worlds_equal_their_poses_drawn_one_by_one_and_leave_the_scene_as_it_was() {
    let mut rigid = Scene::new();
    add(&mut rigid, square(), Material::dielectric(Vec3::ONE, 0.8), at(0.0, 0.0, -1.0) * scaled(4.0));
    let (ball, _) = add(&mut rigid, sphere(8), Material::dielectric(Vec3::X, 0.5), scaled(0.5));
    rigid.add_light(Light::directional(Vec3::new(0.3, -0.2, -1.0)), Some(ball)).unwrap();
    on_each_device(|renderer| {
        let count = if is_cpu(renderer) { 9 } else { 3 };
        let settings = &mut renderer.settings;
        (settings.sun, settings.shadows, settings.annotations) = (Sun::KEY_LIGHT, true, true);
        settings.aovs = vec![Aov::Depth, Aov::Position];
        for (scene, link) in [(&rigid, ball), (&rigged(true), NodeId::from_index(6))] {
            let pose =
                |world: u32| at(0.1 * f64::from(world), 0.0, 0.0) * DAffine3::from_rotation_y(0.05 * f64::from(world));
            let views = |world: u32| [4.0, 6.0].map(|z| View::look_at([0.1 * f64::from(world), 0.5, z], [0.0; 3]));
            let mut worlds = Worlds::new([link]);
            (0..count).for_each(|world| worlds.push([pose(world)], views(world)));
            let before = renderer.render(scene, &View::auto()).unwrap();
            let pictures = renderer.render_worlds(scene, &worlds).unwrap().pictures;
            assert!(before == renderer.render(scene, &View::auto()).unwrap() && pictures[0] != pictures[1]);

            let mut posed = scene.clone();
            for world in 0..count {
                posed.set_transform(link, pose(world)).unwrap();
                assert!(
                    pictures[world as usize] == views(world).map(|view| renderer.render(&posed, &view).unwrap()),
                    "{world}"
                );
            }
        }
    });
}

#[test]
fn poses_in_the_world_hold_whatever_the_order_of_the_links_and_bad_ones_are_refused() {
    let mut scene = Scene::new();
    let arm = scene.add_node(Node::new()).unwrap();
    let hand = scene.add_node(Node::new().with_parent(arm)).unwrap();
    let mut worlds = Worlds::new([hand, arm]).with_world_poses();
    worlds.push([at(1.0, 2.0, 3.0), DAffine3::from_rotation_x(1.0)], [View::auto()]);
    worlds.pose(&mut scene, 0).unwrap();
    assert!(scene.world_from_node(hand).unwrap().abs_diff_eq(at(1.0, 2.0, 3.0), 1e-12));

    on_each_device(|renderer| {
        let broken = DAffine3::from_translation(DVec3::NAN);
        let cases = [
            (vec![arm], vec![broken], "finite"),
            (vec![arm, hand], vec![DAffine3::IDENTITY], "one for each link"),
            (vec![arm, arm], vec![DAffine3::IDENTITY; 2], "different nodes"),
            (vec![NodeId::from_index(9)], vec![DAffine3::IDENTITY], "no node 9"),
        ];
        for (links, poses, cause) in cases {
            let mut worlds = Worlds::new(links);
            worlds.push(poses, [View::auto()]);
            assert!(renderer.render_worlds(&scene, &worlds).unwrap_err().to_string().contains(cause));
        }
    });
}
