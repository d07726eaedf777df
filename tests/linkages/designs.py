"""Linkages that the tests share, and readers of their motion."""

import numpy as np

import mechcad


def line(point=(0, 0), angle=0):
    return {"type": "line", "point": list(point), "angle": angle}


def xy(point):
    return [float(np.real(point)), float(np.imag(point))]


def path(result, name, rate=""):
    return result.motion[f"{name}_{rate}x"] + 1j * result.motion[f"{name}_{rate}y"]


def inputs(result):
    return np.radians(result.motion["input_deg"])


def four_bar(ground, crank, coupler, rocker, a, b):
    return mechcad.load("four-bar").replace(
        {
            "ground.Q": [ground, 0],
            "joints": {"A": xy(a), "B": xy(b)},
            "links": {"crank": {"O-A": crank}, "coupler": {"A-B": coupler}, "rocker": {"Q-B": rocker}},
        }
    )


def drag_link():
    return four_bar(20, 80, 100, 45, 80, -16 + 27j)


def trammel(bar=25):
    return mechcad.Linkage(
        joints={"M": [bar, 0], "N": [0, 0], "pen": [60, 0]},
        links={"bar": {"N-M": bar, "pen": [60, 0]}},
        sliders=[{"joint": "M"}, {"joint": "N", "guide": line(angle=90)}],
        drive={"link": "bar"},
    )


def chuck():
    return mechcad.Linkage(
        ground={"M": [25, 0], "N": [0, 0]},
        joints={"C": [0, 0], "T": [60, 0]},
        links={"plate": {"C-T": 60}},
        sliders=[{"joint": "M", "on": "plate"}, {"joint": "N", "on": "plate", "guide": line(angle=90)}],
        drive={"link": "plate"},
    )


def scotch_yoke():
    return mechcad.Linkage(
        ground={"O": [0, 0]},
        joints={"A": [30, 0], "Y": [100, 0], "W": [140, 0]},
        links={"crank": {"O-A": 30}, "yoke": {"Y-W": 40}},
        sliders=[{"joint": "Y"}, {"joint": "W"}, {"joint": "A", "on": "yoke", "guide": line((-70, 0), 90)}],
        drive={"link": "crank"},
    )


def hyperbolograph():
    """Its pen, which only two slots hold, draws xy = 1600."""
    return mechcad.Linkage(
        ground={"O": [-40, -40]},
        joints={"T": [-26, -26], "K": [0, 0], "J": [0, -30], "pen": [40, 40]},
        links={"lever": {"O-T": 20}, "carriage": {"K-J": 30}},
        sliders=[
            {"joint": "K", "guide": line(angle=90)},
            {"joint": "J", "guide": line(angle=90)},
            {"joint": "K", "on": "lever"},
            {"joint": "pen", "on": "lever"},
            {"joint": "pen", "on": "carriage", "guide": line((-40, 0), 90)},
        ],
        drive={"link": "lever", "range": [26, 64]},
    )


def rod_through_pivot():
    return mechcad.Linkage(
        ground={"O": [0, 0], "Q": [90, 0]},
        joints={"A": [30, 0], "T": [190, 0]},
        links={"crank": {"O-A": 30}, "rod": {"A-T": 160}},
        sliders=[{"joint": "Q", "on": "rod"}],
        drive={"link": "crank"},
    )


def arm_in(guide):
    """A slotted arm that pushes a pin along a guide in the ground."""
    return mechcad.Linkage(
        ground={"O": [0, 0]},
        joints={"T": [20, 0], "B": [70, 0]},
        links={"arm": {"O-T": 20}},
        sliders=[{"joint": "B", "guide": guide}, {"joint": "B", "on": "arm"}],
        drive={"link": "arm"},
    )


def face_cam():
    return mechcad.Linkage(
        ground={"O": [0, 0], "Q": [70, 60]},
        joints={"T": [15, 0], "B": [55, 0]},
        links={"cam": {"O-T": 15}, "arm": {"Q-B": 62}},
        sliders=[{"joint": "B", "on": "cam", "guide": {"type": "polar", "r": "45 + 10*cos(theta)"}}],
        drive={"link": "cam"},
    )
