import inspect
import math
import pickle

import cadquery as cq
import numpy as np
import pytest

import mechcad
import mechcad.cq

AREA = math.pi * (30**2 - 5**2)
CENTRE = 5 * 30**2 / (30**2 - 5**2)


@pytest.fixture(scope="module")
def result():
    """A disc of radius 30 and thickness 6, whose middle is 5 along x from its bore of 10."""
    profile = {"type": "circle", "radius": 30, "center": [5, 0]}
    follower, part = {"type": "roller", "radius": 8}, {"thickness": 6, "bore": 10}
    return mechcad.DiscCam(profile=profile, follower=follower, part=part).build()


@pytest.fixture(scope="module")
def disc(result):
    return result.parts["cam"]


def centres(workplane):
    return sorted(tuple(round(value, 4) + 0 for value in each.Center().toTuple()) for each in workplane.solids().vals())


@pytest.mark.parametrize("name", ["XY", "XZ", "YZ", "ZX", "bottom"])
def test_it_stands_on_the_current_plane(disc, name):
    plane = cq.Workplane(name, origin=(1, 2, 3)).transformed(rotate=(20, 0, 35)).center(7, -4)
    (centre,) = centres(plane.mechcad(disc))
    assert centre == pytest.approx(plane.plane.toWorldCoords((CENTRE, 0, 3)).toTuple(), abs=1e-4)


def test_one_goes_to_each_point_and_a_polar_array_turns_them(disc):
    points = cq.Workplane("XZ").pushPoints([(0, 0), (100, 20)]).mechcad(disc)
    assert centres(points) == [pytest.approx((x + CENTRE, -3, z), abs=1e-4) for x, z in ((0, 0), (100, 20))]
    ring = cq.Workplane("XZ").polarArray(100, 90, 360, 2).mechcad(disc)
    assert centres(ring) == [pytest.approx((0, -3, sign * (100 + CENTRE)), abs=1e-4) for sign in (-1, 1)]


def test_it_adds_cuts_or_stands_apart(disc):
    sunk = cq.Workplane().box(100, 100, 10).faces(">Z").workplane(offset=-2)
    for combine, depth in ((True, 4), ("a", 4), ("cut", -2), ("s", -2)):
        (solid,) = sunk.mechcad(disc, combine).solids().vals()
        assert solid.isValid()
        assert solid.Volume() == pytest.approx(100_000 + depth * AREA)
    assert [each.Volume() for each in sunk.mechcad(disc, combine=False).vals()] == [pytest.approx(6 * AREA)]


def test_a_splined_cam_can_be_worked_further_and_the_part_is_unchanged():
    cam = mechcad.load("roller-cam").build().parts["cam"]
    volume = cam.solid().Volume()
    drilled = cq.Workplane("XZ").mechcad(cam).faces(">Y").workplane().center(15, 0).hole(4).val()
    assert drilled.isValid()
    assert drilled.Volume() == pytest.approx(volume - math.pi * 2**2 * 8)
    assert cam.solid().BoundingBox().zmin == pytest.approx(0, abs=1e-5)


def test_a_sketch_extrudes_to_any_depth_with_its_holes(disc):
    solid = cq.Workplane("YZ").center(10, 0).placeSketch(disc.sketch()).extrude(20)
    assert solid.val().Volume() == pytest.approx(20 * AREA)
    assert centres(solid) == [pytest.approx((10, 10 + CENTRE, 0), abs=1e-4)]


@pytest.mark.parametrize("angle", [0, 77.7, -400])
def test_the_assembly_at_an_angle_has_the_roller_on_the_cam(result, angle):
    x, y = 5 * math.cos(math.radians(angle)), 5 * math.sin(math.radians(angle))
    roller = result.assembly(angle).objects["roller"]
    assert roller.loc.toTuple()[0] == pytest.approx((0, y + math.sqrt(38**2 - x**2), 0), abs=1e-3)


def test_wrong_arguments_say_what_is_wanted(result, disc):
    with pytest.raises(mechcad.DesignError, match=r"result\.parts.*not a Result"):
        cq.Workplane().mechcad(result)
    with pytest.raises(mechcad.DesignError, match=r"combine.*'subtract'"):
        cq.Workplane().mechcad(disc, "subtract")


def test_place_is_the_same_call_and_its_workplane_pickles(disc):
    assert list(inspect.signature(mechcad.cq.place).parameters) == ["workplane", "part", "combine", "clean"]
    points = cq.Workplane().pushPoints([(0, 0), (100, 0)])
    placed = mechcad.cq.place(points, disc, combine=np.False_, clean=np.True_)
    assert len(placed.vals()) == 2
    assert centres(pickle.loads(pickle.dumps(placed))) == centres(points.mechcad(disc))
