"""A sweep's output folder: a build for each variant, and a hidden stamp for each one that is finished.

A stamp is written after its build, and names the build's every byte. So wherever a sweep is cut short, and whatever
is done to the folder afterwards, a variant counts as finished only if its files are just as they were built.
"""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mechcad.errors import ExportError
from mechcad.export.files import replace_build
from mechcad.variants.names import PAGE, RECORD, SHEETS, TABLE
from mechcad.variants.outcome import Outcome, Stamp
from mechcad.variants.sources import file_digest
from mechcad.version import __version__

_STAMPS = ".mechcad-sweep"


@dataclass(frozen=True)
class Store:
    """`sources` are the sweep's inputs, which are never overwritten or removed."""

    folder: Path
    sources: Collection[Path]

    def begin(self, names: Collection[str]) -> int:
        """Takes away the summary and the sheets, which would be out of date, and the variants that are not in `names`.

        Returns how many variants that was.
        """
        self.write_summary({TABLE: b"", PAGE: b""})  # refuses now, not hours later, if someone's file is in the way
        self.write_summary({})
        self._clear(SHEETS, RECORD)
        dropped = [path for path in sorted((self.folder / _STAMPS).glob("[!.]*.json")) if path.stem not in names]
        for path in dropped:
            self._clear(path.stem, "report.json")
            path.unlink()
        return len(dropped)

    def stamp(self, name: str) -> Stamp | None:
        try:
            return Stamp.model_validate_json(self._stamp_path(name).read_bytes())
        except (OSError, ValueError):
            return None

    def finished(self, name: str, fingerprint: str) -> Stamp | None:
        """The variant's stamp, if it was built from the same inputs and its files are untouched."""
        stamp = self.stamp(name)
        if stamp is None or stamp.fingerprint != fingerprint:
            return None
        untouched = all(file_digest(self.folder / name / file) == digest for file, digest in stamp.files.items())
        return stamp if untouched else None

    def write(self, outcome: Outcome) -> Stamp:
        """A folder that cannot be written is that variant's problem. A stamp that cannot be ends the sweep."""
        stamp, path = outcome.stamp, self._stamp_path(outcome.name)
        try:
            replace_build(self.folder / outcome.name, outcome.files, self.sources)
        except ExportError as error:
            stamp = Stamp(fingerprint="", problem=str(error), figures=stamp.figures, thumbnail=stamp.thumbnail)
        try:
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(stamp.model_dump_json().encode())  # one that is cut short is not valid, so counts as none
        except OSError as error:
            raise ExportError(
                f"cannot write to {self.folder}: {error.strerror}; the variants that are finished are kept"
            ) from None
        return stamp

    def write_summary(self, files: Mapping[str, bytes]) -> None:
        self._replace(self.folder, files)

    def write_sheets(self, files: Mapping[str, bytes]) -> None:
        self._replace(self.folder / SHEETS, files)

    def _replace(self, folder: Path, files: Mapping[str, bytes]) -> None:
        record = {"format": 1, "mechcad": __version__, "files": [*files, RECORD]}
        replace_build(folder, {**files, RECORD: f"{json.dumps(record, indent=2)}\n".encode()}, self.sources, RECORD)

    def _clear(self, name: str, record: str) -> None:
        """Removes the files that the record lists, and the folder unless other files are in it."""
        if (self.folder / name / record).is_file():
            replace_build(self.folder / name, {}, self.sources, record)
            with suppress(OSError):
                (self.folder / name).rmdir()

    def _stamp_path(self, name: str) -> Path:
        return self.folder / _STAMPS / f"{name}.json"
