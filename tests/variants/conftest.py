import numpy as np
import pytest

DISC = """\
# A round cam, whose stroke is twice its eccentricity
kind = "disc-cam"
profile = { type = "circle", radius = 30, center = [0, 5] }  # off its axis

[follower]
type = "knife"
"""


@pytest.fixture
def disc(tmp_path):
    (tmp_path / "disc.toml").write_text(DISC, encoding="utf-8")
    return tmp_path / "disc.toml"


@pytest.fixture
def drawn(tmp_path):
    """A design whose profile is in a file outside its folder. Calling it writes the file for an eccentricity."""
    (tmp_path / "designs").mkdir()
    design = tmp_path / "designs" / "drawn.toml"
    text = 'kind = "disc-cam"\nprofile = { type = "file", file = "../round.dxf" }\nfollower = { type = "knife" }\n'
    design.write_text(text, encoding="utf-8")

    def write(eccentricity):
        import ezdxf

        drawing = ezdxf.new(units=4)
        drawing.modelspace().add_circle(np.array([0, eccentricity]), 30)
        drawing.saveas(tmp_path / "round.dxf")
        return design

    return write
