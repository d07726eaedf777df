"""What to make for the plotter, and the order in which it goes together."""

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.tracers.plotter.kit import Kit


def parts_list(kit: Kit) -> dict[str, Array]:
    """A row for each part. A pin's thickness is its length."""
    return {
        "part": np.array([part.name for part in kit.parts]),
        "quantity": np.array([part.quantity for part in kit.parts]),
        "thickness_mm": np.array([part.thickness for part in kit.parts]),
        "making": np.array(["cut from sheet" if part.outline else "cut from rod" for part in kit.parts]),
    }


def stack_list(kit: Kit) -> dict[str, Array]:
    """For each joint: its pin, and then what is threaded on it, from the bottom up."""
    pins = [piece for piece in kit.pieces if piece.part.outline is None]
    rows = [
        (joint, piece)
        for pin in pins
        for joint in pin.joints
        for piece in sorted(kit.pieces, key=lambda piece: (piece not in pins, piece.bottom))
        if joint in piece.joints
    ]
    return {
        "joint": np.array([joint for joint, _ in rows]),
        "part": np.array([piece.part.name for _, piece in rows]),
        "bottom_mm": np.array([piece.bottom for _, piece in rows], float).round(9),
        "top_mm": np.array([piece.top for _, piece in rows], float).round(9),
    }
