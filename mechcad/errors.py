"""The errors that mechcad raises on purpose. Anything else that escapes is a bug."""

from collections.abc import Mapping
from typing import Any


class MechcadError(Exception):
    """Something that the user can put right. The message says what, where, and what would work."""


class DesignError(MechcadError, ValueError):
    """Bad input.

    `key` is the dotted key at fault, or empty when no single key is. `fix` holds dotted keys with values that have
    been built and that work, or is empty.

    Example:
        >>> try:
        ...     mechcad.load("roller-cam").replace({"follower.radius": -1})
        ... except mechcad.DesignError as error:
        ...     print(error.key)
        follower.radius
    """

    def __init__(self, problem: str, key: str = "", fix: Mapping[str, Any] | None = None) -> None:
        super().__init__(problem, key)
        self.problem = problem
        self.key = key
        self.fix = dict(fix or {})

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem


class ExportError(MechcadError):
    """The files could not be written. The output folder is as it was."""


class GeometryError(MechcadError):
    """A shape that was asked for does not exist, or cannot be held to the tolerance."""
