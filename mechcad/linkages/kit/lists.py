"""What to make, and the order in which it goes together."""

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.linkages.kit.hardware import RODS, Kit, Piece

_MAKING = {
    "plate": "cut from sheet",
    "shoe": "cut from sheet",
    "spacer": "cut from sheet; runs free on its pin",
    "collar": "cut from sheet; pressed or glued on its pin",
    "pin": "rod",
    "dowel": "rod; holds an island on its floor, with glue",
    "shaft": "rod; pressed or glued in the driving link",
}


def parts_list(kit: Kit) -> dict[str, Array]:
    """A row for each part. A rod's thickness is its length."""
    pieces = [next(piece for piece in kit.pieces if piece.part is part) for part in kit.parts]
    layers = {name: number for number, layer in enumerate(kit.layers) for name in layer}

    def used_at(piece: Piece) -> str:
        joints = dict.fromkeys(each.joint for each in kit.pieces if each.part is piece.part and each.joint)
        return ", ".join(joints) or f"layer {layers[str(piece.link)]}"

    def bore(piece: Piece) -> float:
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


def stack_list(kit: Kit) -> dict[str, Array]:
    """For each joint: its pin, and then what is threaded on it, from the bottom up."""
    rows = []
    for joint, plates in kit.pins.items():
        own = [piece for piece in kit.pieces if piece.joint == joint]
        threaded = [(piece.part.name, piece.bottom, piece.top) for piece in own if piece.role not in RODS]
        threaded += [(plate, kit.seats[plate].bottom, kit.seats[plate].top) for plate in plates]
        rods = [(piece.part.name, piece.bottom, piece.top) for piece in own if piece.role in RODS]
        rows += [(joint, *row) for row in (*rods, *sorted(threaded, key=lambda row: row[1]))]
    joints, parts, bottoms, tops = map(np.array, zip(*rows, strict=True))
    return {"joint": joints, "part": parts, "bottom_mm": bottoms.round(9), "top_mm": tops.round(9)}
