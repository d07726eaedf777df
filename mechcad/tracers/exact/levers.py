"""The mechanisms that a slotted lever drives. Each is drawn in the middle of its swing."""

from collections.abc import Callable

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.linkages.chain import GROUND
from mechcad.linkages.tables import Stock
from mechcad.tracers.exact.curves import Hyperbola, Parabola, Semicubical, Trident
from mechcad.tracers.layout import Layout, Slot, stock_for, sizes_of

_DRAWN = 100


def _survey(piece: Curve) -> Array:
    """Parameters from one end of the piece to the other. The mechanism is drawn at the one numbered `_DRAWN`."""
    return np.linspace(piece.start, piece.end, 2 * _DRAWN + 1)


def _swing(lever: Array) -> tuple[float, float]:
    """From the lever's directions over the survey."""
    angles = np.unwrap(np.angle(lever))
    return float(angles[0] - angles[_DRAWN]), float(angles[-1] - angles[_DRAWN])


def _along(start: complex, way: complex) -> Callable[[float], complex]:
    """The points of a line, by their distance from its start."""
    return lambda distance: start + distance * way / abs(way)


def hyperbolograph(hyperbola: Hyperbola, piece: Curve, stated: Stock) -> Layout:
    """A lever about O, on the other branch, pushes the pin P of a carriage along one asymptote.

    The carriage has a slot along the other asymptote, and the pen is where that crosses the lever's. O is placed so
    that the slots cross alike at both ends of the piece.
    """
    axes, k, u = hyperbola.axes, hyperbola.k, _survey(piece)
    height = np.sign(u[0]) * np.sqrt(u[0] * u[-1])
    behind, lean = k * k / height, abs(axes.skew.imag)
    stock = stock_for(stated, lean * min(abs(height), abs(behind)))
    width, pivot = sizes_of(stock).width, axes.point(-behind, -height)
    lever = piece(u) - pivot
    pin = axes.point(0, k * k / u[_DRAWN] - height)
    # The carriage's second pin lies level with its slot, unless the slot comes too near the asymptote for that.
    base = max(abs(height), 2 * width) * np.sign(height) * (1 if lean * abs(u).min() >= 1.25 * width else -1)
    handle = _along(pivot, lever[_DRAWN])(abs(lever).max() + 1.5 * width)
    return Layout(
        {"O": pivot, "handle": handle, "P": pin, "Q": pin + base * axes.second, "pen": hyperbola.at(u[_DRAWN])},
        {GROUND: ("O",), "lever": ("O", "handle"), "carriage": ("P", "Q")},
        "lever",
        _swing(lever),
        stock,
        (
            *(Slot(joint, GROUND, axes.second) for joint in ("P", "Q")),
            *(Slot(joint, "lever", lever[_DRAWN]) for joint in ("P", "pen")),
            Slot("pen", "carriage", axes.first),
        ),
    )


def parabolograph(parabola: Parabola, piece: Curve, stated: Stock) -> Layout:
    """The corner K of a square lever slides on the vertex's tangent, while one arm slides through the focus F."""
    axes, p, u = parabola.axes, parabola.p, _survey(piece)
    stock = stock_for(stated, p / 2)
    width, focus, corners = sizes_of(stock).width, axes.point(p / 2, 0), axes.origin + axes.second * p * u / 2
    lever, corner = focus - corners, corners[_DRAWN]
    edge, contacts = _along(corner, 1j * lever[_DRAWN]), u * abs(lever)
    return Layout(
        {
            "F": focus,
            "K": corner,
            "handle": _along(corner, lever[_DRAWN])(abs(lever).max() + 1.5 * width),
            "edge1": edge(min(contacts.min(), 0) - width),
            "edge2": edge(max(contacts.max(), 0) + width),
        },
        {GROUND: ("F",), "lever": ("K", "handle", "edge1", "edge2")},
        "lever",
        _swing(lever),
        stock,
        (Slot("K", GROUND, axes.second), Slot("F", "lever", lever[_DRAWN])),
    )


