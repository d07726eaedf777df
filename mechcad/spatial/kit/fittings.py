"""What a joint is made of, in each of the four ways that it can be turned round.

A fitting has an end for the earlier link and one for the later. From each end a short stub leads clear of the
joint, and the link's rods go on from there. Everything is in the given pose.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.search import maxima
from mechcad.spatial.chain import SpatialChain, SpatialLine
from mechcad.spatial.joints import TouchJoint
from mechcad.spatial.kinematics import SpatialKinematics
from mechcad.spatial.kit.shapes import Cup, Shape, Sphere, Tube
from mechcad.spatial.kit.sizes import JointSizes, LinkRadii
from mechcad.spatial.measures import BallTilt
from mechcad.spatial.vectors import cross, norm, turned

WIDEST_OPENING = np.radians(120)
_GLUE = 0.02  # a bore that holds its pin is this much wider than the pin
_TAIL = 4  # how far a shaft stands out beyond its collar, in diameters


@dataclass(frozen=True, eq=False)
class Capsule:
    """All within `radius` of a segment. Clashes are sought between capsules that enclose the real shapes."""

    start: Array
    end: Array
    radius: float


NOTHING = Capsule(np.zeros(3), np.zeros(3), -np.inf)


@dataclass(frozen=True, eq=False)
class End:
    """A stub of radius `stub` runs out from `root` to `reach` from `center`.

    The cosine of its angle with `axis` lies between the two `cosines`. `shapes` takes the stub's direction.
    """

    center: Array
    axis: Array
    cosines: tuple[float, float]
    root: float
    reach: float
    stub: float
    envelope: Capsule
    shapes: Callable[[Array], list[Shape]]


@dataclass(frozen=True, eq=False)
class Fitting:
    """A revolute's `pin` is pushed in through `access`; `shapes` are the pin's."""

    ends: tuple[End, End]
    pin: Capsule = NOTHING
    access: Capsule = NOTHING
    shapes: tuple[Tube, ...] = ()


def fittings(
    movement: SpatialKinematics, tilts: dict[int, BallTilt], sizes: JointSizes, tolerance: float
) -> list[list[Fitting]]:
    """Four for each joint."""
    chain, ways = movement.chain, list(product((1, -1), repeat=2))

    def choices(joint: int) -> list[Fitting]:
        if joint in tilts:
            return [_ball(chain.points[joint], tilts[joint], sizes, *way) for way in ways]
        if isinstance(touch := chain.joints[joint], TouchJoint):
            # A hair thinner, so that CAD programs never see the levers overlap.
            first, second = _levers(movement, touch.diameter / 2 - min(tolerance / 2, touch.diameter / 1e4), sizes)
            return [Fitting((first[a], second[b])) for a, b in product((0, 1), repeat=2)]
        return [_hinge(chain, joint, sizes, *way) for way in ways]

    return [choices(joint) for joint in range(len(chain.joints))]


def _hinge(chain: SpatialChain, joint: int, sizes: JointSizes, way: int, order: int) -> Fitting:
    """Two hubs side by side. The pin runs in the one under its head, and is glued into the other."""
    point, axis, pin, play = chain.points[joint], chain.axes[joint] * way, sizes.pin, sizes.clearance
    grounded = {0: 1, len(chain.joints) - 1: -1}.get(joint)
    outer, inner = sizes.post if grounded else sizes.link, sizes.link

    def at(height: float) -> Array:
        return np.asarray(point + axis * height)

    def hub(side: int, stock: LinkRadii, beside: LinkRadii, bore: float) -> End:
        middle, half = side * (stock.width + play) / 2, stock.width / 2
        tube = Tube(at(middle - half), at(middle + half), stock.hub, bore)
        envelope = Capsule(at(middle - half + pin), at(middle + half - pin), np.hypot(stock.hub, pin))
        # The stub's knuckle must clear the pin's head, and the envelope of the other hub.
        room = stock.knuckle + sizes.air
        reach = max(sizes.head + room, np.sqrt((np.hypot(beside.hub, pin) + room) ** 2 - (half + pin) ** 2))
        return End(at(middle), axis, (0, 0), bore + pin / 20, 1.02 * reach, stock.rod, envelope, lambda _: [tube])

    running, holding = hub(1, outer, inner, (pin + play) / 2), hub(-1, inner, outer, (pin + min(_GLUE, play)) / 2)
    foot, collar = -play / 2 - inner.width, outer.width + play
    top = collar + pin / 2 + (_TAIL * pin if grounded else 0)
    shapes = [Tube(at(collar + pin / 2), at(collar), sizes.head), Tube(at(collar), at(foot), pin / 2)]
    if grounded:
        shapes.insert(0, Tube(at(top), at(collar + pin / 2), pin / 2))
    return Fitting(
        (running, holding) if (grounded or order) > 0 else (holding, running),
        Capsule(at(foot), at(top), sizes.head),
        Capsule(at(top), at(top + collar - foot), sizes.head),
        tuple(shapes),
    )


def _ball(center: Array, tilt: BallTilt, sizes: JointSizes, way: int, order: int) -> Fitting:
    """A ball on a stud of one link, in a cup on the other."""
    neck, mouth = (way * axis for axis in (tilt.axes.earlier, tilt.axes.later)[::order])
    radius, outer, rod = sizes.ball / 2, sizes.seat + 0.55 * sizes.pin, sizes.link.rod
    opening = min(sizes.opening(tilt.worst.value), WIDEST_OPENING)
    ball, shell = Capsule(center, center, radius), Capsule(center, center, outer)
    tip = outer + sizes.link.knuckle + 1.1 * sizes.air
    stud = End(center, neck, (1, 1), radius / 2, tip, sizes.neck, ball, lambda _: [Sphere(center, radius)])
    # The cup's own rod joins it behind the lip, where the stud never comes.
    root = sizes.seat + sizes.pin / 20
    behind = float(np.cos(opening + np.arctan(rod / root) + np.radians(1)))

    def cup(stem: Array) -> list[Shape]:
        return [Cup(center, mouth, stem, sizes.seat, outer, opening)]

    seat = End(center, mouth, (-1, behind), root, outer + 0.6 * sizes.pin, rod, shell, cup)
    return Fitting((stud, seat) if order > 0 else (seat, stud))


def _levers(movement: SpatialKinematics, radius: float, sizes: JointSizes) -> list[list[End]]:
    """For each lever, an end that holds it by either tip. It is as long as the contact's travel needs."""
    chain, thick = movement.chain, radius > 0.9 * sizes.link.knuckle
    knuckle = 1.15 * radius if thick else sizes.link.knuckle

    def travels(inputs: Array) -> list[Array]:
        links = movement.pose(inputs).links
        s, t = (along.value for along in chain.contact(*links).along)
        crossing = norm(cross(*(turned(a, b.direction) for a, b in zip(links, chain.levers, strict=True)))).value
        room = (2 * knuckle + sizes.air) / crossing
        return [room - s, room + s, room - t, room + t, -s, s, -t, t]

    roots, tips = np.reshape([each.value for each in maxima(travels, movement.breaks, 256)], (2, 2, 2))

    def end(lever: SpatialLine, way: int, root: float, tip: float) -> End:
        axis = lever.direction * way
        start, center = lever.point - axis * (tip + 2 * radius), lever.point + axis * root
        shapes: list[Shape] = [Tube(start, center, radius), *[Sphere(center, knuckle)] * thick]
        return End(center, axis, (1, 1), 0, 0, knuckle, Capsule(start, center, radius), lambda _: shapes)

    return [
        [end(lever, 2 * k - 1, roots[n, k], tips[n, 1 - k]) for k in (0, 1)] for n, lever in enumerate(chain.levers)
    ]
