"""The errors that mechcad raises on purpose. Anything else that escapes is a bug."""


class MechcadError(Exception):
    """Something that the user can put right. The message says what, where, and what would work."""


class DesignError(MechcadError, ValueError):
    """Bad input. `key` is the dotted key at fault, or empty when no single key is."""

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(problem, key)
        self.problem = problem
        self.key = key

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem


class ExportError(MechcadError):
    """The files could not be written. The output folder is as it was."""


class GeometryError(MechcadError):
    """A shape that was asked for does not exist, or cannot be held to the tolerance."""
