"""Reads the values of one varied key as they are typed: A,B,C or FROM:TO:STEP."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from mechcad.errors import DesignError
from mechcad.model.spec import LARGEST
from mechcad.variants.keys import Key

MOST_VARIANTS = 100_000

_NUMBER = r"[-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,3})?"


def read_values(key: Key, text: str) -> list[Any]:
    if (numbers := read_range(key, text)) is None:
        return [key.read(each) for each in _separated(text) if each.strip()]
    if len(numbers) != 3:
        raise DesignError(f"{text!r} needs a step: write FROM:TO:STEP, such as 0:10:2.5", key.name)
    start, end, step = numbers
    if not step or (step < 0 and start < end):
        raise DesignError(f"a step of {step} never gets from {start} to {end}", key.name)
    if abs(end - start) >= MOST_VARIANTS * abs(step):
        raise DesignError(f"{text} has more than the {MOST_VARIANTS} values that a sweep can take", key.name)
    # Decimal arithmetic, so that 0:0.3:0.1 does reach 0.3.
    values = (start + k * step.copy_sign(end - start) for k in range(int(abs((end - start) / step)) + 1))
    return [int(value) if value == int(value) else float(value) for value in values]


def read_range(key: Key, text: str) -> list[Decimal] | None:
    """The numbers between the colons, or None if the text is not meant as a range."""
    if ":" not in text or not key.numeric or not re.fullmatch(r"[-+\d\s.,:eE]+", text):
        return None
    pieces = [piece.strip() for piece in text.split(":")]
    if len(pieces) > 3 or not all(re.fullmatch(_NUMBER, piece) for piece in pieces):
        raise DesignError(f"{text!r} is not a range; write one such as 0:10:2.5, with decimal points", key.name)
    if any(abs(Decimal(piece)) > LARGEST for piece in pieces):
        raise DesignError(f"{text!r} goes past {LARGEST:.0f}, the largest number that a design can hold", key.name)
    return [Decimal(piece) for piece in pieces]


def _separated(text: str) -> Iterator[str]:
    """Split at the commas that are outside brackets and quotes."""
    depth = start = 0
    for token in re.finditer(r"""\"[^"]*"|'[^']*'|[][(){},]""", text):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == "," and not depth:
            yield text[start : token.start()]
            start = token.end()
    yield text[start:]
