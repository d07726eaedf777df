"""A sweep's output folder. It has a build for each variant, and a hidden stamp for each one that is finished.

A stamp is written after its build, and holds a digest of every file. So wherever a sweep is interrupted, and whatever
is done to the folder afterwards, a variant counts as finished only if its files are just as they were built.
"""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mechcad.errors import ExportError
from mechcad.export.files import replace_build
from mechcad.export.report_json import RECORD
from mechcad.variants.outcome import Stamp, VariantOutcome
from mechcad.variants.sources import file_digest
from mechcad.version import __version__

_SUMMARY_CSV = "summary.csv"
_SUMMARY_HTML = "summary.html"
_MANIFEST = "summary.json"  # lists the files of the summary or of the sheets, as report.json does those of a build
_SHEETS_FOLDER = "sheets"
_STAMPS_FOLDER = ".mechcad-sweep"

RESERVED_NAMES = (_SHEETS_FOLDER, _SUMMARY_CSV, _SUMMARY_HTML, _MANIFEST, RECORD)
"""The names that no variant's folder may have."""


@dataclass(frozen=True)
class SweepFolder:
    """Reads and writes the folder at `path`. `sources` are the sweep's inputs, which it never overwrites or removes."""

    path: Path
    sources: Collection[Path]

    def remove_summary_and_sheets(self) -> None:
        """Removes those of the last sweep, which are about to be out of date."""
        self.write_summary(b"", b"")  # this refuses now, and not hours later, if someone else's file is in the way
        self._replace_files(self.path, {})
        self._remove_build(_SHEETS_FOLDER, _MANIFEST)

    def remove_variants_except(self, names: Collection[str]) -> int:
        """Removes the last sweep's other variants, and returns how many there were."""
        stamps = sorted((self.path / _STAMPS_FOLDER).glob("[!.]*.json"))
        obsolete = [stamp for stamp in stamps if stamp.stem not in names]
        for stamp in obsolete:
            self._remove_build(stamp.stem, RECORD)
            stamp.unlink()
        return len(obsolete)

    def read_stamp(self, name: str) -> Stamp | None:
        """A variant's stamp, or None if it has no valid one."""
        try:
            return Stamp.model_validate_json(self._stamp_path(name).read_bytes())
        except (OSError, ValueError):
            return None

    def current_stamp(self, name: str, fingerprint: str) -> Stamp | None:
        """A variant's stamp, if it was built from the same inputs and its files are untouched."""
        stamp = self.read_stamp(name)
        if stamp is None or stamp.fingerprint != fingerprint:
            return None
        untouched = all(file_digest(self.path / name / file) == digest for file, digest in stamp.files.items())
        return stamp if untouched else None

    def write_variant(self, outcome: VariantOutcome) -> Stamp:
        """Writes a variant's files and then its stamp.

        Files that cannot be written are only that variant's problem. A stamp that cannot be written ends the sweep.
        """
        stamp = outcome.stamp
        try:
            replace_build(self.path / outcome.name, outcome.files, self.sources)
        except ExportError as error:
            stamp = Stamp(fingerprint="", problem=str(error), figures=stamp.figures, thumbnail=stamp.thumbnail)
        stamp_path = self._stamp_path(outcome.name)
        try:
            stamp_path.parent.mkdir(exist_ok=True)
            stamp_path.write_bytes(stamp.model_dump_json().encode())  # if cut short it is invalid, and counts as none
        except OSError as error:
            raise ExportError(
                f"cannot write to {self.path}: {error.strerror}; the variants that are finished are kept"
            ) from None
        return stamp

    def write_summary(self, table: bytes, page: bytes) -> None:
        self._replace_files(self.path, {_SUMMARY_CSV: table, _SUMMARY_HTML: page})

    def write_sheets(self, files: Mapping[str, bytes]) -> list[Path]:
        """Writes the files of the cutting sheets, and returns their paths."""
        self._replace_files(self.path / _SHEETS_FOLDER, files)
        return [self.path / _SHEETS_FOLDER / name for name in files]

    def _replace_files(self, folder: Path, files: Mapping[str, bytes]) -> None:
        manifest = {"format": 1, "mechcad": __version__, "files": [*files, _MANIFEST]}
        manifest_text = json.dumps(manifest, indent=2) + "\n"
        replace_build(folder, {**files, _MANIFEST: manifest_text.encode()}, self.sources, _MANIFEST)

    def _remove_build(self, name: str, manifest: str) -> None:
        """Removes the files that a subfolder's manifest lists, and the subfolder too unless others are in it."""
        folder = self.path / name
        if (folder / manifest).is_file():
            replace_build(folder, {}, self.sources, manifest)
            with suppress(OSError):
                folder.rmdir()

    def _stamp_path(self, name: str) -> Path:
        return self.path / _STAMPS_FOLDER / f"{name}.json"
