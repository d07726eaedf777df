"""Tables, from CSV, TSV, text and xlsx: first a grid of cells, then columns of numbers or rows of settings."""

from pathlib import Path

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.inputs.tables.cells import number
from mechcad.inputs.tables.grid import read_rows
from mechcad.inputs.tables.records import Record, read_records

__all__ = ["Record", "number", "read_pairs", "read_records", "read_rows"]


def read_pairs(path: Path, key: str) -> Array:
    """The first two columns, below any header, as rows of numbers."""
    pairs = []
    for row in read_rows(path, key):
        values = [number(cell) for cell in row[:2]]
        if len(values) == 2 and None not in values:
            pairs.append(values)
        elif pairs:
            raise DesignError(f"the row {','.join(row)!r} of {path.name} is not two numbers", key)
    if len(pairs) < 3:
        raise DesignError(f"{path.name} needs at least three rows of two numbers", key)
    return np.array(pairs)
