"""What is kept of a variant once it is built."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import BaseModel

from mechcad.geometry.contour import Contour, xy
from mechcad.model.solution import Figure
from mechcad.sheets.piece import SheetPiece
from mechcad.variants.thumbnail import Thumbnail

PROBLEM_SEPARATOR = " | "
"""Stands between the problems of one variant. A message has semicolons of its own."""


@dataclass(frozen=True, repr=False)
class Variant:
    """One design of a sweep, which is one row of summary.csv.

    Example:
        >>> done = mechcad.sweep("eccentric-cam", {"rpm": [60, -1]}, formats=[], jobs=1)
        >>> done.variants
        (<Variant 'rpm=60': ok>, <Variant 'rpm=-1': failed>)
        >>> done.variants[1].problem
        'rpm: must be more than 0, not -1'
    """

    name: str
    """The name of its folder."""
    values: Mapping[str, Any]
    """The values of the varied keys."""
    figures: Mapping[str, Figure]
    """As `Result.figures`. There are none after an input error."""
    problem: str
    """The input error, or the message of every failed check. It is empty if the variant passed."""
    folder: Path
    """Where its files are."""

    @property
    def ok(self) -> bool:
        """True if it was built and no check failed."""
        return not self.problem

    def __repr__(self) -> str:
        return f"<Variant {self.name!r}: {'ok' if self.ok else 'failed'}>"


class _StoredContour(BaseModel):
    """A contour as rows of x, y and bulge."""

    rows: list[tuple[float, float, float]]
    closed: bool

    @classmethod
    def from_contour(cls, contour: Contour) -> Self:
        return cls(rows=np.column_stack([xy(contour.points), contour.bulges]).tolist(), closed=contour.closed)

    def to_contour(self) -> Contour:
        x, y, bulges = np.array(self.rows).T
        return Contour(x + 1j * y, bulges, self.closed)


class StoredPiece(BaseModel):
    """A flat part in a form that JSON holds, so that sheets can be laid out without building it again."""

    name: str
    thickness: float
    quantity: int
    cuts: list[_StoredContour]
    marks: list[_StoredContour]

    @classmethod
    def from_piece(cls, piece: SheetPiece) -> Self:
        cuts = [_StoredContour.from_contour(cut) for cut in piece.cuts]
        marks = [_StoredContour.from_contour(mark) for mark in piece.marks]
        return cls(name=piece.name, thickness=piece.thickness, quantity=piece.quantity, cuts=cuts, marks=marks)

    def to_piece(self, variant_name: str) -> SheetPiece:
        cuts = tuple(cut.to_contour() for cut in self.cuts)
        marks = tuple(mark.to_contour() for mark in self.marks)
        return SheetPiece(self.name, self.thickness, self.quantity, cuts, marks, variant_name)


class Stamp(BaseModel):
    """The record of a finished variant. Saved sweeps hold it as JSON, so its fields keep their names."""

    fingerprint: str
    """A digest of all that the variant was built from. It is empty, and so matches none, if a retry might succeed."""
    problem: str = ""
    warnings: list[str] = []
    figures: dict[str, Figure] = {}
    files: dict[str, str] = {}
    """The digest of each file, by its name."""
    thumbnail: Thumbnail | None = None
    pieces: list[StoredPiece] = []


@dataclass(frozen=True)
class VariantOutcome:
    """What a worker returns. Only the process that started the sweep writes the files."""

    name: str
    stamp: Stamp
    files: Mapping[str, bytes]
