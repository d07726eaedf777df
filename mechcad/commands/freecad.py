"""The command `install-freecad`."""

from pathlib import Path
from typing import Annotated

import typer


def install_freecad(
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="FreeCAD's user folder, which holds Mod. Default: ask FreeCAD."),
    ] = None,
) -> None:
    """Install the FreeCAD add-on, or bring it up to date."""
    from mechcad.freecad.install import find_user_folder, install

    installed = install(folder or find_user_folder())
    print(f"Installed the add-on in {installed}")
    print("Restart FreeCAD, and choose the mechcad workbench.")
