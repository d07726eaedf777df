"""Figures and the verdict in words, for the terminal and the report alike."""

from dataclasses import dataclass

from mechcad.model.check import Status, counted
from mechcad.model.solution import Figure
from mechcad.model.solved import SolvedDesign
from mechcad.model.units import MILLIMETRES, Units, unit_sign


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


def number_text(value: Figure) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e6 else f"{round(value, 7) + 0:.6g}"
    return "none" if value is None else str(value)


def figure_row(name: str, value: Figure, units: Units = MILLIMETRES) -> FigureRow:
    """`units` are for a point's coordinate, whose name has none."""
    stem, unit = units.split(name)
    return FigureRow(name, stem.replace("_", " "), number_text(value), "" if value is None else unit_sign(unit))


def figure_rows(result: SolvedDesign) -> list[FigureRow]:
    return [figure_row(name, value, result.units) for name, value in result.figures.items()]


def verdict(result: SolvedDesign) -> Verdict:
    statuses = [check.status for check in result.checks]
    if "fail" in statuses:
        return Verdict("fail", f"{counted(statuses.count('fail'), 'check')} failed")
    if "warn" in statuses:
        return Verdict("warn", f"passed, with {counted(statuses.count('warn'), 'warning')}")
    return Verdict("pass", "all checks passed")
