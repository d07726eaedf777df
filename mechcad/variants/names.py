"""Names for variants, which are also the names of their folders."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from mechcad.export.files import file_name
from mechcad.variants.base_design import Values

SHEETS = "sheets"
TABLE, PAGE, RECORD = "summary.csv", "summary.html", "summary.json"

_LONGEST = 64  # Windows limits a whole path to 260 characters


def value_text(value: Any) -> str:
    """A value as people write it."""
    if isinstance(value, float):
        return f"{value + 0:.12g}"
    return value if isinstance(value, str) else "" if value is None else json.dumps(value, ensure_ascii=False)


def short_keys(keys: Sequence[str]) -> dict[str, str]:
    """Each key from its last word on, or whole if that would not tell it from another."""
    ends = {key: re.sub(r"^.*\.(?=\D)", "", key) for key in keys}
    return {key: end if list(ends.values()).count(end) == 1 else key for key, end in ends.items()}


def described(values: Values, short: dict[str, str]) -> str:
    """Such as `radius=6_offset=0`. It depends on the values alone, so a variant keeps its folder as a grid grows."""
    words = {short[key]: re.sub(r"[^\w.+-]+", "_", value_text(value)).strip("_") for key, value in values.items()}
    name = "_".join(f"{key}={word or 'default'}" for key, word in words.items())
    if len(name) <= _LONGEST:
        return name
    return f"{name[: _LONGEST - 9]}~{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def folder_names(wanted: Iterable[str]) -> list[str]:
    """Each is one step of a path, is no formula to a spreadsheet, and differs from the rest on any file system."""
    uses = dict.fromkeys([SHEETS, TABLE, PAGE, RECORD, "report.json"], 1)
    names = []
    for each in wanted:
        name = stem = re.sub(r"^(?=\s*[=+@-])", "_", file_name(unicodedata.normalize("NFC", each)))
        while name.casefold() in uses:
            uses[stem.casefold()] += 1
            name = f"{stem}-{uses[stem.casefold()]}"
        uses[name.casefold()] = 1
        names.append(name)
    return names
