"""CSV files that a spreadsheet opens safely."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mechcad.geometry.jet import Array


def cell(value: Any) -> str:
    """Twelve significant digits; nothing for a missing value; and text that cannot be taken for a formula."""
    if isinstance(value, float):
        return f"{value + 0:.12g}" if math.isfinite(value) else ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return "" if value is None else str(value)


def rows_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    # Excel needs the byte-order mark to read anything but ASCII as UTF-8.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def columns_csv(columns: Mapping[str, Array]) -> bytes:
    return rows_csv([list(columns), *zip(*(column.tolist() for column in columns.values()), strict=True)])
