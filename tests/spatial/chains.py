"""Chains to test with, and their kinematics by scipy's rotations alone."""

import json
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

import mechcad
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.circuit import SpatialCircuit

X, Y, Z, ORIGIN = [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]


def joints(*rows):
    """A revolute for each point with an axis, and a ball for each bare point. They are named a, b, c and so on."""
    return [
        {"name": name, "type": "R", "point": list(row[0]), "axis": list(row[1])}
        if len(row) == 2
        else {"name": name, "type": "S", "point": list(row)}
        for name, row in zip("abcdefgh", rows, strict=False)
    ]


def template_joints(name):
    return mechcad.load(name).given()["joints"]


def solved(chain, **keys):
    return _solved(json.dumps({"joints": chain, **keys}))


@cache
def _solved(keys):
    return mechcad.SpatialLinkage(**json.loads(keys)).build(parts=False)


def traced(chain):
    """The circuit alone, which is quicker than a build with all its measures."""
    model = SpatialChain(mechcad.SpatialLinkage(joints=chain).joints)
    return SpatialCircuit.through(model, np.zeros(len(model.revolutes)))


def random_joints(letters, seed):
    random = np.random.default_rng([seed, *letters.encode()])
    points = random.uniform(-50, 50, (len(letters), 3))
    points[1] = points[0] + random.normal(0, 10, 3)
    return joints(*((p, random.normal(size=3)) if k == "R" else p for k, p in zip(letters, points, strict=True)))


def within_reach(chain, fraction=0.9):
    """The design over a full turn, or over the middle of what its first joint can reach."""
    design, circuit = mechcad.SpatialLinkage(joints=chain), traced(chain)
    return design if circuit.turns else design.replace({"drive.range": list(fraction * np.degrees(circuit.reach))})


def about(joint, degrees, points):
    """Points, turned about a joint's axis."""
    axis = np.divide(joint["axis"], np.linalg.norm(joint["axis"]))
    turns = Rotation.from_rotvec(np.outer(degrees, axis), degrees=True)
    return joint["point"] + turns.apply(np.subtract(points, joint["point"]))


def from_first(chain, angles, link, point):
    """Where a point of a link is, by the angles of the joints before it."""
    for joint in chain[link::-1]:
        point = about(joint, angles[f"{joint['name']}_deg"], point)
    return point


def from_last(chain, angles, link, point):
    """Where a point of a link is, by the angles of the joints after it."""
    for joint in chain[link + 1 :]:
        point = about(joint, angles[f"{joint['name']}_deg"] * (1 if joint is chain[-1] else -1), point)
    return point


def path(columns, name, rate=""):
    return np.column_stack([columns[f"{name}_{rate}{axis}"] for axis in "xyz"])
