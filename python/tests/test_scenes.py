"""Scenes from files, bytes and arrays, and their edits."""

import io
import pickle
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import tegula

RED, GREEN, BLUE, WHITE = [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255] * 4


def moved(x, y=0, z=0):
    matrix = np.eye(4)
    matrix[:3, 3] = x, y, z
    return matrix


def columns(frame):
    """The first and the last one that show anything."""
    return np.flatnonzero(frame.color[..., 3].any(axis=0))[[0, -1]].tolist()


def test_a_file_its_bytes_and_its_arrays_give_one_picture(write_model, renderer):
    path = write_model()
    arrays = tegula.Scene.from_arrays([[0, 0, 0], [1, 0, 0], [0, 1, 0]], base_color=(1, 0, 0), unlit=True)
    scenes = [tegula.Scene.load(path), tegula.Scene.from_bytes(bytearray(path.read_bytes())), arrays]
    first, *others = (renderer.render(scene).color for scene in scenes)
    assert first[7, 8].tolist() == RED
    assert all(np.array_equal(first, other) for other in others)
    assert scenes[0].bounds.tolist() == [[0, 0, 0], [1, 1, 0]]
    assert (scenes[0].nodes[0].name, scenes[0].info()["triangles"]) == ("sail", 1)


def test_bytes_read_other_files_only_from_the_folder_that_they_are_given(tmp_path):
    (tmp_path / "paint.mtl").write_text("newmtl paint\nKd 0 1 0\n")
    text = b"mtllib paint.mtl\nusemtl paint\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
    assert tegula.Scene.from_bytes(text, folder=tmp_path).materials[1]["base_color"] == [0, 1, 0, 1]


def test_arrays_may_have_any_type_order_and_strides(square, renderer):
    expected = renderer.render(tegula.Scene.from_arrays(**square)).color
    positions = np.asfortranarray(np.repeat(np.array(square["positions"], ">f8"), 2, axis=0))[::2]
    scene = tegula.Scene.from_arrays(positions, np.array(square["indices"], np.int16).ravel())
    positions[:] = 0
    assert np.array_equal(renderer.render(scene).color, expected)


def test_textures_and_vertex_colours_come_out_as_they_went_in(square, renderer):
    texture = np.array([[RED, GREEN], [BLUE, WHITE]], np.uint8).repeat(32, 0).repeat(32, 1)
    file = io.BytesIO()
    Image.fromarray(texture).save(file, "png")
    for image in (texture, texture[..., :3] / 255, file.getvalue()):
        color = renderer.render(tegula.Scene.from_arrays(**square, texture=image, unlit=True)).color
        assert color[[5, 5, 10, 10], [5, 10, 5, 10]].tolist() == [RED, GREEN, BLUE, WHITE]
    for colors in (np.full((4, 3), 188, np.uint8), np.full((4, 4), (0.503, 0.503, 0.503, 1))):
        color = renderer.render(tegula.Scene.from_arrays(**square, colors=colors, unlit=True)).color
        assert np.allclose(color[8, 8], [188, 188, 188, 255], atol=1)


def test_points_and_lines_are_kept_as_such(square):
    assert tegula.Scene.from_arrays(square["positions"], topology="points").info()["points"] == 4
    assert tegula.Scene.from_arrays(square["positions"], [[0, 2]], topology="lines").info()["lines"] == 1


def test_transforms_materials_and_lights_change_between_frames(square, renderer):
    scene = tegula.Scene()
    paint = scene.add_material(base_color=(1, 0, 0), unlit=True, roughness=1)
    scene.add_node(scene.add_mesh(**square, material=paint), parent=scene.add_node(name="root"))
    assert columns(renderer.render(scene)) == [4, 11]
    scene.set_transform("root", moved(1))
    assert columns(renderer.render(scene)) == [8, 15]
    assert np.array_equal(scene.transform(1, world=True), moved(1))
    scene.set_material(paint, base_color=(0, 1, 0))
    assert renderer.render(scene).color[8, 12].tolist() == GREEN

    def radiance():
        return renderer.render(scene, linear=True, sun="none").color[8, 12, 1]

    scene.set_material(paint, unlit=False)
    assert radiance() == 0
    light = scene.add_light(tegula.Light("directional", intensity=np.pi))
    assert radiance() == pytest.approx(0.97, abs=0.02)
    scene.set_light(light, replace(scene.lights[light], intensity=2 * np.pi))
    assert radiance() == pytest.approx(1.94, abs=0.04)
    scene.clear_lights()
    assert radiance() == 0


def test_the_instance_output_leads_to_nodes(square, renderer):
    scene = tegula.Scene()
    scene.add_node()
    node = scene.add_node(scene.add_mesh(**square), instances=[moved(-2), moved(2)])
    instance = renderer.render(scene, aovs="instance").instance
    assert instance[8, [0, 8, 15]].tolist() == [1, 0, 2]
    assert scene.instance_nodes[instance[8, [0, 8, 15]]].tolist() == [node, -1, node]


