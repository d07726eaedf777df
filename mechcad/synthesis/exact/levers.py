"""The hyperbolograph, the parabolograph and its sequel for the semicubical parabola. A slotted lever drives each."""

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.kit.sizes import KitStock
from mechcad.linkages.chain import GROUND
from mechcad.synthesis.exact.curves import Hyperbola, Parabola, Semicubical
from mechcad.synthesis.exact.drafting import DRAWN, along, survey, swing
from mechcad.synthesis.layout import SlidingJoint, TracerLayout, sizes_of, stock_for


def hyperbolograph(hyperbola: Hyperbola, piece: Curve, stated: KitStock) -> TracerLayout:
    """A lever about O, on the other branch, pushes the pin P of a carriage along one asymptote.

    The carriage has a slot along the other asymptote, and the pen is where that crosses the lever's. O is placed so
    that the slots cross alike at both ends of the piece.
    """
    axes, k, u = hyperbola.axes, hyperbola.k, survey(piece)
    height = np.sign(u[0]) * np.sqrt(u[0] * u[-1])
    behind, lean = k * k / height, abs(axes.skew.imag)
    stock = stock_for(stated, lean * min(abs(height), abs(behind)))
    width, pivot = sizes_of(stock).width, axes.point(-behind, -height)
    lever = piece(u) - pivot
    pin = axes.point(0, k * k / u[DRAWN] - height)
    # The carriage's second pin lies level with its slot, unless the slot comes too near the asymptote for that.
    base = max(abs(height), 2 * width) * np.sign(height) * (1 if lean * abs(u).min() >= 1.25 * width else -1)
    handle = along(pivot, lever[DRAWN])(abs(lever).max() + 1.5 * width)
    return TracerLayout(
        {"O": pivot, "handle": handle, "P": pin, "Q": pin + base * axes.second, "pen": hyperbola.at(u[DRAWN])},
        {GROUND: ("O",), "lever": ("O", "handle"), "carriage": ("P", "Q")},
        "lever",
        swing(lever),
        stock,
        (
            *(SlidingJoint(joint, GROUND, axes.second) for joint in ("P", "Q")),
            *(SlidingJoint(joint, "lever", lever[DRAWN]) for joint in ("P", "pen")),
            SlidingJoint("pen", "carriage", axes.first),
        ),
    )


def parabolograph(parabola: Parabola, piece: Curve, stated: KitStock) -> TracerLayout:
    """The corner K of a square lever slides on the vertex's tangent, while one arm slides through the focus F."""
    axes, p, u = parabola.axes, parabola.p, survey(piece)
    stock = stock_for(stated, p / 2)
    width, focus, corners = sizes_of(stock).width, axes.point(p / 2, 0), axes.origin + axes.second * p * u / 2
    lever, corner = focus - corners, corners[DRAWN]
    edge, contacts = along(corner, 1j * lever[DRAWN]), u * abs(lever)
    return TracerLayout(
        {
            "F": focus,
            "K": corner,
            "handle": along(corner, lever[DRAWN])(abs(lever).max() + 1.5 * width),
            "edge1": edge(min(contacts.min(), 0) - width),
            "edge2": edge(max(contacts.max(), 0) + width),
        },
        {GROUND: ("F",), "lever": ("K", "handle", "edge1", "edge2")},
        "lever",
        swing(lever),
        stock,
        (SlidingJoint("K", GROUND, axes.second), SlidingJoint("F", "lever", lever[DRAWN])),
    )


def semicubical(curve: Semicubical, piece: Curve, stated: KitStock) -> TracerLayout:
    """A parabolograph's lever carries a sliding square, whose corner T follows the axis. Its blade is the edge.

    On skewed axes the lever's two arms, and the square's, meet at the angle of the axes.
    """
    axes, f, u = curve.axes, curve.p / 2, survey(piece)
    stock = stock_for(stated, f * axes.skew.imag)
    width, foot = sizes_of(stock).width, axes.origin - 2 * f * axes.skew.real * axes.first / axes.skew
    focus, corners, heels = foot + f * axes.first, foot + f * u * axes.second, axes.origin - f * u * u * axes.first
    lever, corner, heel = focus - corners, corners[DRAWN], heels[DRAWN]
    arm, apart = lever[DRAWN] / axes.skew, ((heels - corners) / lever * axes.skew).real * abs(lever)
    blade, contacts = along(heel, -lever[DRAWN]), 2 * u * u * abs(lever)
    places = {"F": focus, "K": corner, "handle": along(corner, lever[DRAWN])(abs(lever).max() + 1.5 * width)}
    places |= {
        "T": heel,
        "edge1": blade(max(contacts.min(), 1.25 * width)),
        "edge2": blade(contacts.max() + 2.5 * width),
    }
    links: dict[str, tuple[str, ...]] = {GROUND: ("F",), "lever": ("K", "handle")}
    slots = [SlidingJoint("F", "lever", lever[DRAWN]), SlidingJoint("T", GROUND, axes.first)]
    if abs(apart).min() >= 1.25 * width:
        places["S"] = along(heel, arm)(np.sign(apart[0]) * 2.5 * width)
        links["square"] = ("T", "S", "edge1", "edge2")
        slots += [
            SlidingJoint("K", GROUND, axes.second),
            SlidingJoint("T", "lever", arm),
            SlidingJoint("S", "lever", arm),
        ]
    else:
        # At the cusp K and T are one point, so they cannot share a plate. K rides on a carriage, which reaches over
        # from a guide beyond the lever, and the square slides in a slot that is set back from both.
        stem = along(blade(1.5 * width / axes.skew.imag), arm)
        reach = max(abs(lever).max(), abs(apart).max() + 2 * width / axes.skew.imag) + 3.5 * width
        guide = along(corner - 1j * axes.second * reach, axes.second)
        places |= {"R": stem(-1.5 * width), "S": stem(1.5 * width), "P": guide(-reach / 3), "Q": guide(reach / 3)}
        links |= {"square": ("T", "edge2", "edge1", "R", "S"), "carriage": ("P", "Q", "K")}
        slots += [SlidingJoint(joint, "lever", arm) for joint in "RS"] + [
            SlidingJoint(joint, GROUND, axes.second) for joint in "PQ"
        ]
    return TracerLayout(places, links, "lever", swing(lever), stock, tuple(slots))
