"""Builds one variant, in whichever process or on whichever machine. Nothing is written here."""

from __future__ import annotations

import hashlib
import json
import threading
from dataclasses import dataclass

from mechcad.errors import DesignError, MechcadError
from mechcad.export.build import build_files
from mechcad.export.report_json import RECORD
from mechcad.model.result import Result
from mechcad.sheets.piece import flat_pieces
from mechcad.variants.base_design import Base, Values
from mechcad.variants.outcome import KeptPiece, Outcome, Stamp
from mechcad.variants.sources import Parcel, ParcelContext, under
from mechcad.variants.thumbnail import thumbnail
from mechcad.version import __version__

# The CAD kernel and the writers keep their settings in globals, so the threads of a Dask worker take turns.
_TURN = threading.Lock()


@dataclass(frozen=True)
class Wanted:
    """What every variant of a sweep is to give."""

    formats: tuple[str, ...]
    parts: bool
    force: bool


@dataclass(frozen=True)
class Job:
    """With a `parcel`, the design's files are read from it, and not from this machine's disk."""

    name: str
    base: Base
    values: Values
    wanted: Wanted
    fingerprint: str
    parcel: Parcel | None = None

    def run(self) -> Outcome:
        """Whatever goes wrong is this variant's problem, and no other's."""
        try:
            with _TURN:
                return self._from_parcel(self.parcel) if self.parcel else self._outcome(self._built())
        except DesignError as error:
            return self.failure(str(error), self.fingerprint)
        except MechcadError as error:
            return self.failure(str(error))
        except Exception as error:
            return self.failure(f"a bug in mechcad stopped this variant: {error!r}; `mechcad build` shows where")

    def failure(self, problem: str, fingerprint: str = "") -> Outcome:
        """Its folder gets a report.json that says why there is nothing else."""
        problem = "; ".join(problem.splitlines())
        record = {"format": 1, "mechcad": __version__, "ok": False, "problem": problem, "files": [RECORD]}
        files = {RECORD: f"{json.dumps(record, indent=2)}\n".encode()}
        return Outcome(self.name, Stamp(fingerprint=fingerprint, problem=problem, files=_digests(files)), files)

    def _built(self) -> Result:
        return self.base.changed(self.values).design().build(parts=self.wanted.parts)

    def _from_parcel(self, parcel: Parcel) -> Outcome:
        design = self.base.changed(self.values).design()
        with parcel.unpacked() as root:
            context = ParcelContext(design._units, under(root, parcel.folder), self.wanted.parts, root=root)
            try:
                return self._outcome(design._build_in(context))
            except DesignError as error:
                raise DesignError(error.problem.replace(str(root), ""), error.key) from None

    def _outcome(self, result: Result) -> Outcome:
        files = build_files(result, self.wanted.formats, force=self.wanted.force)
        pieces = flat_pieces(result.parts.values()) if self.wanted.parts and (result.ok or self.wanted.force) else []
        stamp = Stamp(
            fingerprint=self.fingerprint,
            problem=failed_checks(result),
            warnings=[check.message for check in result.checks if check.status == "warn"],
            figures=dict(result.figures),
            files=_digests(files),
            thumbnail=thumbnail(result),
            pieces=[KeptPiece.of(piece) for piece in pieces],
        )
        return Outcome(self.name, stamp, files)


def failed_checks(result: Result) -> str:
    """One line. A message has semicolons of its own, so a bar parts one from the next."""
    return " | ".join(check.message for check in result.checks if check.status == "fail")


def _digests(files: dict[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
