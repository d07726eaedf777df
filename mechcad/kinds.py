"""Every kind of design, and where its class lives. Classes are imported only when they are used."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mechcad.model.design import Design

KINDS = {
    "disc-cam": "mechcad.cams.design:DiscCam",
    "frenet-chain": "mechcad.linkages.frenet.design:FrenetChain",
    "linkage": "mechcad.linkages.design:Linkage",
    "centrodes": "mechcad.gears.centrodes.design:Centrodes",
    "groove-cam": "mechcad.cams.design:GrooveCam",
    "conjugate-cam": "mechcad.cams.design:ConjugateCam",
    "linear-cam": "mechcad.cams.design:LinearCam",
    "barrel-cam": "mechcad.cams.design:BarrelCam",
    "gear-pair": "mechcad.gears.design:GearPair",
    "spatial-linkage": "mechcad.spatial.design:SpatialLinkage",
    "curve-tracer": "mechcad.synthesis.design:CurveTracer",
}


def design_class(kind: str) -> type[Design]:
    module, name = KINDS[kind].split(":")
    found: type[Design] = getattr(import_module(module), name)
    return found
