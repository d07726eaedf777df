"""The ellipsograph, and the chuck that is its inversion."""

from dataclasses import replace

import numpy as np

from mechcad.geometry.curve import Curve
from mechcad.kit.sizes import KitStock
from mechcad.linkages.chain import GROUND
from mechcad.synthesis.exact.curves import EllipseCurve
from mechcad.synthesis.layout import LinkFrame, SlidingJoint, TracerLayout, sizes_of, stock_for

_SHOES = 2.0  # in link widths: how far apart two pins must be for their shoes to pass at the crossing


def ellipsograph(ellipse: EllipseCurve, piece: Curve, stated: KitStock) -> TracerLayout:
    """The pins X and Y of a bar slide on the axes. The pen is `a` from Y and `b` from X.

    The pen lies beyond both pins, which keeps the slots short. On a round ellipse that would bring the pins too close,
    so it lies between them, and the bar turns the other way.
    """
    a, b, axes, u = ellipse.a, ellipse.b, ellipse.axes, piece.start
    stock = stock_for(stated, min(b, (a + b) / _SHOES))
    sense = 1 if a - b >= _SHOES * sizes_of(stock).width else -1
    apart = a - sense * b
    places = {"Y": axes.point(0, -sense * apart * np.sin(u)), "X": axes.point(apart * np.cos(u), 0)}
    return TracerLayout(
        {**places, "pen": ellipse.at(u)},
        {"bar": ("Y", "X", "pen")},
        "bar",
        None if piece.closed else (0, sense * (piece.end - u)),
        stock,
        (SlidingJoint("X", GROUND, axes.first), SlidingJoint("Y", GROUND, axes.second)),
    )


def ellipse_chuck(ellipse: EllipseCurve, piece: Curve, stated: KitStock) -> TracerLayout:
    """The bar and its pen stand still, and the slotted plate moves. Two bolts between the slots hold the work."""
    trammel, axes = ellipsograph(ellipse, piece, stated), ellipse.axes
    bolt = 1.25 * sizes_of(trammel.stock).width
    return replace(
        trammel,
        places={**trammel.places, "bolt1": axes.point(bolt, bolt), "bolt2": axes.point(-bolt, -bolt)},
        links={GROUND: trammel.links["bar"], "plate": ("bolt1", "bolt2")},
        drive="plate",
        swing=trammel.swing and (0, -trammel.swing[1]),
        slots=tuple(replace(slot, on="plate") for slot in trammel.slots),
        frames={"plate": LinkFrame(axes.origin, axes.first)},
    )
