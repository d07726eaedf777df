"""How closely the wheels, rolled on each other, draw the guides again."""

from collections.abc import Sequence

import numpy as np

from mechcad.gears.centrodes.segments import RollingSegment, carried
from mechcad.gears.rolling import PitchCurve
from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array, Jet
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.part import Part
from mechcad.model.units import Units

RULE_OF_THUMB = 0.1
_POSES = np.linspace(0.001, 0.999, 1441)


def smooth_paths(tracks: RollingSegment, fixed: Part, moving: Part, rod: float) -> Array:
    """The paths of M and N, as two rows, when the exported edges roll without slip from the middle of the motion."""
    middle = tracks.length / 2
    rolled = _POSES * tracks.length - middle

    def contact(pitch: PitchCurve, part: Part) -> Jet:
        edge, start = part.contours[1 if pitch.is_ring else 0].curve(), pitch.curve.jet(middle, 1)
        at = edge.nearest(complex(start.value))
        way = np.sign((edge.tangent(at).value / start.d(1)).real)
        points = edge.jet(at + way * rolled, 1)
        return Jet([points.value, way * points.d(1)])

    return carried(contact(tracks.fixed, fixed), contact(tracks.moving, moving), np.array([[0], [rod]]))


def toothed_paths(tracks: RollingSegment, slip: float, rod: float) -> Array:
    """The same when the pitch curves touch, and the teeth let them slip by a distance either way."""
    s = np.tile(_POSES * (tracks.length - 2 * slip) + slip, 2)
    slipped = s + np.repeat([-slip, slip], len(_POSES))
    return carried(tracks.fixed.curve.jet(s, 1), tracks.moving.curve.jet(slipped, 1), np.array([[0], [rod]]))


def redraw_check(
    paths: Array, guides: Sequence[Sequence[Contour]], stated: float | None, cure: str, units: Units
) -> Check:
    errors = [
        np.min([contour.distance(path) for contour in guide], axis=0).max()
        for path, guide in zip(paths, guides, strict=True)
    ]
    error, limit = float(max(errors)), stated or RULE_OF_THUMB
    within = at_most(error, limit)
    message = f"rolling the exported wheels redraws the guides to within {error / units.millimetres:.2g} {units.symbol}"
    if not within:
        message += f", over the {'limit' if stated else 'rule of thumb'} of {units.length(limit)}"
        message += f" at {'MN'[int(np.argmax(errors))]}; {cure}"
    return Check("redraw_error", status_of(within, hard=stated is not None), message, error, limit, "mm")
