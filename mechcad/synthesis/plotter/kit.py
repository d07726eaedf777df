"""The plotter as parts.

From the base up, its layers hold the first arm; that arm's cam, roller and rod; the second's; the second arm; a crank.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.motion import Motion, Pose, SampledPoses
from mechcad.geometry.outline import Outline
from mechcad.geometry.periodic import TURN
from mechcad.geometry.sampled_motion import SampledMotion
from mechcad.kit.hardware import RODS, Hardware, KitPiece, Stack
from mechcad.kit.interference import clash_check
from mechcad.kit.sizes import KitSizes
from mechcad.linkages.kit.plates import Form, LinkPlate
from mechcad.linkages.kit.plies import cut_plate
from mechcad.model.body import COLOURS, STEEL
from mechcad.model.check import Check
from mechcad.model.input import Input
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.model.units import ANGLE, Units
from mechcad.synthesis.plotter.arms import SIDES, Arms
from mechcad.synthesis.plotter.cams import ArmAngleTable, PlotterCam
from mechcad.synthesis.spec import Plotter

Moves = Callable[[Array], SampledPoses]
"""Takes the shaft's angles, in radians."""

_TURNS = np.linspace(0, TURN, 1441)


class PlotterKit:
    def __init__(
        self,
        arms: Arms,
        table: ArmAngleTable,
        cams: Sequence[PlotterCam],
        stated: Plotter,
        sizes: KitSizes,
        output: Output,
    ) -> None:
        self._arms, self._table, self._stated, self._sizes, self._output = arms, table, stated, sizes, output
        self._hardware = Hardware(sizes, output)
        self._joints: dict[str, Moves] = {"shaft": self._turning}
        self._fixed = {"shaft": 0j}
        self._threaded: dict[str, list[KitPiece]] = {}
        flats = [piece for number, cam in enumerate(cams) for piece in self._side(number, cam)]
        bore = cams[0].solution.parts[0].holes[0]
        flats += [self._base(), self._crank(bore)]
        columns = [replace(piece, joint=joint) for joint in self._joints for piece in self._column(joint, bore)]
        pins = {
            joint: [str(piece.link) for piece in self._threaded[joint] if piece.role == "plate"]
            for joint in self._joints
        }
        self.stack = Stack.of([*flats, *columns], pins)

    def clash_check(self, units: Units) -> Check:
        """The pins and the shaft are left out, as rings stand round them at every height."""
        angles = self._table(_TURNS)
        quickest = abs(np.diff([self._arms.pens(angles), *self._arms.elbows(angles)])).max()
        film = SampledMotion(_TURNS, max(quickest, 2 * self._arms.pivot * _TURNS[1]))
        stack = replace(self.stack, pieces=[piece for piece in self.stack.pieces if piece.role not in RODS])
        return clash_check(
            stack, film, Input(ANGLE, 0, TURN, "Shaft angle", repeats=True), self._sizes.clearance, units
        )

    def _height(self, layer: int) -> float:
        return layer * (self._sizes.thickness + self._sizes.gap)

    def _turning(self, turns: Array) -> SampledPoses:
        return SampledPoses(np.full(len(turns), self._arms.shaft), np.exp(1j * turns))

    def _standing(self, turns: Array) -> SampledPoses:
        return self._turning(0 * turns)

    def _diameter(self, joint: str) -> float:
        return self._stated.shaft if joint == "shaft" else self._sizes.pin

    def _cut(self, name: str, places: Mapping[str, complex], form: Form) -> Part:
        bores = {joint: self._diameter(joint) + self._sizes.fit for joint in places}
        part = cut_plate(LinkPlate(name, places, (), form, self._sizes), bores, self._output).face[0]
        return self._hardware.shared(part)

    def _plate(self, name: str, part: Part, moves: Moves, layer: int, joints: Sequence[str], colour: str) -> KitPiece:
        z = self._height(layer)
        plate = KitPiece("plate", part, _placed(moves), z, z + part.thickness, name, colour=colour)
        for joint in joints:
            self._threaded.setdefault(joint, []).append(plate)
        return plate

    def _side(self, number: int, cam: PlotterCam) -> Iterator[KitPiece]:
        """An arm's frame is on its pivot, with x toward the elbow. A spring pulls it anticlockwise."""
        arms, side, n = self._arms, SIDES.item(number), number + 1

        def arm(turns: Array) -> SampledPoses:
            return SampledPoses(np.full(len(turns), arms.pivots.item(number)), np.exp(1j * self._table(turns)[number]))

        def rod(turns: Array) -> SampledPoses:
            angles = self._table(turns)
            elbows = arms.elbows(angles)[number]
            return SampledPoses(elbows, (arms.pens(angles) - elbows) / arms.rod)

        hook, ends = min(0.8 * arms.pivot, arms.length / 2), {f"elbow{n}": 0j, "pen": arms.rod + 0j}
        places = {f"pivot{n}": 0j, f"elbow{n}": arms.length + 0j, f"spring{n}": hook + 0j}
        places[f"roller{n}"] = -side * arms.roller_arm * np.exp(-1j * cam.offset)
        self._fixed[f"pivot{n}"] = side * arms.pivot + 0j
        self._fixed[f"anchor{n}"] = np.round(side * arms.pivot + (hook + 0.7j * arms.pivot) * 1j ** (1 - side / 2))
        self._joints |= {joint: _carried(arm, places[joint]) for joint in (f"pivot{n}", f"elbow{n}", f"roller{n}")}
        self._joints["pen"] = _carried(rod, arms.rod)
        disc, lever = replace(cam.solution.parts[0], name=cam.name), self._cut(f"arm{n}", places, "arms")
        yield self._plate(cam.name, disc, self._turning, 2 + number, ["shaft"], COLOURS[number])
        yield self._plate(f"rod{n}", self._cut("rod", ends, "arms"), rod, 2 + number, [*ends], COLOURS[2 + number])
        yield self._plate(lever.name, lever, arm, 1 + 3 * number, [*places], COLOURS[4 + number])
        yield self._roller(f"roller{n}", cam.name, self._height(2 + number), COLOURS[number])

    def _roller(self, joint: str, cam: str, z: float, colour: str) -> KitPiece:
        place, sizes = _placed(self._joints[joint]), self._sizes
        roller = self._hardware.ring("roller", z, z + sizes.thickness, place, self._stated.roller, sizes.pin)
        self._threaded[joint].append(roller)
        return replace(roller, link=cam, joint=joint, colour=colour)

    def _base(self) -> KitPiece:
        """Its origin is on the shaft. It reaches far enough below that for the shaft's hole."""
        places = {**self._fixed, "foot": -1j * max(self._arms.pivot / 2, 2 * self._stated.shaft)}
        return self._plate("base", self._cut("base", places, "frame"), self._standing, 0, [*places], STEEL)

    def _crank(self, bore: Outline) -> KitPiece:
        sizes, throw = self._sizes, max(0.7 * self._arms.pivot, 2 * self._stated.shaft + self._sizes.pin)
        holes = (bore, Outline.circle((sizes.pin + sizes.fit) / 2, throw))
        outline = Outline.slot(0, throw, max(self._stated.shaft, sizes.pin) / 2 + sizes.margin)
        part = Part("crank", self._output, outline, holes, sizes.thickness)
        return self._plate("crank", part, self._turning, 5, ["shaft"], COLOURS[6])

    def _column(self, joint: str, bore: Outline) -> Iterator[KitPiece]:
        """A pin, with a spacer for each gap and each sheet between its plates, and a collar outside the outer ones."""
        sizes, diameter, place = self._sizes, self._diameter(joint), _placed(self._joints[joint])
        plates = sorted(self._threaded[joint], key=lambda piece: piece.bottom)
        bottom, top, radius = plates[0].bottom - sizes.collar, plates[-1].top + sizes.collar, diameter / 2 + sizes.lip
        if joint == "shaft":
            yield self._hardware.rod("shaft", bottom, top, place, diameter, bore)
        else:
            yield self._hardware.rod("pin", bottom, top, place, diameter)
        levels = [self._height(layer) + rise for layer in range(6) for rise in (0, sizes.thickness)]
        for low, high in pairwise(z for z in levels if plates[0].top <= z <= plates[-1].bottom):
            if all(plate.bottom != low for plate in plates):
                yield self._hardware.ring("spacer", low, high, place, radius, diameter)
        for low in (bottom, plates[-1].top):
            yield self._hardware.ring("collar", low, low + sizes.collar, place, radius, diameter)


def _carried(body: Moves, place: complex) -> Moves:
    def moves(turns: Array) -> SampledPoses:
        poses = body(turns)
        return SampledPoses(poses.origins + poses.turns * place, poses.turns)

    return moves


def _placed(moves: Moves) -> Motion:
    def pose(inputs: Array, order: int) -> Pose:
        poses = moves(inputs)
        return Pose(Jet([poses.origins]), Jet([np.angle(poses.turns)]))

    return Motion(pose, np.array([0, TURN]))
