"""Data sets, read as the tools of their formats read them."""

import json

import numpy as np
import pytest
from conftest import moved
from dask.distributed import Client
from PIL import Image
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval

import tegula

SIZE = (96, 64)


def read(path):
    return json.loads(path.read_text())


@pytest.fixture
def pile(boxes):
    """Two bricks, one of them mirrored under a label of its own, and a tower that hides some of each."""
    scene = tegula.Scene()
    scene.add_model(boxes[0], transform=moved(-0.3, 0, 0, 0.1, 0.4) @ moved(-6, 0, 8), name="brick", label=7)
    scene.add_model(boxes[0], transform=moved(0.2, 0, 0, 0.1) @ np.diag([-1, 1, 1, 1]) @ moved(-6, 0, 8), label=8)
    scene.add_model(boxes[2], transform=moved(-0.1, -0.5, 0.2, 0.0005), name="tower", label=2)
    return scene


@pytest.mark.parametrize("aov_format", ["npy", "png"])
def test_the_depths_of_a_nerf_set_land_on_its_positions_within_the_unit_box(boxes, tmp_path, device, aov_format):
    views = {"sphere": 6, "seed": 3, "fov": (30, 60), "size": SIZE, "look": "plain", "device": device}
    options = {"layout": "nerf", "normalize": "box", "aov_format": aov_format, **views}
    assert tegula.batch(boxes, tmp_path / "out", aovs=["depth", "position"], **options).rendered == 3
    for box in boxes:
        (folder,) = (tmp_path / "out").glob(f"{box.stem}-*")
        transforms = read(folder / "transforms.json")
        bounds = tegula.Scene.load(box).bounds * transforms["scale"] + transforms["offset"]
        assert np.allclose(bounds[0], -bounds[1]) and bounds.max() == pytest.approx(0.5)
        cameras = tegula.load_cameras(folder / "transforms.json")
        exact = tegula.Renderer(size=SIZE, device=device).render(
            tegula.Scene.load(box), cameras, normalize="box", color=False, aovs=["position"]
        )
        for frame, again in zip(transforms["frames"], exact):
            if aov_format == "npy":
                depth, position = (np.load(folder / frame[f"{name}_file_path"]) for name in ("depth", "position"))
            else:
                # nerfstudio takes the levels for thousandths. Pillow reads only the upper bytes of 16-bit colour.
                depth, position = np.asarray(Image.open(folder / frame["depth_file_path"])) * 1e-3, again.position
                upper = np.asarray(Image.open(folder / frame["position_file_path"])) * 256.0 + 128
                step = frame["position_scale"]
                assert np.abs(upper * step + frame["position_offset"] - position).max() < 130 * step
            y, x = np.nonzero(depth)
            rays = np.stack(
                [(x + 0.5 - frame["cx"]) / frame["fl_x"], (frame["cy"] - y - 0.5) / frame["fl_y"], -np.ones(len(x))]
            )
            matrix = np.array(frame["transform_matrix"])
            points = (matrix[:3, :3] @ (rays * depth[y, x])).T + matrix[:3, 3]
            assert len(x) > 200 and np.abs(points - position[y, x]).max() < 1e-3 and np.abs(points).max() < 0.501
            assert frame["fl_x"] == pytest.approx(SIZE[0] / 2 / np.tan(frame["camera_angle_x"] / 2))
            assert Image.open(folder / frame["file_path"]).size == SIZE


