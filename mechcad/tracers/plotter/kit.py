"""The plotter as parts.

From the base up, its layers hold the first arm; that arm's cam, roller and rod; the second's; the second arm; a crank.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.outline import Outline
from mechcad.linkages.kit.film import Poses
from mechcad.linkages.kit.plates import Form, Plate
from mechcad.linkages.kit.plies import cut_plate
from mechcad.linkages.kit.sizes import Sizes
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.model.scene import COLOURS, STEEL, Body, planar
from mechcad.solids import prisms
from mechcad.tracers.plotter.arms import SIDES, Arms
from mechcad.tracers.plotter.cams import PlotterCam, Table
from mechcad.tracers.tables import Plotter

Moves = Callable[[Array], Poses]
"""Takes the shaft's angles, in radians."""


@dataclass(frozen=True, eq=False)
class Piece:
    """One body, standing at the height `bottom`. It is threaded on the pins of its `joints`.

    A piece that is `round` stays within a circle about its origin, however it turns.
    """

    name: str
    part: Part
    moves: Moves
    bottom: float
    joints: frozenset[str]
    round: bool = True
    colour: str = STEEL

    @property
    def top(self) -> float:
        return self.bottom + self.part.thickness

    def body(self) -> Body:
        def placement(inputs: Array) -> Array:
            poses = self.moves(np.radians(inputs))
            return planar(poses.origins, np.angle(poses.turns), self.bottom)

        return Body(self.name, self.part, placement, self.colour)


