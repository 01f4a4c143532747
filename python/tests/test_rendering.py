"""Options, cameras and frames."""

import io
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import tegula
from tegula import _options


def run(*words, **how):
    return subprocess.run([sys.executable, "-m", *map(str, words)], capture_output=True, text=True, **how)


def test_the_typed_keywords_are_the_options_of_the_command():
    assert tegula.Options.__annotations__.keys() == _options.NAMES


def test_the_package_shows_no_name_that_it_does_not_promise():
    assert sorted(name for name in dir(tegula) if not name.startswith("_")) == sorted(tegula.__all__)


def test_the_stubs_describe_the_extension(tmp_path):
    (tmp_path / "allowed").write_text("tegula._native.__all__\n")
    checked = run("mypy.stubtest", "tegula._native", "--allowlist", "allowed", cwd=tmp_path)
    assert checked.returncode == 0, checked.stdout


def test_keywords_give_the_pictures_of_the_command(tmp_path):
    words = "--size 40x24 --orbit 2 --aov depth,normal --sun -1,-2,0.5 --sun-intensity 3 --merge off --lod on"
    more = "--background #102030 --technique tiled-forward --exposure -0.5 --msaa 1 --environment none"
    assert run("tegula", "render", "-o", tmp_path / "a.png", *words.split(), *more.split()).returncode == 0
    renderer = tegula.Renderer(size=(40, 24), sun=np.array([-1, -2, 0.5]), sun_intensity=3, merge=False, lod=True)
    renderer.update(background=(16, 32, 48), technique="tiled-forward", exposure=-0.5, msaa=1, environment="none")
    scene = tegula.Scene.demo()
    for cameras, options in [(None, {"orbit": 2}), (tegula.orbit(scene, 2, size=(40, 24)), {})]:
        frames = renderer.render(scene, cameras, aovs=["depth", "normal"], **options)
        frames[1].save(tmp_path / "b.png")
        assert np.array_equal(frames[1].color, Image.open(tmp_path / "a.001.png"))
        for ending in ("depth.npy", "normal.npy"):
            assert np.array_equal(np.load(tmp_path / f"b.{ending}"), np.load(tmp_path / f"a.001.{ending}"))
    assert (tmp_path / "b.png").read_bytes() == (tmp_path / "a.001.png").read_bytes()
    assert renderer.report["technique"] == "tiled-forward"


def test_the_command_keeps_its_exit_statuses(tmp_path):
    assert run("tegula", "--version").stdout == f"tegula {tegula.__version__}\n"
    assert run("tegula", "render").returncode == 2
    assert run("tegula", "info", tmp_path / "gone.glb").returncode == 1


@pytest.mark.parametrize("device", ["cpu", "gpu"])
def test_frames_are_arrays_of_the_documented_types(square, device):
    try:
        renderer = tegula.Renderer(size=(12, 8), device=device, environment="none")
    except RuntimeError:
        if "TEGULA_REQUIRE_GPU" in os.environ:
            raise
        pytest.skip("there is no graphics driver")
    scene, camera = tegula.Scene.from_arrays(**square, base_color=(0, 1, 0)), tegula.Camera((0, 0, 9), (0, 0, 0))
    frame = renderer.render(scene, camera, aovs="depth,normal,albedo,instance,primitive,barycentric")
    assert (renderer.device["kind"], frame.color.shape, frame.color.dtype) == (device, (8, 12, 4), np.uint8)
    assert (frame.depth.dtype, frame.instance.dtype, frame.barycentric.shape) == (np.float32, np.uint32, (8, 12, 3))
    assert np.allclose([frame.depth[4, 6], *frame.normal[4, 6], *frame.albedo[4, 6]], [9, 0, 0, 1, 0, 1, 0], atol=1e-3)
    assert (frame.depth[0, 0], frame.primitive[0, 0]) == (0, 0xFFFFFFFF)
    assert renderer.render(scene, camera).depth is None


