import io

import numpy as np
import pytest
import shapely
from PIL import Image
from pytest import approx

import mechcad
from mechcad.geometry.mesh import Mesh
from mechcad.model.body import COLOURS, placements


@pytest.fixture(scope="module")
def looper(tmp_path_factory):
    result, folder = mechcad.load("looper").build(parts=False), tmp_path_factory.mktemp("looper")
    result.export(folder, ["html"])
    return result, (folder / "report.html").as_uri()


def pixels(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    return np.array(Image.open(io.BytesIO(page.locator("#picture").screenshot())).convert("RGB"), float)


def where(picture, colour):
    """The middle row and column of the pixels that are a colour in any light."""
    wanted = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8).astype(float)
    found = np.argwhere(picture @ wanted > 0.9995 * np.linalg.norm(picture, axis=2) * np.linalg.norm(wanted) + 1e-9)
    assert len(found) > 30
    return found.mean(axis=0)


def test_the_mechanism_is_drawn_moves_turns_and_shows_its_surfaces_offline(looper, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(looper[1])
    first = pixels(page)
    crank, coupler, rocker = (where(first, COLOURS[k]) for k in (0, 1, 3))
    assert crank[0] > coupler[0] > rocker[0]
    page.locator("#slider").fill("360")
    half = pixels(page)
    assert where(half, COLOURS[1])[1] < coupler[1] - 10
    box = page.locator("#picture").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 100 + 150 * np.pi, box["y"] + 200)
    page.mouse.up()
    turned = pixels(page)
    before, after = (where(each, COLOURS[3])[1] - where(each, COLOURS[0])[1] for each in (half, turned))
    assert before > 10 and after == approx(-before, abs=8)
    page.check("#overlays")
    assert (pixels(page) < 240).any(axis=2).sum() > 1.5 * (turned < 240).any(axis=2).sum()
    assert page.get_by_text("their intersection").is_visible()
    assert requests == [looper[1]]


@pytest.mark.parametrize("ball", [1, 2, 3])
def test_the_ball_runs_on_the_intersection_that_is_shown_wherever_it_is_in_the_chain(ball):
    joints = mechcad.load("looper").given()["joints"]
    joints = [joints[(k + 2 - ball) % 5] for k in range(5)]
    mechanism = mechcad.SpatialLinkage(joints=joints).build(parts=False).mechanism
    inputs = np.linspace(mechanism.animated_input.start, mechanism.animated_input.end, 9)
    shown = mechanism.overlays[-1]
    center = next(trace for trace in mechanism.traces if trace.name == "path of ball").points(inputs)
    curves = np.concatenate([np.linspace(curve[:-1], curve[1:], 20).reshape(-1, 3) for curve in shown.curves()])
    for point, pose in zip(center, placements(shown.motion, inputs), strict=True):
        assert np.linalg.norm(curves @ pose[:3, :3].T + pose[:3, 3] - point, axis=1).min() < 0.2


def test_a_prisms_mesh_has_its_area():
    mesh = Mesh.prism(shapely.box(0, 0, 4, 3) - shapely.box(1, 1, 2, 2), 1, 3)
    a, b, c = np.moveaxis(mesh.points[mesh.triangles], 1, 0)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == approx(2 * 11 + 2 * (14 + 4))
