"""Which variants a sweep is to build: every row of its table, with every combination from its grid."""

import json
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product
from os import PathLike
from pathlib import Path
from typing import Any

from mechcad.errors import DesignError
from mechcad.variants.base_design import Base, Values, plain
from mechcad.variants.grid import MOST_VARIANTS, read_values
from mechcad.variants.keys import Key, find_key
from mechcad.variants.names import described, folder_names, short_keys
from mechcad.variants.table import VariantRow, VariantTable, read_table

Rows = str | PathLike[str] | Iterable[Values]


@dataclass(frozen=True)
class Plan:
    """Each row's name is fit to be its folder's. `notes` say what was left out of the table."""

    keys: tuple[str, ...]
    rows: tuple[VariantRow, ...]
    notes: tuple[str, ...]


def plan(base: Base, vary: Mapping[str, Iterable[Any]], rows: Rows | None) -> Plan:
    if rows is None and not vary:
        raise DesignError("nothing is varied; give a key with its values, as in --vary follower.radius=6,8, or a table")
    table = read_table(Path(rows), base) if isinstance(rows, str | PathLike) else _table_of(rows, base)
    varied = [find_key(base.kind, written) for written in vary]
    keys = (*table.keys, *(key.name for key in varied))
    check_keys(base, keys)
    grid = {key.name: listed_values(key, values) for key, values in zip(varied, vary.values(), strict=True)}
    if (count := len(table.rows) * math.prod(map(len, grid.values()))) > MOST_VARIANTS:
        raise DesignError(
            f"{count} variants are more than the {MOST_VARIANTS} that a sweep can take; take larger steps"
        )
    short, points = short_keys(keys), [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    pairs = list(product(table.rows, points))
    names = folder_names(
        "_".join(filter(None, [row.name or described(row.values, short), described(point, short)])) or base.name
        for row, point in pairs
    )
    variants = tuple(VariantRow(name, {**row.values, **point}) for name, (row, point) in zip(names, pairs, strict=True))
    _check_base(base, variants)
    return Plan(keys, variants, table.notes)


def check_keys(base: Base, keys: Iterable[str]) -> None:
    """Refuses a key that comes twice, or a position that the design's list does not have."""
    seen: list[str] = []
    for key in keys:
        if key in seen:
            raise DesignError("is varied twice; give its values in one place", key)
        if inner := next((other for other in seen if other.startswith(f"{key}.")), None):
            raise DesignError(f"would undo {inner}; put it first", key)
        if not any(key.startswith(f"{other}.") for other in seen):
            base.changed({key: 0})
        seen.append(key)


def listed_values(key: Key, given: Iterable[Any]) -> list[Any]:
    """Without repeats. Text is read as the command reads it."""
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise DesignError(f"needs a list of values, not {given!r}", key.name)
    values = plain(read_values(key, given) if isinstance(given, str) else list(islice(given, MOST_VARIANTS + 1)))
    if not values:
        raise DesignError("has no values; give some as A,B,C or as FROM:TO:STEP", key.name)
    return list({json.dumps(value): value for value in values}.values())


def _table_of(rows: Iterable[Values] | None, base: Base) -> VariantTable:
    """From Python's rows, in which "variant" is the name."""
    keys, found = dict[str, str](), []
    for row in [{}] if rows is None else islice(rows, MOST_VARIANTS + 1):
        if not isinstance(row, Mapping):
            raise DesignError(f"each row must map keys to values, and {row!r} does not", "table")
        keys |= {each: find_key(base.kind, each).name for each in row if each != "variant" and each not in keys}
        values = {keys[each]: plain(value) for each, value in row.items() if each != "variant"}
        found.append(VariantRow(str(row.get("variant", "")), values))
    if not found:
        raise DesignError("has no rows", "table")
    return VariantTable(tuple(dict.fromkeys(keys.values())), tuple(found))


def _check_base(base: Base, variants: tuple[VariantRow, ...]) -> None:
    """A fault in the design itself, which no variant mends, is bad input rather than so many bad variants."""
    for values in [{}, *(row.values for row in variants[1:])]:
        with suppress(DesignError):
            base.changed(values).design()
            return
    base.changed(variants[0].values).design()