def test_one_camera_gives_a_frame_and_several_a_list(write_model, tmp_path):
    scene, renderer = tegula.Scene.load(write_model()), tegula.Renderer(size=(8, 8), environment="none")
    cameras = tegula.orbit(scene, 19)
    frames = renderer.render(scene, iter(cameras))
    assert [frame.camera for frame in frames] == cameras
    assert np.array_equal(renderer.render(scene, cameras[17]).color, frames[17].color)
    assert [len(renderer.render(scene, cameras[:count])) for count in (0, 1)] == [0, 1]
    assert len(renderer.render(scene, cameras[0], stereo=0.1)) == 2
    tegula.save_cameras(tmp_path / "cameras.json", cameras, renderer.size)
    assert np.array_equal(renderer.render(scene, tmp_path / "cameras.json")[17].color, frames[17].color)
    with pytest.raises(ValueError, match="at least one"):
        tegula.save_cameras(tmp_path / "cameras.json", [], renderer.size)
    assert np.allclose(tegula.load_cameras(tmp_path / "cameras.json")[3].eye, cameras[3].eye)
    for frame in (renderer.render(scene, camera="close"), renderer.render(scene, scene.cameras[0])):
        assert (frame.color == [255, 0, 0, 255]).all()


def test_the_options_fill_all_that_a_camera_leaves_open(square, renderer):
    camera = renderer.render(tegula.Scene.from_arrays(**square), tegula.Camera(up=(1, 0, 0)), far=9).camera
    assert camera == tegula.Camera((0, 0, 5), (0, 0, 0), (1, 0, 0), ortho=4, far=9)


def test_a_matrix_k_is_held_to_the_rules_and_the_size_of_a_cameras_file(square, renderer, tmp_path):
    scene, path = tegula.Scene.from_arrays(**square), tmp_path / "cameras.json"
    tegula.save_cameras(path, tegula.orbit(scene, 1), (64, 48))
    assert tegula.load_cameras(path)[0].size == (64, 48)
    for cameras in (path, tegula.load_cameras(path)):
        with pytest.warns(tegula.ModelWarning, match="64x48"):
            renderer.render(scene, cameras)
        renderer.render(scene, cameras, size=(64, 48), strict=True)
    renderer.render(scene, tegula.Camera(K=[[9, 0, 8], [1e-8, 9, 8], [0, 0, 1 - 1e-7]]))
    with pytest.raises(ValueError, match="of the form"):
        tegula.Camera(K=[[9, 0, 0], [0, 9, 0], [8, 8, 1]])


@pytest.mark.parametrize("size", [(24, 96), (96, 24)])
def test_an_orbit_keeps_the_model_inside_a_picture_of_any_shape(square, size):
    scene = tegula.Scene.from_arrays(**square)
    for frame in tegula.Renderer(size=size, environment="none").frames(scene, tegula.orbit(scene, 5)):
        alpha = frame.color[..., 3]
        assert alpha.any() and alpha[[0, -1]].max() < 255 and alpha[:, [0, -1]].max() < 255


def test_depth_and_the_opencv_matrices_rebuild_the_surface(square):
    scene, size = tegula.Scene.from_arrays(**square), (48, 32)
    K = np.array([[60, 0, 20.5], [0, 50, 17], [0, 0, 1]])
    _, world_to_camera = tegula.Camera((1, 2, 4), (0, 0, 0)).to_opencv(size)
    frame = tegula.Renderer(size=size).render(scene, tegula.Camera.from_opencv(K, world_to_camera), aovs=["depth"])
    assert all(map(np.allclose, frame.camera.to_opencv(size), (K, world_to_camera)))
    rows, columns = np.nonzero(frame.depth)
    in_camera = np.linalg.inv(K) @ [columns, rows, np.ones_like(rows)] * frame.depth[rows, columns]
    x, y, z, _ = np.linalg.inv(world_to_camera) @ [*in_camera, np.ones_like(rows)]
    assert len(z) > 300 and np.abs(z).max() < 1e-3 and 0.95 < np.abs([x, y]).max() < 1.001


