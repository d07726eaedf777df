"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from mechcad.errors import DesignError

DesignArgument = Annotated[str, typer.Argument(metavar="DESIGN", help="A design file, or a template's name.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value, as in motion.1.lift=25. Repeatable."),
]
Folder = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write. Default: outputs/<name>.")
]
Formats = Annotated[
    str | None,
    typer.Option("--format", metavar="LIST", help="Any of dxf,step,svg,stl,csv,html. Default: dxf,step,csv,html."),
]


def changes(settings: list[str] | None) -> dict[str, Any]:
    from mechcad.inputs.design_file import read_value

    pairs = {}
    for setting in settings or []:
        key, sign, value = setting.partition("=")
        if not sign or not key.strip():
            raise DesignError(f"--set takes KEY=VALUE, such as follower.radius=8, not {setting!r}")
        pairs[key.strip()] = read_value(value)
    return pairs


def output_folder(folder: Path | None, name: str) -> Path:
    from mechcad.export.names import file_name

    return folder or Path("outputs", file_name(name))
