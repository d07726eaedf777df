"""The FreeCAD object that is linked to a design file."""

from __future__ import annotations

import hashlib
import tempfile
from os import PathLike
from pathlib import Path
from typing import Any

import FreeCAD
import Part

from . import properties
from .command import BuildError, build, leaves

ASSEMBLY = "assembly"

_FILE_KEYS = ("file", "linkage")
_PROPERTIES = (
    ("File", "DesignFile", "The design file. A relative path starts at this document's folder."),
    ("Enumeration", "Show", "The part to show, or the assembly of them all"),
    ("StringList", "Settings", "More changes to the design, a KEY=VALUE on each line, as for --set"),
    ("StringList", "Checks", "What the last build found"),
    ("String", "Filed", "The numbers as the design file last gave them"),
    ("StringList", "Sources", "The other files that the design names"),
    ("String", "Digest", "Of the files as they were last built"),
)


def add(design_file: str | PathLike[str], document: Any = None) -> Any:
    """Adds an object for a design file to a document, by default the active one, and builds it."""
    path = Path(design_file).resolve()
    document = document or FreeCAD.ActiveDocument or FreeCAD.newDocument()
    feature = document.addObject("Part::FeaturePython", "Mechanism")
    for kind, name, tip in _PROPERTIES:
        feature.addProperty(f"App::Property{kind}", name, "mechcad", tip)
    feature.setEditorMode("Checks", ["ReadOnly"])
    for name in ("Filed", "Sources", "Digest"):
        feature.setEditorMode(name, ["Hidden"])
    feature.Label, feature.DesignFile, feature.Proxy = path.stem, str(path), Mechanism()
    if FreeCAD.GuiUp:
        feature.ViewObject.Proxy = 0  # FreeCAD's own way of showing a shape
    document.recompute()
    return feature


def reset(feature: Any) -> None:
    """Drops every change that was made in FreeCAD, so that the object follows its design file again."""
    properties.restore_numbers(feature)
    feature.Settings = []
    feature.Document.recompute()


class Mechanism:
    """FreeCAD calls these methods. All state is in the object's properties, which it saves and can undo."""

    def __getstate__(self) -> None:
        """Nothing to save. Without this pair of methods, FreeCAD 0.20 reports an error as it opens the document."""

    def __setstate__(self, state: None) -> None:
        """Nothing to restore."""

    dumps, loads = __getstate__, __setstate__  # their names in later versions

    def mustExecute(self, feature: Any) -> bool:
        """Makes a recompute notice that a file has changed. Without its file, the object keeps its shape."""
        return _design_file(feature).is_file() and _digest(feature) != feature.Digest

    def execute(self, feature: Any) -> None:
        path = _design_file(feature)
        if not path.is_file():
            raise BuildError(f"there is no design file {path}; set DesignFile")
        settings = [f"{key}={value}" for key, value in properties.overrides(feature).items()]
        with tempfile.TemporaryDirectory() as folder:
            report = build(path, [*settings, *filter(str.strip, feature.Settings)], Path(folder))
            properties.show_numbers(feature, report["design"])
            _show_checks(feature, report["checks"])
            feature.Shape = _shape(feature, report, Path(folder))
        properties.show_figures(feature, report["figures"])
        feature.Sources = [value for key, value in leaves(report["design"]) if key.split(".")[-1] in _FILE_KEYS]
        feature.Digest = _digest(feature)


def _design_file(feature: Any) -> Path:
    return Path(Path(feature.Document.FileName).parent, feature.DesignFile).absolute()


def _digest(feature: Any) -> str:
    design = _design_file(feature)
    paths = [design, *(design.parent / name.replace("\\", "/") for name in feature.Sources)]
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in paths if path.is_file())).hexdigest()


def _show_checks(feature: Any, checks: list[dict[str, Any]]) -> None:
    feature.Checks = [f"{check['status']}: {check['message']}" for check in checks]
    if failed := [check["message"] for check in checks if check["status"] == "fail"]:
        raise BuildError("; ".join(failed))
    for check in checks:
        if check["status"] == "warn":
            FreeCAD.Console.PrintWarning(f"{feature.Label}: {check['message']}\n")


def _shape(feature: Any, report: dict[str, Any], folder: Path) -> Any:
    """At first it is the only part, or the assembly if there are several."""
    files = {part["name"]: part["files"][0] for part in report["parts"] if part["files"]}
    if f"{ASSEMBLY}.step" in report["files"]:
        files[ASSEMBLY] = f"{ASSEMBLY}.step"
    if not files:
        remark = f"this {report['kind']} design has no parts, so the object has its figures and no shape"
        feature.Checks = [*feature.Checks, f"note: {remark}"]
        FreeCAD.Console.PrintWarning(f"{feature.Label}: {remark}\n")
        return Part.Shape()
    shown = feature.Show or (ASSEMBLY if len(report["parts"]) > 1 and ASSEMBLY in files else next(iter(files)))
    feature.Show = list(dict.fromkeys([*files, shown]))
    feature.Show = shown
    if shown not in files:
        raise BuildError(f"the design no longer has a part {shown}; set Show to one of {', '.join(files)}")
    return Part.read(str(folder / files[shown]))
