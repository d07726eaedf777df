"""The texts in a design's tables. Any of them may name a file, even one that is missing for now."""

from collections.abc import Iterator
from typing import Any

_WORDS = ("name", "kind", "type", "law")  # keys whose text is never a path, even if a file happens to be called so


def possible_paths(data: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Each text that could be a path, after its dotted key."""
    if isinstance(data, str):
        yield key, data
    elif isinstance(data, dict | list):
        for step, each in data.items() if isinstance(data, dict) else enumerate(data):
            if step not in _WORDS:
                yield from possible_paths(each, f"{key}.{step}".removeprefix("."))
