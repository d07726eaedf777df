"""Two-dimensional bin packing, with rectpack.

None of its heuristics (MaxRects, skyline and guillotine) always does best, so several are tried.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import rectpack

_MIN_LOT_SIZE = 400  # rectangles
_MIN_SHEETS_PER_LOT = 4  # with fewer, most of a lot would be on its last sheet, and be packed again
_MAX_MAXRECTS_WORK = 3e6  # bounds the time of MaxRects, which goes as the count times the square of that on a sheet
_MAX_COUNT_FOR_ALL_ORDERS = 300  # more rectangles than this are offered to most heuristics only in order of area


class RectangleSize(NamedTuple):
    width: int
    height: int


@dataclass(frozen=True)
class PackedRectangle:
    """The lower left corner of the rectangle at `position` in the list. If `rotated`, it is a quarter turn round."""

    position: int
    x: int
    y: int
    rotated: bool


_Packing = list[list[PackedRectangle]]
"""The rectangles on each sheet."""


@dataclass(frozen=True)
class _PackingHeuristic:
    """One of rectpack's algorithms, and the order in which it takes the rectangles."""

    algorithm: Any
    sort_order: Any
    orient: Callable[[RectangleSize], RectangleSize] | None = None
    """Fixes which way round each rectangle lies. Without it, the algorithm chooses."""


def pack_rectangles(sizes: Sequence[RectangleSize], sheet: RectangleSize) -> _Packing:
    """Packs the rectangles on few sheets. Each must fit an empty sheet, one way round or the other."""
    return _pack_in_lots(dict(enumerate(sizes)), sheet)


def _pack_in_lots(sizes: Mapping[int, RectangleSize], sheet: RectangleSize) -> _Packing:
    """Deals a large job into lots that are alike, since the time to pack grows with the square of the count.

    Each lot's last sheet is only partly full, so the rectangles on those sheets are packed again, together.
    """
    lot_count = min(len(sizes) // _MIN_LOT_SIZE, _min_sheet_count(sizes, sheet) // _MIN_SHEETS_PER_LOT)
    if lot_count < 2:
        return _best_packing(sizes, sheet)
    by_area = sorted(sizes.items(), key=lambda entry: entry[1].width * entry[1].height)
    full_sheets = []
    remainder: dict[int, RectangleSize] = {}
    for lot in range(lot_count):
        *full, last = _best_packing(dict(by_area[lot::lot_count]), sheet)
        full_sheets += full
        remainder |= {rectangle.position: sizes[rectangle.position] for rectangle in last}
    return full_sheets + _pack_in_lots(remainder, sheet)


def _min_sheet_count(sizes: Mapping[int, RectangleSize], sheet: RectangleSize) -> int:
    """The lower bound that the total area sets."""
    return math.ceil(sum(width * height for width, height in sizes.values()) / (sheet.width * sheet.height))


def _best_packing(sizes: Mapping[int, RectangleSize], sheet: RectangleSize) -> _Packing:
    """The packing with the fewest sheets. The search stops early if one meets the lower bound."""
    lower_bound = _min_sheet_count(sizes, sheet)
    packings = []
    for heuristic in _heuristics(len(sizes), len(sizes) / lower_bound):
        packing = _pack_with(heuristic, sizes, sheet)
        if sum(map(len, packing)) == len(sizes):  # a heuristic that may not rotate them can leave some out
            packings.append(packing)
            if len(packing) == lower_bound:
                break
    return min(packings, key=len)


def _heuristics(count: int, count_per_sheet: float) -> Iterator[_PackingHeuristic]:
    """Those that fill from the bottom left come first, as they leave a tidy offcut. A large job skips the slow ones."""
    can_afford_maxrects = count * count_per_sheet**2 < _MAX_MAXRECTS_WORK
    bottom_left = rectpack.MaxRectsBl if can_afford_maxrects else rectpack.SkylineBl
    yield _PackingHeuristic(bottom_left, rectpack.SORT_AREA)
    # Equal rectangles often do best in plain rows, which a packer that may rotate them does not find.
    yield _PackingHeuristic(bottom_left, rectpack.SORT_SSIDE, _landscape)
    yield _PackingHeuristic(bottom_left, rectpack.SORT_LSIDE, _portrait)

    algorithms = [rectpack.GuillotineBssfSas]
    if can_afford_maxrects:
        algorithms += [rectpack.MaxRectsBssf, rectpack.MaxRectsBaf, rectpack.MaxRectsBlsf]
    sort_orders = [rectpack.SORT_AREA]
    if count <= _MAX_COUNT_FOR_ALL_ORDERS:
        sort_orders += [rectpack.SORT_LSIDE, rectpack.SORT_SSIDE, rectpack.SORT_PERI]
    for algorithm, sort_order in product(algorithms, sort_orders):
        yield _PackingHeuristic(algorithm, sort_order)


def _landscape(size: RectangleSize) -> RectangleSize:
    return RectangleSize(max(size), min(size))


def _portrait(size: RectangleSize) -> RectangleSize:
    return RectangleSize(min(size), max(size))


def _pack_with(heuristic: _PackingHeuristic, sizes: Mapping[int, RectangleSize], sheet: RectangleSize) -> _Packing:
    packer = rectpack.newPacker(
        bin_algo=rectpack.PackingBin.BFF,  # each rectangle goes on the first sheet that has room for it
        pack_algo=heuristic.algorithm,
        sort_algo=heuristic.sort_order,
        rotation=heuristic.orient is None,
    )
    packer.add_bin(*sheet, count=math.inf)
    for position, size in sizes.items():
        width, height = heuristic.orient(size) if heuristic.orient else size
        packer.add_rect(width, height, position)
    packer.pack()
    return [
        [PackedRectangle(each.rid, each.x, each.y, rotated=each.width != sizes[each.rid].width) for each in used_sheet]
        for used_sheet in packer
    ]
