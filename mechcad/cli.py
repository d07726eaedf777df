"""The `mechcad` command. Each command imports what it needs when it runs, so that help is instant."""

import io
import sys

import typer

from mechcad.commands import build, freecad, templates, variants, view
from mechcad.commands.settings import format_fix
from mechcad.errors import DesignError, MechcadError
from mechcad.version import __version__

app = typer.Typer(
    help="From a wanted motion to parts that are checked and ready to cut.",
    epilog="Exit status: 0 built, 1 a check failed, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (
    templates.templates,
    templates.new,
    build.build,
    build.check,
    variants.sweep,
    variants.optimize,
    view.view,
    templates.schema,
    freecad.install_freecad,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"mechcad {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None: ...


def main() -> None:
    """Runs the command. A refusal is printed without a traceback, with its fix if it has one."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack a sign in a message
    try:
        app(prog_name="mechcad")
    except MechcadError as error:
        print(f"error: {error}", file=sys.stderr)
        if isinstance(error, DesignError) and error.fix:
            print(f"fix: {format_fix(error.fix)}", file=sys.stderr)
        sys.exit(2)
