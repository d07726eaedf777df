"""The commands that solve one design: `build` and `check`."""

from typing import Annotated

import typer

from mechcad.commands.options import DesignArgument, Folder, Formats, Settings, changes, output_folder


def build(
    design: DesignArgument,
    folder: Folder = None,
    settings: Settings = None,
    formats: Formats = None,
    force: Annotated[bool, typer.Option("--force", help="Write part files even if a check fails.")] = False,
) -> None:
    """Solve and check a design, and write its parts and report."""
    from mechcad.commands.terminal import show, show_files
    from mechcad.export.build import chosen_formats, wants_parts
    from mechcad.loading import load_with

    wanted = chosen_formats(formats)
    result = load_with(design, changes(settings)).build(parts=wants_parts(wanted))
    folder = output_folder(folder, result.design.name)
    files = result.export(folder, wanted, force=force)
    show(result)
    show_files(folder, files, withheld=not result.ok and not force and wants_parts(wanted))
    raise typer.Exit(0 if result.ok else 1)


def check(
    design: DesignArgument,
    settings: Settings = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
) -> None:
    """Solve and check a design, and write nothing."""
    from mechcad.commands.terminal import show
    from mechcad.export.record import record_text
    from mechcad.loading import load_with

    result = load_with(design, changes(settings)).build()
    if as_json:
        print(record_text(result), end="")
    else:
        show(result)
    raise typer.Exit(0 if result.ok else 1)
