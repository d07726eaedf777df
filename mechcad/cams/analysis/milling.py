"""The path of a milling cutter's centre along the walls of a flat cam."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mechcad.cams.analysis.flank import CamFlank
from mechcad.cams.analysis.verification import Edges, ExportedFlank
from mechcad.geometry.contour import Contour
from mechcad.geometry.fitting import fit_curve
from mechcad.geometry.jet import Array
from mechcad.geometry.offset import offset
from mechcad.model.check import Check
from mechcad.model.output import Output
from mechcad.model.quantity import point_columns
from mechcad.model.scene import Drawing
from mechcad.model.solution import Solution
from mechcad.model.units import Units


@dataclass(frozen=True, eq=False)
class Milling:
    """For a cutter of this radius. Paths keep the material on their right: a right-hand cutter climb-mills."""

    cutter: float
    output: Output
    units: Units

    def separately(self, edges: Edges) -> Solution:
        """For walls that each have a part of their own."""
        paths = {_name(wall.name): self._beside(edge) for wall, edge in edges.items()}
        checks = [
            self._check([edge], path, wall, wall.named("gouge"))
            for (wall, edge), path in zip(edges.items(), paths.values(), strict=True)
        ]
        return self._written(paths, checks)

    def groove(self, edges: Edges, overrun: float) -> Solution:
        """For two walls that face each other. A cutter that fills the groove has one path, down its middle."""
        wall, sides = next(iter(edges)), list(dict.fromkeys(edges.values()))
        half = wall.drive.guide.radius
        if self.cutter > half + self.output.tolerance / 2:
            return Solution([too_wide(self.cutter, half, self.units)])
        if self.cutter > half - self.output.tolerance / 2:
            paths = {"mill": [self._middle(wall, overrun)]}
        elif len(sides) == 1:
            paths = {"mill": self._beside(sides[0])}
        else:
            paths = {_name(each.name): self._beside(edge) for each, edge in edges.items()}
        return self._written(paths, [self._check(sides, [path for each in paths.values() for path in each], wall)])

    def _middle(self, wall: CamFlank, overrun: float) -> Contour:
        pitch = replace(wall.drive.pitch_curve(), closed=wall.drive.lift.repeats)
        path = fit_curve(pitch, self.output.tolerance / 2)
        if not overrun:
            return path
        start, end = path.points[[0, -1]] + overrun * pitch.tangent(pitch.breaks[[0, -1]]).value * [-1, 1]
        return Contour(np.hstack([start, path.points, end]), np.pad(path.bulges, 1), closed=False)

    def _beside(self, edge: ExportedFlank) -> list[Contour]:
        return [loop.reversed() for loop in offset(edge.arcs, self.cutter)[:1]]

    def _check(
        self, edges: Sequence[ExportedFlank], paths: Sequence[Contour], wall: CamFlank, name: str = "gouge"
    ) -> Check:
        """No point of a path may come nearer a wall than the cutter's radius, and no point of a wall stay farther."""
        length, allowed = self.units.length, 2 * self.output.tolerance
        if not paths:
            return Check(name, "fail", "the cutter has no room; use a smaller mill.cutter_radius")
        on_paths, on_edges = _points(paths), _points([edge.exported for edge in edges])
        gouges = self.cutter - np.min([edge.exported.distance(on_paths) for edge in edges], axis=0)
        stock = np.min([path.distance(on_edges) for path in paths], axis=0) - self.cutter
        worst = float(max(gouges.max(), stock.max()))
        if worst <= allowed:
            message = f"a cutter of radius {length(self.cutter)} on its path reaches every wall, and gouges none"
            return Check(name, "pass", message, worst, allowed, "mm")
        if gouges.max() > allowed:
            at, message = on_paths[gouges.argmax()], f"the cutter gouges the cam by {length(gouges.max())}"
        else:
            at, message = on_edges[stock.argmax()], f"without gouging, the cutter leaves {length(stock.max())}"
        hollow = wall.measures.hollow.value
        fits = f"mill.cutter_radius ≤ {self.units.at_most(hollow)} would pass"
        cure = fits if 0.01 < hollow < self.cutter else "use a smaller cutter, and round any inside corner"
        return Check(name, "fail", f"{message} at {self.units.point(at)}; {cure}", worst, allowed, "mm")

    def _written(self, paths: Mapping[str, Sequence[Contour]], checks: Sequence[Check]) -> Solution:
        cut = {name: as_written(path, self.output) for name, each in paths.items() for path in each}
        drawings = [Drawing(name, {"PATH": (path,)}) for name, path in cut.items()]
        return Solution(checks, drawings=drawings, tables={name: _moves(path) for name, path in cut.items()})


def too_wide(cutter: float, half_width: float, units: Units) -> Check:
    message = f"the cutter is wider than the groove; mill.cutter_radius ≤ {units.at_most(half_width)} would pass"
    return Check("gouge", "fail", message, cutter, half_width, "mm")


def as_written(path: Contour, output: Output) -> Contour:
    if output.segments == "arcs":
        return path
    return Contour.polyline(path.flattened(output.tolerance / 2), closed=path.closed)


def _name(wall: str) -> str:
    return f"mill_{wall}" if wall else "mill"


def _points(contours: Sequence[Contour]) -> Array:
    shares = np.linspace(0, 1, 5)[:-1, None]
    return np.concatenate([each.arcs.point(shares * each.arcs.length).ravel() for each in contours])


def _moves(path: Contour) -> dict[str, Array]:
    """The start, and then each move's end, with its arc's centre and anticlockwise sweep unless it is straight."""
    arcs = path.arcs
    straight = abs(arcs.sweep) * arcs.length < 1e-7
    return {
        **point_columns("cutter", np.append(arcs.start[0], arcs.end).round(9)),
        **point_columns("center", np.append(np.nan, np.where(straight, np.nan, arcs.center)).round(9)),
        "sweep_deg": np.append(np.nan, np.where(straight, 0, np.degrees(arcs.sweep))),
    }
