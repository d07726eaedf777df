"""The one place that loads the CAD kernel."""

from typing import Any

from mechcad.errors import MechcadError


def cadquery() -> Any:
    """The `cadquery` module. Call this before importing anything from `OCP`."""
    try:
        import cadquery
    except ImportError as error:
        advice = "install it with `apt-get install libgl1`" if "libGL" in str(error) else "reinstall mechcad with pip"
        raise MechcadError(
            f"solids need CadQuery, which did not load ({error}); {advice}, "
            "or leave out STEP and STL with --format dxf,csv,html"
        ) from None
    return cadquery
