"""Corners in the pitch curves, where the output's acceleration jumps. No tooth can stand on one, so they are eased."""

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.pair.kinematics import PairKinematics
from mechcad.geometry.calculus import polynomial
from mechcad.geometry.chebyshev import chebyshev_approximation
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.periodic import PeriodicFunction
from mechcad.geometry.search import maximum, merged, runs
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.units import degrees

_SMOOTH = 2e-6  # radians that make no corner
_SHARPEST = np.radians(50)
_RADIUS = 8.0  # modules: the bend that easing adds has about this radius
_BLEND = polynomial([1 / 12, -1 / 2, 3 / 4, -1 / 3])
"""(1 - x)² (1 - 4x) / 12. Mirrored about 0 it cancels a unit jump in slope. It has no area, so gears still close."""


def eased(drive: PairKinematics, pitches: float, key: str, context: Context) -> PeriodicFunction:
    """The drive's ratio without corners. `pitches` is the number of teeth over the ratio's span."""
    ratio = drive.ratio
    at = ratio.breaks[:-1] if ratio.repeats else ratio.breaks[1:-1]
    sides = at + np.array([[-1e-10], [1e-10]])
    values, corners = ratio(sides, 1), abs(np.diff(drive.obliquity(sides), axis=0)[0])
    if (jumps := abs(values.value[1] / values.value[0] - 1) > 1e-6).any():
        before, after = values.value[:, jumps.argmax()]
        cure = "it must end a turn as it began, or be given a range" if ratio.repeats and jumps[0] else "blend it there"
        raise DesignError(
            f"the speed ratio jumps from {before:.4g} to {after:.4g} at {degrees(at[jumps.argmax()])}; {cure}", key
        )
    if not (sharp := corners > _SMOOTH).any():
        return ratio
    module, worst = drive.pace.total / pitches / np.pi, at[corners.argmax()]
    if corners.max() > _SHARPEST:
        raise DesignError(
            f"the pitch curves have a corner of {degrees(corners.max())} at input {degrees(worst)}, which no tooth "
            "can stand on; round it to a radius of about four modules",
            key,
        )
    reach = np.maximum(1.5 * _RADIUS * corners[sharp], 0.2) * module / drive.pace(at[sharp]).value
    smooth = _blended(ratio, at[sharp], np.diff(values.d(1), axis=0)[0, sharp], np.minimum(reach, np.pi))
    change = maximum(lambda t: abs(smooth.integral(t).value - ratio.integral(t).value), smooth.breaks).value
    if change > 1e-6:
        size = (
            f"{np.degrees(change):.2g}°" if drive.arrangement != "rack" else f"{change / ratio.total:.3%} of its travel"
        )
        message = (
            f"the pitch curves had {sharp.sum()} corner{'s' * bool(sharp.sum() > 1)}, the sharpest of "
            f"{degrees(corners.max())} at {degrees(worst)}; easing moved the output by up to {size}"
        )
        noticed = change > 1e-4
        context.notes.append(
            Check("corners", "warn" if noticed else "pass", message + f"; a smooth {key} is met exactly" * noticed)
        )
    return smooth


def _blended(ratio: PeriodicFunction, at: Array, jumps: Array, reach: Array) -> PeriodicFunction:
    if ratio.repeats:
        at, jumps, reach = (at + ratio.span * np.array([[-1], [0], [1]])).ravel(), np.tile(jumps, 3), np.tile(reach, 3)

    def blended(angles: Array, order: int) -> Jet:
        flat = angles.ravel()
        rank = np.argsort(flat)
        first, last = np.searchsorted(flat[rank], [at - reach, at + reach])
        corner, step = runs(last - first)
        point = rank[first[corner] + step]
        away = abs(Jet.variable(flat[point], order) - at[corner]) / reach[corner]
        blend = _BLEND(away.value, order).compose(away) * (jumps * reach)[corner]
        sums = [np.bincount(point, blend.d(k), len(flat)).reshape(angles.shape) for k in range(order + 1)]
        return ratio.function(angles, order) + Jet.from_derivatives(sums)

    breaks = merged(ratio.breaks, np.clip([at - reach, at + reach], *ratio.breaks[[0, -1]]))
    return PeriodicFunction(chebyshev_approximation(blended, breaks), breaks, ratio.repeats)
