"""Figures and the verdict in words, for the terminal and the report alike."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from mechcad.model.check import Check, Status
from mechcad.model.result import Result
from mechcad.model.solution import Figure
from mechcad.model.units import MILLIMETRES, Units

_UNIT = re.compile(r"_((?:per_)?(?:mm|in|deg|rad|rpm|percent|kg|N|MPa|W|Hz)[23]?(?:_(?:m|mm|in|s|rad|deg)[23]?)*)$")


@dataclass(frozen=True)
class FigureRow:
    name: str
    label: str
    value: str
    unit: str


@dataclass(frozen=True)
class Verdict:
    status: Status
    text: str


def unit_sign(unit: str) -> str:
    """A unit as people write it: `mm_s2` is mm/s²."""
    unit = re.sub(r"^N_m$", "N·m", unit).replace("per_", "1_").replace("_", "/")
    return unit.replace("2", "²").replace("3", "³").replace("deg", "°").replace("percent", "%")


def number_text(value: Figure) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e6 else f"{round(value, 7) + 0:.6g}"
    return "none" if value is None else str(value)


def figure_row(name: str, value: Figure, units: Units = MILLIMETRES) -> FigureRow:
    """`units` are for a point's coordinate, whose name has none."""
    found = _UNIT.search(name)
    label = name[: found.start()] if found else name
    unit = unit_sign(found[1]) if found else units.symbol if name.endswith(("_x", "_y", "_z")) else ""
    return FigureRow(name, label.replace("_", " "), number_text(value), "" if value is None else unit)


def figure_rows(result: Result) -> list[FigureRow]:
    return [figure_row(name, value, result.units) for name, value in result.figures.items()]


def worst_first(checks: Iterable[Check]) -> list[Check]:
    return sorted(checks, key=lambda check: ("fail", "warn", "pass").index(check.status))


def verdict(result: Result) -> Verdict:
    failed, warned = (sum(check.status == status for check in result.checks) for status in ("fail", "warn"))
    if failed:
        return Verdict("fail", f"{failed} check{'s' * (failed > 1)} failed")
    if warned:
        return Verdict("warn", f"passed, with {warned} warning{'s' * (warned > 1)}")
    return Verdict("pass", "all checks passed")
