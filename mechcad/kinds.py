"""The registry of kinds, which pairs each class of design with its solver.

It holds their addresses and imports neither, so that a command loads only the kind that it uses.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """Each is written "module:name". The solver takes the design in millimetres and a context, and gives a solution."""

    design: str
    solver: str


KINDS = {
    "disc-cam": Kind("mechcad.cams.design:DiscCam", "mechcad.cams.kinds.disc:solve_disc"),
    "frenet-chain": Kind("mechcad.linkages.frenet.design:FrenetChain", "mechcad.linkages.frenet.solver:solve_chain"),
    "linkage": Kind("mechcad.linkages.design:Linkage", "mechcad.linkages.solver:solve_linkage"),
    "centrodes": Kind("mechcad.gears.centrodes.design:Centrodes", "mechcad.gears.centrodes.solver:solve_centrodes"),
    "groove-cam": Kind("mechcad.cams.design:GrooveCam", "mechcad.cams.kinds.groove:solve_groove"),
    "conjugate-cam": Kind("mechcad.cams.design:ConjugateCam", "mechcad.cams.kinds.conjugate:solve_conjugate"),
    "linear-cam": Kind("mechcad.cams.design:LinearCam", "mechcad.cams.kinds.linear:solve_linear"),
    "barrel-cam": Kind("mechcad.cams.design:BarrelCam", "mechcad.cams.kinds.barrel.solver:solve_barrel"),
    "gear-pair": Kind("mechcad.gears.design:GearPair", "mechcad.gears.pair.solver:solve_pair"),
    "spatial-linkage": Kind("mechcad.spatial.design:SpatialLinkage", "mechcad.spatial.solver:solve_spatial"),
    "curve-tracer": Kind("mechcad.synthesis.design:CurveTracer", "mechcad.synthesis.solver:solve_tracer"),
}