class Kit:
    """`pieces` that are alike share one part, which has their quantity."""

    def __init__(
        self, arms: Arms, table: Table, cams: Sequence[PlotterCam], stated: Plotter, sizes: Sizes, output: Output
    ) -> None:
        self._arms, self._table, self._stated, self._sizes, self._output = arms, table, stated, sizes, output
        self._stock: dict[tuple[object, ...], Part] = {}
        self._pins: dict[str, Moves] = {"shaft": self._turning}
        self._fixed = {"shaft": 0j}
        flats = [piece for number, cam in enumerate(cams) for piece in self._side(number, cam)]
        bore = cams[0].solution.parts[0].holes[0]
        flats += [self._base(), self._crank(bore)]
        self.pieces = _counted([*flats, *(each for joint in self._pins for each in self._column(joint, flats, bore))])

    @property
    def parts(self) -> list[Part]:
        return list(dict.fromkeys(piece.part for piece in self.pieces))

    def _height(self, layer: int) -> float:
        return layer * (self._sizes.thickness + self._sizes.gap)

    def _turning(self, turns: Array) -> Poses:
        return Poses(np.full(len(turns), self._arms.shaft), np.exp(1j * turns))

    def _standing(self, turns: Array) -> Poses:
        return self._turning(0 * turns)

    def _plate(self, name: str, places: Mapping[str, complex], form: Form) -> Part:
        bores = {joint: self._diameter(joint) + self._sizes.fit for joint in places}
        return cut_plate(Plate(name, places, (), form, self._sizes), bores, self._output).face[0]

    def _diameter(self, joint: str) -> float:
        return self._stated.shaft if joint == "shaft" else self._sizes.pin

    def _side(self, number: int, cam: PlotterCam) -> Iterator[Piece]:
        """An arm's frame is on its pivot, with x toward the elbow. A spring pulls it anticlockwise."""
        arms, side, n, colour = self._arms, SIDES.item(number), number + 1, COLOURS[number]

        def arm(turns: Array) -> Poses:
            return Poses(np.full(len(turns), arms.pivots.item(number)), np.exp(1j * self._table(turns)[number]))

        def rod(turns: Array) -> Poses:
            angles = self._table(turns)
            elbows = arms.elbows(angles)[number]
            return Poses(elbows, (arms.pens(angles) - elbows) / arms.rod)

        hook = min(0.8 * arms.pivot, arms.length / 2)
        places = {f"pivot{n}": 0j, f"elbow{n}": arms.length + 0j, f"spring{n}": hook + 0j}
        places[f"roller{n}"] = -side * arms.roller_arm * np.exp(-1j * cam.offset)
        self._fixed[f"pivot{n}"] = side * arms.pivot + 0j
        self._fixed[f"anchor{n}"] = np.round(side * arms.pivot + (hook + 0.7j * arms.pivot) * 1j ** (1 - side / 2))
        self._pins |= {joint: _carried(arm, places[joint]) for joint in (f"pivot{n}", f"elbow{n}", f"roller{n}")}
        self._pins["pen"] = _carried(rod, arms.rod)
        level, ends = self._height(2 + number), {f"elbow{n}": 0j, "pen": arms.rod + 0j}
        link = self._stock.setdefault(("rod",), self._plate("rod", ends, "arms"))
        wheel = self._ring("roller", self._stated.roller, self._sizes.pin + self._sizes.fit, self._sizes.thickness)
        yield Piece(
            cam.name,
            replace(cam.solution.parts[0], name=cam.name),
            self._turning,
            level,
            frozenset(["shaft"]),
            colour=colour,
        )
        yield Piece(f"roller{n}", wheel, self._pins[f"roller{n}"], level, frozenset([f"roller{n}"]), colour=colour)
        yield Piece(f"rod{n}", link, rod, level, frozenset(ends), False, COLOURS[2 + number])
        plate = self._plate(f"arm{n}", places, "arms")
        yield Piece(plate.name, plate, arm, self._height(1 + 3 * number), frozenset(places), False, COLOURS[4 + number])

    def _base(self) -> Piece:
        """Its origin is on the shaft. It reaches far enough below that for the shaft's hole."""
        places = {**self._fixed, "foot": -1j * max(self._arms.pivot / 2, 2 * self._stated.shaft)}
        return Piece("base", self._plate("base", places, "frame"), self._standing, 0, frozenset(places), False)

    def _crank(self, bore: Outline) -> Piece:
        sizes, throw = self._sizes, max(0.7 * self._arms.pivot, 2 * self._stated.shaft + self._sizes.pin)
        holes = (bore, Outline.circle((sizes.pin + sizes.fit) / 2, throw))
        outline = Outline.slot(0, throw, max(self._stated.shaft, sizes.pin) / 2 + sizes.margin)
        part = Part("crank", self._output, outline, holes, sizes.thickness)
        return Piece("crank", part, self._turning, self._height(5), frozenset(["shaft"]), False, COLOURS[6])

    def _ring(self, name: str, radius: float, bore: float, height: float) -> Part:
        part = Part(name, self._output, Outline.circle(radius), (Outline.circle(bore / 2),), round(height, 9))
        return self._stock.setdefault((name, radius, bore, part.thickness), part)

    def _column(self, joint: str, flats: Sequence[Piece], bore: Outline) -> Iterator[Piece]:
        """A pin, with a spacer between each plate on it and the next, and a collar outside the first and the last."""
        sizes, diameter, on = self._sizes, self._diameter(joint), frozenset([joint])
        plates = sorted((piece for piece in flats if joint in piece.joints), key=lambda piece: piece.bottom)
        bottom, top = plates[0].bottom - sizes.collar, plates[-1].top + sizes.collar
        name, section = ("shaft", bore) if joint == "shaft" else ("pin", Outline.circle(diameter / 2))
        length, radius = round(top - bottom, 9), diameter / 2 + sizes.lip
        solid = partial(prisms.prism, section, (), 0.0, length, self._output.tolerance)
        pin = self._stock.setdefault((name, length), Part(name, self._output, thickness=length, make_solid=solid))
        yield Piece(name if joint == "shaft" else f"pin {joint}", pin, self._pins[joint], bottom, on)
        for k, (below, above) in enumerate(pairwise(plates), 1):
            spacer = self._ring("spacer", radius, diameter + sizes.fit, above.bottom - below.top)
            yield Piece(f"spacer {joint} {k}", spacer, self._pins[joint], below.top, on, colour="#e8e2d0")
        for k, height in enumerate((bottom, plates[-1].top), 1):
            collar = self._ring("collar", radius, diameter, sizes.collar)
            yield Piece(f"collar {joint} {k}", collar, self._pins[joint], height, on, colour="#55606c")


def _carried(body: Moves, place: complex) -> Moves:
    def moves(turns: Array) -> Poses:
        poses = body(turns)
        return Poses(poses.origins + poses.turns * place, poses.turns)

    return moves


def _counted(pieces: list[Piece]) -> list[Piece]:
    """With each part's quantity. Parts that share a name are numbered, shortest first."""
    quantities, parts = Counter(piece.part for piece in pieces), {}
    for part, quantity in quantities.items():
        alike = sorted((each for each in quantities if each.name == part.name), key=lambda each: each.thickness)
        name = f"{part.name}-{alike.index(part) + 1}" if len(alike) > 1 else part.name
        parts[part] = replace(part, name=name, quantity=quantity)
    return [replace(piece, part=parts[piece.part]) for piece in pieces]
