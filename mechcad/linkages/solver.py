"""Solves a linkage's motion: in closed form where that is safe, and otherwise by continuation."""

from __future__ import annotations

from math import ceil, floor
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError, GeometryError
from mechcad.geometry.jet import Array
from mechcad.geometry.search import minimum
from mechcad.geometry.shapes import TURN
from mechcad.linkages.assembly import assemble, check_constrained
from mechcad.linkages.chain import Chain, read_chain
from mechcad.linkages.dyads import construct
from mechcad.linkages.following import Walk, postures_along, walk
from mechcad.linkages.loops import Loops
from mechcad.linkages.movement import Movement, Span
from mechcad.linkages.tables import Drive
from mechcad.model.context import Context
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.linkages.design import Linkage

MOST_TURNS = 20
_SAFE_MARGIN = 1e-9  # nearer than this to a dead point or a change point, a closed form could change sides
_ROUNDING = 1e-8  # by how much of a turn or a link's length a range may pass the input's reach


def solve_movement(design: Linkage, context: Context) -> Movement:
    """The design's lengths must be in millimetres. Raises GeometryError if it cannot move over its range."""
    return move(read_chain(design, context), design.drive, context.units)


def move(chain: Chain, drive: Drive, units: Units) -> Movement:
    loops, span = Loops(chain), _span(drive, chain, units)
    posed_at = _posed_at(loops, span)
    with np.errstate(all="ignore"):
        return _in_closed_form(loops, span, posed_at) or _by_continuation(loops, span, posed_at, units)


def _span(drive: Drive, chain: Chain, units: Units) -> Span:
    stated = drive.range
    if chain.pusher is None:
        span = Span(*np.radians(stated or (0.0, 360.0)).tolist(), "deg")
        if span.high - span.low > MOST_TURNS * TURN * (1 + 1e-9):
            raise DesignError(f"may cover at most {MOST_TURNS} turns", "drive.range")
        return span
    guide = chain.pusher.guide
    if stated is None and not guide.bounded:
        raise DesignError("is needed for a slider on a line: its first and last distance along it", "drive.range")
    span = Span(*(np.multiply(stated, units.millimetres) if stated else guide.breaks[[0, -1]]).tolist(), "mm")
    if guide.closed and span.high - span.low > MOST_TURNS * guide.end:
        raise DesignError(f"may cover at most {MOST_TURNS} laps of the guide", "drive.range")
    if guide.bounded and not guide.closed and (span.low < -1e-6 or span.high > guide.end + 1e-6):
        raise DesignError(f"must lie on the guide, from 0 to {units.at_most(guide.end)}", "drive.range")
    return span


def _posed_at(loops: Loops, span: Span) -> float:
    """The input of the rough places, on the lap that is nearest the start of the range."""
    chain = loops.chain
    rough = chain.rough_parameter(chain.pusher) if chain.pusher else np.angle(chain.rough_turn(str(chain.driver)))
    period = loops.periods[loops.input] * loops.scales[loops.input]
    if not period:
        return float(rough)
    laps = rough + period * np.arange((span.low - rough) // period, (span.high - rough) // period + 2)
    near = laps[abs(laps - np.clip(laps, span.low, span.high)) < period / 16]
    if len(near):
        return float(min(near, key=abs))
    return float(min(laps, key=lambda lap: abs(lap - (span.low + span.high) / 2)))


def _in_closed_form(loops: Loops, span: Span, posed_at: float) -> Movement | None:
    construction = construct(loops.chain, posed_at) if loops.mobility == 1 else None
    if construction is None:
        return None
    passed = Span(min(span.low, posed_at), max(span.high, posed_at), span.unit)
    if minimum(construction.margin, [passed.low, passed.high], passed.count).value < _SAFE_MARGIN:
        return None
    return Movement(loops, span, construction.postures, posed_at)


def _by_continuation(loops: Loops, span: Span, posed_at: float, units: Units) -> Movement:
    check_constrained(loops)
    assembly = assemble(loops, posed_at, 1 if posed_at < (span.low + span.high) / 2 else -1, units)
    start, scale = assembly.unknowns, loops.scales[loops.input]
    origin, slack = float(start[loops.input] * scale), _ROUNDING * scale
    goals = [goal for goal, way in ((span.low, -1), (span.high, 1)) if (goal - origin) * way > slack]
    walks = [walk(loops, start, goal) for goal in goals]
    if any(
        each.branch is None or abs(each.reach - origin) < abs(goal - origin) - slack
        for each, goal in zip(walks, goals, strict=True)
    ):
        raise GeometryError(_out_of_reach(loops, span, start, units))
    changes = np.sort(np.concatenate([each.change_points for each in walks]))
    return Movement(
        loops,
        span,
        postures_along(walks, start),
        origin,
        assembly.ambiguous,
        tuple(changes[(changes > span.low - 1e-5 * scale) & (changes < span.high + 1e-5 * scale)].tolist()),
        tuple(goal for each, goal in zip(walks, goals, strict=True) if each.dead and abs(each.reach - goal) < slack),
    )


def _out_of_reach(loops: Loops, span: Span, start: Array, units: Units) -> str:
    origin = start[loops.input] * loops.scales[loops.input]
    beyond = TURN * loops.scales[loops.input]
    down, up = walk(loops, start, min(span.low, origin) - beyond), walk(loops, start, max(span.high, origin) + beyond)

    def words(value: float) -> str:
        return span.words(value, units)

    def stop(each: Walk) -> str:
        return f"at {words(each.reach)} {each.obstacle}"

    whole = span.unit == "deg" and span.high - span.low > TURN - 1e-9
    wanted = "go round" if whole else f"go from {words(span.start)} to {words(span.end)}"
    stops = [each for each in (down, up) if each.obstacle]
    why = f"where {up.obstacle}" if down.obstacle == up.obstacle else f"since {', and '.join(map(stop, stops))}"
    low, high = (
        down.reach if down.obstacle else min(span.low, origin),
        up.reach if up.obstacle else max(span.high, origin),
    )
    # The suggestion stays a little short of each end, and is in the design's own units.
    factor = span.factor if span.unit == "deg" else 1 / units.millimetres
    digits = 10.0 ** max(0, ceil(1.5 - np.log10(max((high - low) * factor, 1e-9))))
    first, last = ceil(low * factor * digits + 0.01) / digits, floor(high * factor * digits - 0.01) / digits
    return (
        f"{loops.chain.input_name} cannot {wanted}: it reaches only from {words(low)} to {words(high)}, {why}; "
        f"drive.range = [{first:.10g}, {last:.10g}] would work, or change the lengths"
    )
