"""The progress bar of a sweep or an optimisation."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

Advance = Callable[[str], None]
"""Counts one more as done, and shows a remark after the bar."""


@contextmanager
def progress_bar(title: str, total: int, done: int = 0, *, shown: bool) -> Iterator[Advance]:
    """Shows a bar on standard error. Where that is not a terminal, only the bar's last state is printed."""
    bar = Progress(
        TextColumn(title),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True, quiet=not shown),
        refresh_per_second=4,
        disable=not shown,
    )
    with bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda remark: bar.update(task, advance=1, description=remark)
