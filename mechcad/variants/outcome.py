"""What is kept of a variant once it is built."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from mechcad.geometry.contour import Contour, xy
from mechcad.model.solution import Figure
from mechcad.sheets.piece import SheetPiece
from mechcad.variants.thumbnail import Thumbnail


@dataclass(frozen=True)
class Variant:
    """One row of summary.csv. `problem` holds every failed check or the input error, and is empty if there is none."""

    name: str
    values: Mapping[str, Any]
    figures: Mapping[str, Figure]
    problem: str
    folder: Path

    @property
    def ok(self) -> bool:
        return not self.problem


class _Path(BaseModel):
    """A contour as rows of x, y and bulge."""

    rows: list[tuple[float, float, float]]
    closed: bool

    @classmethod
    def of(cls, contour: Contour) -> _Path:
        return cls(rows=np.column_stack([xy(contour.points), contour.bulges]).tolist(), closed=contour.closed)

    def contour(self) -> Contour:
        x, y, bulges = np.array(self.rows).T
        return Contour(x + 1j * y, bulges, self.closed)


class KeptPiece(BaseModel):
    """A flat part in a form that JSON holds, so that sheets can be laid out without building it again."""

    name: str
    thickness: float
    quantity: int
    cuts: list[_Path]
    marks: list[_Path]

    @classmethod
    def of(cls, piece: SheetPiece) -> KeptPiece:
        cuts, marks = ([_Path.of(contour) for contour in each] for each in (piece.cuts, piece.marks))
        return cls(name=piece.name, thickness=piece.thickness, quantity=piece.quantity, cuts=cuts, marks=marks)

    def piece(self, variant: str) -> SheetPiece:
        cuts, marks = (tuple(path.contour() for path in each) for each in (self.cuts, self.marks))
        return SheetPiece(self.name, self.thickness, self.quantity, cuts, marks, variant)


class Stamp(BaseModel):
    """The record of a finished variant. `files` holds a digest of each of its files.

    `fingerprint` stands for all that it was built from. It is empty if building it again might go better.
    """

    fingerprint: str
    problem: str = ""
    warnings: list[str] = []
    figures: dict[str, Figure] = {}
    files: dict[str, str] = {}
    thumbnail: Thumbnail | None = None
    pieces: list[KeptPiece] = []


@dataclass(frozen=True)
class Outcome:
    """What a worker hands back. Only the process that started the sweep writes files."""

    name: str
    stamp: Stamp
    files: Mapping[str, bytes] = field(default_factory=dict)
