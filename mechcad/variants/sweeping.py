"""`mechcad.sweep`: builds many variants of a design, each into its own folder, and sums them up."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from mechcad.errors import DesignError
from mechcad.export.build import chosen_formats, wants_parts
from mechcad.export.files import file_name
from mechcad.model.design import Design
from mechcad.model.spec import normalise_choice
from mechcad.sheets.footprint import footprint
from mechcad.sheets.stock import Sheet
from mechcad.variants.base_design import Base, Values, plain
from mechcad.variants.batch import Batch
from mechcad.variants.job import Wanted
from mechcad.variants.names import PAGE, SHEETS, TABLE
from mechcad.variants.outcome import Variant
from mechcad.variants.plan import Rows, plan
from mechcad.variants.store import Store
from mechcad.variants.summary import summary_csv, summary_html
from mechcad.variants.workers import workers


@dataclass(frozen=True)
class Sweep:
    """The variants in their order. `skipped` of them were finished and unchanged, and so were not built again.

    `sheets` are the DXF files of the cutting sheets. `notes` say what was left out or taken away.
    """

    folder: Path
    variants: tuple[Variant, ...] = field(repr=False)
    skipped: int
    sheets: tuple[Path, ...]
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return all(variant.ok for variant in self.variants)


def sweep(
    design: Design | str | PathLike[str],
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    table: Rows | None = None,
    changes: Values | None = None,
    folder: str | PathLike[str] | None = None,
    formats: Iterable[str] | None = None,
    force: bool = False,
    sheet: Sheet | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sweep:
    """Builds every combination of the values in `vary`, for every row of `table`: a file, or mappings of keys.

    `changes` are made to every variant. A bad variant is reported and never raised. Variants that `folder` already
    holds unchanged are not built again.
    `jobs` processes share the work (one for each core by default), or the Dask cluster at the address `scheduler`.
    """
    base, chosen = Base.of(design).changed(plain(dict(changes or {}))), chosen_formats(formats)
    planned = plan(base, vary or {}, table)
    batch = Batch(base, planned.rows, Wanted(chosen, wants_parts(chosen) or sheet is not None, force))
    inputs = [*batch.sources, base.source, Path(table) if isinstance(table, str | PathLike) else None]
    folder = Path("outputs", file_name(base.name)) if folder is None else Path(folder)
    store, notes = Store(folder, {path.resolve() for path in inputs if path}), list(planned.notes)
    with workers(jobs, scheduler, batch.parcel) as run:
        if dropped := store.begin({row.name for row in planned.rows}):
            notes.append(f"removed {dropped} variant{'s' * (dropped > 1)} of the last sweep that this one lacks")
        variants, skipped = batch.build(store, run, progress=progress)
    try:
        sheets = _write_sheets(variants, sheet, base, store) if sheet else ()
    finally:  # too many parts to lay out is no reason to go without the summary
        page = summary_html(base, planned.keys, variants, store)
        store.write_summary({TABLE: summary_csv(planned.keys, variants), PAGE: page.encode()})
    return Sweep(folder, tuple(variants), skipped, sheets, tuple(notes))


def _write_sheets(variants: list[Variant], sheet: Sheet, base: Base, store: Store) -> tuple[Path, ...]:
    """A variant with a part that is too large is left off whole, and that becomes its problem."""
    from mechcad.export.sheets import sheet_files

    stock, pieces = sheet._stock(base.units), []
    for position, variant in enumerate(variants):
        stamp = store.stamp(variant.name)
        own = [kept.piece(variant.name) for kept in stamp.pieces] if stamp else []
        try:
            for piece in own:
                footprint(piece, stock)
        except DesignError as error:
            variants[position] = replace(variant, problem=" | ".join(filter(None, [variant.problem, error.problem])))
        else:
            pieces += own
    if not pieces:
        return ()
    old = normalise_choice(base.stated("output.dxf_version"), ["R12"]) == "R12"
    files = sheet_files(pieces, stock, base.units, "R12" if old else "R2000")
    store.write_sheets(files)
    return tuple(store.folder / SHEETS / name for name in files if name.endswith(".dxf"))
