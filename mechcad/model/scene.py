"""The scene of a kind that does not yet give a `Mechanism`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry.contour import Contour
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.mesh import Mesh
from mechcad.geometry.motion import Motion
from mechcad.model import body
from mechcad.model.body import COLOURS, STEEL, Trace
from mechcad.model.drawing import Drawing, SpaceCurve
from mechcad.model.input import Input
from mechcad.model.mechanism import Mechanism
from mechcad.model.part import Part
from mechcad.model.quantity import Plot
from mechcad.model.units import ANGLE, LENGTH

__all__ = ["COLOURS", "STEEL", "Drawing", "Plot", "SpaceCurve", "Trace"]

Placement = Callable[[Array], Array]
"""Takes n inputs, in the scene's unit; gives n 4 by 4 matrices that carry a part's points to their places."""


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


def as_mechanism(scene: Scene | None) -> Mechanism | None:
    if scene is None:
        return None
    dimension = ANGLE if scene.unit == "deg" else LENGTH
    factor = dimension.factor

    def motion(placement: Placement) -> body.SpatialMotion:
        return lambda t, order: Jet([placement(t * factor)])

    def trace(old: Trace) -> Trace:
        return replace(old, points=lambda t: old.points(t * factor))

    return Mechanism(
        Input(dimension, scene.start / factor, scene.end / factor, scene.label, repeats=scene.repeats),
        (),
        [body.Body(b.name, b.part, motion(b.placement), b.colour, lines=b.lines, mesh=b.mesh) for b in scene.bodies],
        traces=[trace(each) for each in scene.traces],
        overlays=[
            body.Overlay(o.name, o.colour, o.surface, o.curves, motion(o.placement or standing()))
            for o in scene.overlays
        ],
    )
