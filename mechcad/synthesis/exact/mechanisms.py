"""Lays out the mechanisms that draw the conics and the semicubical parabola.

Each function takes the recognised curve, the piece of it to draw, and the stock that the design states. Distances
that only make room for the parts are multiples of a link's width. A mechanism that a slotted lever drives is sampled
over its swing, to find how long its links must be, and is laid out in the middle of that swing.
"""

from dataclasses import replace

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.geometry.jet import Array
from mechcad.kit.sizes import KitStock
from mechcad.linkages.chain import GROUND
from mechcad.synthesis.exact.curves import EllipseCurve, Hyperbola, Parabola, Semicubical
from mechcad.synthesis.layout import LinkFrame, SlidingJoint, TracerLayout, kit_sizes, size_stock

MIDDLE = 100
"""The index, among the samples of a swing, of the pose that is laid out."""

# These are in link widths.
_MIN_SPACING = 1.25  # between two joints, or a joint and a slot, that must clear each other
_SHOE_SPACING = 2.0  # between a trammel's pins, for their shoes to pass each other where the slots cross
_HANDLE_OVERHANG = 1.5  # of a lever, past the farthest pin in its slot
PIN_PAIR_SPACING = 2.5
"""The distance, in link widths, between two pins in one slot that keep their link from turning."""


def sample_swing(piece: Curve) -> Array:
    """Parameters at equal steps from one end of the piece to the other."""
    return np.linspace(piece.start, piece.end, 2 * MIDDLE + 1)


def swing_angles(lever: Array) -> tuple[float, float]:
    """A lever's first and last angle from the middle pose, given its direction at each sample."""
    angles = np.unwrap(np.angle(lever))
    return float(angles[0] - angles[MIDDLE]), float(angles[-1] - angles[MIDDLE])


def place_handle(origin: complex, direction: complex, slot_length: float, width: float) -> complex:
    """The end of a lever, just beyond its slot."""
    return _point_along(origin, direction, slot_length + _HANDLE_OVERHANG * width)


def slide_joints(joints: tuple[str, ...], on: str, direction: complex) -> tuple[SlidingJoint, ...]:
    """Several joints in one slot."""
    return tuple(SlidingJoint(joint, on, direction) for joint in joints)


def _point_along(start: complex, direction: complex, distance: float) -> complex:
    return start + distance * direction / abs(direction)


def lay_out_ellipsograph(ellipse: EllipseCurve, piece: Curve, stated: KitStock) -> TracerLayout:
    """The trammel of Archimedes. The pins X and Y of a bar slide on the axes, and the pen is a from Y and b from X.

    The pen lies beyond both pins, which keeps the slots short. On a nearly circular ellipse that would bring the pins
    too close together, so the pen lies between them, and the bar turns the other way.
    """
    a, b, axes = ellipse.a, ellipse.b, ellipse.axes
    stock = size_stock(stated, min(b, (a + b) / _SHOE_SPACING))
    sense = 1 if a - b >= _SHOE_SPACING * kit_sizes(stock).width else -1
    pin_spacing = a - sense * b
    joints = {
        "Y": axes.point(0, -sense * pin_spacing * np.sin(piece.start)),
        "X": axes.point(pin_spacing * np.cos(piece.start), 0),
        "pen": ellipse.point_at(piece.start),
    }
    swing = None if piece.closed else (0, sense * (piece.end - piece.start))
    slots = (SlidingJoint("X", GROUND, axes.x), SlidingJoint("Y", GROUND, axes.y))
    return TracerLayout(joints, {"bar": ("Y", "X", "pen")}, "bar", swing, stock, slots)


def lay_out_ellipse_chuck(ellipse: EllipseCurve, piece: Curve, stated: KitStock) -> TracerLayout:
    """The trammel's inversion: the bar and its pen stand still, and the slotted plate moves.

    Two bolts between the slots hold the work.
    """
    axes = ellipse.axes
    trammel = lay_out_ellipsograph(ellipse, piece, stated)
    offset = _MIN_SPACING * kit_sizes(trammel.stock).width
    return replace(
        trammel,
        joints={**trammel.joints, "bolt1": axes.point(offset, offset), "bolt2": axes.point(-offset, -offset)},
        links={GROUND: trammel.links["bar"], "plate": ("bolt1", "bolt2")},
        driver="plate",
        swing=None if trammel.swing is None else (0, -trammel.swing[1]),
        slots=tuple(replace(slot, on="plate") for slot in trammel.slots),
        frames={"plate": LinkFrame(axes.origin, axes.x)},
    )


def lay_out_hyperbolograph(hyperbola: Hyperbola, piece: Curve, stated: KitStock) -> TracerLayout:
    """A lever about O, a point of the other branch, pushes the pin P of a carriage along one asymptote.

    The carriage has a slot parallel to the other asymptote, and the pen is where that crosses the lever's slot. O is
    placed so that the slots cross at the same angle at both ends of the piece.
    """
    axes, k = hyperbola.axes, hyperbola.k
    u = sample_swing(piece)
    pivot_y = -np.sign(u[0]) * np.sqrt(u[0] * u[-1])
    pivot_x = k * k / pivot_y
    pivot = axes.point(pivot_x, pivot_y)
    sine = abs(axes.skew.imag)  # of the angle between the asymptotes
    stock = size_stock(stated, sine * min(abs(pivot_y), abs(pivot_x)))
    width = kit_sizes(stock).width
    lever = piece(u) - pivot
    pin = axes.point(0, k * k / u[MIDDLE] + pivot_y)
    # The carriage's second pin, Q, lies level with its slot, unless the slot comes too near the asymptote for that.
    side = -1 if sine * abs(u).min() >= _MIN_SPACING * width else 1
    second_pin_offset = side * np.sign(pivot_y) * max(abs(pivot_y), 2 * width)
    joints = {
        "O": pivot,
        "handle": place_handle(pivot, lever[MIDDLE], abs(lever).max(), width),
        "P": pin,
        "Q": pin + second_pin_offset * axes.y,
        "pen": hyperbola.point_at(u[MIDDLE]),
    }
    links = {GROUND: ("O",), "lever": ("O", "handle"), "carriage": ("P", "Q")}
    slots = (
        *slide_joints(("P", "Q"), GROUND, axes.y),
        *slide_joints(("P", "pen"), "lever", lever[MIDDLE]),
        SlidingJoint("pen", "carriage", axes.x),
    )
    return TracerLayout(joints, links, "lever", swing_angles(lever), stock, slots)


