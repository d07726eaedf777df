"""summary.csv, and the summary page."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from mechcad.export import report
from mechcad.export.formatting import figure_row, number_text
from mechcad.export.table import rows_csv
from mechcad.model.body import COLOURS
from mechcad.variants.axes import axis
from mechcad.variants.base_design import Base
from mechcad.variants.names import value_text
from mechcad.variants.outcome import Variant
from mechcad.variants.store import Store
from mechcad.variants.thumbnail import UNITS, Thumbnail
from mechcad.version import __version__

MOST_SHOWN = 2000
"""The page draws and lists at most this many variants, taken evenly from the sweep."""


def summary_csv(keys: Sequence[str], variants: Sequence[Variant]) -> bytes:
    figures = _figure_names(variants)
    taken = {"variant", *keys, "ok", "problem"}
    head = ["variant", *keys, "ok", *(f"figures.{name}" if name in taken else name for name in figures), "problem"]
    rows = (
        [
            each.name,
            *(_cell(each.values.get(key)) for key in keys),
            each.ok,
            *map(each.figures.get, figures),
            each.problem,
        ]
        for each in variants
    )
    return rows_csv([head, *rows])


def _cell(value: Any) -> Any:
    return value_text(value) if isinstance(value, list | dict) else value


def _figure_names(variants: Sequence[Variant]) -> list[str]:
    return list(dict.fromkeys(name for variant in variants for name in variant.figures))


@dataclass(frozen=True)
class _Card:
    """One variant on the page. `position` is its place in the sweep."""

    position: int
    variant: Variant
    link: str
    warnings: list[str]
    thumbnail: Thumbnail | None

    @property
    def status(self) -> str:
        return "fail" if not self.variant.ok else "warn" if self.warnings else "pass"


def summary_html(base: Base, keys: Sequence[str], variants: Sequence[Variant], store: Store) -> str:
    figures = _figure_names(variants)
    shown = sorted({k * len(variants) // MOST_SHOWN for k in range(MOST_SHOWN)})
    cards = [_card(position, variants[position], store) for position in shown]
    plots = {
        "names": [variant.name for variant in variants],
        "ok": [int(variant.ok) for variant in variants],
        "keys": [axis(key, [variant.values.get(key) for variant in variants]) for key in keys],
        "figures": [axis(_label(name), [variant.figures.get(name) for variant in variants]) for name in figures],
    }
    return _template().render(
        name=base.name,
        kind=base.kind.model_fields["kind"].default,
        version=__version__,
        count=len(variants),
        failed=sum(not variant.ok for variant in variants),
        keys=keys,
        figures={name: _label(name) for name in figures},
        cards=cards,
        largest=max((card.thumbnail.size for card in cards if card.thumbnail), default=0),
        side=UNITS,
        colours=COLOURS[:3] + COLOURS[4:],  # red is kept for what failed
        plots=plots,
        length=base.units.length,
        value_text=value_text,
        number_text=number_text,
    )


def _template() -> jinja2.Template:
    """With every value escaped. It takes in the report's style sheet, and not the report's slow imports."""
    loader = jinja2.FileSystemLoader([Path(__file__).parent, *report.__path__])
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template("summary.html")


def _card(position: int, variant: Variant, store: Store) -> _Card:
    stamp = store.stamp(variant.name)
    page = "report.html" if stamp and "report.html" in stamp.files else ""
    link = f"{quote(variant.name, safe='')}/{page}"
    return _Card(position, variant, link, stamp.warnings if stamp else [], stamp.thumbnail if stamp else None)


def _label(name: str) -> str:
    row = figure_row(name, 0)
    return f"{row.label} ({row.unit})" if row.unit else row.label
