"""A result on one short screen."""

import re
from collections.abc import Sequence
from pathlib import Path

from rich.columns import Columns
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from mechcad.export.formatting import FigureRow, figure_rows, verdict
from mechcad.model.check import worst_first
from mechcad.model.result import Result

MOST_FIGURES = 24

_STYLES = {"pass": "green", "warn": "yellow", "fail": "bold red"}


def show(result: Result) -> None:
    console, outcome = Console(highlight=False), verdict(result)
    title = Text.assemble((_plain(result.design.name), "bold"), f" ({result.design.kind}): ")
    console.print(title.append(outcome.text, _STYLES[outcome.status]), soft_wrap=True)
    if rows := figure_rows(result):
        console.print()
        console.print(Padding(_columns(rows[:MOST_FIGURES]), (0, 0, 0, 2), expand=False))
        if len(rows) > MOST_FIGURES:
            console.print(f"  and {len(rows) - MOST_FIGURES} more, in the report or with check --json", style="dim")
        console.print()
    for check in worst_first(result.checks):
        # Left for the terminal to wrap, so that a message stays one line for whatever reads the output.
        line = Text.assemble("  ", (check.status, _STYLES[check.status]), "  ", _plain(check.message))
        console.print(line, soft_wrap=True)


def _columns(rows: Sequence[FigureRow]) -> Columns:
    width = max(len(row.label) for row in rows)
    cells = [
        Text.assemble((_plain(f"{row.label:{width}} "), "dim"), _plain(f"{row.value} {row.unit}").replace(" °", "°"))
        for row in rows
    ]
    return Columns(cells, column_first=True, padding=(0, 3))


def _plain(text: str) -> str:
    """Without the control characters by which a name in a design could move the cursor or hide a line."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def show_files(folder: Path, files: Sequence[Path], *, withheld: bool) -> None:
    names = [file.name for file in files]
    listed = names if len(names) <= 12 else [*names[:8], f"{len(names) - 10} more", *names[-2:]]
    print(f"\nWrote to {folder}: {', '.join(listed)}")
    if withheld:
        print("No part files, because a check failed; --force writes them anyway.")
