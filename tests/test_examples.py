import math
import runpy
from pathlib import Path

import pytest

from tests.exported import report, solids

EXAMPLES = Path(__file__).parents[1] / "examples"


def cam_on_a_shaft(names):
    (solid,) = solids("camshaft.step")
    assert solid.Volume() == pytest.approx(math.pi * 6**2 * 120 + 3 * names["cam"].polygon(1e-4).area * 8, rel=1e-3)


def nest_for_a_cam(names):
    (solid,) = solids("tray.step")
    assert 200 * 110 * 12 - solid.Volume() == pytest.approx(2 * 5 * names["cam"].polygon(1e-4).area, rel=1e-3)


def poses(names):
    first, opposite = (solids(f"rocker-{angle}.step")[0].Center() for angle in (0, 180))
    assert math.hypot(first.x, first.y) > 1
    assert (opposite.x, opposite.y) == pytest.approx((-first.x, -first.y), abs=1e-3)


def smallest_cam(names):
    """Of the four laws, the modified sine has the lowest peak velocity."""
    assert report(Path("outputs/smallest-cam"))["name"] == "modified-sine"


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_an_example_makes_what_it_says(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    globals()[path.stem](runpy.run_path(str(path)))
