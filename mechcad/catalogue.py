"""The templates that ship with mechcad."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_FOLDER = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


def templates() -> dict[str, Path]:
    """Each template's file, by its name."""
    return {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}


def summary(template: Path) -> str:
    """A template's first line, which says what it makes."""
    return template.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
