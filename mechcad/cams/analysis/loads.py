"""The forces between a rigid cam and its follower at a steady speed, without friction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.cams.analysis.scale import Scale
from mechcad.cams.analysis.wall import Wall
from mechcad.cams.motion.lift import Lift
from mechcad.cams.tables.loads import Loads
from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, grid, maxima, maximum
from mechcad.model.check import Check, at_most, judged
from mechcad.model.scene import Plot
from mechcad.model.solution import Figure, Solution

_SPEED_MARGIN = 1.2
"""The rule of thumb for the speed at which the follower jumps, over the speed at which it runs."""


@dataclass(frozen=True, eq=False)
class _State:
    """Forces are in newtons. `contact` is along the normal, and negative on a wall that brings the follower back.

    `effort` is what drives the cam: a torque in N·m, or a force. `stress` is in MPa.
    """

    contact: Array
    effort: Array
    stress: Array


@dataclass(frozen=True)
class _Spring:
    """In N/mm, and N."""

    rate: float
    preload: float


@dataclass(frozen=True, eq=False)
class Loading:
    """`width` is the length of the line of contact. One wall needs a spring; two hold the follower between them."""

    loads: Loads
    walls: Sequence[Wall]
    scale: Scale
    width: float

    @property
    def _lift(self) -> Lift:
        return self.walls[0].drive.lift

    @property
    def _lever(self) -> float:
        return self.walls[0].drive.guide.lever

    @property
    def _spring(self) -> _Spring:
        return _Spring(self.loads.spring_rate / self.scale.units.millimetres, self.loads.preload)

    def _external(self, inputs: Array) -> Array:
        forces = np.zeros(len(self._lift.joints)) + self.loads.force
        return np.asarray(forces[np.searchsorted(self._lift.joints[1:], inputs, "right")])

    def _static(self, inputs: Array) -> Array:
        """The force against the lift of a follower that stands still."""
        travel = self._lever * self._lift(inputs).value
        return np.asarray(self._external(inputs) + self._spring.preload + self._spring.rate * travel)

    def _inertia(self, inputs: Array) -> Array:
        return self.loads.mass * self._lever * self._lift(inputs, 2).d(2) * self.scale.rate**2 / 1000

    def _state(self, inputs: Array) -> _State:
        lift = self._lift(inputs, 2)
        work = (self._static(inputs) + self._inertia(inputs)) * self._lever  # for a unit of lift
        contact, stress = np.zeros(inputs.shape), np.zeros(inputs.shape)
        for wall in self.walls:
            touch, push = wall.drive.contact(inputs, lift), wall.drive.push
            force = np.maximum(push * work, 0) / touch.gain
            tip = 0 if wall.drive.guide.flat else np.divide(1, wall.roller)
            bend = tip + 1 / np.where(touch.radius > 1e-5, touch.radius, 0) - 1 / touch.hollow
            squared = force * self.loads.contact_modulus * np.maximum(bend, 0) / (np.pi * self.width)
            contact, stress = contact + push * force, np.fmax(stress, np.sqrt(squared))
        if len(self.walls) == 1:
            contact = work / touch.gain  # negative where the follower would leave the cam
        return _State(contact, work * lift.d(1) / (1000 if self.scale.turns else 1), stress)

    def solution(self, rows: Array, stress_limit: float | None) -> Solution:
        """`rows` are the inputs of motion.csv."""
        if isinstance(self.loads.force, tuple) and len(self.loads.force) != len(self._lift.joints):
            count = len(self._lift.joints)
            raise DesignError(f"must be one number, or a list of {count}: one for each segment", "loads.force")

        def sizes(inputs: Array) -> list[Array]:
            state = self._state(inputs)
            return [abs(state.contact), abs(state.effort), state.stress]

        peaks = maxima(sizes, self._lift.breaks)
        if self.loads.mass and (knocks := self._lift.steps[1]):
            peaks = [Extreme(np.inf, knocks.largest)] * 3
        effort = "torque_N_m" if self.scale.turns else "drive_force_N"
        names, table = ("contact_force_N", effort, "contact_stress_MPa"), self._state(rows)
        figures: dict[str, Figure] = {f"max_{name}": peak.value for name, peak in zip(names, peaks, strict=True)}
        holding = self._jump() if len(self.walls) == 1 else self._crossover()
        return Solution(
            [*holding.checks, self._stress(peaks[2], stress_limit)],
            {**figures, **holding.figures},
            dict(zip(names, (table.contact, table.effort, table.stress), strict=True)),
            plots=self._plots(stress_limit),
        )

    def _plots(self, stress_limit: float | None) -> list[Plot]:
        inputs = grid(self._lift.breaks, 720)
        state, across = self._state(inputs), inputs * self.scale.input_factor
        effort, unit = ("Shaft torque", "N·m") if self.scale.turns else ("Drive force", "N")
        plots = [
            Plot("Contact force", "N", across, {"contact force": state.contact}, (0.0,) * (len(self.walls) == 1)),
            Plot(effort, unit, across, {effort.lower(): state.effort}),
        ]
        if np.isfinite(state.stress).any():
            limits = (stress_limit,) if stress_limit else ()
            plots.append(Plot("Hertz stress", "MPa", across, {"stress": state.stress}, limits))
        return plots

    def _stress(self, peak: Extreme, limit: float | None) -> Check:
        if not np.isfinite(peak.value):
            message = "the Hertz stress has no bound under a knife, on a corner, or where the velocity jumps"
            message += "; a roller on a smooth motion has one"
            return Check("contact_stress", judged(False, binding=limit is not None), message, None, limit, "MPa")
        message = f"the Hertz stress is at most {peak.value:.4g} MPa, at {self.scale.place(peak.at)}"
        within = limit is None or at_most(peak.value, limit)
        if limit and not within:
            wide = self.scale.units.at_least(self.width * (peak.value / limit) ** 2)
            message += f", over the limit of {limit:g} MPa; a contact width ≥ {wide} would pass, or use a larger cam"
        return Check("contact_stress", judged(within, binding=True), message, peak.value, limit, "MPa")

    def _crossover(self) -> Solution:
        inputs = grid(self._lift.breaks, 7200)
        force = self._state(inputs).contact
        pressing = abs(force) > 1e-9
        inputs, signs = inputs[pressing], np.sign(force[pressing])
        changes = inputs[signs != np.roll(signs, 1)] if self._lift.repeats else inputs[1:][np.diff(signs) != 0]
        message = "the load stays on one wall"
        if len(changes):
            places = ", ".join(self.scale.place(round(at, 2)) for at in changes[:8]) + " and more" * (len(changes) > 8)
            message = f"the load crosses the play to the other wall near {places}"
        return Solution([Check("crossover", "pass", message, len(changes))])

    def _jump(self) -> Solution:
        """Inertia grows as the square of the speed, and the follower jumps where it outweighs the static force."""

        def shortfalls(inputs: Array) -> list[Array]:
            static, pull = self._static(inputs), -self._inertia(inputs)
            return [-static, np.where(pull > 1e-9, pull / np.maximum(static, 0), 0)]

        slack, share = maxima(shortfalls, self._lift.breaks)
        knocks, speed, unit = self._lift.steps[1], self.scale.speed or 0.0, self.scale.speed_unit
        if self.loads.mass and (knocks.rise < 0).any():
            message = f"the velocity drops at once at {self.scale.place(knocks.at[knocks.rise.argmin()])}"
            message += ", so the follower jumps at any speed and with any spring; blend the motion there"
            return Solution([Check("jump", "fail", message, 0.0, speed, unit)], {f"jump_speed_{unit}": 0.0})
        share = Extreme(np.inf, slack.at) if slack.value > 1e-9 else share
        jump, spring = float(speed / np.sqrt(share.value)) if share.value else np.inf, self._suggested()
        figures = {
            f"jump_speed_{unit}": jump,
            "suggested_spring_rate_N_mm": spring.rate,
            "suggested_preload_N": spring.preload,
        }
        return Solution([self._jump_check(share, jump, spring)], figures)

    def _jump_check(self, share: Extreme, jump: float, spring: _Spring) -> Check:
        scale, safe = self.scale, at_most(share.value * _SPEED_MARGIN**2, 1)
        if not share.value:
            return Check("jump", "pass", "the follower stays on the cam at any speed")
        when = f"above {scale.speed_text(jump)}" if jump else "at any speed"
        message = f"the follower leaves the cam at {scale.place(share.at)} {when}"
        if jump:
            message += f", which is {share.value**-0.5:.3g} times its speed"
        if not safe:
            message += f"; loads.spring_rate = {_rounded_up(spring.rate * scale.units.millimetres):g} with "
            message += f"loads.preload = {_rounded_up(spring.preload):g} would hold it"
            message += f" to {_SPEED_MARGIN} times its speed" * bool(self.loads.mass)
        status = judged(safe, binding=share.value > 1)
        return Check("jump", status, message, jump, scale.speed, scale.speed_unit)

    def _suggested(self) -> _Spring:
        """The least preload for the stated rate. With no rate, the lightest spring whose force doubles as it lifts."""
        rate, stroke = self._spring.rate, self._lever * self._lift.stroke or np.inf

        def preloads(inputs: Array) -> Array:
            needed = -(_SPEED_MARGIN**2) * self._inertia(inputs) - self._external(inputs)
            travel = self._lever * self._lift(inputs).value
            return np.asarray(needed - rate * travel if rate else needed / (1 + travel / stroke))

        preload = max(maximum(preloads, self._lift.breaks).value, 0.0)
        return _Spring(rate or preload / stroke, preload)


def _rounded_up(value: float) -> float:
    """To three significant digits."""
    step = 10.0 ** (np.floor(np.log10(value)) - 2) if value else 1.0
    return float(np.ceil(value / step - 1e-9) * step)
