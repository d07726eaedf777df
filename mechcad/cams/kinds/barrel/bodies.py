"""The bodies of a barrel cam in space, with a simple model of its roller and slide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mechcad.cams.analysis.analysis import CamAnalysis
from mechcad.cams.analysis.bodies import (
    CARRIER_GAP,
    assemble_bodies,
    cam_body,
    model_output,
    model_roller_radius,
    model_standoff,
)
from mechcad.cams.kinds.barrel.envelope import BarrelPair, wrap_on_cylinder
from mechcad.geometry.jet import Array, Jet
from mechcad.geometry.mesh import Mesh
from mechcad.geometry.outline import Outline
from mechcad.geometry.periodic import TURN
from mechcad.model.body import COLOURS, STEEL, Body, SpatialMotion
from mechcad.model.mechanism import Mechanism
from mechcad.model.part import Part, Prism

_MESH_STEPS = 240  # round the barrel
_MESH_SAGITTA = 0.01  # mm
_MESH_OVERLAP = 0.05  # mm by which an end face reaches over the core, so that no crack shows between their facets


def assemble_barrel(analysis: CamAnalysis, pairs: Sequence[BarrelPair], cam: Part, core: Part) -> Mechanism:
    """`core` is the barrel inside the floor of its track, with its holes and its hub."""
    pair = pairs[0]
    output = model_output(analysis)
    radius = model_roller_radius(analysis, analysis.flanks[0])
    roller_start = pair.floor_radius + (pair.outer_radius - pair.floor_radius) / 10
    roller_end = pair.outer_radius + CARRIER_GAP
    slide_start = roller_end + CARRIER_GAP
    pin = Outline.circle(radius / 3)
    roller = Part("roller", output, Outline.circle(radius), (pin,), roller_end - roller_start)
    stem = Outline.slot(0, 5j * radius, 0.7 * radius)
    slide = Part("follower", output, stem, thickness=radius / 2, bosses=(Prism(pin, roller_start - slide_start, 0),))
    raised = replace(pair, rest=pair.rest + model_standoff(analysis, analysis.flanks[0]))
    bodies = [
        replace(cam_body(analysis, cam), mesh=lambda: _barrel_mesh(pairs, core)),
        Body("roller", roller, _follower_motion(raised, roller_start), COLOURS[1]),
        Body("follower", slide, _follower_motion(raised, slide_start), STEEL),
    ]
    return assemble_bodies(analysis, bodies)


def _follower_motion(pair: BarrelPair, x: float) -> SpatialMotion:
    """The motion of a part that rises with the roller, with its own z axis along +x and its base at this x."""
    at_zero_height = np.array([[0, 0, 1, x], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1.0]])
    per_height = np.zeros((4, 4))
    per_height[2, 3] = 1

    def matrices(inputs: Array, order: int) -> Jet:
        return pair.roller_height(inputs, order)[..., None, None] * per_height + at_zero_height

    return matrices


def _barrel_mesh(pairs: Sequence[BarrelPair], core: Part) -> Mesh:
    floor_radius = pairs[0].floor_radius
    outer_radius = pairs[0].outer_radius
    top = core.thickness
    inputs = np.linspace(0, TURN, _MESH_STEPS + 1)
    radii = np.linspace(floor_radius, outer_radius, 3)[:, None]
    walls = [wrap_on_cylinder(pair.section(inputs, 0, radii).value, radii) for pair in pairs]

    def band(edge: Array, z: float) -> Mesh:
        """The cylinder from an edge of a wall to a height."""
        return Mesh.grid(np.stack([edge, edge * [1, 1, 0] + [0, 0, z]]))

    def end_face(z: float) -> Mesh:
        return Mesh.revolved(np.array([[floor_radius - _MESH_OVERLAP, z], [outer_radius, z]]), _MESH_STEPS)

    core_section = core.polygon(_MESH_SAGITTA)
    meshes = [*map(Mesh.grid, walls), Mesh.prism(core_section, 0, top), band(walls[0][-1], 0), end_face(0)]
    if len(walls) == 2:
        meshes += [band(walls[1][-1], top), end_face(top)]
    else:
        meshes.append(band(walls[0][0], top))
    for hub in core.bosses:
        section = hub.outline.contour(_MESH_SAGITTA).polygon(_MESH_SAGITTA) & core_section
        meshes.append(Mesh.prism(section, hub.bottom, hub.top))
    return Mesh.joined(meshes)
