"""Reads tables: CSV and text with a separator."""

import csv
from pathlib import Path

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array
from mechcad.inputs.text import read_text


def read_rows(path: Path, key: str = "") -> list[list[str]]:
    """The cells of every row that is not empty, as text."""
    lines = read_text(path, key).splitlines()
    separator = next((mark for mark in "\t;," if any(mark in line for line in lines)), " ")
    rows = ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator, skipinitialspace=True))
    return [row for row in rows if any(row)]


def number(cell: str) -> float | None:
    """The finite number in a cell, with a decimal point or comma; None if it holds something else."""
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if np.isfinite(value) else None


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
