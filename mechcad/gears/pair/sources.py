"""Each way of stating the motion, turned into a speed ratio."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.gears.pair.center_distance import mate_of, radius_of
from mechcad.gears.pair.closure import closed, fitted_to_lobes, require_forward
from mechcad.geometry.chebyshev import chebyshev_approximation
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.periodic import TURN, PeriodicFunction
from mechcad.geometry.search import grid
from mechcad.inputs.formula import compile_formula
from mechcad.inputs.tabulated import Tabulated
from mechcad.linkages.source import solve_source
from mechcad.model.context import Context
from mechcad.model.units import degrees

if TYPE_CHECKING:
    from mechcad.gears.design import GearPair
    from mechcad.linkages.design import Linkage

_MOVE_IT = '; pitch.origin = "hole" or "middle" moves it there'
_FORMULA_SLACK = 1e-5
_MEASURED_SLACK = 1e-2
"""The share by which a formula, or a table or drawing, may miss closing and be made to close."""


@dataclass(frozen=True, eq=False)
class Source:
    """The ratio that the design's `key` asks for; a rack's is over its mean. It repeats if the gears are whole.

    `distance` is the centre distance at which the motion has its stated size, if it has one.
    """

    key: str
    ratio: PeriodicFunction
    distance: float | None = None


def source_of(design: GearPair, context: Context) -> Source:
    first, second = design._counts
    if design.pitch is not None:
        return _from_pitch(design, context)
    if design.law is not None:
        key, ratio = "law", _from_law(design.law, design, context)
    elif design.ratio is not None:
        key, ratio = "ratio", _from_ratio(design.ratio, design, context)
    elif design.linkage is not None:
        key, ratio = "linkage", _from_linkage(design.linkage, design, context)
    else:
        return Source("teeth", PeriodicFunction.constant(first / second))
    slack = _MEASURED_SLACK if isinstance(design.ratio, Tabulated) else _FORMULA_SLACK
    if design.arrangement == "rack":
        fastest = max(abs(each.value) for each in ratio.extremes) or 1.0
        require_forward(ratio.mapped(lambda speed: speed / fastest), key)
        return Source(key, ratio.mapped(lambda speed: speed / ratio.mean), ratio.mean)
    require_forward(ratio, key)
    if ratio.repeats:
        ratio = fitted_to_lobes(closed(ratio, design._counts, slack, key, context), design._counts, slack, key, context)
    return Source(key, ratio)


def _sector(design: GearPair) -> Array | None:
    """The range, if the motion is stated only over it rather than over a whole turn."""
    if design.range is None or not isinstance(design.teeth, int) or design.range[1] - design.range[0] >= 360:
        return None
    return np.radians(design.range)


def _formula(text: str, key: str, design: GearPair, context: Context) -> PeriodicFunction:
    ends = _sector(design)
    start, end = (0, TURN) if ends is None else ends
    stated = PeriodicFunction(*compile_formula(text, "phi", start, end, key), repeats=ends is None)
    return stated.mapped(lambda value: value * context.units.millimetres) if design.arrangement == "rack" else stated


def _slope(function: Function) -> Function:
    return lambda t, order: function(t, order + 1).derivative()


def _from_law(text: str, design: GearPair, context: Context) -> PeriodicFunction:
    """Only the law's slope counts, so one written with atan2 runs on through its jump."""
    try:
        law = _formula(text, "law", design, context)
    except DesignError as error:
        if "divides by zero" in error.problem and text.count("tan") > 1:
            raise DesignError(f"{error.problem}; write atan(k*tan(x)) as atan2(k*sin(x), cos(x))", "law") from None
        raise
    return PeriodicFunction(_slope(law.function), law.breaks, law.repeats)


def _from_ratio(ratio: str | Tabulated, design: GearPair, context: Context) -> PeriodicFunction:
    if isinstance(ratio, str):
        return _formula(ratio, "ratio", design, context)
    ends = _sector(design)
    fit = ratio.fit(context, "ratio", "length" if design.arrangement == "rack" else "ratio", periodic=ends is None)
    table = PeriodicFunction(fit.function, fit.breaks, repeats=ends is None)
    return table if ends is None else _within(table, ends, "the table")


