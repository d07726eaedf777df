"""What a drawing holds, whatever its format."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from mechcad.errors import DesignError
from mechcad.inputs import limits
from mechcad.inputs.drawings.edges import Edges


@dataclass(frozen=True, eq=False)
class DrawingEntity:
    """One unbroken entity. `layers` are its own and those of the groups or blocks round it, the outermost first."""

    edges: Edges
    layers: tuple[str, ...]
    hidden: bool = False
    dashed: bool = False


@dataclass
class Sketch:
    """Strokes in the file's own coordinates, with y upward.

    `unit` is the millimetres in one of those, if the file says, and `unit_name` words it. If it does not, `usual` is
    what its format implies, if anything. `skipped` counts by kind what was drawn but cannot be read as a flat curve.
    """

    name: str
    key: str
    unit: float | None = None
    unit_name: str = ""
    usual: float | None = None
    strokes: list[DrawingEntity] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    _items: int = 0

    def add(self, stroke: DrawingEntity) -> None:
        if not abs(stroke.edges.terms).max(initial=0) < 1e12:
            raise self.error("holds a coordinate that is not a usable number")
        self.count(max(len(stroke.edges) - 24, 0))  # a whole circle has 24 edges, and was counted as one item
        if (drawn := stroke.edges.widths > 1e-9 * stroke.edges.widths.sum() + 1e-12).any():
            edges = stroke.edges if drawn.all() else stroke.edges[drawn]
            self.strokes.append(DrawingEntity(edges, stroke.layers, stroke.hidden, stroke.dashed))

    def expect(self, items: int) -> None:
        """Refuses a drawing that so many more items would take past the limit, before they are read."""
        if self._items + items > limits.DRAWN_ITEMS:
            raise self.error(f"has more than the limit of {limits.DRAWN_ITEMS:,} items; save the outline alone")

    def count(self, items: int, depth: int = 0) -> None:
        self.expect(items)
        self._items += items
        if depth > limits.NESTING:
            raise self.error(f"has blocks or groups nested more than {limits.NESTING} deep, or one inside itself")

    def error(self, problem: str) -> DesignError:
        return DesignError(f"{self.name} {problem}", self.key)
