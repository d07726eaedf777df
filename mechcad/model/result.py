"""What building a design gives: a solved design that can also write and show itself."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from mechcad.model.solved import SolvedDesign

if TYPE_CHECKING:
    from mechcad.model.design import Design
    from mechcad.sheets.stock import Sheet


class Result(SolvedDesign):
    """A solved and checked design. A failed check raises nothing, so test `ok` before you use the parts.

    Its public interface is `ok`, `design`, `figures`, `checks`, `motion`, `at`, `curves`, `parts`, `assembly` and
    `export`. Figures, checks and motion are in the design's units. Parts and curves are always in millimetres.

    Example:
        >>> result = mechcad.load("roller-cam").build()
        >>> result.ok, result.figures["stroke_mm"], list(result.parts)
        (True, 20.0, ['cam'])
    """

    design: Design
    """The design that was built."""

    def __repr__(self) -> str:
        return f"<Result of {self.design.kind} {self.design.name!r}: {'ok' if self.ok else 'failed'}>"

    def _repr_html_(self) -> str:
        """How Jupyter shows a result: its report, with the moving picture."""
        from mechcad.export.notebook import result_html

        return result_html(self)

    def export(
        self,
        folder: str | PathLike[str],
        formats: Iterable[str] | None = None,
        *,
        force: bool = False,
        sheet: Sheet | None = None,
    ) -> list[Path]:
        """Writes one whole build into a folder, in place of the last, and returns its files.

        If a check failed, the reports and the motion are written, and part files only with `force`.
        With a `sheet`, the flat parts are also laid out on sheets of that size.

        Example:
            >>> files = mechcad.load("roller-cam").build().export("outputs/cam", ["dxf"])
            >>> [file.name for file in files]
            ['cam.dxf', 'report.json']
        """
        from mechcad.export.build import write_build

        return write_build(self, Path(folder), formats, force=force, sheet=sheet)
