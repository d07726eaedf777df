"""Writes a changed design as a file, keeping the comments and the layout of the file that it came from."""

from collections.abc import Collection
from pathlib import Path

from mechcad.errors import ExportError
from mechcad.export.files import replace_file
from mechcad.inputs.design_edit import rewrite_design
from mechcad.model.design_data import toml_text
from mechcad.variants.base_design import Base
from mechcad.variants.sources import Sources, paths_from


def check_target(base: Base, file: Path) -> None:
    """A design file is never written over one of its own inputs."""
    inputs = [*filter(None, [base.source]), *Sources().named_in(base.data, base.folder)]
    if file.resolve() in [path.resolve() for path in inputs]:
        raise ExportError(f"{file} is an input of this design, and would be overwritten; give another file name")
    if file.is_dir():
        raise ExportError(f"{file} is a folder; give a file's name, such as {file / 'best.toml'}")


def save_design(base: Base, sources: Collection[Path], file: Path) -> None:
    """The paths to its `sources` are made to lead from its new folder."""
    check_target(base, file)
    tables = base.changed(paths_from(base, sources, file.parent)).data
    text = (base.source and rewrite_design(base.source, tables)) or toml_text(tables)
    replace_file(file, text.encode())