def _from_linkage(linkage: str | Linkage, design: GearPair, context: Context) -> PeriodicFunction:
    movement = solve_source(linkage, context, "linkage")
    output, slides = movement.chain.output, design.arrangement == "rack"
    if movement.unit != "deg" or output is None:
        raise DesignError("needs a link that turns for its drive, and a drive.output", "linkage")
    if slides == (output in movement.chain.links):
        cure = 'leave out arrangement = "rack"' if slides else 'write arrangement = "rack"'
        raise DesignError(f"its output {output!r} {'turns' if slides else 'slides'}; {cure}", "linkage")

    def speed(angles: Array, order: int) -> Jet:
        if not slides:
            return movement.motion(output).pose(angles, order + 1).angle.derivative()
        return (movement.path(output).jet(angles, order + 1).derivative() * heading.conjugate()).real

    heading = _heading(movement.path(output)(grid(movement.breaks, 64))) if slides else 1 + 0j
    whole = PeriodicFunction(speed, movement.breaks, movement.repeats and abs(np.ptp(movement.breaks) - TURN) < 1e-9)
    ends = np.radians(design.range) if design.range and not whole.repeats else _sector(design)
    stated = whole if ends is None else _within(whole, ends, "the linkage's drive")
    ratio = PeriodicFunction(chebyshev_approximation(stated, stated.breaks), stated.breaks, stated.repeats)
    return ratio if ratio.mean > -1e-9 else ratio.mapped(lambda value: -value)


def _heading(points: Array) -> complex:
    """The direction of the straight line that a slider's points lie on."""
    reach = complex((points - points[0])[abs(points - points[0]).argmax()])
    if not reach or abs(((points - points[0]) / reach).imag).max() > 1e-6:
        raise DesignError("its output must slide along a straight line, as a rack does", "linkage")
    return reach / abs(reach)


def _from_pitch(design: GearPair, context: Context) -> Source:
    assert design.pitch is not None
    first, second = design._counts
    curve = design.pitch.curve(context, "pitch")
    if curve.closed and design.swing:
        raise DesignError("is only for an open pitch curve; the teeth fix the ratio of closed ones", "swing")
    if design.range and not curve.closed:
        raise DesignError("comes from the ends of an open pitch curve; leave it out", "range")
    radius = radius_of(curve, _MOVE_IT if design.pitch.type == "file" else "")
    slower = first < second if curve.closed else np.radians(design.swing or np.inf) < radius.span
    if design.arrangement == "internal" and slower:
        radius = radius.delayed(np.pi)  # a gear meets its ring on the side away from the ring's axis
    if design.arrangement == "rack":
        return Source("pitch", radius.mapped(lambda value: value / radius.mean), radius.mean)
    if radius.repeats:
        slack = _MEASURED_SLACK if design.pitch.type == "file" else _FORMULA_SLACK
        radius, mean = fitted_to_lobes(radius, design._counts, slack, "pitch", context), first / second
    else:
        mean = np.radians(design.swing) / radius.span if design.swing else 1.0
    if design.arrangement == "internal" and abs(mean - 1) < 1e-6:
        cure, key = ("give the ring more teeth", "teeth") if radius.repeats else ("give another swing", "swing")
        raise DesignError(f"a ring must turn more slowly than the gear inside it; {cure}", key)
    return Source("pitch", *mate_of(radius, mean, design.arrangement))


def _within(rate: PeriodicFunction, ends: Array, name: str) -> PeriodicFunction:
    """The stretch of a rate over the design's range."""
    if not rate.repeats and (ends[0] < rate.breaks[0] - 1e-9 or ends[1] > rate.breaks[-1] + 1e-9):
        raise DesignError(f"{name} covers only {degrees(rate.breaks[0])} to {degrees(rate.breaks[-1])}", "range")
    return PeriodicFunction(rate, rate.breaks_between(*ends), repeats=False)
