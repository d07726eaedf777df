"""From a wanted motion to parts that are checked and ready to cut.

The names here are the public interface, with `mechcad.cq`. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mechcad.errors import DesignError, ExportError, MechcadError

if TYPE_CHECKING:
    from mechcad.cams.design import DiscCam
    from mechcad.linkages.frenet.design import FrenetChain
    from mechcad.loading import load
    from mechcad.model.check import Check
    from mechcad.model.design import Design
    from mechcad.model.part import Part
    from mechcad.model.result import Result
    from mechcad.sheets.stock import Sheet

__version__ = "0.1.0"
__all__ = [
    "Check",
    "Design",
    "DesignError",
    "DiscCam",
    "ExportError",
    "FrenetChain",
    "MechcadError",
    "Part",
    "Result",
    "Sheet",
    "load",
]

# Imported when first used, so that `mechcad --help` does not wait for numpy.
_HOMES = {
    "Check": "model.check",
    "Design": "model.design",
    "DiscCam": "cams.design",
    "FrenetChain": "linkages.frenet.design",
    "Part": "model.part",
    "Result": "model.result",
    "Sheet": "sheets.stock",
    "load": "loading",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'mechcad' has no attribute {name!r}")
        return getattr(import_module(f"mechcad.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
