"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from mechcad.errors import DesignError
from mechcad.inputs import limits
from mechcad.inputs.tables.cells import number
from mechcad.model.spec import normalise_choice, suggestion

_EXCEL_ROWS = 1_048_576
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def sheet_rows(data: bytes, name: str, key: str, wanted: str | None) -> tuple[tuple[str, ...], Iterator[list[str]]]:
    """The names of the sheets that hold a table, the one that is read first; and its rows, as text.

    That sheet is the `wanted` one, or else the first visible one with numbers. A formula gives its saved result.
    """
    import openpyxl

    try:
        _inspect(zipfile.ZipFile(io.BytesIO(data)), name, key)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no cells
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except DesignError:
        raise
    except Exception:  # a damaged archive fails in as many ways as it has parts
        raise _unreadable(name, key) from None
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        if (title := normalise_choice(wanted, sheets)) not in sheets:
            raise DesignError(f"{name} has no sheet {wanted!r}; {suggestion(wanted, sheets)}", key)
        return (title,), _rows(sheets[title], name, key)
    visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
    tops = {title: [cell for row in islice(_rows(sheets[title], name, key), 200) for cell in row] for title in visible}
    titles = [title for title, cells in tops.items() if sum(number(cell) is not None for cell in cells) > 5]
    titles = titles or sorted(tops, key=lambda title: -len(tops[title]))[:1]
    return tuple(titles), _rows(sheets[titles[0]], name, key) if titles else iter(())


def _inspect(archive: zipfile.ZipFile, name: str, key: str) -> None:
    """A formula that a script wrote has no result yet, and would pass for an empty cell."""
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise DesignError(f"{name} unpacks to more than the limit of {limits.UNPACKED_BYTES // 10**6} MB", key)
    for member in archive.namelist():
        if "worksheets/" in member and (cell := _UNCALCULATED.search(archive.read(member))):
            problem = f"the formula in cell {cell[1].decode()} has no saved result"
            raise DesignError(f"{name}: {problem}; open the workbook in a spreadsheet, and save it", key)


def _unreadable(name: str, key: str) -> DesignError:
    return DesignError(f"{name} is damaged, or is not an xlsx workbook; save it as xlsx or CSV", key)


def _rows(sheet: Any, name: str, key: str) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    try:
        for values in islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS):
            cells = [_text(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            yield cells
    except Exception:
        raise _unreadable(name, key) from None


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)