def test_a_frame_shows_in_a_notebook_and_crosses_processes(square, renderer, tmp_path):
    scene = tegula.Scene.from_arrays(**square, base_color=(0.5, 0.2, 0.1), unlit=True)
    frame, linear = renderer.render(scene, aovs=["depth"]), renderer.render(scene, linear=True)
    assert np.array_equal(Image.open(io.BytesIO(frame._repr_png_())), np.asarray(frame))
    assert np.allclose(Image.open(io.BytesIO(linear._repr_png_())), frame.color, atol=1)

    assert renderer.render(scene, orbit=3)._repr_html_().count("<img") == 3

    copy = pickle.loads(pickle.dumps(frame))
    assert copy.camera == frame.camera and np.array_equal(copy.depth, frame.depth)
    frame.color[:] = 7
    frame.save(tmp_path / "a.webp")
    assert np.array_equal(Image.open(tmp_path / "a.webp"), frame.color)
    assert np.array_equal(pickle.loads(pickle.dumps(renderer)).render(scene).color, copy.color)

    linear.save(tmp_path / "sky.exr")
    sky = tegula.Renderer(size=4, environment=tmp_path / "sky.exr", background="environment", linear=True)
    (tmp_path / "sky.exr").unlink()
    with pytest.warns(tegula.PictureWarning, match="empty"):
        seen = sky.render(tegula.Scene(), eye=(0, 0, 0), target=(1, 0, 0), fov=5).color
    assert np.allclose(seen, [0.5, 0.2, 0.1, 1], atol=0.02)
    with pytest.raises(ValueError, match="linear=True"):
        frame.save(tmp_path / "a.exr")
    with pytest.raises(FileNotFoundError):
        frame.save(tmp_path / "no" / "a.png")


@pytest.mark.parametrize(
    ("error", "cause", "options"),
    [
        (TypeError, "did you mean 'shadows'", {"shadow": False}),
        (TypeError, "Scene.load", {"variant": "red"}),
        (TypeError, "Renderer is made", {"device": "cpu"}),
        (TypeError, "tegula.Camera", {"cameras": [(0, 0, 1)]}),
        (TypeError, "add_light", {"point_lights": [{"position": (0, 0, 1)}]}),
        (ValueError, "size", {"size": (0, 4)}),
        (ValueError, "visibility", {"technique": "raytraced"}),
        (ValueError, "barycentric", {"aovs": ["colour"]}),
        (ValueError, "exposure", {"exposure": float("nan")}),
        (ValueError, "field of view", {"fov": 180}),
        (ValueError, "no camera", {"camera": 3}),
        (ValueError, "no animation", {"time": 1, "strict": True}),
        (FileNotFoundError, "gone.hdr", {"environment": "gone.hdr"}),
        (RuntimeError, "limit", {"size": (4_000_000, 1)}),
    ],
)
def test_a_bad_option_says_why_and_leaves_the_renderer_sound(square, renderer, error, cause, options):
    scene = tegula.Scene.from_arrays(**square)
    with pytest.raises(error, match=cause):
        renderer.render(scene, **options)
    assert renderer.render(scene).color[8, 8, 3] == 255


def test_a_useless_picture_gives_a_warning_of_its_own_class(square):
    scene = tegula.Scene.from_arrays(square["positions"], square["indices"])
    renderer = tegula.Renderer(size=32, sun_intensity=2048, strict=True)
    with pytest.warns(tegula.PictureWarning, match="blown out") as caught:
        renderer.render(scene)
    assert [warning.filename for warning in caught] == [__file__]
    metered = renderer.render(scene, exposure="auto")
    stops = renderer.report["exposure"]
    assert stops < -6 and renderer.report["warnings"] == []
    assert np.array_equal(metered.color, renderer.render(scene, exposure=stops).color)


def test_an_orbit_takes_the_options_of_the_automatic_camera(square):
    scene = tegula.Scene.from_arrays(square["positions"], square["indices"])
    framing = {"world_up": "z", "azimuth": 90, "elevation": 45, "margin": 0.3}
    frames = tegula.Renderer(size=16).render(scene, orbit=2, clay=(9, 99, 9), **framing)
    assert [frame.camera for frame in frames] == tegula.orbit(scene, 2, size=(16, 16), **framing)


def test_a_models_camera_is_widened_for_a_narrow_picture(write_model):
    wide = [{"type": "orthographic", "orthographic": {"xmag": 2, "ymag": 1, "znear": 0.1, "zfar": 9}}]
    scene = tegula.Scene.load(write_model(cameras=wide))
    assert tegula.Renderer(size=16).render(scene, scene.cameras[0]).camera.ortho == 4
