"""Joins a cam's segments into one lift, in millimetres or radians, against the cam's angle in radians."""

from collections.abc import Sequence

import numpy as np

from mechcad.cams import laws
from mechcad.cams.laws import Law
from mechcad.cams.segment import Rates, Segment
from mechcad.errors import DesignError
from mechcad.geometry.calculus import piecewise
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.search import merged, minimum
from mechcad.geometry.shapes import TURN
from mechcad.inputs.formula import Formula
from mechcad.model.context import Context

_DEGREE = np.pi / 180


def programmed_lift(segments: Sequence[Segment], context: Context, *, swings: bool, key: str = "motion") -> Law:
    """The lift over one turn, counted from its lowest position. It takes any angle, and repeats."""
    unit = _DEGREE if swings else context.units.millimetres
    own = [
        _own_law(segment, context, f"{key}.{k}", swings, lone=len(segments) == 1) for k, segment in enumerate(segments)
    ]
    widths = np.array([law.breaks[-1] - law.breaks[0] for law in own])
    if abs(widths.sum() - TURN) > 1e-6 * _DEGREE:
        mended = np.degrees(widths[-1] + TURN - widths.sum())
        advice = f"; {key}.{len(own) - 1}.angle = {mended:.10g} would close the turn" if mended > 0 else ""
        raise DesignError(f"the angles add up to {np.degrees(widths.sum()):.10g}°, and must make 360°{advice}", key)
    for k, segment in enumerate(segments):
        if segment.law == "polynomial":
            own[k] = _polynomial(k, segments, own, unit)
    rises = np.array([np.diff(law(law.breaks[[0, -1]]).value)[0] for law in own])
    if abs(rises.sum()) > 1e-7 * max(abs(rises).max(), unit):
        movers = [k for k, segment in enumerate(segments) if segment.lift and segment.law != "formula"]
        advice = (
            f"; {key}.{movers[-1]}.lift = {(rises[movers[-1]] - rises.sum()) / unit:.10g} would close it"
            if movers
            else ""
        )
        raise DesignError(f"the lifts add up to {rises.sum() / unit:.7g}, and must return to 0{advice}", key)
    if len(own) == 1 and segments[0].law == "table":
        return from_lowest(repeating(own[0]))  # a whole table keeps its own angles
    widths *= TURN / widths.sum()
    starts, levels = np.cumsum(widths) - widths, np.cumsum(rises) - rises
    placed = [
        law.stretched(start, width, 1, level)
        for law, start, width, level in zip(own, starts, widths, levels, strict=True)
    ]
    whole = piecewise([*starts, TURN], [law.function for law in placed])
    return from_lowest(repeating(Law(whole, merged(*(law.breaks for law in placed)))))


def repeating(law: Law) -> Law:
    """A law over any one turn, as one that takes any angle and has its breaks from 0 to a whole turn."""
    first = law.breaks[0]
    return Law(lambda t, order: law.function(first + (t - first) % TURN, order), merged([0, TURN], law.breaks % TURN))


def from_lowest(law: Law) -> Law:
    lowest = minimum(lambda t: law(t).value, law.breaks).value
    lowest = 0.0 if abs(lowest) < 1e-12 else lowest
    return Law(lambda t, order: law.function(t, order) - lowest, law.breaks)


def _own_law(segment: Segment, context: Context, key: str, swings: bool, *, lone: bool) -> Law:
    """The segment alone, at its true width and size. A polynomial gets a stand-in until its neighbours are known."""
    unit = _DEGREE if swings else context.units.millimetres
    if segment.law == "table":
        return _table(segment, context, key, swings, lone=lone)
    if segment.angle is None and not lone:
        raise DesignError("is missing; say how far the cam turns during this segment", f"{key}.angle")
    width = (segment.angle or 360) * _DEGREE
    if segment.formula is not None:
        formula = Formula.parse(segment.formula, "u", "theta")
        used = {node.head for node in formula.tree.walk()}
        if {"u", "theta"} <= used:
            raise DesignError("use either u or theta, not both", f"{key}.formula")
        variable, end = ("theta", width) if "theta" in used else ("u", 1.0)
        law = Law(*formula.over(variable, 0, end, f"{key}.formula"))
        _require_smooth(law, f"{key}.formula", variable)
        return law.stretched(0, width, unit * (1 if segment.lift is None else segment.lift), 0)
    if segment.law == "constant-velocity":
        law = laws.constant_velocity(segment.blend, segment.blend_law)
    else:
        law = laws.standard("3-4-5" if segment.law == "polynomial" else segment.law)
    return law.stretched(0, width, unit * (segment.lift or 0), 0)


def _require_smooth(law: Law, key: str, variable: str) -> None:
    ends = law(law.breaks[[0, -1]], 1)
    for at, value, slope in zip(law.breaks[[0, -1]], ends.value, ends.d(1), strict=True):
        if not np.isfinite(value) or np.isinf(slope):
            raise DesignError(f"has no finite value and slope at {variable} = {at:g}", key)


def _table(segment: Segment, context: Context, key: str, swings: bool, *, lone: bool) -> Law:
    fit = segment.fit(context, key, "angle" if swings else "length", periodic=lone)
    law, factor = Law(fit.function, fit.breaks), 1.0
    if segment.lift is not None:
        rise = np.diff(law(law.breaks[[0, -1]]).value)[0]
        if abs(rise) < 1e-9:
            raise DesignError("cannot scale a table that ends where it starts; leave it out", f"{key}.lift")
        factor = segment.lift * (_DEGREE if swings else context.units.millimetres) / rise
    width = segment.angle * _DEGREE if segment.angle else law.breaks[-1] - law.breaks[0]
    return law.stretched(law.breaks[0], width, factor, 0)


def _polynomial(k: int, segments: Sequence[Segment], own: Sequence[Law], unit: float) -> Law:
    width, before, after = own[k].breaks[-1], k - 1, (k + 1) % len(own)

    def rates(stated: Rates | None, neighbour: int, side: int) -> list[float]:
        """The rates in the unit parameter: as stated here, else as stated there, else as the neighbour has them."""
        theirs = (segments[neighbour].end if side else segments[neighbour].start) or Rates()
        jet: Jet = own[neighbour](own[neighbour].breaks[side], 2)
        mine, found = stated or Rates(), []
        for n, name in enumerate(("velocity", "acceleration", "jerk"), 1):
            value = getattr(mine, name) if getattr(mine, name) is not None or n == 3 else getattr(theirs, name)
            if value is not None:
                found.append(value * unit * (width / _DEGREE) ** n)
            elif n < 3:
                found.append(float(np.nan_to_num(jet.d(n))) * width**n)
        return found

    start: list[float] = [0, *rates(segments[k].start, before, -1)]
    end: list[float] = [(segments[k].lift or 0) * unit, *rates(segments[k].end, after, 0)]
    return laws.boundary_polynomial(start, end).stretched(0, width, 1, 0)


def jumps(lift: Law, order: int) -> tuple[Array, Array]:
    """The angles at which a derivative of the lift jumps, and by how much it rises there."""
    at, widths = lift.breaks[:-1], np.diff(lift.breaks)
    step = np.minimum(np.minimum(widths, np.roll(widths, 1)) / 4, 1e-7)
    before, after = lift(at - step, order + 1), lift(at + step, order + 1)
    rise = after.d(order) - before.d(order) - step * (after.d(order + 1) + before.d(order + 1))
    size = abs(lift(np.linspace(0, TURN, 181), order).d(order))
    real = abs(rise) > 1e-5 * np.max(size[np.isfinite(size)], initial=0) + 1e-9
    return at[real], rise[real]
