"""The files of one result. They are made in memory, a format at a time, when first asked for."""

import io
import zipfile
from pathlib import PurePosixPath

from mechcad.export.build import DEFAULT_FORMATS, FORMATS, build_files
from mechcad.export.files import file_name
from mechcad.model.result import Result


class Downloads:
    def __init__(self, result: Result) -> None:
        self.result = result
        self._by_formats: dict[tuple[str, ...], dict[str, bytes]] = {}

    @property
    def archive_name(self) -> str:
        return f"{file_name(self.result.design.name)}.zip"

    def offered(self) -> list[list[str]]:
        """Rows of file names that differ only in their format. As in a build, a failed check withholds the parts."""
        solution = self.result.solution
        parts = solution.parts if self.result.ok else ()
        rows = [
            [f"{file_name(part.name)}.{kind}" for kind in (("dxf", "svg") if part.outline else ()) + ("step", "stl")]
            for part in parts
        ]
        if parts and self.result.mechanism and self.result.mechanism.bodies:
            rows.append(["assembly.step"])
        drawn = [file_name(drawing.name) for drawing in solution.drawings if any(drawing.layers.values())]
        rows += [[f"{name}.dxf", f"{name}.svg"] for name in drawn]
        if solution.paths:
            rows.append(["paths.dxf", "paths.step"])
        rows += [[file_name(name)] for name in solution.documents]
        rows += [[f"{file_name(name)}.csv"] for name in (*["motion"] * bool(self.result.motion), *solution.tables)]
        return [[self.archive_name], *rows, ["report.html"]]

    def content(self, name: str) -> bytes | None:
        """None unless the name is one of those offered."""
        if not any(name in row for row in self.offered()):
            return None
        if name == self.archive_name:
            return _zipped(self._files(DEFAULT_FORMATS))
        kind = PurePosixPath(name).suffix[1:]
        return self._files((kind,) if kind in FORMATS else ()).get(name)

    def _files(self, formats: tuple[str, ...]) -> dict[str, bytes]:
        if formats not in self._by_formats:
            self._by_formats[formats] = build_files(self.result, formats)
        return self._by_formats[formats]


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
