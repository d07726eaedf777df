"""A result on one short screen."""

from collections.abc import Sequence
from pathlib import Path

from rich.columns import Columns
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from mechcad.export.labels import figure_rows, verdict
from mechcad.model.result import Result

_STYLES = {"pass": "green", "warn": "yellow", "fail": "bold red"}


def show(result: Result) -> None:
    console, outcome = Console(highlight=False), verdict(result)
    console.print(
        Text.assemble(
            (result.design.name, "bold"), f" ({result.design.kind}): ", (outcome.text, _STYLES[outcome.status])
        )
    )
    if rows := figure_rows(result):
        width = max(len(row.label) for row in rows)
        cells = [
            Text.assemble((f"{row.label:{width}} ", "dim"), f"{row.value} {row.unit}".replace(" °", "°").rstrip())
            for row in rows
        ]
        console.print(Padding(Columns(cells, column_first=True, padding=(0, 3)), (1, 0, 1, 2), expand=False))
    for check in sorted(result.checks, key=lambda check: list(_STYLES).index(check.status)):
        # Left for the terminal to wrap, so that a message stays one line for whatever reads the output.
        console.print(Text.assemble("  ", (check.status, _STYLES[check.status]), "  ", check.message), soft_wrap=True)


def show_files(folder: Path, files: Sequence[Path], *, withheld: bool) -> None:
    names = [file.name for file in files]
    listed = names if len(names) <= 12 else [*names[:8], f"{len(names) - 10} more", *names[-2:]]
    print(f"\nWrote to {folder}: {', '.join(listed)}")
    if withheld:
        print("No part files, because a check failed; --force writes them anyway.")
