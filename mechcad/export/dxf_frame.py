"""All of a DXF file but its entities. ezdxf takes several times as long over this as over a part, so it is kept."""

import io
import threading
from dataclasses import dataclass
from functools import lru_cache

import ezdxf
from ezdxf.document import Drawing
from ezdxf.filemanagement import new

from mechcad.geometry.jet import Array

FIRST_HANDLE = 0x10000
"""Entities are numbered from here, above all that the frame holds."""

_COLOURS = {"CUT": 7, "ENGRAVE": 5}
_OTHER_COLOURS = (8, 1, 3, 5, 6, 4, 30)
_ENTITIES = "  2\nENTITIES\n"
# Stand-ins for the numbers that differ from file to file: the extents, and the height and centre of the first view.
_MARKS = [7e77 * (1 + k / 8) for k in range(7)]
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Frame:
    """`owner` is the handle of the model space."""

    head: str
    tail: str
    owner: str
    acad_version: str

    def around(self, entities: str, count: int, low: Array, high: Array) -> bytes:
        """The whole file, for `count` entities between two corners."""
        head, tail = self.head, self.tail
        view = [1.1 * max(high - low), *(low + high) / 2]
        for mark, value in zip(_MARKS, [*low, *high, *view], strict=True):
            head, tail = (text.replace(f"\n{mark!r}\n", f"\n{round(float(value), 6) + 0!r}\n") for text in (head, tail))
        before, variable, after = head.partition("$HANDSEED\n  5\n")
        seed = f"{FIRST_HANDLE + count:X}"
        text = "".join([before, variable, seed, after[after.index("\n") :], entities, tail])
        return text.encode("cp1252", errors="dxfreplace")


@lru_cache(maxsize=32)
def frame(version: str, units: int, layers: tuple[tuple[int, str], ...]) -> Frame:
    """`units` is the code of $INSUNITS. Each layer comes with its place in the drawing, which sets its colour."""
    with _LOCK:
        fixed = ezdxf.options.write_fixed_meta_data_for_testing
        ezdxf.options.write_fixed_meta_data_for_testing = True  # no dates or GUIDs
        try:
            return _written(version, units, layers)
        finally:
            ezdxf.options.write_fixed_meta_data_for_testing = fixed


def _written(version: str, units: int, layers: tuple[tuple[int, str], ...]) -> Frame:
    # R12 has no place for units, and ezdxf.new would print a warning that says so.
    drawing, text = Drawing.new(version) if version == "R12" else new(version, units=units), io.StringIO()
    for number, name in layers:
        if name not in drawing.layers:
            drawing.layers.add(name, color=_COLOURS.get(name, _OTHER_COLOURS[number % len(_OTHER_COLOURS)]))
    drawing.modelspace().reset_extents((*_MARKS[:2], 0), (*_MARKS[2:4], 0))
    drawing.set_modelspace_vport(_MARKS[4], _MARKS[5:])
    # ezdxf registers the classes in use from a set, whose order differs from one run to the next.
    for name in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(name)
    drawing.write(text)
    head, _, tail = text.getvalue().rpartition(_ENTITIES)
    return Frame(head + _ENTITIES, tail, drawing.modelspace().layout_key, drawing.dxfversion)
