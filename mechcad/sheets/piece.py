"""A flat part, reduced to what a sheet needs of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from mechcad.errors import GeometryError
from mechcad.geometry.contour import Contour
from mechcad.model.part import Part


@dataclass(frozen=True, eq=False)
class SheetPiece:
    """In millimetres. `cuts` are the paths of the beam, with the outline last. `variant` is empty outside a sweep."""

    name: str
    thickness: float
    quantity: int
    cuts: tuple[Contour, ...]
    marks: tuple[Contour, ...] = ()
    variant: str = ""

    def placed(self, turn: complex, shift: complex = 0) -> SheetPiece:
        return replace(
            self,
            cuts=tuple(contour.placed(turn, shift) for contour in self.cuts),
            marks=tuple(contour.placed(turn, shift) for contour in self.marks),
        )


def flat_pieces(parts: Iterable[Part]) -> list[SheetPiece]:
    """The parts that have a cutting file."""
    pieces = []
    for part in parts:
        try:
            if part.cut_contours:
                pieces.append(SheetPiece(part.name, part.thickness, part.quantity, part.cut_contours, part.marks))
        except GeometryError:
            continue  # the failed check "cutting" says why it has no file
    return pieces
