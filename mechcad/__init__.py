"""From a wanted motion to parts that are checked and ready to cut.

The names here are the public interface, with `mechcad.cq`. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mechcad.errors import DesignError, ExportError, MechcadError

if TYPE_CHECKING:
    from mechcad.cams.design import BarrelCam, ConjugateCam, DiscCam, GrooveCam, LinearCam
    from mechcad.gears.centrodes.design import Centrodes
    from mechcad.gears.design import GearPair
    from mechcad.linkages.design import Linkage
    from mechcad.linkages.frenet.design import FrenetChain
    from mechcad.loading import load
    from mechcad.model.check import Check
    from mechcad.model.design import Design
    from mechcad.model.part import Part
    from mechcad.model.result import Result
    from mechcad.sheets.stock import Sheet
    from mechcad.spatial.design import SpatialLinkage
    from mechcad.spatial.surfaces import Surface, intersect_surfaces
    from mechcad.synthesis.design import CurveTracer
    from mechcad.variants.optimizing import Optimum, optimize
    from mechcad.variants.outcome import Variant
    from mechcad.variants.sweeping import Sweep, sweep

__version__ = "0.1.0"
__all__ = [
    "BarrelCam",
    "Centrodes",
    "Check",
    "ConjugateCam",
    "CurveTracer",
    "Design",
    "DesignError",
    "DiscCam",
    "ExportError",
    "FrenetChain",
    "GearPair",
    "GrooveCam",
    "LinearCam",
    "Linkage",
    "MechcadError",
    "Optimum",
    "Part",
    "Result",
    "Sheet",
    "SpatialLinkage",
    "Surface",
    "Sweep",
    "Variant",
    "intersect_surfaces",
    "load",
    "optimize",
    "sweep",
]

# Imported when first used, so that `mechcad --help` does not wait for numpy.
_HOMES = {
    "BarrelCam": "cams.design",
    "Centrodes": "gears.centrodes.design",
    "Check": "model.check",
    "ConjugateCam": "cams.design",
    "CurveTracer": "synthesis.design",
    "Design": "model.design",
    "DiscCam": "cams.design",
    "FrenetChain": "linkages.frenet.design",
    "GearPair": "gears.design",
    "GrooveCam": "cams.design",
    "LinearCam": "cams.design",
    "Linkage": "linkages.design",
    "Optimum": "variants.optimizing",
    "Part": "model.part",
    "Result": "model.result",
    "Sheet": "sheets.stock",
    "SpatialLinkage": "spatial.design",
    "Surface": "spatial.surfaces",
    "Sweep": "variants.sweeping",
    "Variant": "variants.outcome",
    "intersect_surfaces": "spatial.surfaces",
    "load": "loading",
    "optimize": "variants.optimizing",
    "sweep": "variants.sweeping",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'mechcad' has no attribute {name!r}")
        return getattr(import_module(f"mechcad.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