def lay_out_parabolograph(parabola: Parabola, piece: Curve, stated: KitStock) -> TracerLayout:
    """The corner K of a right-angled lever slides on the tangent at the vertex, and one arm through the focus F.

    The other arm is the edge. It stays tangent to the parabola, which is the negative pedal of that line about F.
    """
    axes, p = parabola.axes, parabola.p
    u = sample_swing(piece)
    stock = size_stock(stated, p / 2)
    width = kit_sizes(stock).width
    focus = axes.point(p / 2, 0)
    corners = axes.origin + axes.y * p * u / 2
    lever = focus - corners
    corner = corners[MIDDLE]
    edge_direction = 1j * lever[MIDDLE]
    contacts = u * abs(lever)  # the distance along the edge from K to where it touches the parabola
    joints = {
        "F": focus,
        "K": corner,
        "handle": place_handle(corner, lever[MIDDLE], abs(lever).max(), width),
        "edge1": _point_along(corner, edge_direction, min(contacts.min(), 0) - width),
        "edge2": _point_along(corner, edge_direction, max(contacts.max(), 0) + width),
    }
    links = {GROUND: ("F",), "lever": ("K", "handle", "edge1", "edge2")}
    slots = (SlidingJoint("K", GROUND, axes.y), SlidingJoint("F", "lever", lever[MIDDLE]))
    return TracerLayout(joints, links, "lever", swing_angles(lever), stock, slots)


def lay_out_semicubical(curve: Semicubical, piece: Curve, stated: KitStock) -> TracerLayout:
    """A parabolograph's lever carries a sliding square, whose heel T follows the axis. Its blade is the edge.

    The blade is a normal of the parabola, and so envelops its evolute. On oblique axes the two arms of the lever, and
    those of the square, meet at the angle of the axes.
    """
    axes = curve.axes
    focal_length = curve.p / 2
    sine = axes.skew.imag  # of the angle between the axes
    u = sample_swing(piece)
    stock = size_stock(stated, focal_length * sine)
    width = kit_sizes(stock).width

    vertex = axes.origin - 2 * focal_length * axes.skew.real * axes.x / axes.skew
    focus = vertex + focal_length * axes.x
    corners = vertex + focal_length * u * axes.y
    heels = axes.origin - focal_length * u * u * axes.x
    lever = focus - corners
    heel_offsets = ((heels - corners) / lever * axes.skew).real * abs(lever)  # from K to T, along the second arm
    contacts = 2 * u * u * abs(lever)  # the distance along the blade from T to where it touches the curve

    corner = corners[MIDDLE]
    heel = heels[MIDDLE]
    blade = -lever[MIDDLE]
    second_arm = lever[MIDDLE] / axes.skew
    joints = {
        "F": focus,
        "K": corner,
        "handle": place_handle(corner, lever[MIDDLE], abs(lever).max(), width),
        "T": heel,
        "edge1": _point_along(heel, blade, max(contacts.min(), _MIN_SPACING * width)),
        "edge2": _point_along(heel, blade, contacts.max() + 2 * _MIN_SPACING * width),
    }
    links: dict[str, tuple[str, ...]] = {GROUND: ("F",), "lever": ("K", "handle")}
    slots = [SlidingJoint("F", "lever", lever[MIDDLE]), SlidingJoint("T", GROUND, axes.x)]
    if abs(heel_offsets).min() >= _MIN_SPACING * width:
        joints["S"] = _point_along(heel, second_arm, np.sign(heel_offsets[0]) * PIN_PAIR_SPACING * width)
        links["square"] = ("T", "S", "edge1", "edge2")
        slots.append(SlidingJoint("K", GROUND, axes.y))
        slots += slide_joints(("T", "S"), "lever", second_arm)
    else:
        # At the cusp K and T are one point, so they cannot share a plate. The square slides by R and S in a slot that
        # is set back from both. K rides on a carriage, which reaches over from P and Q in a guide beyond the lever.
        set_back = _point_along(heel, blade, 1.5 * width / sine)
        joints["R"] = _point_along(set_back, second_arm, -1.5 * width)
        joints["S"] = _point_along(set_back, second_arm, 1.5 * width)
        overhang = max(abs(lever).max(), abs(heel_offsets).max() + 2 * width / sine) + 3.5 * width
        on_guide = corner - 1j * axes.y * overhang
        joints["P"] = _point_along(on_guide, axes.y, -overhang / 3)
        joints["Q"] = _point_along(on_guide, axes.y, overhang / 3)
        links["square"] = ("T", "edge2", "edge1", "R", "S")
        links["carriage"] = ("P", "Q", "K")
        slots += slide_joints(("R", "S"), "lever", second_arm)
        slots += slide_joints(("P", "Q"), GROUND, axes.y)
    return TracerLayout(joints, links, "lever", swing_angles(lever), stock, tuple(slots))
