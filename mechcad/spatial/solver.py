"""Solves a spatial linkage: its freedom, its assemblies, its motion, and then its parts."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.solution import Figure, Solution
from mechcad.spatial import checks
from mechcad.spatial.chain import SpatialChain
from mechcad.spatial.display import SpatialDisplay, TracedPoint, assembly_columns
from mechcad.spatial.kinematics import Loop, SpatialKinematics
from mechcad.spatial.kit.kit import SpatialKit
from mechcad.spatial.measures import measure
from mechcad.spatial.mobility import assemblies, require_one_direction, require_one_freedom, with_common_center
from mechcad.spatial.scene import space_curves, spatial_scene
from mechcad.spatial.vectors import direction

if TYPE_CHECKING:
    from mechcad.spatial.design import SpatialLinkage

_ROWS_AT_ONCE = 5000


def solve_spatial(design: SpatialLinkage, context: Context) -> Solution:
    units, limits, given = context.units, design.limits, SpatialChain(design.joints)
    design.part._require_proportion(units)
    chain = with_common_center(given)
    require_one_freedom(chain)
    poses = assemblies(chain)
    loop = Loop.through(chain, _chosen(chain, poses, design.assembly))
    reach = checks.range_check(loop, *np.radians(design.drive.range))
    # A crank that locks is shown over what it can reach.
    movement = SpatialKinematics(
        loop, *np.radians(design.drive.range if reach.status == "pass" else checks.usable_range(loop))
    )
    measures = measure(movement)
    display = SpatialDisplay(movement, measures, _followed(design, chain), design.rpm)
    kit = SpatialKit(movement, measures.tilts, design._link_names, design.part, design.output)
    extent: dict[str, Figure] = {"assemblies": len(poses)}
    if not loop.turns:
        extent["min_input_deg"], extent["max_input_deg"] = np.degrees(loop.reach)
    shown = Solution(
        [reach, *checks.centering_check(given, chain, units)],
        extent,
        _motion(design, display),
        scene=spatial_scene(movement, kit.bodies({}), display.moving()),
        tables={"assemblies": assembly_columns(chain, poses)},
    )
    if reach.status != "pass":
        return shown
    solution = replace(
        shown,
        checks=[
            *shown.checks,
            checks.closure_check(measures, units),
            *checks.cycle_checks(movement, measures),
            *checks.transmission_check(measures, limits.transmission_angle),
            *checks.tilt_check(chain, measures, limits.ball_tilt),
            *_spinning_points(design, chain),
        ],
        figures=display.figures() | extent,
        plots=display.plots(limits.transmission_angle or checks.TRANSMISSION_ANGLE),
        paths=space_curves(movement, measures, display.moving()),
    )
    if not context.parts:
        return solution
    return replace(
        solution,
        checks=[*solution.checks, *kit.checks(units)],
        figures={**solution.figures, **kit.figures()},
        parts=list(kit.parts.values()),
        scene=spatial_scene(movement, kit.bodies(kit.parts), display.moving()),
    )


def _chosen(chain: SpatialChain, poses: Array, assembly: int) -> Array:
    if assembly >= len(poses):
        ways = f"{len(poses)} assemblies at input 0, numbered from 0" if len(poses) > 1 else "only assembly 0"
        raise DesignError(f"must be at most {len(poses) - 1}: the chain has {ways}", "assembly")
    require_one_direction(chain, poses[assembly])
    return np.asarray(poses[assembly])


def _followed(design: SpatialLinkage, chain: SpatialChain) -> list[TracedPoint]:
    links = design._link_names
    marked = [TracedPoint.on_link(each.name, links.index(each.link), np.array(each.point)) for each in design.points]
    return [*marked, *TracedPoint.joints(chain)]


def _motion(design: SpatialLinkage, display: SpatialDisplay) -> dict[str, Array]:
    """Rows that the crank cannot reach are left empty."""
    (start, end), samples = design.drive.range, design.output.samples
    inputs = start + np.arange(samples + 1) * (end - start) / samples
    reached, motion = display.movement.loop.reaches(np.radians(inputs)), {"input_deg": inputs}
    for rows in np.array_split(np.flatnonzero(reached), 1 + samples // _ROWS_AT_ONCE):
        for name, values in display.columns(inputs[rows]).items():
            if name not in motion:
                motion[name] = np.full(len(inputs), np.nan)
            motion[name][rows] = values
    return motion


def _spinning_points(design: SpatialLinkage, chain: SpatialChain) -> list[Check]:
    if not chain.has_idle_link:
        return []
    ball, socket = chain.points[chain.cut : chain.cut + 2]
    names = [
        each.name
        for each in design.points
        if each.link == design._link_names[chain.cut]
        and np.linalg.norm(np.cross(each.point - ball, direction(socket - ball))) > design.output.tolerance
    ]
    message = (
        f"the rod between the balls is free to spin, so the path of {' and '.join(names)} is only one of many; "
        "points on the line through the balls have just one"
    )
    return [Check("idle_spin", "warn", message)] if names else []
