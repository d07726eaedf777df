"""The speed at which a sprung follower leaves its cam, and the spring that keeps it there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechcad.cams.analysis.forces import Forces
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, maxima, maximum
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.solution import Solution

_SPEED_MARGIN = 1.2
"""The rule of thumb for the speed at which the follower jumps, over the speed at which it runs."""


@dataclass(frozen=True)
class _Spring:
    """In N/mm, and N."""

    rate: float
    preload: float


def jump(forces: Forces) -> Solution:
    scale, knocks = forces.scale, forces.lift.steps[1]
    figure = f"jump_speed_{scale.speed_unit}"
    if forces.loads.mass and (knocks.rise < 0).any():
        message = f"the velocity drops at once at {scale.place(knocks.at[knocks.rise.argmin()])}"
        message += ", so the follower jumps at any speed and with any spring; blend the motion there"
        return Solution([Check("jump", "fail", message, 0.0, scale.speed, scale.speed_unit)], {figure: 0.0})
    share, spring = _share_of_spring(forces), _suggested(forces)
    speed = float((scale.speed or 0) / np.sqrt(share.value)) if share.value else np.inf
    figures = {figure: speed, "suggested_spring_rate_N_mm": spring.rate, "suggested_preload_N": spring.preload}
    return Solution([_check(forces, share, speed, spring)], figures)


def _share_of_spring(forces: Forces) -> Extreme:
    """The most of the static force that inertia takes away. It grows as the square of the speed."""

    def shortfalls(inputs: Array) -> list[Array]:
        lift = forces.lift(inputs, 2)
        static, pull = forces.static(inputs, lift), -forces.inertia(lift)
        return [-static, np.where(pull > 1e-9, pull / np.maximum(static, 0), 0)]

    slack, share = maxima(shortfalls, forces.lift.breaks)
    return Extreme(np.inf, slack.at) if slack.value > 1e-9 else share


def _suggested(forces: Forces) -> _Spring:
    """The least preload for the stated rate. With no rate, the lightest spring whose force doubles over the stroke."""
    rate, stroke = forces.spring_rate, forces.lever * forces.lift.stroke or np.inf

    def preloads(inputs: Array) -> Array:
        lift = forces.lift(inputs, 2)
        needed, travel = -(_SPEED_MARGIN**2) * forces.inertia(lift) - forces.external(inputs), forces.lever * lift.value
        return np.asarray(needed - rate * travel if rate else needed / (1 + travel / stroke))

    preload = max(maximum(preloads, forces.lift.breaks).value, 0.0)
    return _Spring(rate or preload / stroke, preload)


def _check(forces: Forces, share: Extreme, speed: float, spring: _Spring) -> Check:
    scale, safe = forces.scale, at_most(share.value * _SPEED_MARGIN**2, 1)
    if not share.value:
        return Check("jump", "pass", "the follower stays on the cam at any speed")
    when = f"above {scale.speed_text(speed)}, {share.value**-0.5:.3g} times its speed" if speed else "at any speed"
    message = (
        f"the follower {'would leave' if share.value <= 1 else 'leaves'} the cam at {scale.place(share.at)} {when}"
    )
    if not safe:
        message += f"; loads.spring_rate = {_rounded_up(spring.rate * scale.units.millimetres):g} with "
        message += f"loads.preload = {_rounded_up(spring.preload):g} would hold it"
        message += f" to {_SPEED_MARGIN} times its speed" * bool(forces.loads.mass)
    return Check("jump", status_of(safe, hard=share.value > 1), message, speed, scale.speed, scale.speed_unit)


def _rounded_up(value: float) -> float:
    """To three significant digits."""
    step = 10.0 ** (np.floor(np.log10(value)) - 2) if value else 1.0
    return float(np.ceil(value / step - 1e-9) * step)