def test_dask_gives_the_set_that_python_writes_frame_by_frame(boxes, tmp_path):
    options = {"sphere": 9, "seed": 5, "distance": (3, 4), "normalize": "sphere", "size": 16, "look": "plain"}
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert tegula.batch(boxes[0], tmp_path / "out", layout="nerf", executor=client.get_executor(), **options).ok
    with tegula.DataSet(tmp_path / "own", "nerf") as own:
        for frame in tegula.Renderer(**options).frames(tegula.Scene.load(boxes[0])):
            own.add(frame)
    (folder,) = (tmp_path / "out").glob("brick-*")
    assert read(folder / "transforms.json") == read(tmp_path / "own" / "transforms.json")
    assert tegula.diff(folder, tmp_path / "own", tolerance=0) == tegula.Difference(True, 0, 9, [])
    # As NeRF's own loader finds its pictures.
    lists = [read(folder / f"transforms_{name}.json") for name in ("train", "val", "test")]
    assert [len(own["frames"]) for own in lists] == [7, 2, 2] and "camera_angle_x" in lists[2]
    assert all((folder / f"{frame['file_path']}.png").exists() for own in lists for frame in own["frames"])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pycocotools_reads_the_masks_and_scores_them_against_themselves_at_one(pile, tmp_path, device):
    frames = tegula.Renderer(size=SIZE, device=device, look="plain").render(
        pile, orbit=5, annotations=True, aovs=["object"]
    )
    with tegula.DataSet(tmp_path / "coco", "coco") as coco:
        for frame in frames:
            coco.add(frame)
    truth = COCO(str(tmp_path / "coco" / "annotations.json"))
    assert {number: category["name"] for number, category in truth.cats.items()} == {2: "tower", 7: "brick", 8: "8"}
    for entry in truth.anns.values():
        mask = frames[entry["image_id"] - 1].object == entry["object"]
        y, x = np.nonzero(mask)
        assert np.array_equal(truth.annToMask(entry), mask) and entry["area"] == mask.sum()
        assert entry["bbox"] == [x.min(), y.min(), np.ptp(x) + 1, np.ptp(y) + 1]
        assert (tmp_path / "coco" / "images" / truth.imgs[entry["image_id"]]["file_name"]).exists()
    for kind in ("bbox", "segm"):
        scoring = COCOeval(truth, truth.loadRes([{**entry, "score": 1.0} for entry in truth.anns.values()]), kind)
        scoring.evaluate()
        scoring.accumulate()
        scoring.summarize()
        assert scoring.stats[0] == pytest.approx(1)


def test_bop_poses_project_the_models_onto_their_masks(pile, tmp_path, device):
    renderer = tegula.Renderer(size=SIZE, device=device, look="plain", annotations=True, aovs=["depth"])
    frames = renderer.render(pile, orbit=3)
    with tegula.DataSet(tmp_path, "bop") as bop:
        for frame in frames:
            bop.add(frame, pile)
    folder, hidden = tmp_path / "train" / "000000", 0
    cameras, poses, infos = (read(folder / f"scene_{name}.json") for name in ("camera", "gt", "gt_info"))
    for number, camera in cameras.items():
        depth = np.asarray(Image.open(folder / "depth" / f"{int(number):06}.png")) * camera["depth_scale"]
        assert np.abs(depth - frames[int(number)].depth * 1000).max() < 0.06
        for place, (pose, info) in enumerate(zip(poses[number], infos[number])):
            vertices = tegula.Scene.load(tmp_path / "models" / f"obj_{pose['obj_id']:06}.ply").mesh(0).positions
            rotation = np.reshape(pose["cam_R_m2c"], (3, 3))
            assert np.allclose(rotation @ rotation.T, np.eye(3)) and np.linalg.det(rotation) > 0
            seen = (vertices @ rotation.T + pose["cam_t_m2c"]) @ np.reshape(camera["cam_K"], (3, 3)).T
            pixels = seen[:, :2] / seen[:, 2:]
            whole, visible = (
                np.asarray(Image.open(folder / name / f"{int(number):06}_{place:06}.png")) > 0
                for name in ("mask", "mask_visib")
            )
            inside = np.argwhere(whole)[:, ::-1]
            assert np.linalg.norm(pixels[:, None] - inside, axis=2).min(axis=1).max() < 1.5
            assert (inside.min(0) >= pixels.min(0) - 0.01).all() and (inside.max(0) <= pixels.max(0) + 0.01).all()
            assert (info["px_count_all"], info["px_count_visib"]) == (whole.sum(), visible.sum())
            hidden += info["visib_fract"] < 0.9
    assert hidden and read(tmp_path / "models" / "models_info.json")["7"]["diameter"] == pytest.approx(100 * 14**0.5)


def test_a_frame_that_a_layout_cannot_hold_leaves_no_file(pile, boxes, tmp_path):
    renderer = tegula.Renderer(size=16, look="plain", annotations=True, aovs=["depth"])
    twice = pile.copy()
    twice.add_model(boxes[0], label=7)
    for layout, scene, options, cause in [
        ("coco", pile, {"annotations": False}, "annotations"),
        ("bop", pile, {"aovs": []}, "depth"),
        ("nerf", pile, {"ortho": 2}, "perspective"),
        ("bop", twice, {}, "one model at one scale"),
    ]:
        with pytest.raises(ValueError, match=cause), tegula.DataSet(tmp_path / "set", layout) as data_set:
            data_set.add(renderer.render(scene, **options), scene)
    with pytest.raises(ValueError, match="coco"):
        tegula.DataSet(tmp_path / "set", "yolo")
    assert not (tmp_path / "set").exists()


