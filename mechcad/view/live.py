"""A design that follows its file, with some of its numbers changed for the time being."""

import hashlib
import traceback
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mechcad.catalogue import templates
from mechcad.errors import DesignError, ExportError, MechcadError
from mechcad.export.report.page import report_html
from mechcad.inputs.design_file import read_design
from mechcad.loading import from_data
from mechcad.model.design import Design
from mechcad.model.design_data import possible_paths
from mechcad.model.result import Result
from mechcad.view import saving
from mechcad.view.downloads import Downloads
from mechcad.view.fields import Field, fields


class LiveDesign:
    """`report` outlasts an error, as the last good picture. `downloads` do not, lest the wrong part be cut.

    It is not safe for several threads at once, and neither are the libraries that write its files.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.fields: dict[str, Field] = {}
        self.changes: dict[str, float | str] = {}
        self.report = b""
        self.downloads: Downloads | None = None
        self.error: MechcadError | None = None
        self._pictured = False
        self._stamps: dict[Path, object] = {}

    @property
    def is_template(self) -> bool:
        return self.path in templates().values()

    def refresh(self) -> None:
        """Rebuilds if the design file, or a file that it names, has changed."""
        if not self._stamps or any(_stamp(path) != stamp for path, stamp in self._stamps.items()):
            self._rebuild()

    def change(self, changes: Mapping[str, Any]) -> None:
        """Sets numbers by their keys. None goes back to what the file says."""
        for key, value in changes.items():
            if key not in self.fields:
                raise DesignError("is not one of this design's numbers", key)
            if value is not None and not self.fields[key].takes(value):
                raise DesignError(f"must be a {'formula' if self.fields[key].kind == 'formula' else 'number'}", key)
        wanted = {**self.changes, **changes}
        self.changes = {key: value for key, value in wanted.items() if value not in (None, self.fields[key].value)}
        self._rebuild()

    def save(self) -> None:
        """Writes the changed numbers into the design file."""
        if self.is_template:
            raise ExportError("a template cannot be changed; download the design instead")
        if self.error:
            raise ExportError("not saved, because the design has an error")
        if self.changes:
            saving.save(self.path, self.changes)
            self._rebuild()

    def state(self) -> dict[str, Any]:
        """What the page shows, as JSON."""
        return {
            "file": self.path.name,
            "template": self.is_template,
            "fields": [asdict(field) for field in self.fields.values()],
            "changes": self.changes,
            "error": self.error and {"text": str(self.error), "key": getattr(self.error, "key", "")},
            "report": hashlib.sha256(self.report).hexdigest()[:16] if self.report else None,
            "downloads": self.downloads.offered() if self.downloads else [],
        }

    def _rebuild(self) -> None:
        self.error = self.downloads = None
        try:
            self._show(self._read().replace(self.changes).build())
        except MechcadError as error:
            self.error = error
        except Exception as error:  # a bug must not end the view, since the next edit may well avoid it
            traceback.print_exc()
            self.error = MechcadError(f"mechcad failed on this design, which is a bug: {error!r}")

    def _read(self) -> Design:
        """Files are stamped before they are read, so that a save during a build is noticed afterwards."""
        self._stamps = {self.path: _stamp(self.path)}
        data = read_design(self.path)
        named = {self.path.parent / text.replace("\\", "/") for _, text in possible_paths(data)}
        self._stamps |= {path: _stamp(path) for path in named - {self.path}}
        design = from_data(data, self.path)
        before, self.fields = self.fields, {field.key: field for field in fields(design)}
        # Where a number is changed in the file too, the file has the later word.
        self.changes = {
            key: value
            for key, value in self.changes.items()
            if key in self.fields and self.fields[key].value == before[key].value
        }
        return design

    def _show(self, result: Result) -> None:
        self._stamps = {path: _stamp(path) for path in result.context.sources} | self._stamps
        pictured = bool(result.mechanism and result.mechanism.bodies)
        if self._pictured and not pictured and not result.ok:
            raise MechcadError("\n".join(check.message for check in result.checks if check.status == "fail"))
        self.report, self._pictured = report_html(result).encode(), pictured
        self.downloads = Downloads(result)


def _stamp(path: Path) -> object:
    """Changes whenever the file does. None if there is no such file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return (status.st_mtime_ns, status.st_size, status.st_ino) if path.is_file() else None
