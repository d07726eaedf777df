"""The four-link RSSR: its rocker's angle in closed form, and a spin for its coupler, which the joints leave free."""

from itertools import product

import numpy as np

from mechcad.geometry.jet import Array, Jet
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.tilt import rough_tilts
from mechcad.spatial.vectors import carried, cross, direction, dot, frame, placement_of, turning, unit

_CLEAR = np.radians(10)  # how far the coupler must stay from the direction that sets its spin


def rocker_angle(chain: SpatialChain, crank: Jet, near: Array) -> Jet:
    """The rocker's ball is on its own circle and on a sphere about the crank's. Gives the answer nearest `near`.

    With the circle c + u cos ψ + v sin ψ and d from c to the crank's ball, (d·u) cos ψ + (d·v) sin ψ = k.
    """
    pivot, ball, socket, hinge = chain.points
    axis = chain.axes[-1]
    c = hinge + axis * (axis @ (socket - hinge))
    u, v = socket - c, np.cross(axis, socket - c)
    d = carried(turning(pivot, chain.axes[0])(crank), ball) - c
    k = (dot(d, d) + u @ u - (socket - ball) @ (socket - ball)) / 2
    toward = dot(d, u) + dot(d, v) * 1j
    middle = toward.angle()
    angle: Jet = middle + (k / abs(toward)).acos() * np.where(np.sin(near - middle.value) < 0, -1, 1)
    turns: Array = np.round((near - angle.value) / (2 * np.pi))
    return angle + np.asarray(2 * np.pi * turns)


def coupler_placement(chain: SpatialChain, crank: Jet, rocker: Jet, up: Array) -> Jet:
    """The coupler turns about its own line only as far as keeps one side of it facing the fixed direction `up`."""
    ball, socket = chain.points[1:3]
    origin = carried(crank, ball)
    z = unit(carried(rocker, socket) - origin)
    y = unit(cross(z, Jet([up, *[np.zeros(3)] * z.order])))
    given = np.linalg.inv(frame(ball, socket - ball, up))
    return Jet([term @ given for term in placement_of([cross(y, z), y, z, origin]).terms])


def best_up(chain: SpatialChain, crank: Jet, rocker: Jet) -> Array:
    """Of many directions, the one that asks least tilt of the two balls over these placements."""
    ball, socket = chain.points[1:3]
    lattice = np.array(
        [step for step in product(range(-2, 3), repeat=3) if step > (0, 0, 0) and np.gcd.reduce(step) == 1]
    )
    choices = (
        direction(lattice) @ frame(ball, chain.axes[0], chain.axes[-1] + (socket - ball) / chain.size / 1000)[:3, :3].T
    )
    rods = direction([socket - ball, *(carried(rocker, socket) - carried(crank, ball)).value])

    def tilt(up: Array) -> float:
        if (nearest := float(abs(rods @ up).max())) > np.cos(_CLEAR):
            return np.pi + nearest
        coupler = coupler_placement(chain, crank, rocker, up).value
        return round(max(rough_tilts(link.value, coupler)[0].angle for link in (crank, rocker)), 9)

    return np.asarray(min(choices, key=tilt))
