"""The loads on a cam, as figures, columns, plots and checks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.forces import Forces
from mechcad.cams.analysis.spring import jump
from mechcad.geometry.jet import Array
from mechcad.geometry.search import Extreme, grid, maxima
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.scene import Plot
from mechcad.model.solution import Solution


@dataclass(frozen=True, eq=False)
class _State:
    """`contact` is negative on a wall that brings the follower back, or where a lone wall would have to pull.

    `effort` is what drives the cam: a torque in N·m, or a force.
    """

    contact: Array
    effort: Array
    stress: Array


@dataclass(frozen=True, eq=False)
class Loading:
    """One wall needs a spring; two hold the follower between them. `limit` is on the stress."""

    forces: Forces
    walls: Sequence[CamFlank]
    limit: float | None

    def solution(self, rows: Array) -> Solution:
        """`rows` are the inputs of motion.csv."""

        def sizes(inputs: Array) -> list[Array]:
            state = self._state(inputs)
            return [abs(state.contact), abs(state.effort), state.stress]

        forces, table = self.forces, self._state(rows)
        peaks = maxima(sizes, forces.lift.breaks)
        if forces.loads.mass and (knocks := forces.lift.steps[1]):
            peaks = [Extreme(np.inf, knocks.largest)] * 3
        names = ("contact_force_N", "torque_N_m" if forces.scale.turns else "drive_force_N", "contact_stress_MPa")
        holding = jump(forces) if len(self.walls) == 1 else Solution([self._crossover()])
        return Solution(
            [*holding.checks, self._stress(peaks[2])],
            {**{f"max_{name}": peak.value for name, peak in zip(names, peaks, strict=True)}, **holding.figures},
            dict(zip(names, (table.contact, table.effort, table.stress), strict=True)),
            plots=self._plots(),
        )

    def _state(self, inputs: Array) -> _State:
        forces, lift = self.forces, self.forces.lift(inputs, 2)
        work, contact, stress = forces.work(inputs, lift), np.zeros(inputs.shape), np.zeros(inputs.shape)
        for drive in (wall.drive for wall in self.walls):
            touch = drive.contact(inputs, lift)
            contact += drive.push * forces.pressing(drive, touch, work) if len(self.walls) > 1 else work / touch.gain
            stress = np.maximum(stress, forces.stress(drive, touch, work))
        return _State(contact, work * lift.d(1) / (1000 if forces.scale.turns else 1), stress)

    def _plots(self) -> list[Plot]:
        inputs, scale = grid(self.forces.lift.breaks, 720), self.forces.scale
        state, across = self._state(inputs), (inputs * scale.input_factor).round(6)
        effort, unit = ("Shaft torque", "N·m") if scale.turns else ("Drive force", "N")
        plots = [
            Plot("Contact force", "N", across, {"contact force": state.contact}, (0.0,) * (len(self.walls) == 1)),
            Plot(effort, unit, across, {effort.lower(): state.effort}),
        ]
        if np.isfinite(state.stress).all():
            limits = (self.limit,) if self.limit else ()
            plots.append(Plot("Hertz stress", "MPa", across, {"stress": state.stress}, limits))
        return plots

    def _stress(self, peak: Extreme) -> Check:
        scale, limit = self.forces.scale, self.limit
        if not np.isfinite(peak.value):
            message = "there is no Hertz stress to give for a knife, a face on a wedge, a corner or a jump in velocity"
            message += "; a roller on a smooth motion has one"
            return Check("contact_stress", status_of(False, hard=limit is not None), message, None, limit, "MPa")
        message = f"the Hertz stress is at most {peak.value:.4g} MPa, at {scale.place(peak.at)}"
        within = limit is None or at_most(peak.value, limit)
        if limit and not within:
            wide = scale.units.at_least(self.forces.width * (peak.value / limit) ** 2)
            message += f", over the limit of {limit:g} MPa; a contact width ≥ {wide} would pass"
            message += ", or use a larger cam or roller"
        return Check("contact_stress", status_of(within, hard=True), message, peak.value, limit, "MPa")

    def _crossover(self) -> Check:
        forces, inputs = self.forces, grid(self.forces.lift.breaks, 7200)
        work = forces.work(inputs, forces.lift(inputs, 2))
        inputs, signs = inputs[abs(work) > 1e-9], np.sign(work[abs(work) > 1e-9])
        changes = inputs[signs != np.roll(signs, 1)] if forces.lift.repeats else inputs[1:][np.diff(signs) != 0]
        if not len(changes):
            return Check("crossover", "pass", "the load stays on one wall", 0)
        places = ", ".join(map(forces.scale.place, changes[:8])) + " and more" * (len(changes) > 8)
        return Check("crossover", "pass", f"the load crosses the play to the other wall at {places}", len(changes))