def test_a_value_beyond_16_bits_is_clamped_with_a_warning(square, renderer, tmp_path):
    scene = tegula.Scene.from_arrays(square["positions"], square["indices"])
    frame = renderer.render(scene, aovs=["depth", "instance"])
    frame.instance[8, 8] = 65536 + 5
    with pytest.warns(tegula.PictureWarning, match="instance has values that do not fit 16 bits"):
        frame.save(tmp_path / "a.png", aov_format="png")
    assert np.asarray(Image.open(tmp_path / "a.instance.png"))[8, 7:9].tolist() == [1, 65535]
    scale = read(tmp_path / "a.cameras.json")[0]["depth_scale"]
    assert np.allclose(np.asarray(Image.open(tmp_path / "a.depth.png")) * scale, frame.depth, atol=1e-4)


def test_an_exr_output_holds_the_values_of_its_array(square, renderer, tmp_path):
    frame = renderer.render(tegula.Scene.from_arrays(**square), aovs=["uv", "depth"], linear=True)
    frame.save(tmp_path / "a.exr", aov_format="exr")
    for name, channels in {"uv": [*frame.uv.transpose(2, 0, 1), 0 * frame.depth], "depth": [frame.depth] * 3}.items():
        frame.color = np.stack([*channels, np.ones((16, 16))], axis=-1)
        assert tegula.diff(tmp_path / f"a.{name}.exr", frame, tolerance=0.01).alike


def test_warping_positions_by_their_flow_gives_the_next_pictures(pile, device):
    cameras = [tegula.Camera(eye=(0.05 * step, 0.6, 1.5 - 0.03 * step), target=(0, 0.1, 0)) for step in range(10)]
    outputs = ["position", "depth", "flow", "primitive", "object"]
    frames = tegula.Renderer(size=(192, 128), device=device).render(pile, cameras, color=False, aovs=outputs)
    for now, then in zip(frames, frames[1:]):
        y, x = np.nonzero(now.object)
        to = np.clip(np.stack([x, y], axis=1) + now.flow[y, x], 0, (190.999, 126.999))
        (left, top), (across, down) = np.floor(to).astype(int).T, (to % 1).T
        warped, is_seen = np.zeros((len(x), 4)), np.ones(len(x), bool)
        # Over its depth, a point is linear in the pixels of a triangle, so that mixing them adds no error.
        linear = np.dstack([then.position, np.ones_like(then.depth)]) / np.maximum(then.depth, 1e-6)[..., None]
        for row, column, weight in [
            (0, 0, (1 - across) * (1 - down)),
            (0, 1, across * (1 - down)),
            (1, 0, (1 - across) * down),
            (1, 1, across * down),
        ]:
            at = (top + row, left + column)
            warped += linear[at] * weight[:, None]
            is_seen &= (then.object[at] == now.object[y, x]) & (then.primitive[at] == now.primitive[y, x])
        # A rasterizer may put corners on 256ths of a pixel, in each of the two pictures.
        corners = [then.position[top + row, left + column] for row in (0, 1) for column in (0, 1)]
        pixel = np.linalg.norm(np.ptp(corners, axis=0), axis=1)[is_seen]
        error = np.linalg.norm(warped[is_seen, :3] / warped[is_seen, 3:] - now.position[y, x][is_seen], axis=1)
        assert is_seen.mean() > 0.6 and (error < pixel / 128).all() and error.max() < 1e-3
        assert np.abs(now.flow).max() > 1
    assert not frames[-1].flow.any()


def test_flow_follows_an_animation_and_a_scene_that_is_moved_by_hand(write_model, renderer):
    scene = tegula.Scene.load(write_model(seconds=1))
    frames = renderer.render(scene, fps=4, aovs=["flow", "object"])
    for frame, pixels in zip(frames, (1, 1, 1, 0)):
        assert frame.object.any() and np.allclose(frame.flow[frame.object == 1], (pixels, 0), atol=1e-4)
    after = scene.copy()
    after.set_transform("sail", moved(y=0.5))
    frame = renderer.render(scene, aovs=["flow", "object"], next_scene=after)
    assert np.allclose(frame.flow[frame.object == 1], (0, -2), atol=1e-4)


