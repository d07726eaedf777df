"""Packs rectangles with rectpack. No one of its heuristics always wins, so several are tried."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import rectpack

_LOT = 400


class RectangleSize(NamedTuple):
    width: int
    height: int


@dataclass(frozen=True)
class PackedRectangle:
    """Where the rectangle at `position` in the list has its lower left corner, and whether it is a quarter turned."""

    position: int
    x: int
    y: int
    turned: bool


@dataclass(frozen=True)
class _Heuristic:
    """`lying` says which way up each rectangle is offered. Unless the packer is `turning`, it stays so."""

    algorithm: Any
    order: Any
    turning: bool = True
    lying: Callable[[RectangleSize], RectangleSize] = lambda size: size


def pack(sizes: Sequence[RectangleSize], sheet: RectangleSize) -> list[list[PackedRectangle]]:
    """The slots on each sheet. Every rectangle must fit an empty sheet, one way up or the other."""
    return _in_lots(dict(enumerate(sizes)), sheet)


def _in_lots(sizes: Mapping[int, RectangleSize], sheet: RectangleSize) -> list[list[PackedRectangle]]:
    """Packing takes time that grows with the square of the count, so a large job is dealt into lots that are alike.

    Each lot's last sheet is only partly full; what is on those is packed again, together.
    """
    lots = min(len(sizes) // _LOT, _least_sheets(sizes, sheet) // 4)
    if lots < 2:
        return _best(sizes, sheet)
    dealt = sorted(sizes.items(), key=lambda entry: entry[1].width * entry[1].height)
    packings = [_best(dict(dealt[lot::lots]), sheet) for lot in range(lots)]
    rest = {slot.position: sizes[slot.position] for packing in packings for slot in packing[-1]}
    return [slots for packing in packings for slots in packing[:-1]] + _in_lots(rest, sheet)


def _least_sheets(sizes: Mapping[int, RectangleSize], sheet: RectangleSize) -> int:
    return math.ceil(sum(width * height for width, height in sizes.values()) / (sheet.width * sheet.height))


def _best(sizes: Mapping[int, RectangleSize], sheet: RectangleSize) -> list[list[PackedRectangle]]:
    least, packings = _least_sheets(sizes, sheet), []
    for heuristic in _heuristics(len(sizes), len(sizes) / least):
        packing = _packed(sizes, sheet, heuristic)
        if sum(map(len, packing)) == len(sizes):  # one that may not turn them can leave some out
            packings.append(packing)
            if len(packing) == least:
                break
    return min(packings, key=len)


def _heuristics(count: int, per_sheet: float) -> Iterator[_Heuristic]:
    """Those that leave a tidy offcut come first. Slow ones are left out of large jobs.

    MaxRects takes time that grows with the cube of the number on a sheet.
    """
    roomy = count * per_sheet**2 < 3e6
    tidy = rectpack.MaxRectsBl if roomy else rectpack.SkylineBl
    yield _Heuristic(tidy, rectpack.SORT_AREA)
    # Equal rectangles often do best in plain rows, which a packer that may turn them does not find.
    yield _Heuristic(tidy, rectpack.SORT_SSIDE, False, lambda size: RectangleSize(max(size), min(size)))
    yield _Heuristic(tidy, rectpack.SORT_LSIDE, False, lambda size: RectangleSize(min(size), max(size)))
    algorithms = [rectpack.GuillotineBssfSas]
    if roomy:
        algorithms += [rectpack.MaxRectsBssf, rectpack.MaxRectsBaf, rectpack.MaxRectsBlsf]
    orders = [rectpack.SORT_AREA]
    if count <= 300:
        orders += [rectpack.SORT_LSIDE, rectpack.SORT_SSIDE, rectpack.SORT_PERI]
    for algorithm, order in product(algorithms, orders):
        yield _Heuristic(algorithm, order)


def _packed(
    sizes: Mapping[int, RectangleSize], sheet: RectangleSize, heuristic: _Heuristic
) -> list[list[PackedRectangle]]:
    packer = rectpack.newPacker(
        bin_algo=rectpack.PackingBin.BFF,
        pack_algo=heuristic.algorithm,
        sort_algo=heuristic.order,
        rotation=heuristic.turning,
    )
    packer.add_bin(*sheet, count=math.inf)
    for position, size in sizes.items():
        packer.add_rect(*heuristic.lying(size), position)
    packer.pack()
    return [
        [PackedRectangle(each.rid, each.x, each.y, each.width != sizes[each.rid].width) for each in used]
        for used in packer
    ]
