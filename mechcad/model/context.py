"""What a solver knows beyond the design's own keys."""

from dataclasses import dataclass, field
from pathlib import Path

from mechcad.errors import DesignError
from mechcad.model.check import Check
from mechcad.model.units import MILLIMETRES, Units


@dataclass(frozen=True)
class Context:
    """`units` are those that the user wrote in. `parts` is false when no part files are wanted.

    A reader adds what it assumed or measured to `notes`, and they join the result's checks.
    """

    units: Units = MILLIMETRES
    folder: Path = Path()
    parts: bool = True
    notes: list[Check] = field(default_factory=list)
    sources: list[Path] = field(default_factory=list)

    def file(self, name: str, key: str) -> Path:
        """A file that the design names, which is remembered as one of its sources."""
        path = self.folder / name.replace("\\", "/")
        try:
            found = path.is_file()
        except (OSError, ValueError):
            found = False
        if not found:
            raise DesignError(f"there is no file {str(path)!r}; a path is relative to the design file", key)
        self.sources.append(path.resolve())
        return path
