"""The workbench and its commands. FreeCAD imports this when it starts with a window."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtGui

from .feature import Mechanism, add, reset

_ICON = str(Path(__file__).with_name("icon.svg"))


@dataclass
class WorkbenchCommand:
    """A button of the workbench, whose action is one step to undo. `run` is called with the document."""

    text: str
    tooltip: str
    icon: str
    run: Callable[[Any], None]
    is_active: Callable[[], Any]

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.text, "ToolTip": self.tooltip, "Pixmap": self.icon}

    def IsActive(self) -> bool:
        return bool(self.is_active())

    def Activated(self) -> None:
        document = FreeCAD.ActiveDocument or FreeCAD.newDocument()
        document.openTransaction(self.text)
        try:
            self.run(document)
        finally:
            document.commitTransaction()


def _selected_features() -> list[Any]:
    return [each for each in FreeCADGui.Selection.getSelection() if isinstance(getattr(each, "Proxy", None), Mechanism)]


def _add_design(document: Any) -> None:
    window = FreeCADGui.getMainWindow()
    path, _ = QtGui.QFileDialog.getOpenFileName(window, "Add a design", "", "mechcad designs (*.toml)")
    if path:
        add(path, document)
        FreeCADGui.SendMsgToActiveView("ViewFit")


def _reset_selected(document: Any) -> None:
    for feature in _selected_features():
        reset(feature)


_COMMANDS = {
    "mechcad_Add": WorkbenchCommand(
        "Add a design...", "Add an object that is linked to a design file", _ICON, _add_design, lambda: True
    ),
    "mechcad_Update": WorkbenchCommand(
        "Update",
        "Rebuild the objects whose design files have changed",
        "view-refresh",
        lambda document: document.recompute(),
        lambda: FreeCAD.ActiveDocument,
    ),
    "mechcad_Reset": WorkbenchCommand(
        "Reset to the file",
        "Drop the changes made to the selected objects' numbers",
        "edit-undo",
        _reset_selected,
        _selected_features,
    ),
}


class MechcadWorkbench(FreeCADGui.Workbench):  # type: ignore[misc]
    MenuText = "mechcad"
    ToolTip = "Cams, gears and linkages from design files"
    Icon = _ICON

    def Initialize(self) -> None:
        for name, command in _COMMANDS.items():
            FreeCADGui.addCommand(name, command)
        self.appendToolbar("mechcad", list(_COMMANDS))
        self.appendMenu("mechcad", list(_COMMANDS))

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


FreeCADGui.addWorkbench(MechcadWorkbench())
