"""A table of variants: a column for each key, and a row for each variant."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mechcad.errors import DesignError
from mechcad.inputs.tables import Record, read_records
from mechcad.model.spec import normalise_choice
from mechcad.variants.base_design import Base, Values, plain
from mechcad.variants.keys import Key, find_key, keys_like

NAME = "variant"
"""The heading of the column that names the variants."""

_TOTAL = re.compile(r"((grand |sub-? ?)?totals?|sum|summe|gesamt|totaal|totale|somme|suma)\W*", re.I)


@dataclass(frozen=True)
class VariantRow:
    """`name` is empty if the row states none."""

    name: str
    values: Values


@dataclass(frozen=True)
class VariantTable:
    keys: tuple[str, ...]
    rows: tuple[VariantRow, ...]
    notes: tuple[str, ...] = ()


def read_table(path: Path, base: Base) -> VariantTable:
    """Columns that are nothing like a key, such as remarks, and rows of totals are left out with a note."""
    records = read_records(path, [*base.kind.model_fields, NAME], base.units, "table")
    headings = list(records[0].cells)
    naming = next(
        (each for word in (NAME, "name") for each in headings if normalise_choice(each, [word]) == word), None
    )
    others = [each for each in headings if normalise_choice(each, [NAME]) != NAME]
    columns = {heading: key for heading in others if (key := _key(heading, base, path))}
    if not columns:
        raise DesignError(f"no column of {path.name} is headed by a key of the design, such as part.thickness", "table")
    rows = [
        VariantRow(record.cells[naming] if naming else "", _values(record, columns, base))
        for record in records
        if any(record.cells[heading] for heading in (*columns, naming) if heading) and not _is_total(record)
    ]
    if not rows:
        raise DesignError(f"{path.name} has no values below its headings", "table")
    notes = [f"left out the column {each!r} of {path.name}, which is no key" for each in others if each not in columns]
    notes += [f"left out line {each.line} of {path.name}, which is a total" for each in records if _is_total(each)]
    return VariantTable(tuple(key.name for key in columns.values()), tuple(rows), tuple(notes))


def _is_total(record: Record) -> bool:
    return bool(_TOTAL.fullmatch(next(filter(None, record.cells.values()), "")))


def _key(heading: str, base: Base, path: Path) -> Key | None:
    """A heading that is nearly a key is refused, since leaving it out would build the wrong parts."""
    with suppress(DesignError):
        return find_key(base.kind, ".".join(heading.split()))
    try:
        return find_key(base.kind, heading)
    except DesignError as error:
        dotted = re.fullmatch(r"\w+(\.[\w-]+)+", heading)
        if heading.startswith("#") or not (dotted or keys_like(base.kind, heading)):
            return None
        raise DesignError(
            f"the heading {heading!r} in {path.name} {error.problem} (head it '#{heading}' to leave it out)", "table"
        ) from None


def _values(record: Record, columns: dict[str, Key], base: Base) -> dict[str, Any]:
    """An empty cell keeps the design's own value."""
    values = {}
    for heading, key in columns.items():
        value = record.values.get(heading)
        if value is None:
            if (stated := base.stated(key.name)) is not None:
                values[key.name] = plain(stated)
        else:
            values[key.name] = plain(value if key.numeric else key.read(record.cells[heading]))
    return values