TETRAHEDRON = [0, 1, 2, 0, 2, 3, 0, 3, 1, 1, 3, 2]
FAR = tegula.Camera(eye=(0, 0, 8), target=(0, 0, 0))


@pytest.fixture
def small():
    return tegula.Renderer(size=(32, 32), environment="none", device="cpu")


@pytest.fixture
def sheet(square):
    return tegula.Scene.from_arrays(**square)


def test_bop_refuses_a_pose_that_its_scene_lacks_and_two_shapes_in_one_box(write_model, small, tmp_path):
    animated, two = tegula.Scene.load(write_model(seconds=1)), tegula.Scene()
    for corners in (np.vstack([[0, 0, 0], np.eye(3)]), np.vstack([[1, 1, 1], 1 - np.eye(3)])):
        two.add_model(tegula.Scene.from_arrays(corners, TETRAHEDRON))
    for scene, options, cause in [(animated, {"time": 0.5}, "scene.pose"), (two, {}, "one model at one scale")]:
        frame = small.render(scene, FAR, annotations=True, aovs=["depth"], **options)
        with pytest.raises(ValueError, match=cause):
            tegula.DataSet(tmp_path / "set", "bop").add(frame, scene)
        assert not (tmp_path / "set").exists()


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_the_depth_files_of_a_nerf_set_suit_the_size_of_its_scene(sheet, small, tmp_path, scale):
    scene = tegula.Scene()
    scene.add_model(sheet, transform=moved(scale=scale, turn=0.5))
    frame = small.render(scene, aovs=["depth"])
    with tegula.DataSet(tmp_path, "nerf", aov_format="png") as data_set:
        data_set.add(frame)
    depth = (
        np.asarray(Image.open(tmp_path / "000.depth.png"))
        * read(tmp_path / "transforms.json")["frames"][0]["depth_scale"]
    )
    assert np.abs(depth - frame.depth).max() < 1e-3 * frame.depth.max()


def test_a_part_that_lies_wholly_outside_the_picture_counts_as_cropped(small):
    def annotation(x):
        corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [x, 0, 0], [x + 1, 0, 0], [x, 1, 0]]
        camera = tegula.Camera(eye=(0, 0, 8), target=(0, 0, 0), ortho=4)
        scene = tegula.Scene.from_arrays(corners, range(6))
        return small.render(scene, camera, size=(64, 64), annotations=True).annotations[0]

    assert annotation(3).uncropped_pixels == 2 * annotation(3).full_pixels == annotation(-1.5).uncropped_pixels


@pytest.mark.parametrize("aov_format", ["png", "exr"])
def test_diff_sees_small_ids_and_with_no_tolerance_the_last_bits_of_depth(sheet, small, tmp_path, aov_format):
    for name, (x, z) in {"first": (0, 0), "aside": (1.5, 0), "deeper": (0, -0.002)}.items():
        scene = tegula.Scene()
        scene.add_model(sheet, transform=moved(x, 0, z))
        camera = tegula.Camera(eye=(0, 0, 50), target=(0, 0, 0), ortho=6)
        frame = small.render(scene, camera, size=(64, 64), color=False, aovs=["object", "depth"])
        frame.save(tmp_path / f"{name}.png", aov_format=aov_format)

    def findings(name, output, **options):
        return tegula.diff(*(tmp_path / f"{own}.{output}.{aov_format}" for own in ("first", name)), **options).findings

    assert findings("aside", "object") and findings("deeper", "depth", tolerance=0)
    assert not findings("deeper", "depth") and not findings("deeper", "object", tolerance=0)


def test_a_shorter_set_warns_of_the_pictures_that_an_earlier_one_left(sheet, small, tmp_path):
    frame = small.render(sheet)
    with tegula.DataSet(tmp_path, "nerf") as longer:
        longer.add(frame)
        longer.add(frame)
    with pytest.warns(tegula.PictureWarning, match="001.png"), tegula.DataSet(tmp_path, "nerf") as shorter:
        shorter.add(frame)
