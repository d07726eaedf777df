"""The option `--set KEY=VALUE`: reading it, and writing a fix in that form."""

import json
import re
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import accumulate
from typing import Any, NoReturn

from mechcad.errors import DesignError

_PLAIN_WORD = re.compile(r"[\w.+-]+", re.ASCII)


def read_settings(settings: Iterable[str] | None) -> dict[str, Any]:
    """Reads each KEY=VALUE into changes for `Design.replace`. A later setting is applied after an earlier one."""
    changes: dict[str, Any] = {}
    for setting in settings or []:
        key, equals_sign, text = setting.partition("=")
        key = key.strip()
        if not equals_sign or not key:
            raise DesignError(f"--set takes KEY=VALUE, such as follower.radius=8, not {setting!r}")
        changes.pop(key, None)  # a key that is set again moves to the end
        changes[key] = _read_value(text)
    return changes


def format_fix(fix: Mapping[str, Any]) -> str:
    """Writes a fix as the `--set` options that make it, quoted for a POSIX shell."""
    from mechcad.model.spec import as_tables, without_arrays

    changes = as_tables(without_arrays(dict(fix)))
    return " ".join(f"--set {shlex.quote(f'{key}={_format_value(value)}')}" for key, value in changes.items())


def _read_value(text: str) -> Any:
    """Reads JSON, in which report.json gives a fix. Anything else is read as TOML or, failing that, is text."""
    from mechcad.inputs.design_file import read_value
    from mechcad.inputs.limits import NESTING

    if _nesting_depth(text) < NESTING:
        with suppress(ValueError, RecursionError):
            value = json.loads(text, parse_constant=_refuse_constant)
            json.dumps(value, ensure_ascii=False).encode()  # refuses half a surrogate pair, which no file could hold
            return value
    return read_value(text)


def _nesting_depth(text: str) -> int:
    return max(accumulate((sign in "[{") - (sign in "]}") for sign in text), default=0)


def _refuse_constant(word: str) -> NoReturn:
    """Python's reader takes NaN and Infinity for numbers, but they are not JSON."""
    raise ValueError(word)


def _format_value(value: Any) -> str:
    """Writes JSON in ASCII, which any terminal can show. A word that is read back as itself needs no quotes."""
    if isinstance(value, str) and _PLAIN_WORD.fullmatch(value) and _read_value(value) == value:
        return value
    return json.dumps(value, separators=(",", ":"))
