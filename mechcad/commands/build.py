"""The commands that solve one design: `build` and `check`."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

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
    changes,
    chosen_sheet,
    output_folder,
)


def build(
    design: DesignArgument,
    folder: Folder = None,
    settings: Settings = None,
    formats: Formats = None,
    force: Force = False,
    size: SheetSize = None,
    spacing: Spacing = None,
    labels: Labels = False,
) -> None:
    """Solve and check a design, and write its parts and report."""
    from mechcad.commands.terminal import show, show_files
    from mechcad.export.build import chosen_formats, wants_parts
    from mechcad.loading import load_with

    wanted, loaded = chosen_formats(formats), load_with(design, changes(settings))
    sheet = chosen_sheet(size, spacing, labels, loaded._units)
    parts = wants_parts(wanted) or sheet is not None
    result = loaded.build(parts=parts)
    folder = output_folder(folder, result.design.name)
    files = result.export(folder, wanted, force=force, sheet=sheet)
    show(result)
    show_files(folder, files, withheld=not result.ok and not force and parts)
    if sheet and (result.ok or force):
        show_sheets(files)
    raise typer.Exit(0 if result.ok else 1)


def show_sheets(files: Sequence[Path]) -> None:
    """How many sheets of each thickness are among the files."""
    names = (re.fullmatch(r"sheet-([\d.]+)(mm|in)-\d+\.dxf", file.name) for file in files)
    if counts := Counter(f"{name[1]} {name[2]}" for name in names if name):
        listed = ", ".join(f"{count} of {thickness}" for thickness, count in counts.items())
        print(f"Sheets in {files[0].parent}: {listed}")
    else:
        print("No sheets, because there is no flat part to lay out.")


def check(
    design: DesignArgument,
    settings: Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
) -> None:
    """Solve and check a design, and write nothing."""
    from mechcad.commands.terminal import show
    from mechcad.export.report_json import record_text
    from mechcad.loading import load_with

    result = load_with(design, changes(settings)).build()
    if as_json:
        print(record_text(result), end="")
    else:
        show(result)
    raise typer.Exit(0 if result.ok else 1)
