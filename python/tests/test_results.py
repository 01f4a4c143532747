"""Results on request, and the memory that they are drawn into."""

import numpy as np
import pytest

import tegula

SIZE = (40, 24)


@pytest.fixture(scope="module")
def scene():
    return tegula.Scene.demo()


@pytest.fixture(scope="module")
def renderer():
    return tegula.Renderer(size=SIZE, aovs=["depth", "instance", "normal"], device="cpu")


def test_outputs_alone_equal_those_beside_colour(scene, renderer, tmp_path):
    beside, alone = renderer.render(scene), renderer.render(scene, color=False)
    assert alone.color is None and beside.depth.any()
    for name in ("depth", "instance", "normal"):
        assert np.array_equal(getattr(alone, name), getattr(beside, name))
    alone.save(tmp_path / "a.png")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.depth.npy", "a.instance.npy", "a.normal.npy"]


def test_results_are_drawn_into_the_callers_arrays(scene, renderer):
    expected = renderer.render(scene, orbit=10)
    out = {"depth": np.full((10, 24, 40), -1, np.float32), "color": np.zeros((10, 24, 40, 4), np.uint8)}
    frames = renderer.render(scene, orbit=10, out=out)
    for name, array in out.items():
        assert np.array_equal(array, [getattr(frame, name) for frame in expected])
        assert all(np.shares_memory(array[index], getattr(frame, name)) for index, frame in enumerate(frames))
    assert np.array_equal(frames[9].normal, expected[9].normal)
    normal = np.ones((24, 40, 3), np.float32)
    assert renderer.render(scene, out={"normal": normal}).normal is normal
    assert np.array_equal(normal, renderer.render(scene).normal)


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ({"depth": np.zeros((24, 40))}, "float32"),
        ({"depth": np.zeros((40, 24), np.float32)}, r"\(24, 40\)"),
        ({"depth": np.zeros((24, 80), np.float32)[:, ::2]}, "contiguous"),
        ({"depth": np.broadcast_to(np.float32(0), (24, 40))}, "writable"),
        ({"albedo": np.zeros((24, 40, 3), np.float32)}, "results of this call"),
    ],
)
def test_an_array_that_does_not_fit_is_refused(scene, renderer, out, cause):
    with pytest.raises(ValueError, match=cause):
        renderer.render(scene, out=out)


def test_two_results_cannot_share_memory(scene, renderer):
    depth = np.zeros((24, 40), np.float32)
    with pytest.raises(ValueError, match="overlap"):
        renderer.render(scene, out={"depth": depth, "instance": depth.view(np.uint32)})
