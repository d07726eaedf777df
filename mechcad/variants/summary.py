"""The summary of a sweep: summary.csv, and summary.html with the axes of its plots."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict
from urllib.parse import quote

import jinja2
from matplotlib.ticker import MaxNLocator

from mechcad.export import report
from mechcad.export.formatting import figure_row, number_text
from mechcad.export.table import rows_csv
from mechcad.model.body import COLOURS
from mechcad.model.check import counted
from mechcad.variants.base_design import BaseDesign
from mechcad.variants.folder import SweepFolder
from mechcad.variants.outcome import Variant
from mechcad.variants.thumbnail import THUMBNAIL_SIDE, Thumbnail
from mechcad.variants.values import format_value
from mechcad.version import __version__

_MAX_CARDS = 2000  # the page draws and lists at most this many variants, taken evenly from the sweep
_SERIES_COLOURS = COLOURS[:3] + COLOURS[4:]  # without the red, which marks a failure

_MAX_CATEGORY_TICKS = 8
_MAX_TICK_INTERVALS = 6
_MAX_PLOTTED = 1e100  # a larger number could overflow when the axis is scaled
_RELATIVE_NOISE = 1e-6  # a column that varies by less than these is a constant, give or take rounding
_ABSOLUTE_NOISE = 1e-9


def summary_csv(keys: Sequence[str], variants: Sequence[Variant]) -> bytes:
    figures = _figure_names(variants)
    other_headings = {"variant", *keys, "ok", "problem"}
    figure_headings = [f"figures.{name}" if name in other_headings else name for name in figures]
    rows: list[list[Any]] = [["variant", *keys, "ok", *figure_headings, "problem"]]
    for variant in variants:
        values = [_csv_cell(variant.values.get(key)) for key in keys]
        rows.append([variant.name, *values, variant.ok, *map(variant.figures.get, figures), variant.problem])
    return rows_csv(rows)


def _csv_cell(value: Any) -> Any:
    return format_value(value) if isinstance(value, list | dict) else value


def _figure_names(variants: Sequence[Variant]) -> list[str]:
    return list(dict.fromkeys(name for variant in variants for name in variant.figures))


def summary_html(base: BaseDesign, keys: Sequence[str], variants: Sequence[Variant], folder: SweepFolder) -> str:
    labels = {name: _figure_label(name) for name in _figure_names(variants)}
    shown_positions = sorted({k * len(variants) // _MAX_CARDS for k in range(_MAX_CARDS)})
    cards = [_make_card(position, variants[position], folder) for position in shown_positions]
    plots = {
        "names": [variant.name for variant in variants],
        "ok": [int(variant.ok) for variant in variants],
        "keys": [_plot_axis(key, [variant.values.get(key) for variant in variants]) for key in keys],
        "figures": [_plot_axis(labels[name], [variant.figures.get(name) for variant in variants]) for name in labels],
    }
    return _load_template().render(
        name=base.name,
        kind=base.kind.model_fields["kind"].default,
        version=__version__,
        count=len(variants),
        failed=sum(not variant.ok for variant in variants),
        keys=keys,
        figures=labels,
        cards=cards,
        largest=max((card.thumbnail.size for card in cards if card.thumbnail), default=0),
        side=THUMBNAIL_SIDE,
        colours=_SERIES_COLOURS,
        plots=plots,
        length=base.units.length,
        counted=counted,
        format_value=format_value,
        number_text=number_text,
    )


def _load_template() -> jinja2.Template:
    """The page's template, which escapes every value. It uses the report's style sheet without its slow imports."""
    loader = jinja2.FileSystemLoader([Path(__file__).parent, *report.__path__])
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template("summary.html")


def _figure_label(name: str) -> str:
    row = figure_row(name, 0)
    return f"{row.label} ({row.unit})" if row.unit else row.label


@dataclass(frozen=True)
class _VariantCard:
    """One variant on the page. `position` is its place in the sweep."""

    position: int
    variant: Variant
    link: str
    warnings: list[str]
    thumbnail: Thumbnail | None

    @property
    def status(self) -> str:
        if not self.variant.ok:
            return "fail"
        return "warn" if self.warnings else "pass"


def _make_card(position: int, variant: Variant, folder: SweepFolder) -> _VariantCard:
    """The card links to the variant's report or, if it has none, to its folder."""
    link = quote(variant.name, safe="") + "/"
    stamp = folder.read_stamp(variant.name)
    if stamp is None:
        return _VariantCard(position, variant, link, [], None)
    if "report.html" in stamp.files:
        link += "report.html"
    return _VariantCard(position, variant, link, stamp.warnings, stamp.thumbnail)


class _SummaryAxis(TypedDict):
    """One column of the sweep as an axis, so that summary.js can plot any column against any other."""

    label: str
    values: list[float | None]
    """One for each variant. On an axis with `categories`, each is a position in that list."""
    categories: list[str] | None
    low: float
    high: float
    ticks: list[tuple[float, str]]


def _plot_axis(label: str, column: Sequence[Any]) -> _SummaryAxis:
    """A numeric axis if the column holds only numbers, and otherwise a categorical one."""
    present = [value for value in column if value is not None]
    if present and all(type(value) in (int, float) and abs(value) < _MAX_PLOTTED for value in present):
        return _numeric_axis(label, column, present)
    return _categorical_axis(label, column, present)


def _categorical_axis(label: str, column: Sequence[Any], present: Sequence[Any]) -> _SummaryAxis:
    categories = list(dict.fromkeys(map(format_value, present)))
    positions = {category: position for position, category in enumerate(categories)}
    tick_step = math.ceil(len(categories) / _MAX_CATEGORY_TICKS) or 1
    return _SummaryAxis(
        label=label,
        values=[None if value is None else positions[format_value(value)] for value in column],
        categories=categories,
        low=-0.5,
        high=len(categories) - 0.5,
        ticks=[(float(positions[category]), category) for category in categories[::tick_step]],
    )


def _numeric_axis(label: str, column: Sequence[Any], present: Sequence[float]) -> _SummaryAxis:
    margin = _axis_margin(min(present), max(present))
    low = min(present) - margin
    high = max(present) + margin
    all_integers = all(isinstance(value, int) for value in present)
    locator = MaxNLocator(_MAX_TICK_INTERVALS, steps=[1, 2, 5, 10], integer=all_integers)
    ticks = [round(float(tick), 12) + 0 for tick in locator.tick_values(low, high) if low <= tick <= high]
    return _SummaryAxis(
        label=label,
        values=[None if value is None else float(f"{value:.9g}") for value in column],
        categories=None,
        low=low,
        high=high,
        ticks=[(tick, f"{tick:.9g}") for tick in ticks],
    )


def _axis_margin(low: float, high: float) -> float:
    """The room beyond the data at each end: a sixteenth of their range, or a tenth of a constant, or 1 for zero."""
    if high - low > _RELATIVE_NOISE * abs(high) + _ABSOLUTE_NOISE:
        return (high - low) / 16
    return 1.0 if abs(high) < _ABSOLUTE_NOISE else abs(high) / 10
