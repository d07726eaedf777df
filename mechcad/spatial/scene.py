"""What is shown of a spatial linkage besides its parts: the paths of its points, and the surfaces that they run on."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.mesh import Mesh
from mechcad.geometry.periodic import TURN
from mechcad.geometry.surfaces import SurfacePatch, intersections
from mechcad.model.scene import Body, Overlay, Placement, Scene, SpaceCurve, Trace
from mechcad.spatial.chain import SpatialChain, SpatialLine
from mechcad.spatial.display import TracedPoint
from mechcad.spatial.kinematics import SpatialKinematics
from mechcad.spatial.measures import SpatialMeasures
from mechcad.spatial.vectors import carried, components, frame, product, turning

_PATH_COLOURS = ("#c0392b", "#1b4f9c", "#7b2d8e", "#0b6e4f", "#a35a00", "#b0186b")
_SURFACE_COLOURS = ("#2f7fd1", "#e8a33d")
_CURVE_COLOUR = "#111820"
_ROUND = np.linspace(0, TURN, 49)


def _points(movement: SpatialKinematics, point: TracedPoint) -> Callable[[Array], Array]:
    return lambda inputs: point.position(movement.pose(np.radians(inputs))).value


def spatial_scene(movement: SpatialKinematics, bodies: tuple[Body, ...], points: Sequence[TracedPoint]) -> Scene:
    traces = tuple(
        Trace(f"path of {point.name}", _points(movement, point), _PATH_COLOURS[k % len(_PATH_COLOURS)])
        for k, point in enumerate(points)
    )
    start, end = np.degrees([movement.start, movement.end]).round(10).tolist()
    return Scene(bodies, traces, start, end, repeats=movement.repeats, overlays=_overlays(movement))


def space_curves(
    movement: SpatialKinematics, measures: SpatialMeasures, points: Sequence[TracedPoint]
) -> list[SpaceCurve]:
    """Each path once over: one cycle at most, and a single stroke for a point of the output."""
    curves, last = [], len(movement.chain.joints) - 2
    for point in points:
        start, end = movement.breaks[[0, -1]]
        if point.link == 0:
            end = min(end, start + TURN)
        elif point.link == last and measures.stroke is not None:
            start, end = sorted((measures.lowest.at, measures.highest.at))
        curves.append(SpaceCurve(point.name, _points(movement, point), np.degrees(start), np.degrees(end)))
    return curves


def _overlays(movement: SpatialKinematics) -> tuple[Overlay, ...]:
    chain = movement.chain

    def on(body: int) -> Placement:
        return lambda inputs: movement.placements(np.radians(inputs))[body]

    if chain.levers:
        return tuple(
            Overlay(f"swept by the lever of {chain.joints[k].name}", colour, _hyperboloid(chain, k, lever))
            for k, lever, colour in zip((0, -1), chain.levers, _SURFACE_COLOURS, strict=True)
        )
    if chain.has_idle_link and len(chain.joints) == 4:
        (ball, socket), names = chain.points[1:3], [joint.name for joint in chain.joints]
        meridian = np.linalg.norm(socket - ball) * np.column_stack([np.sin(_ROUND / 2), np.cos(_ROUND / 2)])
        return (
            Overlay(
                f"sphere about {names[1]}",
                _SURFACE_COLOURS[0],
                lambda: Mesh.revolved(meridian[::2], 48).placed(frame(ball, chain.axes[0])),
                placement=on(1),
            ),
            Overlay(f"circle about {names[3]}", _CURVE_COLOUR, curves=lambda: [_circle(chain, -1, socket)]),
        )
    if len(chain.hinges) == len(chain.joints) - 1 == 4:
        return _tori(chain, on((chain.cut + 3) % 5))
    return ()


def _circle(chain: SpatialChain, joint: int, point: Array) -> Array:
    return carried(turning(chain.points[joint], chain.axes[joint])(Jet([_ROUND])), point).value


def _hyperboloid(chain: SpatialChain, joint: int, lever: SpatialLine) -> Callable[[], Mesh]:
    along = np.linspace(-0.6, 0.6, 13) * chain.size
    return lambda: Mesh.grid(np.array([_circle(chain, joint, lever.point + lever.direction * s) for s in along]))


def _tori(chain: SpatialChain, placement: Placement) -> tuple[Overlay, ...]:
    """Two revolutes on each side carry the ball. The tori stand still in the link that is opposite the ball."""
    ball, sides = chain.points[chain.cut], [[(chain.cut + way * step) % 5 for step in (2, 1)] for way in (-1, 1)]

    def torus(joints: list[int]) -> SurfacePatch:
        outer, inner = (turning(chain.points[k], chain.axes[k]) for k in joints)
        return SurfacePatch(
            lambda u, v: components(carried(product(outer(u), inner(v)), ball)), np.array([[0, TURN]] * 2)
        )

    def surface(patch: SurfacePatch) -> Callable[[], Mesh]:
        return lambda: Mesh.grid(patch.points(patch.survey[:, ::2]))

    def curves() -> list[Array]:
        try:
            return [curve.points for curve in intersections(patches[0], patches[1], chain.size / 2000)]
        except GeometryError:
            return []  # the ball's own path is drawn in any case

    patches = [torus(joints) for joints in sides]
    surfaces = (
        Overlay(
            f"swept by {' and '.join(chain.joints[k].name for k in joints)}", colour, surface(patch), None, placement
        )
        for joints, patch, colour in zip(sides, patches, _SURFACE_COLOURS, strict=True)
    )
    return (*surfaces, Overlay("their intersection", _CURVE_COLOUR, curves=curves, placement=placement))