def test_options_pose_a_frame_and_pose_poses_the_scene(write_model, renderer):
    scene = tegula.Scene.load(write_model(seconds=2))
    assert scene.animations == [tegula.Animation("slide", 2)]
    frames = renderer.render(scene, fps=2)
    assert [(frame.time, columns(frame)[0]) for frame in frames] == [(0, 8), (0.5, 9), (1, 10), (1.5, 11)]
    assert [columns(renderer.render(scene, time=time))[0] for time in (1, 0.5, None)] == [10, 9, 8]
    scene.pose("slide", 1.5)
    assert np.array_equal(renderer.render(scene).color, frames[3].color)
    scene.reset_pose()
    assert columns(renderer.render(scene))[0] == 8


def test_morph_weights_move_vertices(write_model, renderer):
    meshes = [{"primitives": [{"attributes": {"POSITION": 0}, "targets": [{"POSITION": 0}]}]}]
    scene = tegula.Scene.load(write_model(meshes=meshes))
    scene.set_morph_weights("sail", [1])
    assert columns(renderer.render(scene)) == [8, 15]


def test_a_copy_and_a_pickle_keep_the_edits_and_then_go_their_own_way(write_model, square, renderer):
    scene = tegula.Scene.load(write_model(seconds=1))
    paint = scene.add_material(alpha_mode="mask", alpha_cutoff=0.2)
    node = scene.add_node(scene.add_mesh(**square, material=paint))
    scene.set_material(paint, base_color_map=scene.add_image(np.full((2, 2, 3), 99, np.uint8)), alpha_cutoff=0.3)
    scene.set_material(paint, metallic=0.5, alpha_mode="opaque")
    scene.add_light(tegula.Light())
    scene.clear_lights()
    scene.add_light(tegula.Light("spot", (0, 0, 2), intensity=20), node=node)
    scene.pose(0, 0.5)
    sizes = set()
    for step in range(50):
        scene.set_transform(node, moved(-1, 0, -step / 50))
        sizes.add(len(pickle.dumps(scene)))
    assert len(sizes) == 1

    expected, others = renderer.render(scene).color, [scene.copy(), pickle.loads(pickle.dumps(scene))]
    scene.set_transform(node, moved(1))
    assert not np.array_equal(renderer.render(scene).color, expected)
    for other in others:
        assert np.array_equal(renderer.render(other).color, expected)
        assert (other.materials, len(other.lights)) == (scene.materials, 1)


def test_bad_files_raise_ordinary_exceptions(tmp_path, write_model):
    with pytest.raises(FileNotFoundError) as raised:
        tegula.Scene.load(tmp_path / "gone.glb")
    assert raised.value.filename == str(tmp_path / "gone.glb")
    (tmp_path / "bad.glb").write_bytes(b"glTF")
    with pytest.raises(ValueError, match=r"bad\.glb") as raised:
        tegula.Scene.load(tmp_path / "bad.glb")
    assert type(pickle.loads(pickle.dumps(raised.value))) is tegula.LoadError
    with pytest.raises(tegula.LoadError, match="memory"):
        tegula.Scene.load(write_model(), max_memory=8)

    odd = write_model(extensionsUsed=["KHR_materials_unlit", "EXT_unheard_of"])
    with pytest.warns(tegula.ModelWarning, match="EXT_unheard_of"):
        assert len(tegula.Scene.load(odd).warnings) == 1
    with pytest.raises(tegula.LoadError, match="EXT_unheard_of"):
        tegula.Scene.load(odd, strict=True)


@pytest.mark.parametrize(
    ("error", "cause", "edit"),
    [
        (ValueError, "shape", lambda scene: scene.add_mesh(np.zeros((3, 2)))),
        (ValueError, "finite", lambda scene: scene.add_mesh(np.full((3, 3), np.nan))),
        (ValueError, "out of range", lambda scene: scene.add_mesh(np.eye(3), [0, 1, 3])),
        (ValueError, "from 0", lambda scene: scene.add_mesh(np.eye(3), [0, 1, -1])),
        (TypeError, "integers", lambda scene: scene.add_mesh(np.eye(3), [0, 1, 1.5])),
        (ValueError, "normals", lambda scene: scene.add_mesh(np.eye(3), normals=np.eye(3)[:2])),
        (IndexError, "material 7", lambda scene: scene.add_mesh(np.eye(3), material=7)),
        (ValueError, "roughness", lambda scene: scene.set_material(0, roughness=2)),
        (TypeError, "colour", lambda scene: scene.add_material(colour=(1, 0, 0))),
        (ValueError, "transposed", lambda scene: scene.set_transform(0, moved(1).T)),
        (IndexError, "node -1", lambda scene: scene.set_transform(-1, moved(1))),
        (KeyError, "mast", lambda scene: scene.set_transform("mast", moved(1))),
        (ValueError, "size", lambda scene: scene.add_image(np.zeros((0, 4, 3), np.uint8))),
        (ValueError, "area", lambda scene: scene.add_light(tegula.Light("area"))),
        (TypeError, "tegula.Light", lambda scene: scene.add_light({"kind": "point"})),
        (KeyError, "walk", lambda scene: scene.pose("walk")),
        (IndexError, "animation 3", lambda scene: scene.pose(3)),
    ],
)
def test_a_bad_edit_says_why_and_leaves_no_trace(square, error, cause, edit):
    scene = tegula.Scene.from_arrays(**square)
    before = scene.info(), pickle.dumps(scene)
    with pytest.raises(error, match=cause):
        edit(scene)
    assert (scene.info(), pickle.dumps(scene)) == before
