import numpy as np
from pytest import approx
from scipy.spatial.transform import Rotation

from mechcad.geometry.capsules import SweptCapsules, least_capsule_gap

# An arm of length 10 turns about z. It passes a post 13 from that axis, and a far ball.
POST = 13 * np.array([np.cos(1), np.sin(1), 0])
UP = np.array([0, 0, 5])
ENDS = np.array([[[0, 0, 0], [10, 0, 0]], [POST - UP, POST + UP], [[0, 0, 40], [0, 0, 40]]])
RADII = np.array([1, 0.5, 2])
PAIRS = np.array([[0, 2], [0, 1]])


def placements(angles):
    matrices = np.tile(np.eye(4), (3, len(angles), 1, 1))
    matrices[0, :, :3, :3] = Rotation.from_rotvec(np.outer(angles, [0, 0, 1])).as_matrix()
    return matrices


def sweep(angles):
    return SweptCapsules.of(ENDS, RADII, placements(angles))


def test_the_least_gap_is_found_between_the_samples_however_near_the_pairs_must_be():
    for within in (-100, 5, 100):
        closest = least_capsule_gap(sweep, PAIRS, np.linspace(0, 6, 9), np.array([0, 6]), within)
        assert closest.pair == (0, 1)
        assert (closest.gap.value, closest.gap.at) == (approx(1.5, abs=1e-9), approx(1, abs=1e-5))


def test_bounding_boxes_never_overstate_a_gap():
    swept = sweep(np.linspace(0, 0.5, 20))
    assert (swept.gap_bounds(PAIRS) <= swept.gaps(PAIRS).min(axis=1)).all()
    assert SweptCapsules.at_rest(ENDS, RADII).gaps(PAIRS) == approx(swept.gaps(PAIRS)[:, :1])


def test_each_pair_is_measured_in_its_own_set_and_an_overlap_is_negative():
    swept = SweptCapsules.of(np.array([ENDS, ENDS]), np.array([RADII, 3 * RADII]), placements([1.0]))
    assert swept.gaps(PAIRS[[1, 1]], sets=np.array([0, 1]))[:, 0] == approx([1.5, -1.5])
