"""The values of a varied key: read from a script's list or from A,B,C or FROM:TO:STEP, and written as text."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

from mechcad.errors import DesignError
from mechcad.model.spec import LARGEST, Spec, as_tables, without_arrays
from mechcad.variants.keys import DesignKey

Values = Mapping[str, Any]
"""Values by their dotted keys."""

MAX_VARIANTS = 100_000

_NUMBER = r"[-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,3})?"
_STRING_BRACKET_OR_COMMA = r"""\"[^"]*"|'[^']*'|[][(){},]"""


def to_json_value(value: Any) -> Any:
    """Converts a script's value to what a design file could hold: arrays to lists, and tables to dicts."""
    return json.loads(json.dumps(as_tables(without_arrays(value)), default=str))


def format_value(value: Any) -> str:
    """Writes a value as a person would: a number without its rounding error, and text without quotes."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value + 0:.12g}"  # adding 0 turns -0.0 into 0.0
    return json.dumps(value, ensure_ascii=False)


def distinct_values(key: DesignKey, given: Iterable[Any]) -> list[Any]:
    """The values that are given for a key, without repeats. Text is read as the command reads it."""
    if isinstance(given, str):
        values = read_values(key, given)
    elif is_list(given):
        values = list(islice(given, MAX_VARIANTS + 1))
    else:
        raise DesignError(f"needs a list of values, not {given!r}", key.name)
    if not values:
        raise DesignError("has no values; give some as A,B,C or as FROM:TO:STEP", key.name)
    return list({json.dumps(value): value for value in to_json_value(values)}.values())


def is_list(given: object) -> bool:
    """Whether it holds several values. A table, and an array of no dimensions, are iterable but are single values."""
    if isinstance(given, np.ndarray):
        return given.ndim > 0
    return isinstance(given, Iterable) and not isinstance(given, Mapping | Spec)


def read_values(key: DesignKey, text: str) -> list[Any]:
    """Reads A,B,C or FROM:TO:STEP."""
    numbers = read_range(key, text)
    if numbers is None:
        return [key.read(entry) for entry in _split_at_commas(text) if entry.strip()]
    if len(numbers) != 3:
        raise DesignError(f"{text!r} needs a step: write FROM:TO:STEP, such as 0:10:2.5", key.name)
    start, end, step = numbers
    if not step or (step < 0 and start < end):
        raise DesignError(f"a step of {step} never gets from {start} to {end}", key.name)
    if abs(end - start) >= MAX_VARIANTS * abs(step):
        raise DesignError(f"{text} has more than the {MAX_VARIANTS} values that a sweep can take", key.name)
    # The arithmetic is decimal, so that 0:0.3:0.1 does reach 0.3.
    step = step.copy_sign(end - start)
    step_count = int((end - start) / step)
    values = (start + k * step for k in range(step_count + 1))
    return [int(value) if value == int(value) else float(value) for value in values]


def read_range(key: DesignKey, text: str) -> list[Decimal] | None:
    """Reads the numbers between the colons. It gives None if the text is not meant as a range."""
    if ":" not in text or not key.is_numeric or not re.fullmatch(r"[-+\d\s.,:eE]+", text):
        return None
    entries = [entry.strip() for entry in text.split(":")]
    if len(entries) > 3 or not all(re.fullmatch(_NUMBER, entry) for entry in entries):
        raise DesignError(f"{text!r} is not a range; write one such as 0:10:2.5, with decimal points", key.name)
    numbers = [Decimal(entry) for entry in entries]
    if any(abs(number) > LARGEST for number in numbers):
        raise DesignError(f"{text!r} goes past {LARGEST:.0f}, the largest number that a design can hold", key.name)
    return numbers


def _split_at_commas(text: str) -> Iterator[str]:
    """Splits at the commas that are outside brackets and quotes."""
    depth = 0
    start = 0
    for token in re.finditer(_STRING_BRACKET_OR_COMMA, text):
        if token[0] in "([{":
            depth += 1
        elif token[0] in ")]}":
            depth -= 1
        elif token[0] == "," and depth == 0:
            yield text[start : token.start()]
            start = token.end()
    yield text[start:]
