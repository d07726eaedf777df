"""Joins a design's segments into one lift."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.cams.keys.segment import EndRates, LinearSegment, Segment, Stretch
from mechcad.cams.motion import laws
from mechcad.cams.motion.lift import Law, Lift
from mechcad.errors import DesignError
from mechcad.geometry.periodic import TURN
from mechcad.inputs.formula import Formula
from mechcad.model.context import Context

_DEGREE = np.pi / 180


def turning_lift(segments: Sequence[Segment], context: Context, *, swings: bool) -> Lift:
    """The lift over one turn, which must close."""
    reader, lone = _Reader(segments, context, swings, turns=True), len(segments) == 1
    widths = [each.angle or (360 if lone and each.law != "table" else None) for each in segments]
    own = reader.laws([width and width * _DEGREE for width in widths])
    if abs((total := sum(law.width for law in own)) - TURN) > 1e-6 * _DEGREE:
        mended = np.degrees(own[-1].width + TURN - total)
        advice = f"; motion.{len(own) - 1}.angle = {mended:.10g} would close the turn" if mended > 0 else ""
        raise DesignError(f"the angles add up to {np.degrees(total):.10g}°, and must make 360°{advice}", "motion")
    rises = np.array([law.rise for law in own]) / reader.lift_unit
    if abs(rises.sum()) > 1e-7 * max(abs(rises).max(), 1):
        movers = [k for k, segment in enumerate(segments) if segment.lift and segment.law != "formula"][-1:]
        advice = "".join(f"; motion.{k}.lift = {rises[k] - rises.sum():.10g} would close it" for k in movers)
        raise DesignError(f"the lifts add up to {rises.sum():.7g}, and must return to 0{advice}", "motion")
    if lone and segments[0].law == "table":
        return Lift.of(own[0], repeats=True)  # a whole table keeps its own angles
    return _end_to_end(segments, own, TURN / total, repeats=True)


def sliding_lift(segments: Sequence[LinearSegment], context: Context, *, swings: bool) -> Lift:
    """The lift over a linear cam's travel. It may end at any height."""
    own = _Reader(segments, context, swings, turns=False).laws([each.length for each in segments])
    return _end_to_end(segments, own, 1, repeats=False)


def _end_to_end(segments: Sequence[Stretch], own: Sequence[Law], scale: float, *, repeats: bool) -> Lift:
    widths, rises = scale * np.array([law.width for law in own]), np.array([law.rise for law in own])
    starts, levels = np.cumsum(widths) - widths, np.cumsum(rises) - rises
    placed = [law.stretched(starts[k], widths[k], 1, levels[k]) for k, law in enumerate(own)]
    overshoots = any(segment.law in ("polynomial", "formula", "table") for segment in segments)
    extremes = None if overshoots else np.append(levels, rises.sum())
    return Lift.of(Law.joined(placed), repeats=repeats, joints=starts, levels=extremes)


@dataclass(frozen=True, eq=False)
class _Reader:
    """Makes each segment's own law, for a follower that `swings` or slides on a cam that `turns` or slides."""

    segments: Sequence[Stretch]
    context: Context
    swings: bool
    turns: bool

    @property
    def lift_unit(self) -> float:
        return _DEGREE if self.swings else self.context.units.millimetres

    @property
    def input_unit(self) -> float:
        return _DEGREE if self.turns else self.context.units.millimetres

    def laws(self, widths: Sequence[float | None]) -> list[Law]:
        """Each at its true width and size. A polynomial has a stand-in until its neighbours are known."""
        own = [self._law(segment, widths[k], f"motion.{k}") for k, segment in enumerate(self.segments)]
        for k, segment in enumerate(self.segments):
            if segment.law == "polynomial":
                start = [0, *self._rates(segment.start, own, k, k - 1)]
                end = [own[k].rise, *self._rates(segment.end, own, k, k + 1)]
                own[k] = laws.boundary_polynomial(start, end).stretched(0, own[k].width, 1, 0)
        return own

    def _law(self, segment: Stretch, width: float | None, key: str) -> Law:
        if segment.law == "table":
            return self._table(segment, width, key)
        if width is None:
            name, verb = ("angle", "turns") if self.turns else ("length", "slides")
            raise DesignError(f"is missing; say how far the cam {verb} during this segment", f"{key}.{name}")
        if segment.formula is not None:
            law = self._formula(segment.formula, width, f"{key}.formula")
        elif segment.law == "constant-velocity":
            law = laws.constant_velocity(
                0.1 if segment.blend is None else segment.blend, segment.blend_law or "cycloidal"
            )
        else:
            law = laws.standard("3-4-5" if segment.law == "polynomial" else segment.law)
        return law.stretched(0, width, self.lift_unit * (1 if segment.lift is None else segment.lift), 0)

    def _formula(self, text: str, width: float, key: str) -> Law:
        along, reach = ("theta", width) if self.turns else ("x", width / self.input_unit)
        formula = Formula.parse(text, "u", along)
        used = {node.head for node in formula.tree.walk()}
        if {"u", along} <= used:
            raise DesignError(f"use either u or {along}, not both", key)
        variable, end = (along, reach) if along in used else ("u", 1.0)
        law = Law(*formula.as_function(variable, 0, end, key))
        ends = law(law.breaks[[0, -1]], 1)
        for at, value, slope in zip((0, end), ends.value, ends.d(1), strict=True):
            if not np.isfinite(value) or np.isinf(slope):
                raise DesignError(f"has no finite value and slope at {variable} = {at:g}", key)
        return law

    def _table(self, segment: Stretch, width: float | None, key: str) -> Law:
        fit = segment.fit(
            self.context,
            key,
            "angle" if self.swings else "length",
            periodic=self.turns and len(self.segments) == 1,
            along="angle" if self.turns else "length",
        )
        law, factor = Law(fit.function, fit.breaks), 1.0
        if segment.lift is not None:
            if abs(law.rise) < 1e-9:
                raise DesignError("cannot scale a table that ends where it starts; leave it out", f"{key}.lift")
            factor = segment.lift * self.lift_unit / law.rise
        return law.stretched(law.breaks[0], width or law.width, factor, 0)

    def _rates(self, stated: EndRates | None, own: Sequence[Law], k: int, neighbour: int) -> list[float]:
        """At one end, in the unit parameter: as stated here, else as stated there, else as the neighbour has them."""
        mine, theirs, theirs_now = stated or EndRates(), EndRates(), [0.0, 0.0, 0.0]
        if self.turns or 0 <= neighbour < len(own):
            law, segment = own[neighbour % len(own)], self.segments[neighbour % len(own)]
            theirs = (segment.end if neighbour < k else segment.start) or theirs
            jet = law(law.breaks[-1 if neighbour < k else 0], 2)
            theirs_now = [float(np.nan_to_num(jet.d(n))) for n in range(3)]
        wanted = [
            theirs.velocity if mine.velocity is None else mine.velocity,
            theirs.acceleration if mine.acceleration is None else mine.acceleration,
            *([] if mine.jerk is None else [mine.jerk]),
        ]
        return [
            (theirs_now[n] if rate is None else rate * self.lift_unit / self.input_unit**n) * own[k].width ** n
            for n, rate in enumerate(wanted, 1)
        ]