def semicubical(curve: Semicubical, piece: Curve, stated: Stock) -> Layout:
    """A parabolograph's lever carries a sliding square, whose corner T follows the axis. Its blade is the edge.

    On skewed axes the lever's two arms, and the square's, meet at the angle of the axes.
    """
    axes, f, u = curve.axes, curve.p / 2, _survey(piece)
    stock = stock_for(stated, f * axes.skew.imag)
    width, foot = sizes_of(stock).width, axes.origin - 2 * f * axes.skew.real * axes.first / axes.skew
    focus, corners, heels = foot + f * axes.first, foot + f * u * axes.second, axes.origin - f * u * u * axes.first
    lever, corner, heel = focus - corners, corners[_DRAWN], heels[_DRAWN]
    arm, apart = lever[_DRAWN] / axes.skew, ((heels - corners) / lever * axes.skew).real * abs(lever)
    blade, contacts = _along(heel, -lever[_DRAWN]), 2 * u * u * abs(lever)
    places = {"F": focus, "K": corner, "handle": _along(corner, lever[_DRAWN])(abs(lever).max() + 1.5 * width)}
    places |= {
        "T": heel,
        "edge1": blade(max(contacts.min(), 1.25 * width)),
        "edge2": blade(contacts.max() + 2.5 * width),
    }
    links: dict[str, tuple[str, ...]] = {GROUND: ("F",), "lever": ("K", "handle")}
    slots = [Slot("F", "lever", lever[_DRAWN]), Slot("T", GROUND, axes.first)]
    if abs(apart).min() >= 1.25 * width:
        places["S"] = _along(heel, arm)(np.sign(apart[0]) * 2.5 * width)
        links["square"] = ("T", "S", "edge1", "edge2")
        slots += [Slot("K", GROUND, axes.second), Slot("T", "lever", arm), Slot("S", "lever", arm)]
    else:
        # At the cusp K and T are one point, so they cannot share a plate. K rides on a carriage, which reaches over
        # from a guide beyond the lever, and the square slides in a slot that is set back from both.
        stem = _along(blade(1.5 * width / axes.skew.imag), arm)
        reach = max(abs(lever).max(), abs(apart).max() + 2 * width / axes.skew.imag) + 3.5 * width
        guide = _along(corner - 1j * axes.second * reach, axes.second)
        places |= {"R": stem(-1.5 * width), "S": stem(1.5 * width), "P": guide(-reach / 3), "Q": guide(reach / 3)}
        links |= {"square": ("T", "edge2", "edge1", "R", "S"), "carriage": ("P", "Q", "K")}
        slots += [Slot(joint, "lever", arm) for joint in "RS"] + [Slot(joint, GROUND, axes.second) for joint in "PQ"]
    return Layout(places, links, "lever", _swing(lever), stock, tuple(slots))


def trident(curve: Trident, piece: Curve, stated: Stock) -> Layout:
    """A lever about O pushes a carriage at A along one line, and a square at B along another.

    The pen is where the carriage's upright slot crosses the square's. The carriage's slot passes through A for the
    classical trident; setting it aside gives any other.
    """
    axes, a, b, u = curve.axes, curve.a, curve.b, _survey(piece)
    stock = stock_for(stated, min(a, abs(b)))
    base, aside, x = 2.5 * sizes_of(stock).width, b - a * curve.slope, u[_DRAWN]
    lever, pivot = axes.first * (u - 1j * a), axes.point(aside, 0)
    pin, corner = pivot + lever[_DRAWN], axes.point(aside - b, a * b / x)
    return Layout(
        {
            "O": pivot,
            "handle": _along(pivot, lever[_DRAWN])((abs(lever) * np.maximum(1, -b / u)).max() + 1.6 * base),
            "A": pin,
            "A2": pin + np.sign(x) * base * axes.first,
            "B": corner,
            "B2": _along(corner, corner - pivot)(base),
            "pen": curve.at(x),
        },
        {GROUND: ("O",), "lever": ("O", "handle"), "carriage": ("A", "A2"), "square": ("B", "B2")},
        "lever",
        _swing(lever),
        stock,
        (
            *(Slot(joint, GROUND, axes.first) for joint in ("A", "A2")),
            Slot("B", GROUND, axes.second),
            *(Slot(joint, "lever", lever[_DRAWN]) for joint in ("A", "B", "B2")),
            Slot("pen", "carriage", axes.second),
            Slot("pen", "square", 1j * lever[_DRAWN]),
        ),
    )
