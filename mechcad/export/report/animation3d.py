"""The moving picture of a mechanism in space: meshes, and their placements frame by frame, for space.js to draw."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from mechcad.errors import GeometryError
from mechcad.geometry.contour import xy
from mechcad.geometry.jet import Array
from mechcad.geometry.mesh import Mesh
from mechcad.model.body import Body, Overlay, placements
from mechcad.model.mechanism import Mechanism
from mechcad.model.part import Part

_SAGITTA = 0.03
_NO_MESH = Mesh.joined([])


def body_mesh(body: Body) -> Mesh:
    """A body's own mesh, or else that of its flat part."""
    if body.mesh:
        return body.mesh()
    try:
        return _extruded(body.part) if body.part and body.part.outline else _NO_MESH
    except GeometryError:
        return _NO_MESH


def _extruded(part: Part) -> Mesh:
    """The plate and its bosses. Pockets are not shown."""
    meshes = [Mesh.prism(part.polygon(_SAGITTA), 0, part.thickness)]
    for boss in part.bosses:
        shape = boss.outline.contour(_SAGITTA).polygon(_SAGITTA)
        for hole in boss.holes:
            shape -= hole.contour(_SAGITTA).polygon(_SAGITTA)
        meshes.append(Mesh.prism(shape, boss.bottom, boss.top))
    return Mesh.joined(meshes)


def space_data(mechanism: Mechanism, inputs: Array) -> dict[str, Any]:
    """Each item has a colour, points, triangles, curves and poses. `extremes` bound all that the bodies reach."""
    bodies, reached = [], []
    for body in mechanism.bodies:
        mesh, poses, top = body_mesh(body), body.placement(inputs), body.part.thickness if body.part else 0.0
        lines = [np.insert(xy(line.flattened(_SAGITTA)), 2, top, axis=1) for line in body.lines]
        bodies.append(_item(body.colour, mesh, lines, poses))
        points = np.concatenate([mesh.points, *lines])
        reached += [points @ pose[:3, :3].T + pose[:3, 3] for pose in poses[:: len(poses) // 24]]
    traces = []
    for trace in mechanism.traces:
        path = np.asarray(trace.points(inputs))
        path = np.insert(xy(path), 2, 0, axis=1) if np.iscomplexobj(path) else path
        traces.append({"colour": trace.colour, "points": _packed(path, "<f4"), "path": trace.path})
        reached += [path] * trace.path
    overlays = [_overlay(overlay, inputs) for overlay in mechanism.overlays]
    return {"bodies": bodies, "traces": traces, "overlays": overlays, "extremes": _extremes(np.concatenate(reached))}


def _overlay(overlay: Overlay, inputs: Array) -> dict[str, Any]:
    mesh, curves = overlay.surface() if overlay.surface else _NO_MESH, overlay.curves() if overlay.curves else ()
    return _item(overlay.colour, mesh, curves, placements(overlay.motion, inputs))


def _item(colour: str, mesh: Mesh, curves: Sequence[Array], poses: Array) -> dict[str, Any]:
    return {
        "colour": colour,
        "points": _packed(mesh.points, "<f4"),
        "triangles": _packed(mesh.triangles, "<u4" if len(mesh.points) > 0xFFFF else "<u2"),
        "curves": [_packed(curve, "<f4") for curve in curves],
        "poses": _packed((poses[:1] if (poses == poses[0]).all() else poses)[:, :3], "<f4"),
    }


def _extremes(points: Array) -> list[list[float]]:
    """The farthest point in each of many directions, which is enough to fit the picture round them all."""
    if not len(points := points[np.isfinite(points).all(axis=1)]):
        return [[0.0, 0.0, 0.0]]
    directions = np.mgrid[-1:2, -1:2, -1:2].reshape(3, -1).T
    found: list[list[float]] = points[[(points @ way).argmax() for way in directions]].round(3).tolist()
    return found


def _packed(values: Array, kind: str) -> str:
    """Far smaller than a list of numbers."""
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()
