"""The add-on, which FreeCAD imports as `freecad.mechcad`.

It runs in FreeCAD's own Python, which may be as old as 3.8, so it imports nothing of mechcad and calls the command.
"""

from .feature import add, reset

__all__ = ["add", "reset"]
