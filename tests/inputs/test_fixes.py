"""A reader that refuses a file, and offers a value, gives that value as a fix which has been built."""

import numpy as np
import pytest

import mechcad
from mechcad.errors import DesignError
from tests.inputs.samples import harmonic, saved, text_of

DEGREES = np.arange(0, 361, 5.0)
LIFTS = harmonic(DEGREES) / 2
TABLES = {
    "crank degrees": (2 * DEGREES, LIFTS, "motion.0.scale"),
    "radians": (np.radians(DEGREES), LIFTS, "motion.0.scale"),
    "not closed": (DEGREES, LIFTS + DEGREES / 3600, "motion.0.error"),
    "swapped": (LIFTS, DEGREES, "motion.0.columns"),
}
SIZES = {"mm": 1, "inch": 25.4}


def assert_fixed_by(key, **keys):
    design = mechcad.DiscCam(follower={"type": "flat"}, **keys)
    with pytest.raises(DesignError) as refusal:
        design.build()
    assert list(refusal.value.fix) == [key]
    assert design.replace(refusal.value.fix).build().ok


@pytest.mark.parametrize("units", SIZES)
@pytest.mark.parametrize("case", TABLES)
def test_a_refused_table(tmp_path, case, units):
    *columns, key = TABLES[case]
    lift = 0 if case == "swapped" else 1
    columns[lift] = columns[lift] / SIZES[units]
    path = saved(tmp_path, "lift.csv", text_of(*columns, form="%.7f"))
    assert_fixed_by(key, motion=[{"law": "table", "file": path}], units=units)


@pytest.mark.parametrize("units", SIZES)
def test_a_gap_in_a_drawing(tmp_path, units):
    arcs = '<path d="M40 0A35 35 0 0 1-30 0"/><path d="M-30 0A35 35 0 0 1 39.9964-0.5"/>'
    page = 'xmlns="http://www.w3.org/2000/svg" width="99mm" height="99mm" viewBox="0 0 99 99"'
    path = saved(tmp_path, "cam.svg", f"<svg {page}>{arcs}</svg>")
    assert_fixed_by("profile.gap", profile=mechcad.FileCurve(file=path), units=units)
