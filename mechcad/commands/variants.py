"""The commands that solve many variants of a design: `sweep` and `optimize`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mechcad.commands.options import (
    DesignArgument,
    Folder,
    Force,
    Formats,
    Labels,
    Settings,
    SheetSize,
    Spacing,
    read_sheet,
)
from mechcad.commands.settings import read_settings
from mechcad.errors import DesignError

if TYPE_CHECKING:
    from mechcad.variants.base_design import BaseDesign
    from mechcad.variants.optimizing import Optimum
    from mechcad.variants.sweeping import Sweep

Jobs = Annotated[int | None, typer.Option("--jobs", "-j", metavar="N", help="Processes to use. Default: one per core.")]

_INTERRUPTED = 130  # the exit status of a shell command after Ctrl-C
_MAX_PROBLEMS_SHOWN = 10


def sweep(
    design: DesignArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option("--vary", metavar="KEY=VALUES", help="A,B,C or FROM:TO:STEP, ends included. Repeat for a grid."),
    ] = None,
    table: Annotated[
        Path | None, typer.Option("--table", metavar="FILE", help="CSV or xlsx: a key per column, a variant per row.")
    ] = None,
    folder: Folder = None,
    settings: Settings = None,
    formats: Formats = None,
    force: Force = False,
    size: SheetSize = None,
    spacing: Spacing = None,
    labels: Labels = False,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Build on this Dask cluster.")
    ] = None,
) -> None:
    """Build many variants of a design, and write a summary."""
    from mechcad.commands.terminal import show_sheets
    from mechcad.variants import sweeping
    from mechcad.variants.base_design import BaseDesign

    changes = read_settings(settings)
    sheet = read_sheet(size, spacing, labels, BaseDesign.load(design, changes).units)
    try:
        done = sweeping.sweep(
            design,
            _read_vary(vary, example="follower.radius=6,8,10"),
            table=table,
            changes=changes,
            folder=folder,
            formats=formats,
            force=force,
            sheet=sheet,
            jobs=jobs,
            scheduler=scheduler,
            progress=True,
        )
    except KeyboardInterrupt:
        print("Stopped. The finished variants are kept; run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    _show_sweep(done)
    if sheet:
        show_sheets(done.sheets)
    raise typer.Exit(0 if done.ok else 1)


def optimize(
    design: DesignArgument,
    minimize: Annotated[
        str | None, typer.Option("--minimize", "--minimise", metavar="FIGURE", help="The figure to minimise.")
    ] = None,
    maximize: Annotated[
        str | None, typer.Option("--maximize", "--maximise", metavar="FIGURE", help="The figure to maximise.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option("--vary", metavar="KEY=FROM:TO", help="Bounds; or choices, as A,B,C or FROM:TO:STEP. Repeatable."),
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Where to save the design. Default: outputs/<name>-best.toml."
        ),
    ] = None,
    settings: Settings = None,
    strict: Annotated[bool, typer.Option("--strict", help="Allow no warning either.")] = False,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same answer.")] = 0,
    budget: Annotated[
        int | None, typer.Option(metavar="N", help="The most designs to try. Default: 100, plus 100 per key.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Find the design with the best value of a figure that passes its checks."""
    from mechcad.commands.terminal import show_result
    from mechcad.export.files import file_name
    from mechcad.variants import optimizing
    from mechcad.variants.base_design import BaseDesign

    changes = read_settings(settings)
    base = BaseDesign.load(design, changes)
    varied = _read_vary(vary, example="follower.offset=-10:10")
    file = file or Path("outputs", f"{file_name(base.name)}-best.toml")
    optimizing.check_save_target(base, file)
    bounds = _read_bounds(varied, base)
    best = optimizing.optimize(
        design,
        bounds,
        minimize=minimize,
        maximize=maximize,
        choices={key: text for key, text in varied.items() if key not in bounds},
        changes=changes,
        strict=strict,
        seed=seed,
        budget=budget,
        jobs=jobs,
        progress=True,
    )
    show_result(best.result)
    _show_optimum(best)
    if not best.ok:
        raise typer.Exit(1)
    best.save(file)
    print(f"Wrote {file}. To make its parts, run: mechcad build {file}")


def _read_vary(options: list[str] | None, example: str) -> dict[str, str]:
    """The text of each varied key's values."""
    varied = {}
    for option in options or []:
        key, equals_sign, values = map(str.strip, option.partition("="))
        if not equals_sign or not key:
            raise DesignError(f"--vary takes a key and its values, such as {example}, not {option!r}")
        if key in varied:
            raise DesignError("is varied twice; give its values in one place", key)
        varied[key] = values
    return varied


def _read_bounds(varied: dict[str, str], base: BaseDesign) -> dict[str, list[float]]:
    """The bounds of those keys that are varied as FROM:TO. The other keys have lists of choices."""
    from mechcad.variants.keys import find_key
    from mechcad.variants.values import read_range

    bounds = {}
    for key, text in varied.items():
        ends = read_range(find_key(base.kind, key), text)
        if ends and len(ends) == 2:
            bounds[key] = [float(end) for end in ends]
    return bounds


def _show_optimum(best: Optimum) -> None:
    from mechcad.variants.values import format_value

    if best.ok:
        print(f"\nThe best of {best.builds} designs has {best.figure} = {best.value:.6g}, with")
    else:
        print(f"\nNone of {best.builds} designs passed; widen the bounds or ease a limit. The nearest, above, has")
    for key, value in best.values.items():
        print(f"  {key} = {format_value(value)}")


def _show_sweep(done: Sweep) -> None:
    from mechcad.model.check import counted

    count = len(done.variants)
    failed = [variant for variant in done.variants if not variant.ok]
    skipped = f"; {done.skipped} unchanged, and not built again" if done.skipped else ""
    print(f"{counted(count, 'variant')}: {count - len(failed)} passed, {len(failed)} failed{skipped}")
    for variant in failed[:_MAX_PROBLEMS_SHOWN]:
        print(f"  fail  {variant.name}: {variant.problem}")
    if len(failed) > _MAX_PROBLEMS_SHOWN:
        print(f"  and {len(failed) - _MAX_PROBLEMS_SHOWN} more, in summary.csv")
    for note in done.notes:
        print(f"  note  {note}")
    print(f"\nWrote to {done.folder}: summary.csv, summary.html and a folder for each variant")
