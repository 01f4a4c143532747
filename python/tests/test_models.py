"""Scenes of many models, light from arrays, and many worlds."""

import pickle

import numpy as np
import pytest
from conftest import moved

import tegula


def test_copies_share_a_mesh_and_keep_their_own_poses_also_in_a_pickle(write_model, boxes, renderer):
    scene, path, model = tegula.Scene(), write_model(seconds=1), tegula.Scene.load(boxes[1])
    roots = [scene.add_model(path, transform=moved(-2, y), name=f"boat {y}", label=7) for y in (-2, 0)]
    scene.remove_node(scene.add_model(model))
    model.set_transform(0, moved(0.01))
    die = scene.add_model(model, transform=moved(0, 1, 0, 100))
    scene.pose("slide", 1, model=roots[0])
    scene.pose(0, 0.5, model="boat 0")
    scene.set_material(int(scene.mesh(0).materials[0]), base_color=(0, 1, 0))
    assert [scene.transform(scene.find_node("sail", within=root))[0, 3] for root in roots] == [1, 0.5]
    assert scene.info()["meshes"] == 2 and scene.objects[2] == tegula.Object(4, die, None, 1)

    frame, again = (
        renderer.render(own, aovs=["object"], annotations=True) for own in (scene, pickle.loads(pickle.dumps(scene)))
    )
    assert np.array_equal(frame.color, again.color) and np.unique(frame.object).tolist() == [0, 1, 2, 4]
    last = pickle.loads(pickle.dumps(frame)).annotations[2]
    assert (last.node, last.box, last.visible_pixels, last.full_pixels) == (die, (12, 0, 4, 4), 16, 16)
    assert np.array_equal(last.visible_mask, frame.object == 4) and last.model_to_camera[2, 3] == 5
    scene.set_visible(die, False)
    assert not scene.nodes[die].visible and len(renderer.render(scene, annotations=True).annotations) == 2


@pytest.mark.parametrize(
    ("error", "options"),
    [
        (ValueError, {"label": -1}),
        (TypeError, {"label": "mug"}),
        (TypeError, {"label": 1.5}),
        (ValueError, {"transform": moved(1, 2, 3).T}),
        (ValueError, {"transform": moved(np.nan)}),
        (IndexError, {"parent": 5}),
    ],
)
def test_a_bad_label_or_pose_adds_nothing(boxes, error, options):
    scene = tegula.Scene()
    with pytest.raises(error):
        scene.add_model(boxes[0], **options)
    assert not scene.nodes and scene.info()["meshes"] == 0


def test_a_mesh_gives_back_its_arrays(square):
    mesh = tegula.Scene.from_arrays(**square, normals=[[0, 0, 1]] * 4).mesh(0)
    for name in ("positions", "uvs"):
        assert np.array_equal(getattr(mesh, name)[mesh.indices], np.array(square[name])[square["indices"]])
    assert mesh.colors is None and (mesh.normals == (0, 0, 1)).all()


def test_material_extensions_are_set_and_read(square, renderer):
    scene = tegula.Scene.from_arrays(**square, base_color=(0.1, 0.1, 0.1))
    before = renderer.render(scene)
    scene.set_material(0, sheen_color=(1, 0, 0), sheen_roughness=1, attenuation_distance=None)
    assert scene.materials[0]["sheen_color"] == [1, 0, 0] and "thickness" not in scene.materials[0]
    assert renderer.render(scene).color[8, 8, 0] > before.color[8, 8, 0] + 5
    with pytest.raises(ValueError, match="from 0 to 1"):
        scene.set_material(0, clearcoat=2)


def test_the_environment_and_lights_can_be_arrays(square, renderer):
    scene, sky = tegula.Scene.from_arrays(**square), np.full((4, 8, 3), (0.25, 0.5, 2.0))
    renderer.update(environment=sky, background="environment", sun="none", linear=True)
    sky[:] = 0
    assert np.allclose(pickle.loads(pickle.dumps(renderer)).render(scene).color[0, 0], (0.25, 0.5, 2, 1), rtol=0.01)
    light = tegula.Light(position=(0, 0, 1), color=(1, 0, 0), intensity=4)
    by_rows, by_objects = (renderer.render(scene, point_lights=own).color for own in ([[0, 0, 1, 1, 0, 0, 4]], [light]))
    assert np.array_equal(by_rows, by_objects) and by_rows[8, 8, 0] > 2 * renderer.render(scene).color[8, 8, 0]


def test_64_worlds_equal_the_same_worlds_one_by_one(boxes, device):
    scene, random, count = tegula.Scene(), np.random.default_rng(1), 64 if device == "cpu" else 4
    arm = scene.add_model(boxes[1], name="arm")
    links = ["arm", scene.add_model(boxes[1], parent=arm)]
    poses = [[moved(turn=a, scale=100), moved(0.01, 0.01, turn=b)] for a, b in random.uniform(0, 6, (count, 2))]
    cameras = [[tegula.Camera(eye=eye, target=(0, 1, 0)) for eye in random.uniform(4, 6, (2, 3))] for _ in poses]
    renderer = tegula.Renderer(size=(40, 24), aovs=["depth", "view-normal"], device=device)
    batch = renderer.render_worlds(scene, links, poses, cameras)
    assert batch.color.shape == (count, 2, 24, 40, 4) and np.array_equal(scene.transform(arm), np.eye(4))
    for world, (own, views) in enumerate(zip(poses, cameras)):
        for link, pose in zip(links, own):
            scene.set_transform(link, pose)
        for number, frame in enumerate(renderer.render(scene, views)):
            assert frame.depth.any()
            for name in ("color", "depth", "view_normal"):
                assert np.array_equal(getattr(batch, name)[world, number], getattr(frame, name))

    camera = cameras[0][0]
    for cause, arguments, options in [
        ("shape", (np.zeros((2, 1, 4, 4)), camera), {}),
        ("transposed", (np.transpose(poses, (0, 1, 3, 2)), camera), {}),
        ("cameras for 1", (poses, [[camera]]), {}),
        ("orbit", (poses, camera), {"orbit": 3}),
    ]:
        with pytest.raises(ValueError, match=cause):
            renderer.render_worlds(scene, links, *arguments, **options)
