"""A barrel cam in space, with a stand-in for its roller and slide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mechcad.cams.analysis.analysis import CamAnalysis
from mechcad.cams.analysis.scene import GAP, cam_body, cam_scene, shown_roller
from mechcad.cams.kinds.barrel.wall import BarrelDrive, wrapped
from mechcad.geometry.jet import Array
from mechcad.geometry.mesh import Mesh
from mechcad.geometry.outline import Outline
from mechcad.model.part import Part, Prism
from mechcad.model.scene import COLOURS, STEEL, Body, Placement, Scene


def barrel_scene(study: CamAnalysis, drives: Sequence[BarrelDrive], cam: Part, core: Part, top: float) -> Scene:
    """`core` has the barrel's holes and hub, and the thickness of its middle, which is `top`."""
    drive, output = drives[0], cam.output.model_copy(update={"segments": "arcs"})
    radius, depth = shown_roller(study, study.walls[0]), drive.radius - drive.floor
    pin, inner, outer = Outline.circle(radius / 3), drive.floor + depth / 10, drive.radius + GAP
    roller = Part("roller", output, Outline.circle(radius), (pin,), outer - inner)
    stem, peg = Outline.slot(0, 5j * radius, 0.7 * radius), Prism(pin, inner - outer - GAP, 0)
    slide = Part("follower", output, stem, thickness=radius / 2, bosses=(peg,))
    # A roller on one wall is stood off by part of the tolerance, which the cam's solid may use up.
    rest = drive.rest + (len(drives) == 1) * output.tolerance / 2 / max(study.walls[0].measures.least_gain, 0.1)

    def along_x(x: float) -> Placement:
        def placement(inputs: Array) -> Array:
            matrices = np.tile([[0, 0, 1, x], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1.0]], (len(inputs), 1, 1))
            matrices[:, 2, 3] = rest + drive.lift(np.radians(inputs)).value
            return matrices

        return placement

    bodies = [
        replace(cam_body(study, cam), mesh=lambda: _mesh(drives, core, top)),
        Body("roller", roller, along_x(inner), COLOURS[1]),
        Body("follower", slide, along_x(outer + GAP), STEEL),
    ]
    return cam_scene(study, bodies)


def _mesh(drives: Sequence[BarrelDrive], core: Part, top: float) -> Mesh:
    inputs, radii = np.linspace(0, 2 * np.pi, 241), np.linspace(drives[0].floor, drives[0].radius, 3)[:, None]
    walls = [wrapped(drive.section(inputs, 0, radii).value, radii) for drive in drives]

    def band(rim: Array, z: float) -> Mesh:
        return Mesh.grid(np.stack([rim, rim * [1, 1, 0] + [0, 0, z]]))

    def ring(z: float) -> Mesh:
        return Mesh.revolved(np.array([[drives[0].floor - 0.05, z], [drives[0].radius, z]]), 240)

    sheets = [*map(Mesh.grid, walls), Mesh.prism(core.polygon(0.01), 0, top), band(walls[0][-1], 0), ring(0)]
    sheets += [band(walls[1][-1], top), ring(top)] if len(walls) == 2 else [band(walls[0][0], top)]
    for hub in core.bosses:
        shape = hub.outline.contour(0.01).polygon(0.01) & core.polygon(0.01)
        sheets.append(Mesh.prism(shape, hub.bottom, hub.top))
    return Mesh.joined(sheets)
