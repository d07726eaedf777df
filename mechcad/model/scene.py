"""How the parts stand and move together, and what to plot: all that reports and assemblies need of a kind."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array
from mechcad.geometry.mesh import Mesh
from mechcad.geometry.motion import Motion
from mechcad.model.part import Part

Placement = Callable[[Array], Array]
"""Takes n inputs, in the scene's unit; gives n 4 by 4 matrices that carry a part's points to their places."""

COLOURS = ("#4c83c3", "#e39a3b", "#5ba672", "#c7605c", "#8f72b8", "#3fa7ae", "#b7a03e", "#cf7fae")
STEEL = "#9aa3ad"


def planar(origin: ArrayLike, angle: ArrayLike, z: ArrayLike = 0.0) -> Array:
    """Placement matrices from complex origins, angles in radians and heights."""
    origin, turn, z = np.broadcast_arrays(np.asarray(origin, complex), np.exp(1j * np.asarray(angle)), z)
    matrices = np.tile(np.eye(4), (*origin.shape, 1, 1))
    matrices[..., :2, 0] = np.stack([turn.real, turn.imag], axis=-1)
    matrices[..., :2, 1] = np.stack([-turn.imag, turn.real], axis=-1)
    matrices[..., :3, 3] = np.stack([origin.real, origin.imag, z], axis=-1)
    return matrices


def moving(motion: Motion, z: float = 0.0) -> Placement:
    """For a scene whose input is in degrees, and a motion whose parameter is that input in radians."""

    def placement(inputs: Array) -> Array:
        pose = motion.pose(np.radians(inputs), 0)
        return planar(pose.origin.value, pose.angle.value, z)

    return placement


def standing(origin: complex = 0, angle: float = 0.0, z: float = 0.0) -> Placement:
    return lambda inputs: planar(np.full(len(inputs), origin), angle, z)


@dataclass(frozen=True, eq=False)
class Body:
    """One piece of the assembly. Its part need not be one that is written: a cam's follower is only shown.

    `lines` are drawn on it in the report: a pitch curve, say, or all there is of a link with no part.
    `mesh` gives its picture in space, in the part's frame. It is called only for a report.
    """

    name: str
    part: Part | None
    placement: Placement
    colour: str = STEEL
    lines: tuple[Contour, ...] = ()
    mesh: Callable[[], Mesh] | None = None


@dataclass(frozen=True, eq=False)
class Trace:
    """A point to mark as it moves. `points` takes inputs and gives complex points, or rows of x, y and z."""

    name: str
    points: Callable[[Array], Array]
    colour: str = "#c0392b"
    path: bool = True


@dataclass(frozen=True, eq=False)
class Overlay:
    """A see-through surface, or curves as rows of x, y and z, that a scene in space shows on request.

    Both are called only for a report. Without a `placement` it stands still.
    """

    name: str
    colour: str
    surface: Callable[[], Mesh] | None = None
    curves: Callable[[], Sequence[Array]] | None = None
    placement: Placement | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """The input runs from `start` to `end`, in `unit` ("deg" or "mm"). One that `repeats` ends where it began.

    It is drawn in space, with z up, if any body has a mesh; the flat parts of other bodies are then extruded.
    """

    bodies: tuple[Body, ...]
    traces: tuple[Trace, ...] = ()
    start: float = 0.0
    end: float = 360.0
    unit: str = "deg"
    label: str = "Input"
    repeats: bool = True
    overlays: tuple[Overlay, ...] = ()

    @property
    def in_space(self) -> bool:
        return any(body.mesh for body in self.bodies)


@dataclass(frozen=True, eq=False)
class Plot:
    """Named series against the scene's input. Give lengths in "mm", "mm/s" and so on; NaN leaves a gap."""

    title: str
    unit: str
    inputs: Array
    series: Mapping[str, Array]
    limits: tuple[float, ...] = ()
    view: tuple[float, float] | None = field(default=None)


@dataclass(frozen=True, eq=False)
class Drawing:
    """Curves on named layers, to look at or to machine along rather than to cut out."""

    name: str
    layers: Mapping[str, tuple[Contour, ...]]


@dataclass(frozen=True, eq=False)
class SpaceCurve:
    """A smooth curve to export. `points` takes parameters from `start` to `end`, and gives rows of x, y and z."""

    name: str
    points: Callable[[Array], Array]
    start: float
    end: float
