"""What to make, and the order in which it goes together."""

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.kit.hardware import RODS, KitPiece, Stack

_MAKING = {
    "plate": "cut from sheet",
    "shoe": "cut from sheet",
    "roller": "cut from sheet; runs free on its pin",
    "spacer": "cut from sheet; runs free on its pin",
    "collar": "cut from sheet; pressed or glued on its pin",
    "pin": "rod",
    "dowel": "rod; holds an island on its floor, with glue",
    "shaft": "rod; fixed in what it drives",
}


def kit_tables(stack: Stack) -> dict[str, dict[str, Array]]:
    return {"parts": _parts_list(stack), "stack": _stack_list(stack)}


def _parts_list(stack: Stack) -> dict[str, Array]:
    """A row for each part. A rod's thickness is its length."""
    pieces = [next(piece for piece in stack.pieces if piece.part is part) for part in stack.parts]

    def used_at(piece: KitPiece) -> str:
        alike = (each for each in stack.pieces if each.part is piece.part)
        return ", ".join(dict.fromkeys(each.joint or f"layer {stack.layer(str(each.link))}" for each in alike))

    def bore(piece: KitPiece) -> float:
        return np.nan if piece.role in (*RODS, "plate") else piece.part.contours[1].length / np.pi

    return {
        "part": np.array([piece.part.name for piece in pieces]),
        "quantity": np.array([piece.part.quantity for piece in pieces]),
        "thickness_mm": np.array([piece.part.thickness for piece in pieces]),
        "diameter_mm": np.array([2 * (piece.radius or np.nan) for piece in pieces]),
        "bore_mm": np.array([bore(piece) for piece in pieces]).round(3),
        "used_at": np.array([used_at(piece) for piece in pieces]),
        "making": np.array([_MAKING[piece.role] for piece in pieces]),
    }


def _stack_list(stack: Stack) -> dict[str, Array]:
    """For each joint: its pin, and then what is threaded on it, from the bottom up."""
    rows = []
    for joint, plates in stack.pins.items():
        own = [piece for piece in stack.pieces if piece.joint == joint]
        threaded = [(piece.part.name, piece.bottom, piece.top) for piece in own if piece.role not in RODS]
        for plies in map(stack.plies, plates):
            threaded.append((plies[0].part.name, min(ply.bottom for ply in plies), max(ply.top for ply in plies)))
        rods = [(piece.part.name, piece.bottom, piece.top) for piece in own if piece.role in RODS]
        rows += [(joint, *row) for row in (*rods, *sorted(threaded, key=lambda row: row[1]))]
    joints, parts, bottoms, tops = map(np.array, zip(*rows, strict=True))
    return {"joint": joints, "part": parts, "bottom_mm": bottoms.round(9), "top_mm": tops.round(9)}
