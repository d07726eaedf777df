"""STEP and STL, written by the CAD kernel and then cleared of all that differs from run to run."""

from __future__ import annotations

import re
import tempfile
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechcad.errors import ExportError
from mechcad.model.units import INCHES, Units
from mechcad.solids.kernel import cadquery

if TYPE_CHECKING:
    import cadquery as cq


def part_step(shape: cq.Shape, name: str, units: Units) -> bytes:
    """One named shape: a solid, or a compound of curves."""
    writer = _writer(units)
    from OCP.STEPControl import STEPControl_AsIs

    writer.ChangeWriter().Transfer(shape.wrapped, STEPControl_AsIs)
    text = re.sub(r"'Open CASCADE STEP translator [^']*'", lambda _: _string(name), _text(writer, name))
    return text.replace("MANIFOLD_SOLID_BREP('',", f"MANIFOLD_SOLID_BREP({_string(name)},").encode("ascii")


def assembly_step(assembly: cq.Assembly, units: Units) -> bytes:
    """Named, coloured and placed parts, one level deep. Members that share a solid share one product."""
    writer = _writer(units)
    from OCP.STEPControl import STEPControl_AsIs
    from OCP.TCollection import TCollection_ExtendedString
    from OCP.TDataStd import TDataStd_Name
    from OCP.TDocStd import TDocStd_Document
    from OCP.XCAFDoc import XCAFDoc_DocumentTool

    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    shapes, names = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()), list[str]()

    def named(label: Any, name: str) -> Any:
        """The kernel gets a token, so that it never sees the user's text."""
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(f"@{len(names)}@"))
        names.append(name)
        return label

    root, products, colours = named(shapes.NewShape(), assembly.name), {}, []
    for member in assembly.children:
        solid: Any = member.obj
        if id(solid) not in products:
            products[id(solid)] = named(shapes.AddShape(solid.wrapped, False), member.name)
            colours.append(member.color.toTuple()[:3] if member.color else (0.6, 0.6, 0.6))
        named(shapes.AddComponent(root, products[id(solid)], member.loc.wrapped), member.name)
    shapes.UpdateAssemblies()
    writer.Transfer(document, STEPControl_AsIs)
    text, numbers = _coloured(_text(writer, assembly.name), colours), count(1)
    text = re.sub(r"(NEXT_ASSEMBLY_USAGE_OCCURRENCE\()'\d+'", lambda found: f"{found[1]}'{next(numbers)}'", text)
    return re.sub(r"'@(\d+)@'", lambda found: _string(names[int(found[1])]), text).encode("ascii")


def stl(solid: cq.Solid, tolerance: float, units: Units) -> bytes:
    """Binary STL in the design's units, which the format cannot record."""
    with tempfile.TemporaryDirectory() as folder:
        path, scale = Path(folder, "part.stl"), 1 / units.millimetres
        shape = solid if scale == 1 else solid.scale(scale)
        if not shape.exportStl(str(path), 0.7 * tolerance * scale, 0.2, relative=False, parallel=False):
            raise ExportError("the CAD kernel could not mesh a solid")
        return path.read_bytes()


def _writer(units: Units) -> Any:
    cadquery()
    from OCP.Interface import Interface_Static
    from OCP.Message import Message, Message_Gravity
    from OCP.STEPCAFControl import STEPCAFControl_Writer

    for printer in Message.DefaultMessenger_s().Printers():
        printer.SetTraceLevel(Message_Gravity.Message_Fail)
    writer = STEPCAFControl_Writer()
    Interface_Static.SetCVal_s("xstep.cascade.unit", "MM")
    Interface_Static.SetCVal_s("write.step.unit", "INCH" if units == INCHES else "MM")
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)
    Interface_Static.SetIVal_s("write.step.assembly", 0)
    return writer


def _text(writer: Any, name: str) -> str:
    """The file with one entity on each line, and a header without the time."""
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.Interface import Interface_Static

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shape.step")
        status = writer.Write(str(path))
        Interface_Static.SetCVal_s("write.step.unit", "MM")
        if status != IFSelect_RetDone:
            raise ExportError(f"the CAD kernel could not write {name} as STEP")
        text = re.sub(r"(?<!;)\n *", "", path.read_text(encoding="ascii"))
    header = "FILE_NAME('','2000-01-01T00:00:00',(''),(''),'Open CASCADE','mechcad','');"
    return re.sub(r"(?m)^FILE_NAME\(.*$", header, text, count=1).replace(" = ", "=")


def _string(text: str) -> str:
    """A STEP string: quotes and backslashes doubled, and all but printable ASCII as UTF-16 in hexadecimal."""
    escaped = text.replace("\\", "\\\\").replace("'", "''")
    escaped = re.sub(
        r"[^ -~]+", lambda run: f"\\X2\\{run[0].encode('utf-16-be', 'replace').hex().upper()}\\X0\\", escaped
    )
    return f"'{escaped}'"


def _coloured(text: str, colours: list[tuple[float, float, float]]) -> str:
    """Adds a colour to each solid. The kernel would write them in the order of their addresses in memory."""
    pattern = r"(?m)^#\d+=ADVANCED_BREP_SHAPE_REPRESENTATION\('',\(#\d+,(#\d+)\),(#\d+)\);"
    last = max(map(int, re.findall(r"(?m)^#(\d+)=", text)))
    lines = []
    for (solid, context), colour in zip(re.findall(pattern, text), colours, strict=True):
        for entity in (
            f"COLOUR_RGB('',{','.join(f'{channel:.6f}' for channel in colour)})",
            "FILL_AREA_STYLE_COLOUR('',{})",
            "FILL_AREA_STYLE('',({}))",
            "SURFACE_STYLE_FILL_AREA({})",
            "SURFACE_SIDE_STYLE('',({}))",
            "SURFACE_STYLE_USAGE(.BOTH.,{})",
            "PRESENTATION_STYLE_ASSIGNMENT(({}))",
            f"STYLED_ITEM('color',({{}}),{solid})",
            f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({{}}),{context})",
        ):
            lines.append(f"#{last + 1}={entity.format(f'#{last}')};\n")
            last += 1
    body, end, tail = text.rpartition("ENDSEC;")
    return "".join([body, *lines, end, tail])
