"""From pieces to sheets: each in its quantity, and one thickness to a sheet."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mechcad.errors import DesignError
from mechcad.sheets.footprint import STEP, Footprint, footprint, steps_offered, steps_taken
from mechcad.sheets.lettering import engraved
from mechcad.sheets.packing import RectangleSize, pack
from mechcad.sheets.piece import SheetPiece
from mechcad.sheets.stock import SheetStock

MOST_PIECES = 10_000


@dataclass(frozen=True, eq=False)
class Item:
    """A piece turned to its footprint, with the footprint's corner at the origin. `label` is what is engraved."""

    number: int
    piece: SheetPiece
    footprint: Footprint
    label: str = ""


@dataclass(frozen=True, eq=False)
class PlacedPiece:
    """One copy of an item, turned by `turn` and then shifted."""

    item: Item
    turn: complex
    shift: complex

    def piece(self) -> SheetPiece:
        return self.item.piece.placed(self.turn, self.shift)

    @property
    def origin(self) -> complex:
        """Where the origin of the part's own frame lies on the sheet."""
        return self.shift - self.turn * self.item.footprint.corner

    @property
    def heading(self) -> complex:
        """The direction of the part's own x axis on the sheet."""
        return self.turn * self.item.footprint.turn


@dataclass(frozen=True, eq=False)
class SheetLayout:
    """One sheet, with its lower left corner at the origin. `number` counts the sheets of its thickness from 1."""

    thickness: float
    number: int
    placed: tuple[PlacedPiece, ...]


def lay_out(pieces: Sequence[SheetPiece], stock: SheetStock) -> list[SheetLayout]:
    """The sheets, thinnest first."""
    if (count := sum(piece.quantity for piece in pieces)) > MOST_PIECES:
        raise DesignError(f"{count} parts are more than the {MOST_PIECES} that can be laid out at once", "sheet")
    by_thickness = defaultdict[float, list[Item]](list)
    for item in _items(pieces, stock):
        by_thickness[round(item.piece.thickness, 4)] += [item] * item.piece.quantity
    return [
        SheetLayout(thickness, number, placed)
        for thickness, items in sorted(by_thickness.items())
        if items
        for number, placed in enumerate(_packed(items, stock), 1)
    ]


def _items(pieces: Sequence[SheetPiece], stock: SheetStock) -> Iterator[Item]:
    parts_in = Counter(piece.variant for piece in pieces)
    for number, piece in enumerate(pieces, 1):
        box = footprint(piece, stock)
        item = Item(number, piece.placed(box.turn, -box.corner), box)
        name = piece.variant if parts_in[piece.variant] == 1 and piece.variant else f"{piece.variant} {piece.name}"
        yield _labelled(item, name.strip()) if stock.labels else item


def _labelled(item: Item, name: str) -> Item:
    """With its name engraved or, failing that, its number in the list of parts."""
    for text in (name, f"#{item.number}"):
        if strokes := engraved(item.piece, text):
            return replace(item, piece=replace(item.piece, marks=item.piece.marks + strokes), label=text)
    return item


def _packed(items: Sequence[Item], stock: SheetStock) -> Iterator[tuple[PlacedPiece, ...]]:
    boxes = [item.footprint for item in items]
    sizes = [RectangleSize(int(steps_taken(box.width, stock)), int(steps_taken(box.height, stock))) for box in boxes]
    for slots in pack(sizes, RectangleSize(steps_offered(stock.width, stock), steps_offered(stock.height, stock))):
        placed = []
        for slot in sorted(slots, key=lambda slot: (slot.y, slot.x)):
            item, corner = items[slot.position], complex(slot.x, slot.y) * STEP + stock.spacing * (1 + 1j)
            placed.append(
                PlacedPiece(item, 1j, corner + item.footprint.height) if slot.turned else PlacedPiece(item, 1, corner)
            )
        yield tuple(placed)
