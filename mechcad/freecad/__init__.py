"""The FreeCAD add-on, and its installer."""
