"""Sets values in a design's tables by dotted keys."""

from collections.abc import Callable, Mapping
from typing import Any

from mechcad.errors import DesignError
from mechcad.model.spec import as_tables, normalise_choice, without_arrays


def overridden(
    data: dict[str, Any], changes: Mapping[str, Any], in_full: Callable[[], dict[str, Any]]
) -> dict[str, Any]:
    """Changes `data` in place. `in_full` gives the same with its defaults, for a key inside one."""
    for key, value in changes.items():
        *path, last = steps = str(key).strip().split(".")
        if not all(steps):
            raise DesignError(f"{key!r} is not a key; write one such as follower.radius or motion.1.lift")
        holder: Any = data
        for depth, step in enumerate(path):
            place = _place(holder, step, key)
            if isinstance(holder, dict) and place not in holder:
                holder[place] = _opened(in_full, steps[: depth + 1])
            holder = holder[place]
        place = _place(holder, last, key)
        if value is None and isinstance(holder, dict):
            holder.pop(place, None)
        else:
            holder[place] = as_tables(without_arrays(value))
    return data


def _place(holder: Any, step: str, key: str) -> Any:
    if isinstance(holder, dict):
        return normalise_choice(step, holder) if len(step) > 1 else step  # joints named a and A are two joints
    if not isinstance(holder, list):
        raise DesignError(f"there is nothing inside {holder!r} to call {step!r}", key)
    if not step.isdecimal() or int(step) >= len(holder):
        raise DesignError(f"{step!r} is not a position in this list, which has positions 0 to {len(holder) - 1}", key)
    return int(step)


def _opened(in_full: Callable[[], dict[str, Any]], steps: list[str]) -> Any:
    """What stands for a default that is about to be changed: a list in full, or a table with only its type."""
    try:
        data: Any = in_full()
        for step in steps:
            data = data[int(step)] if isinstance(data, list) else data[step]
    except (LookupError, TypeError, ValueError):
        return {}
    if isinstance(data, dict):
        return {"type": data["type"]} if "type" in data else {}
    return data if isinstance(data, list) else {}
