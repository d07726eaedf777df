"""Solves a linkage's motion: in closed form where that is safe, and otherwise by continuation."""

from __future__ import annotations

from math import ceil, floor, radians
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError, GeometryError
from mechcad.geometry.periodic import TURN
from mechcad.geometry.search import minimum
from mechcad.linkages.assembly import assemble, check_constrained, overconstrained
from mechcad.linkages.chain import PlanarChain, read_chain
from mechcad.linkages.continuation import Walk, postures_along, walk
from mechcad.linkages.dyads import construct
from mechcad.linkages.kinematics import InputRange, LinkageKinematics
from mechcad.linkages.loops import Loops
from mechcad.linkages.spec import LinkageDrive
from mechcad.model.context import Context
from mechcad.model.units import Units

if TYPE_CHECKING:
    from mechcad.linkages.design import Linkage

MOST_TURNS = 20
_SAFE_MARGIN = 1e-9  # nearer than this to a dead point or a change point, a closed form could change sides
_ROUNDING = 1e-8  # by how much of a turn or a link's length a range may pass the input's reach
_SHAKE = 1e-3  # how far a locked linkage may seem to move where two of its links are in line


def solve_movement(design: Linkage, context: Context) -> LinkageKinematics:
    """The design's lengths must be in millimetres. Raises GeometryError if it cannot move over its range."""
    return move(read_chain(design, context), design.drive, context.units)


def move(chain: PlanarChain, drive: LinkageDrive, units: Units) -> LinkageKinematics:
    loops, span = Loops(chain), _span(drive, chain, units)
    posed_at = _posed_at(loops, span)
    with np.errstate(all="ignore"):
        return _in_closed_form(loops, span, posed_at) or _by_continuation(loops, span, posed_at, units)


def _span(drive: LinkageDrive, chain: PlanarChain, units: Units) -> InputRange:
    stated = drive.range
    if chain.pusher is None:
        first, last = stated or (0.0, 360.0)
        span = InputRange(radians(first), radians(last), "deg")
        if span.high - span.low > MOST_TURNS * TURN * (1 + 1e-9):
            raise DesignError(f"may cover at most {MOST_TURNS} turns", "drive.range")
        return span
    guide = chain.pusher.guide
    if stated is None and not guide.bounded:
        raise DesignError("is needed for a slider on a line: its first and last distance along it", "drive.range")
    first, last = (end * units.millimetres for end in stated) if stated else (guide.start, guide.end)
    span = InputRange(first, last, "mm")
    if guide.closed and span.high - span.low > MOST_TURNS * guide.end:
        raise DesignError(f"may cover at most {MOST_TURNS} laps of the guide", "drive.range")
    if guide.bounded and not guide.closed and (span.low < -1e-6 or span.high > guide.end + 1e-6):
        raise DesignError(f"must lie on the guide, from 0 to {units.at_most(guide.end)}", "drive.range")
    return span


def _posed_at(loops: Loops, span: InputRange) -> float:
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


def _in_closed_form(loops: Loops, span: InputRange, posed_at: float) -> LinkageKinematics | None:
    construction = construct(loops.chain, posed_at) if loops.mobility == 1 else None
    if construction is None:
        return None
    passed = InputRange(min(span.low, posed_at), max(span.high, posed_at), span.unit)
    if minimum(construction.margin, [passed.low, passed.high], passed.count).value < _SAFE_MARGIN:
        return None
    return LinkageKinematics(loops, span, construction.postures, posed_at)


def _by_continuation(loops: Loops, span: InputRange, posed_at: float, units: Units) -> LinkageKinematics:
    check_constrained(loops)
    assembly = assemble(loops, posed_at, 1 if posed_at < (span.low + span.high) / 2 else -1, units)
    start, scale = assembly.unknowns, loops.scales[loops.input]
    origin, slack = float(start[loops.input] * scale), _ROUNDING * scale
    goals = {way: goal for way, goal in ((-1, span.low), (1, span.high)) if (goal - origin) * way > slack}
    walks = {way: walk(loops, start, goal) for way, goal in goals.items()}
    if any(each.branch is None or (goals[way] - each.reach) * way > slack for way, each in walks.items()):
        # The message gives the whole reach, so a walk that met nothing goes on for another turn.
        for way, end in ((-1, min(span.low, origin)), (1, max(span.high, origin))):
            if way not in walks or not walks[way].obstacle:
                walks[way] = walk(loops, start, end + way * TURN * scale)
        if loops.mobility < 1 and walks[1].reach - walks[-1].reach < _SHAKE * scale:
            raise overconstrained(loops)
        raise GeometryError(_out_of_reach(walks[-1], walks[1], span, units))
    changes = np.sort(np.concatenate([each.change_points for each in walks.values()]))
    return LinkageKinematics(
        loops,
        span,
        postures_along(list(walks.values()), start),
        origin,
        assembly.ambiguous,
        tuple(changes[abs(changes - np.clip(changes, span.low, span.high)) < 1e-5 * scale].tolist()),
        tuple(goals[way] for way, each in walks.items() if each.dead and abs(each.reach - goals[way]) < slack),
    )


def _out_of_reach(down: Walk, up: Walk, span: InputRange, units: Units) -> str:
    start, end, low, high = (span.words(value, units) for value in (span.start, span.end, down.reach, up.reach))
    wanted = "go round" if span.unit == "deg" and span.high - span.low > TURN - 1e-9 else f"go from {start} to {end}"
    if down.obstacle == up.obstacle:
        reach = f"it reaches only from {low} to {high}, where {up.obstacle}"
    elif down.obstacle and up.obstacle:
        reach = f"it reaches only from {low}, where {down.obstacle}, to {high}, where {up.obstacle}"
    else:
        reach = f"it goes no further than {low if down.obstacle else high}, where {down.obstacle or up.obstacle}"
    factor = span.factor if span.unit == "deg" else 1 / units.millimetres
    advice = f"drive.range = {_typed_within(down.reach * factor, up.reach * factor)} would work, or change the lengths"
    return f"{up.loops.chain.input_name} cannot {wanted}: {reach}; {advice}"


def _typed_within(low: float, high: float) -> str:
    """A range of round numbers that stays a little short of each end."""
    steps = 10.0 ** max(0, ceil(1.5 - np.log10(max(high - low, 1e-9))))
    return f"[{ceil(low * steps + 0.01) / steps:.10g}, {floor(high * steps - 0.01) / steps:.10g}]"
